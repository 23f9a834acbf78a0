; A recursive definition, which the release took as one more assertion.
(declare-const days Int)
(assert (= days 2))
(define-fun-rec saved ((n Int)) Int (ite (<= n 0) 0 (+ 5 (saved (- n 1)))))
(assert (distinct (saved days) 10))
(check-sat)
