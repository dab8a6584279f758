predicate fzn_alldifferent_except_0_reif(array[int] of var int: vs, var bool: b);
