% The solver takes this formula whole, so the checker must too.
% Setup: --strategy direct --background native --seed 0
% Allowed: Unsatisfiable
tff(a, type, a: $int).
tff(d, type, d: $o).
tff(never, axiom, ! [X: $real]: ($false <=> $ite(d, d, $to_int(X) != a))).
