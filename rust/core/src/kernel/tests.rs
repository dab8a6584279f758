//! Domains and the trail against plain sets, questions about the past included.

use std::collections::BTreeSet;

use super::{Atom, Domains, Kernel, Origin, Reason, Var, bits};
use crate::model::IntSet;
use crate::tests::{Draw, for_all};

/// A domain for each layout. Changes are drawn near `SITES`, so the sets need hold only those.
fn any_domain(draw: &mut Draw) -> IntSet {
    match draw.below(8) {
        0 => IntSet::interval(0, 1),
        1 => IntSet::interval(-3, 5),
        2 => IntSet::interval(-3, 130),
        3 => IntSet::from_intervals([(-3, -2), (1, 2), (62, 66), (128, 129)]),
        4 => IntSet::from_intervals([(-3, 1), (63, 64), (FAR - 2, FAR)]),
        5 => IntSet::from_intervals([(-3, 130), (FAR - 2, FAR)]),
        6 => IntSet::interval(-3, FAR),
        _ => IntSet::from_intervals([(-3, 1), (4, 62), (65, FAR)]),
    }
}

const FAR: i64 = 1 << 40;
const SITES: [i64; 4] = [0, 64, 128, FAR - 1];

fn any_atom(var: Var, draw: &mut Draw) -> Atom {
    let (view, value) = (var.view(), draw.pick(&SITES) + draw.between(-3, 3));
    let hole = view.not_equal(value);
    draw.pick(&[hole, hole, hole, view.at_least(value), view.at_most(value), view.equal(value)])
}

/// The values that stand for all: a run around each site, wide enough that no change reaches its ends.
fn samples() -> impl Iterator<Item = i64> {
    (-10..140).chain(FAR - 10..FAR + 10)
}

fn check_present(domains: &Domains, var: Var, set: &BTreeSet<i64>, is_wide: bool) {
    let view = -var.view() + 7;
    assert_eq!(domains.bounds(var), (*set.first().unwrap(), *set.last().unwrap()));
    for value in samples() {
        assert_eq!(domains.has(var, value), set.contains(&value));
        assert_eq!(domains.to_set(var).contains(value), set.contains(&value));
    }
    for start in [-5, 30, 64] {
        let expected = |view: super::View| {
            (0..64).filter(move |&bit| set.contains(&view.to_var(start + bit as i64)))
        };
        assert!(bits::ones(domains.window(var.view(), start)).eq(expected(var.view())));
        assert!(bits::ones(domains.window(view + 120, start)).eq(expected(view + 120)));
    }
    assert_eq!(domains.size(var), domains.to_set(var).len());
    if !is_wide {
        assert!(domains.values(view).eq(set.iter().rev().map(|&value| view.of_var(value))));
        assert_eq!(
            domains.nth_value(var.view(), set.len() as u64 / 2),
            *set.iter().nth(set.len() / 2).unwrap()
        );
    }
}

#[test]
fn domains_behave_as_sets() {
    for_all(600, |draw| {
        let (initial, mut domains) = (any_domain(draw), Domains::default());
        let (is_wide, var) = (initial.len() > 1000, domains.new_var_in(&initial.clone().into()));
        let mut set: BTreeSet<i64> = samples().filter(|&value| initial.contains(value)).collect();
        domains.set_explaining(!draw.one_in(3));
        // The set when each level began, and before each change with the trail's length then.
        let (mut at_levels, mut history) = (Vec::new(), Vec::<(usize, BTreeSet<i64>)>::new());
        for _ in 0..40 {
            match draw.below(6) {
                0 | 1 => {
                    domains.push_level();
                    at_levels.push(set.clone());
                }
                2 if !at_levels.is_empty() => {
                    at_levels.truncate(draw.below(at_levels.len()) + 1);
                    set = at_levels.pop().unwrap();
                    domains.backtrack(at_levels.len());
                    history.retain(|&(entry, _)| entry < domains.entry_count());
                }
                _ => {
                    let atom = any_atom(var, draw);
                    let narrowed: BTreeSet<i64> =
                        set.iter().copied().filter(|&value| atom.holds_for(value)).collect();
                    assert_eq!(domains.is_true(atom), narrowed == set);
                    assert_eq!(domains.is_false(atom), narrowed.is_empty());
                    if domains.is_explaining() {
                        history.push((domains.entry_count(), set.clone()));
                    }
                    assert_eq!(domains.post(atom, Reason::DECISION).is_err(), narrowed.is_empty());
                    set = if narrowed.is_empty() { set } else { narrowed };
                }
            }
            check_present(&domains, var, &set, is_wide);
            for (entry, then) in history.iter().filter(|_| domains.is_explaining()) {
                let (past, atom) = (domains.before(*entry), any_atom(var, draw));
                assert_eq!(
                    (past.min(var.view()), past.max(var.view())),
                    (*then.first().unwrap(), *then.last().unwrap())
                );
                assert_eq!(
                    past.is_true(atom),
                    then.iter().all(|&value| atom.holds_for(value)),
                    "{atom:?}"
                );
            }
        }
    });
}

