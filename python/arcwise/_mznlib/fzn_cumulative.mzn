include "arcwise.mzn";

predicate fzn_cumulative(array[int] of var int: start, array[int] of var int: duration,
    array[int] of var int: resource, var int: capacity) =
  arcwise_cumulative(arcwise_copy(start), arcwise_copy(duration), [], arcwise_copy(resource),
    capacity);
