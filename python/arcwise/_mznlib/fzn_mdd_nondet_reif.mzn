include "arcwise.mzn";

predicate fzn_mdd_nondet_reif(array[int] of var int: xs, int: N, array[int] of int: level, int: E,
    array[int] of int: from, array[int] of set of int: label, array[int] of int: to,
    var bool: b) =
  arcwise_mdd_reif(arcwise_copy(xs), from, label, to, b);