#[test]
fn reversible_words_return_with_their_level() {
    let mut domains = Domains::default();
    let word = domains.new_words(2, 5);
    domains.store(word, 6);
    domains.push_level();
    domains.store(word.at(1), 7);
    domains.push_level();
    domains.store(word, 8);
    domains.store(word, 9);
    domains.backtrack(1);
    assert_eq!(domains.load_all(word, 2), [6, 7]);
    domains.backtrack(0);
    assert_eq!(domains.load_all(word, 2), [6, 5]);
}

#[test]
fn rows_are_united_at_every_width() {
    for width in [1, 7, 8, 9, 33] {
        let matrix: Vec<u64> = (0..5 * width as u64)
            .map(|cell| cell.wrapping_mul(0x9e37_79b9_7f4a_7c15) & 0x1111_1111)
            .collect();
        let mut union = vec![2; width];
        bits::add_rows(&mut union, &matrix, 0b10010);
        assert!(
            (0..width)
                .all(|column| union[column]
                    == 2 | matrix[width + column] | matrix[4 * width + column])
        );
    }
}

#[test]
fn a_long_chain_of_bounds_answers_in_any_order() {
    for_all(20, |draw| {
        let mut domains = Domains::default();
        let view = domains.new_var(0, 10_000).view();
        domains.set_explaining(true);
        for step in [2, 3] {
            domains.push_level();
            (1..=300)
                .for_each(|count| domains.set_min(view, step * count, Reason::DECISION).unwrap());
            for entry in draw.many(100, 100, |draw| draw.below(300)) {
                assert_eq!(domains.before(entry).min(view), step * entry as i64);
                assert_eq!(domains.entry_of(view.at_least(step * entry as i64 + 1)), Some(entry));
            }
            domains.backtrack(0);
        }
    });
}

#[test]
fn the_ceiling_deletes_lemmas_of_any_tier_and_never_a_constraint() {
    let mut kernel = Kernel::default();
    let flags: Vec<Atom> = (0..100).map(|_| kernel.cx.new_var(0, 1).view().at_least(1)).collect();
    kernel.add_nogood([flags[0], flags[1]], Origin::NONE);
    kernel.set_nogood_ceiling(200);
    flags[2..].iter().for_each(|&flag| kernel.add_lemma([flags[0], flag], 1));
    assert!(kernel.is_over_nogood_ceiling());
    kernel.clean_up_nogoods();
    assert!(!kernel.is_over_nogood_ceiling());
    assert_eq!((kernel.propagate(), kernel.decide(flags[0])), (Ok(()), Ok(())));
    assert_eq!(kernel.propagate(), Ok(()));
    // Half the room holds ten lemmas of two atoms and eight further words.
    assert!(kernel.cx.is_false(flags[1]));
    assert_eq!(flags[2..].iter().filter(|&&flag| kernel.cx.is_false(flag)).count(), 10);
}

/// Makes the last open atom of each nogood false, until none has one. Says whether all can hold.
fn propagate_naively(nogoods: &[Vec<Atom>], domains: &mut Domains) -> bool {
    loop {
        let changes = domains.change_count();
        for nogood in nogoods {
            match nogood.iter().filter(|&&atom| !domains.is_true(atom)).collect::<Vec<_>>()[..] {
                [] => return false,
                [&atom] => domains.post(!atom, Reason::AXIOM).unwrap(),
                _ => {}
            }
        }
        if domains.change_count() == changes {
            return true;
        }
    }
}

