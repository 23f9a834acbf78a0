class Account {
  var balance: int

  method Transfer(other: Account, amount: int)
    requires other != this
    requires 0 <= amount <= balance
    modifies this, other
    ensures balance + other.balance == old(balance + other.balance)
  {
    balance := balance - amount;
    other.balance := other.balance + amount;
    assert balance == old(balance) - amount;
  }
}
