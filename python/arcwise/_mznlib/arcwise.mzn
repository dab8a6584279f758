% The solver's constraints whose arguments differ from MiniZinc's own. FlatZinc's arrays are flat
% and start at 1, so shapes and first indices are passed beside them.

function int: arcwise_first(set of int: indices) =
  if card(indices) = 0 then 1 else min(indices) endif;

% MiniZinc 2.10 loses the type of `x ++ y` on matrices, and then leaves that array undeclared in
% the FlatZinc. A copy has its type again.
function array[int] of var int: arcwise_copy(array[int] of var int: xs) :: promise_total =
  [x | x in xs];

predicate arcwise_element(var int: index, array[int] of var int: x, var int: result, int: first);
predicate arcwise_element(var int: index, array[int] of var bool: x, var bool: result, int: first);
predicate arcwise_element2d(var int: row, var int: column, set of int: rows, set of int: columns,
  array[int] of var int: x, var int: result);
predicate arcwise_element2d(var int: row, var int: column, set of int: rows, set of int: columns,
  array[int] of var bool: x, var bool: result);

predicate arcwise_increasing(array[int] of var int: x, bool: is_strict);

predicate arcwise_cardinality(array[int] of var int: x, array[int] of int: values,
  array[int] of var int: least, array[int] of var int: most, bool: is_closed);
predicate arcwise_bin_packing(array[int] of var int: bins, array[int] of int: sizes,
  array[int] of var int: least, array[int] of var int: most, int: first);

predicate arcwise_inverse(array[int] of var int: f, array[int] of var int: g,
  int: first_of_f, int: first_of_g);
predicate arcwise_circuit(array[int] of var int: x, int: first);
predicate arcwise_circuit_reif(array[int] of var int: x, int: first, var bool: b);
predicate arcwise_subcircuit(array[int] of var int: x, int: first);
predicate arcwise_subcircuit_reif(array[int] of var int: x, int: first, var bool: b);

% With `present` empty, every task is present.
predicate arcwise_disjunctive(array[int] of var int: starts, array[int] of var int: durations,
  array[int] of var bool: present, bool: is_strict);
predicate arcwise_cumulative(array[int] of var int: starts, array[int] of var int: durations,
  array[int] of var bool: present, array[int] of var int: demands, var int: capacity);
predicate arcwise_cumulative_reif(array[int] of var int: starts, array[int] of var int: durations,
  array[int] of var bool: present, array[int] of var int: demands, var int: capacity, var bool: b);
% No size is negative, and a rectangle without area may lie anywhere.
predicate arcwise_diffn(array[int] of var int: x, array[int] of var int: y,
  array[int] of var int: dx, array[int] of var int: dy);

predicate arcwise_table(array[int] of var int: x, array[int] of int: cells);
predicate arcwise_table_reif(array[int] of var int: x, array[int] of int: cells, var bool: b);
% `next` has a row for each state from 1 on, and a column for each symbol. State 0 fails.
predicate arcwise_regular(array[int] of var int: x, set of int: symbols,
  array[int] of int: next, int: start, set of int: accepting);
predicate arcwise_regular_reif(array[int] of var int: x, set of int: symbols,
  array[int] of int: next, int: start, set of int: accepting, var bool: b);
predicate arcwise_regular_nfa(array[int] of var int: x, set of int: symbols,
  array[int] of set of int: next, int: start, set of int: accepting);
predicate arcwise_regular_nfa_reif(array[int] of var int: x, set of int: symbols,
  array[int] of set of int: next, int: start, set of int: accepting, var bool: b);
% Paths lead from node 1 to node 0.
predicate arcwise_mdd(array[int] of var int: x,
  array[int] of int: from, array[int] of set of int: labels, array[int] of int: to);
predicate arcwise_mdd_reif(array[int] of var int: x,
  array[int] of int: from, array[int] of set of int: labels, array[int] of int: to, var bool: b);
