include "arcwise.mzn";

predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  forall(d in duration)(d >= 0) /\
  arcwise_disjunctive([deopt(t) | t in start], arcwise_copy(duration), [occurs(t) | t in start],
    false);
