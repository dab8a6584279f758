//! What holds for the readers of integer programs and of floats, whatever the format.

use std::time::Duration;

use arcwise_core::base::Budget;
use arcwise_core::model::{IntSet, Model, Relation};
use arcwise_core::solve::{Goal, Options, Solver, Step};

use crate::number::Number;
use crate::sums::Sums;
use crate::{Convention, Format, ReadError, decimal};

macro_rules! seed {
    ($path:literal) => {
        include_str!(concat!("../../../fuzz/seeds/", $path))
    };
}

/// Each with its optimum, and the solution that has it.
const SEEDS: [(Format, &str, &str, &str); 8] = [
    (Format::Mps, seed!("mps/sections.mps"), "31.2", "v a=0 b=5 on=1 left=2 c=2"),
    (Format::Mps, seed!("mps/fixed.mps"), "12", "v \"PART A\"=2 \"PART B\"=1"),
    (Format::Lp, seed!("lp/sections.lp"), "31.2", "v a=0 b=5 on=1 left=2 c=2"),
    (Format::Lp, seed!("lp/pressed.lp"), "3.5", "v total=3.5"),
    (Format::Opb, seed!("opb/products.opb"), "2", "v x1 -x2 -x3 x4"),
    (Format::Opb, seed!("opb/soft.wbo"), "3", "v x1 x2 -x3"),
    (Format::FlatZinc, seed!("flatzinc/floats.fzn"), "2.1", "kind = 1;\ncount = 3;\ncost = 2.1;"),
    (Format::FlatZinc, seed!("flatzinc/objects.fzn.json"), "1.5", "pair = ["),
];

#[test]
fn the_seeds_have_their_optima() {
    for (format, text, optimum, solution) in SEEDS {
        let instance = format.read(text, &mut Budget::default()).unwrap();
        let (Convention::FlatZinc(spell) | Convention::Competition(spell)) = &instance.convention;
        let mut solver = Solver::new(instance.model.clone(), Goal::Solve, Options::default(), None);
        let (mut best, mut spelled) = (0, String::new());
        while solver.step().unwrap() == Step::Solution {
            (best, spelled) = (solver.score().objectives[0], String::new());
            spell(&instance, solver.assignment(), &mut spelled);
        }
        assert_eq!(decimal(best, instance.objective_scale), optimum, "{spelled}");
        assert!(spelled.starts_with(solution), "{spelled}");
        assert_eq!(instance.offsets.len(), instance.model.constraints().len());
        assert_eq!(instance.warnings, []);
    }
}

#[test]
fn a_cut_or_a_gap_never_panics() {
    for (format, text, ..) in SEEDS {
        for at in 0..text.trim_end().len() {
            let outcome = format.read(&text[..at], &mut Budget::default());
            // Only the header tells that an OPB file has lost whole lines.
            let is_before_count = format == Format::Opb && !text[..at].contains("#constraint=");
            assert!(outcome.is_err() || is_before_count, "{}", &text[..at]);
            for filling in ["", "é", " "] {
                let changed = [&text[..at], filling, &text[at + 1..]].concat();
                if let Err(ReadError::Fault(fault)) = format.read(&changed, &mut Budget::default())
                {
                    assert!(changed.is_char_boundary(fault.offset), "{changed}");
                }
            }
        }
    }
}

#[test]
fn reading_heeds_the_time_limit() {
    for (format, text, ..) in SEEDS {
        let mut spent = Budget::new(Some(Duration::ZERO), None);
        assert_eq!(format.read(text, &mut spent).err(), Some(ReadError::Stopped));
    }
}

