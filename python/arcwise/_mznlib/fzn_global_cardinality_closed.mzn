include "arcwise.mzn";

predicate fzn_global_cardinality_closed(array[int] of var int: xs, array[int] of int: cover,
    array[int] of var int: count) =
  arcwise_cardinality(arcwise_copy(xs), cover, arcwise_copy(count), arcwise_copy(count), true);
