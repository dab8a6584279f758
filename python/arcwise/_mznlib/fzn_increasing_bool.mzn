include "arcwise.mzn";

predicate fzn_increasing_bool(array[int] of var bool: xs) =
  arcwise_increasing(xs, false);
