include "arcwise.mzn";

predicate fzn_regular_set(array[int] of var int: xs, int: Q, set of int: S,
    array[int, int] of int: d, int: q0, set of int: F) =
  arcwise_regular(arcwise_copy(xs), S, array1d(d), q0, F);

% MiniZinc still declares this older name, and from 2.8.1 on refuses it without a body.
predicate fzn_regular(array[int] of var int: xs, int: Q, set of int: S,
    array[int, int] of int: d, int: q0, set of int: F) =
  fzn_regular_set(xs, Q, S, d, q0, F);
