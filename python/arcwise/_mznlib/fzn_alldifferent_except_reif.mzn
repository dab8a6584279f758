predicate fzn_alldifferent_except_reif(array[int] of var int: xs, set of int: except,
    var bool: b);
