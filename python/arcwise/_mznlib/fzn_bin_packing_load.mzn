include "arcwise.mzn";

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin,
    array[int] of int: weight) =
  arcwise_bin_packing(arcwise_copy(bin), weight, arcwise_copy(load), arcwise_copy(load),
    arcwise_first(index_set(load)));
