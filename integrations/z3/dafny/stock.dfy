method Sell(stock: map<int, nat>, sold: set<int>, item: int) returns (left: map<int, nat>, nowSold: set<int>)
  requires forall k :: k in sold ==> k in stock
  requires item in stock && stock[item] > 0
  ensures forall k :: k in nowSold ==> k in left
  ensures sold <= nowSold && item in nowSold
{
  var count: nat := stock[item] - 1;
  left := stock[item := count];
  nowSold := sold + {item};
}
