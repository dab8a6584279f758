predicate fzn_count_gt(array[int] of var int: xs, var int: value, var int: n);
