include "arcwise.mzn";

predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
  arcwise_circuit_reif(arcwise_copy(xs), arcwise_first(index_set(xs)), b);
