include "arcwise.mzn";

predicate fzn_bin_packing_capa(array[int] of int: capacity, array[int] of var int: bin,
    array[int] of int: weight) =
  arcwise_bin_packing(arcwise_copy(bin), weight, [0 | b in index_set(capacity)], capacity,
    arcwise_first(index_set(capacity)));
