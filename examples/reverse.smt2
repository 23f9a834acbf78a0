; Reversing a row twice changes nothing. The proof takes a lemma, which Harrier finds:
;   harrier --proof=text examples/reverse.smt2
(set-logic ALL)
(declare-datatype row ((end) (cell (item Int) (more row))))
(define-fun-rec append ((a row) (b row)) row
  (match a ((end b) ((cell x r) (cell x (append r b))))))
(define-fun-rec reverse ((a row)) row
  (match a ((end end) ((cell x r) (append (reverse r) (cell x end))))))
(assert (not (forall ((a row)) (= (reverse (reverse a)) a))))
(set-info :status unsat)
(check-sat)
