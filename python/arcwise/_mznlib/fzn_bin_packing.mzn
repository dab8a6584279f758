include "arcwise.mzn";

predicate fzn_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  let {
    set of int: bins = if length(bin) = 0 then {} else lb_array(bin)..ub_array(bin) endif;
  } in arcwise_bin_packing(arcwise_copy(bin), weight, [0 | b in bins], [capacity | b in bins],
    arcwise_first(bins));
