% Compiling the trigger solved the outer sum for its summand again and again.
% Setup: --strategy instantiate --background native --seed 0
% Allowed: Unsatisfiable
tff(f, type, f: $int > $int).
tff(p, type, p: $int > $o).
tff(all, axiom, ! [X: $int] : p($uminus($quotient_e($uminus(X), 1)))).
tff(one, axiom, ~ p($uminus($quotient_e($uminus(f(0)), 1)))).
