include "arcwise.mzn";

predicate symmetry_breaking_constraint(var bool: b) = b;
predicate redundant_constraint(var bool: b) = b;

predicate array_var_int_element_nonshifted(var int: idx, array[int] of var int: xs, var int: y) =
  arcwise_element(idx, array1d(xs), y, arcwise_first(index_set(xs)));
predicate array_var_bool_element_nonshifted(var int: idx, array[int] of var bool: xs, var bool: y) =
  arcwise_element(idx, array1d(xs), y, arcwise_first(index_set(xs)));
predicate array_var_set_element_nonshifted(var int: idx, array[int] of var set of int: xs,
    var set of int: y) =
  array_var_set_element(idx + 1 - arcwise_first(index_set(xs)), array1d(xs), y);
