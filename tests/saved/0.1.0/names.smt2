; A sort named like a symbol, and a name beyond ASCII.
(declare-sort box 0)
(declare-const box box)
(declare-fun |größe| (box) Int)
(assert (! (forall ((b box)) (> (|größe| b) 0)) :named |nicht_leer_ä|))
(check-sat)
(assert (< (|größe| box) 0))
(check-sat)
