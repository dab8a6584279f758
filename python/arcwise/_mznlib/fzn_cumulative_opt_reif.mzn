include "arcwise.mzn";

predicate fzn_cumulative_opt_reif(array[int] of var opt int: start, array[int] of var int: duration,
    array[int] of var int: resource, var int: capacity, var bool: bb) =
  arcwise_cumulative_reif([deopt(t) | t in start], arcwise_copy(duration), [occurs(t) | t in start],
    arcwise_copy(resource), capacity, bb);
