include "arcwise.mzn";

predicate fzn_circuit(array[int] of var int: xs) =
  arcwise_circuit(arcwise_copy(xs), arcwise_first(index_set(xs)));
