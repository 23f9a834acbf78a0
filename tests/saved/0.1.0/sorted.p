% Free sorts and arithmetic together: a sorted table that starts above zero has no zero later on.
% Status : Theorem

tff(table_type, type, table: $tType).
tff(entry_type, type, entry: (table * $int) > $real).
tff(sorted_type, type, sorted: table > $o).

tff(sorted_means, axiom,
    ! [T: table] :
      ( sorted(T)
    <=> ! [I: $int, J: $int] : ($lesseq(I, J) => $lesseq(entry(T, I), entry(T, J))) )).

tff(no_zero, conjecture,
    ! [T: table, K: $int] :
      ( (sorted(T) & $greater(entry(T, 0), 0.0) & $greatereq(K, 0)) => entry(T, K) != 0.0 )).