#[test]
fn watches_find_what_a_scan_of_the_nogoods_finds() {
    for_all(600, |draw| {
        draw.lengthen(2000);
        let (mut kernel, mut plain) = (Kernel::default(), Domains::default());
        // Around the least value that a packed atom holds in place.
        let offset = draw.pick(&[0, 0, -(1 << 30)]);
        let vars = [(); 5].map(|()| {
            let (lo, hi) = draw.pick(&[(-3, 5), (-3, 130), (-3, 20_000), (0, 1)]);
            plain.new_var(offset + lo, offset + hi);
            kernel.cx.new_var(offset + lo, offset + hi)
        });
        let any_atom = |var: Var, draw: &mut Draw| {
            let (view, value) =
                (var.view(), offset + draw.pick(&[0, 0, 0, 40]) + draw.between(-3, 3));
            let hole = view.not_equal(value);
            draw.pick(&[hole, hole, view.at_least(value), view.at_most(value), view.equal(value)])
        };
        let mut nogoods =
            draw.many(4, 14, |draw| draw.many(2, 6, |draw| any_atom(draw.pick(&vars), draw)));
        for nogood in &mut nogoods {
            nogood.iter_mut().for_each(|atom| *atom = plain.canonical(*atom));
            nogood.sort_unstable();
            nogood.dedup();
            kernel.add_nogood(nogood.iter().copied(), Origin::NONE);
        }
        if draw.one_in(3) {
            // So many holes at once replace a wide domain.
            let kept = IntSet::from_intervals([(offset - 3, offset), (offset + 99, FAR)]);
            kernel.restrict(vars[0], &kept);
            plain.restrict(vars[0], &kept).unwrap_or_else(|_| nogoods.push(Vec::new()));
        }
        kernel.cx.set_explaining(draw.one_in(2));
        for _ in 0..100 {
            let (is_alive, level) = (kernel.propagate().is_ok(), kernel.cx.level());
            assert_eq!(is_alive, propagate_naively(&nogoods, &mut plain), "{nogoods:?}");
            if is_alive {
                let agrees = |&var: &Var| kernel.cx.to_set(var) == plain.to_set(var);
                assert!(vars.iter().all(agrees), "{nogoods:?}");
            } else if level == 0 {
                return;
            }
            let atom = any_atom(draw.pick(&vars), draw);
            if level > 0 && (!is_alive || draw.one_in(10)) {
                let target = draw.below(level);
                kernel.backtrack(target);
                plain.backtrack(target);
            } else if draw.one_in(20) {
                kernel.clean_up_nogoods();
            } else if plain.is_open(atom) {
                kernel.decide(atom).unwrap();
                plain.push_level();
                plain.post(atom, Reason::DECISION).unwrap();
            }
        }
    });
}

#[test]
fn long_chains_of_different_bounds_are_kept_apart() {
    let mut domains = Domains::default();
    let [x, y] = [(); 2].map(|()| domains.new_var(0, 10_000).view());
    domains.set_explaining(true);
    // The second round puts the other variable's entries where the first left its bookmarks.
    for order in [[x, y], [y, x]] {
        domains.push_level();
        for bound in 1..=300 {
            order.iter().for_each(|&view| domains.set_min(view, bound, Reason::DECISION).unwrap());
        }
        for (place, view) in order.into_iter().enumerate() {
            assert_eq!(domains.entry_of(view.at_least(11)), Some(20 + place));
        }
        domains.backtrack(0);
    }
}

#[test]
fn the_ceiling_spares_a_lemma_that_is_a_reason() {
    let mut kernel = Kernel::default();
    let flags: Vec<Atom> = (0..100).map(|_| kernel.cx.new_var(0, 1).view().at_least(1)).collect();
    kernel.set_nogood_ceiling(200);
    flags[1..].iter().for_each(|&flag| kernel.add_lemma([flags[0], flag], 1));
    kernel.cx.set_explaining(true);
    assert_eq!((kernel.propagate(), kernel.decide(flags[0])), (Ok(()), Ok(())));
    assert_eq!(kernel.propagate(), Ok(()));
    kernel.clean_up_nogoods();
    for &flag in &flags[1..] {
        let mut premises = Vec::new();
        kernel.explain(kernel.cx.entry_of(!flag).unwrap(), !flag, &mut premises);
        assert_eq!(premises, [flags[0]]);
    }
}
