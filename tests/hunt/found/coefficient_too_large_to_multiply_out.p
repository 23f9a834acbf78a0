% X was eliminated by a bound that still held X.
% Setup: --strategy paper --background native --seed 0 --effort-limit 2000
% Allowed: CounterSatisfiable GaveUp Timeout
tff(a, conjecture, ? [X: $real]: ($less(0.0, X)
    & $less($product(1.0e80000, $product(1.0e80000, $product(1.0e80000, $product(1.0e80000, X)))), X))).