/// The sizes are those of a plain sum, of one in halves, and of one with carries.
#[test]
fn sums_of_any_size_compare_exactly() {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    for bits in [3, 62, 90, 119, 300] {
        let large = Number::power(2, bits);
        let weights = [&large + &1.into(), -&large, Number::Small(-1, 2)];
        let total = |values: [i64; 3]| {
            weights.iter().zip(values).fold(Number::ZERO, |sum, (it, x)| &sum + &(it * &x.into()))
        };
        let points = Vec::from_iter((0..64).map(|code| [0, 2, 4].map(|at| (code >> at & 3) - 1)));
        let sides = [total([1, 1, 1]), total([2, 0, -1]), Number::Small(1, 3), &large * &large];
        for (relation, side) in
            sides.iter().flat_map(|it| [Eq, Ne, Le, Lt, Ge, Gt].map(|r| (r, it)))
        {
            let mut model = Model::default();
            let terms = weights.clone().map(|weight| {
                let var = model.new_variable(IntSet::interval(-1, 2)).unwrap();
                (weight, model.expr_of(var))
            });
            let mut sums = Sums { model: &mut model, budget: &mut Budget::default(), offset: 0 };
            let holds = sums.compare(&terms, relation, side).unwrap();
            model.add(holds).unwrap();
            let goal = Goal::Enumerate { on: None };
            let mut solver = Solver::new(model.into(), goal, Options::default(), None);
            let mut found = Vec::new();
            while solver.step().unwrap() == Step::Solution {
                found.push(<[i64; 3]>::try_from(solver.assignment()).unwrap());
            }
            let mut expected = points.clone();
            expected.retain(|&point| relation.holds(&total(point), side));
            found.sort_unstable();
            expected.sort_unstable();
            assert_eq!(found, expected, "{bits} bits, {relation:?} {side:?}");
        }
    }
}

/// The objective of the best solution, or why the text is refused.
fn optimum(format: Format, text: &str) -> Result<String, String> {
    let instance = format.read(text, &mut Budget::default()).map_err(|error| match error {
        ReadError::Fault(fault) => fault.cause,
        ReadError::Stopped => unreachable!("there is no limit"),
    })?;
    let mut solver = Solver::new(instance.model.clone(), Goal::Solve, Options::default(), None);
    let mut best = None;
    while solver.step().unwrap() == Step::Solution {
        best = Some(solver.score().objectives[0]);
    }
    Ok(decimal(best.unwrap(), instance.objective_scale))
}

#[test]
fn a_list_of_names_never_swallows_a_keyword_or_loses_a_name_to_one() {
    let with = |lists: &str| {
        optimum(Format::Lp, &format!("Maximize\n bin + 2 x\nst\n bin + x <= 9\n{lists}\nEnd"))
    };
    for (lists, best) in [
        ("Binary\n bin\nInt\n x", "18"),
        ("Generals\n bin\nbin\n x", "10"),
        ("gen\nbin\n bin x", "3"),
        ("gen\n bin x\nbin\nsemi", "18"),
        ("Generals\nx\nunused\nBinaries\n bin", "18"),
    ] {
        assert_eq!(with(lists).as_deref(), Ok(best), "{lists}");
    }
    for (lists, cause) in [
        ("Binary\n bin\nGenerl\n x", "`Generl` is not a known section"),
        ("Binary\n bin\nInts x", "`Ints` is not a known section"),
        ("Generals\nbin\nx", "`bin` could be the variable"),
        ("Generals\nbin x", "`bin` could be the variable"),
        ("Generals\n bin x\nSOS\n s: S1:: x:1 bin:2 x:3", "this set holds `x` twice"),
    ] {
        assert!(with(lists).unwrap_err().starts_with(cause), "{lists}");
    }
}

#[test]
fn a_typeset_minus_is_no_part_of_a_name() {
    for objective in ["\u{2212}x", "y\u{2212}x", "\u{2013}x"] {
        let text = format!("Minimize\n {objective}\nst\n x <= 9\nGeneral\n x\nEnd");
        assert!(optimum(Format::Lp, &text).unwrap_err().ends_with("write `-`"));
    }
}

#[test]
fn a_semi_continuous_column_keeps_an_earlier_upper_bound() {
    for (bounds, best) in [("UP B x 20\n SI B x", "-20"), ("SI B x 0", "-70"), ("SI B x 5", "-5")] {
        let rows = "ROWS\n N c\n L r\nCOLUMNS\n x c -1 r 1\nRHS\n r 70";
        let text = format!("{rows}\nBOUNDS\n {bounds}\nENDATA");
        assert_eq!(optimum(Format::Mps, &text).as_deref(), Ok(best), "{bounds}");
    }
}

#[test]
fn aliases_in_json_may_come_in_any_order() {
    let ending_in = |last: &str| {
        let text = format!(
            r#"{{"variables": {{"a": {{"type": "int", "rhs": "b"}}, "b": {{"type": "int", "rhs": "c"}},
            "c": {{"type": "int", {last}}}}}, "constraints": [],
            "solve": {{"method": "maximize", "objective": "a"}}}}"#
        );
        optimum(Format::FlatZinc, &text)
    };
    assert_eq!(ending_in(r#""domain": [[1, 4]]"#).as_deref(), Ok("4"));
    assert_eq!(ending_in(r#""rhs": "a""#), Err("`b` has not been declared".into()));
}
