% Pure arithmetic: stamps of 3 and 5 pay any postage from 8 upwards.
% Status : Theorem

tff(postage, conjecture,
    ! [Price: $int] :
      ( $greatereq(Price, 8)
     => ? [Threes: $int, Fives: $int] :
          ( $greatereq(Threes, 0) & $greatereq(Fives, 0)
          & Price = $sum($product(3, Threes), $product(5, Fives)) ) )).
