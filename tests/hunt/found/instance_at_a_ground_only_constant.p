% The counterexample is named after a constant that no quantified clause mentions.
% Setup: --strategy models,shape=constant --background native --seed 0
% Allowed: Satisfiable
tff(f, type, f: $int > $int).
tff(a, type, a: $int).
tff(one_zero, axiom, ! [X: $int, Y: $int]: ((f(X) = 0 & f(Y) = 0) => X = Y)).
tff(zero, axiom, f(a) = 0).
