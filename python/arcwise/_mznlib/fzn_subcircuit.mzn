include "arcwise.mzn";

predicate fzn_subcircuit(array[int] of var int: xs) =
  arcwise_subcircuit(arcwise_copy(xs), arcwise_first(index_set(xs)));
