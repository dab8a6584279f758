predicate fzn_count_geq(array[int] of var int: xs, var int: value, var int: n);
