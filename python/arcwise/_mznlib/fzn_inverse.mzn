include "arcwise.mzn";

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  arcwise_inverse(arcwise_copy(f), arcwise_copy(invf), arcwise_first(index_set(f)),
    arcwise_first(index_set(invf)));
