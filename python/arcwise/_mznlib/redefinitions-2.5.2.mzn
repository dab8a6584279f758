include "arcwise.mzn";

predicate array_var_int_element2d_nonshifted(var int: idx1, var int: idx2,
    array[int, int] of var int: xs, var int: y) =
  arcwise_element2d(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs), array1d(xs), y);
predicate array_var_bool_element2d_nonshifted(var int: idx1, var int: idx2,
    array[int, int] of var bool: xs, var bool: y) =
  arcwise_element2d(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs), array1d(xs), y);
predicate array_var_set_element2d_nonshifted(var int: idx1, var int: idx2,
    array[int, int] of var set of int: xs, var set of int: y) =
  let {
    var int: row = idx1 - arcwise_first(index_set_1of2(xs));
    var int: column = idx2 - arcwise_first(index_set_2of2(xs));
  } in array_var_set_element(row * card(index_set_2of2(xs)) + column + 1, array1d(xs), y);

% The solver has no floats, but from 2.8.1 on MiniZinc refuses every model if this has no body.
predicate array_var_float_element2d_nonshifted(var int: idx1, var int: idx2,
    array[int, int] of var float: xs, var float: y) =
  let {
    var int: row = idx1 - arcwise_first(index_set_1of2(xs));
    var int: column = idx2 - arcwise_first(index_set_2of2(xs));
  } in array_var_float_element(row * card(index_set_2of2(xs)) + column + 1, array1d(xs), y);
