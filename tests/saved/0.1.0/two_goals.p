% Several conjectures, one of them a disequation, over a clause and a formula.
cnf(moves, axiom, next(X) != X).
fof(starts, axiom, ? [X] : start(X)).
fof(leaves, conjecture, next(home) != home).
fof(goes_on, conjecture, ? [X, Y] : (start(X) & Y != X)).
