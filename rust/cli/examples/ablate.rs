//! Solves a file with some of `auto`'s techniques switched off, to measure what they are worth.
//!
//! `cargo run --release --example ablate -- FILE SECONDS THREADS SEED [TECHNIQUE...]` prints one line of
//! JSON, and the log on standard error. The techniques are those of `arcwise_core::base::Technique`.

use std::error::Error;
use std::time::{Duration, Instant};

use arcwise_core::base::{Budget, Techniques};
use arcwise_core::solve::{Goal, Log, Options, Solver, Step};
use arcwise_formats::Source;

fn main() -> Result<(), Box<dyn Error>> {
    let (started, arguments) = (Instant::now(), std::env::args().skip(1).collect::<Vec<_>>());
    let [path, seconds, threads, seed, names @ ..] = &arguments[..] else {
        return Err("usage: ablate FILE SECONDS THREADS SEED [TECHNIQUE...]".into());
    };
    let (mut techniques, all) = (Techniques::default(), || Techniques::default().iter());
    for name in names {
        let technique = all().find(|it| format!("{it:?}") == *name);
        let unknown = || format!("{name} is not among {:?}", all().collect::<Vec<_>>());
        techniques = techniques.without(technique.ok_or_else(unknown)?);
    }
    let budget = &mut Budget::default();
    let source = Source::open(path.as_ref(), None, budget).map_err(|error| error.to_string())?;
    let instance = source.read(budget).map_err(|error| error.to_string())?;
    let log = Log::default();
    let options = Options {
        techniques,
        log: Some(log.clone()),
        threads: threads.parse()?,
        time_limit: Some(Duration::try_from_secs_f64(seconds.parse()?)?),
        annotation: instance.search.clone(),
        hint: instance.hint.clone(),
        seed: seed.parse()?,
        ..Options::default()
    };
    let mut solver = Solver::new(instance.model.clone(), Goal::Solve, options, None);
    let mut step = solver.step()?;
    while step == Step::Solution && instance.model.is_optimised() {
        step = solver.step()?;
    }
    log.close();
    log.take_lines().iter().for_each(|line| eprintln!("{line}"));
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
