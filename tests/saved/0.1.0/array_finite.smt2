; A constant array over a declared sort, which the release gave quantified axioms.
(declare-sort Seat 0)
(declare-const taken (Array Seat Bool))
(declare-const mine Seat)
(declare-const yours Seat)
(assert (= taken (store ((as const (Array Seat Bool)) false) mine true)))
(assert (select taken yours))
(assert (distinct mine yours))
(check-sat)
