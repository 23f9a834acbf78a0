% The negated conjecture is printed as `~a != b`.
fof(moves, axiom, ! [X] : next(X) != X).
fof(leaves, conjecture, next(home) != home).
