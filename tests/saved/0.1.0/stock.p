% A shop opens with ten lamps and sells three a day. How many are left after two days?
% Status : Theorem

tff(stock_type, type, stock: $int > $int).
tff(opening, axiom, stock(0) = 10).
tff(sales, axiom, ! [Day: $int] : stock($sum(Day, 1)) = $difference(stock(Day), 3)).
tff(four_left, conjecture, stock(2) = 4).
