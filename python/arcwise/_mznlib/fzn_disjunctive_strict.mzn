include "arcwise.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
  arcwise_disjunctive(arcwise_copy(start), arcwise_copy(duration), [], true);
