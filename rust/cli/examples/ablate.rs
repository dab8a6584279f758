//! Solves a file with some of `auto`'s techniques switched off, to measure what they are worth.
//!
//! `cargo run --release --example ablate -- FILE SECONDS THREADS SEED [TECHNIQUE...]` prints one line of
//! JSON. The techniques are those of `arcwise_core::Technique`.

use std::error::Error;
use std::time::{Duration, Instant};

use arcwise_core::base::{Budget, Technique, Techniques};
use arcwise_core::solve::{Goal, Options, Solver, Step};
use arcwise_formats::Source;

fn main() -> Result<(), Box<dyn Error>> {
    let (started, arguments) = (Instant::now(), std::env::args().skip(1).collect::<Vec<_>>());
    let [path, seconds, threads, seed, names @ ..] = &arguments[..] else {
        return Err("usage: ablate FILE SECONDS THREADS SEED [TECHNIQUE...]".into());
    };
    let mut techniques = Techniques::default();
    for name in names {
        let technique = Technique::ALL.into_iter().find(|it| format!("{it:?}") == *name);
        let unknown = || format!("{name} is not among {:?}", Technique::ALL);
        techniques = techniques.without(technique.ok_or_else(unknown)?);
    }
    let budget = &mut Budget::default();
    let source = Source::open(path.as_ref(), None, budget).map_err(|error| error.to_string())?;
    let instance = source.read(budget).map_err(|error| error.to_string())?;
    let options = Options {
        techniques,
        threads: threads.parse()?,
        time_limit: Some(Duration::try_from_secs_f64(seconds.parse()?)?),
        annotation: instance.search.clone(),
        hint: instance.hint.clone(),
        seed: seed.parse()?,
        ..Options::default()
    };
    let mut solver = Solver::new(instance.model.clone(), Goal::Solve, options, None);
    let mut step = solver.step()?;
    while step == Step::Solution && instance.model.objective().is_some() {
        step = solver.step()?;
    }
    let progress = solver.progress();
    let status = match (step, progress.objective) {
        (Step::Solution, _) => "sat",
        (Step::Exhausted, None) => "unsat",
        (Step::Exhausted, Some(_)) => "optimal",
        (Step::Stopped, None) => "unknown",
        (Step::Stopped, Some(_)) => "feasible",
    };
    let json = |value: Option<i64>| value.map_or("null".into(), |value| value.to_string());
    println!(
        r#"{{"status": "{status}", "seconds": {:.3}, "objective": {}, "bound": {}, "work": {}, "failures": {}}}"#,
        started.elapsed().as_secs_f64(),
        json(progress.objective),
        json(progress.bound),
        solver.work(),
        progress.stats.failures,
    );
    std::process::exit(0)
}
