include "arcwise.mzn";

predicate fzn_cumulative_opt(array[int] of var opt int: start, array[int] of var int: duration,
    array[int] of var int: resource, var int: capacity) =
  arcwise_cumulative([deopt(t) | t in start], arcwise_copy(duration), [occurs(t) | t in start],
    arcwise_copy(resource), capacity);
