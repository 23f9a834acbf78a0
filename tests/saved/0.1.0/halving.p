% A false conjecture: halving and doubling does not give back an odd number. Try --model.
% Status : CounterSatisfiable

tff(round_trip, conjecture, ! [N: $int] : $product(2, $quotient_e(N, 2)) = N).
