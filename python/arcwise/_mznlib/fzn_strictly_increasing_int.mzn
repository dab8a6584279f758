include "arcwise.mzn";

predicate fzn_strictly_increasing_int(array[int] of var int: xs) =
  arcwise_increasing(arcwise_copy(xs), true);
