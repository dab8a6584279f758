//! The values that each option and param may have. A front end only converts them.

use std::fmt::Display;
use std::time::Duration;

use super::call::{BadOption, Call, listing};
use super::options::{Algorithm, Options, Params};
use crate::base::{MEGABYTE, Named};
use crate::cp::search::trace::SharedTrace;
use crate::local::Local;

/// A value as the user gave it. It displays as a number would in their language.
pub trait Given: Display {
    /// For a value of the wrong type, too.
    type Error: From<BadOption>;

    fn text(&self) -> Option<&str>;

    /// One beyond 64 bits may be given as any other such of its sign.
    fn integer(&self, option: &str) -> Result<i128, Self::Error>;

    /// `kind` says what the option must be, such as "a number".
    fn real(&self, option: &str, kind: &str) -> Result<f64, Self::Error>;

    fn quoted(&self) -> String;

    fn choose<T: Copy>(&self, option: &str, choices: &[(&str, T)]) -> Result<T, Self::Error> {
        let name = self.text();
        let found = choices.iter().find(|(known, _)| Some(*known) == name);
        found.map(|&(_, choice)| choice).ok_or_else(|| {
            let names = listing(choices.iter().map(|&(name, _)| name));
            BadOption(format!("{option} must be one of {names}, not {}", self.quoted())).into()
        })
    }
}

/// A huge one saturates.
fn count<G: Given>(option: &str, value: &G, least: u64) -> Result<u64, G::Error> {
    match value.integer(option)? {
        count if count >= least.into() => Ok(count.try_into().unwrap_or(u64::MAX)),
        _ => Err(BadOption(format!("{option} must be at least {least}, not {value}")).into()),
    }
}

fn size<G: Given>(option: &str, value: &G, least: u64) -> Result<usize, G::Error> {
    Ok(count(option, value, least)?.try_into().unwrap_or(usize::MAX))
}

/// The real numbers that an option may be.
pub struct Reals {
    kind: &'static str,
    range: &'static str,
    pub fits: fn(f64) -> bool,
}

impl Reals {
    pub const SECONDS: Self = Self { kind: "a number of seconds", ..Self::GAP };
    pub const GAP: Self = Self::new("at least 0", |it| it >= 0.0);
    pub const MEGABYTES: Self =
        Self { kind: "a number of megabytes", ..Self::new("above 0", |it| it > 0.0) };
    const CHANCE: Self = Self::new("from 0 to 1", |it| (0.0..=1.0).contains(&it));
    const FACTOR: Self = Self::new("above 0 and at most 1", |it| 0.0 < it && it <= 1.0);
    const POSITIVE: Self = Self::new("finite and above 0", |it| 0.0 < it && it.is_finite());

    const fn new(range: &'static str, fits: fn(f64) -> bool) -> Self {
        Self { kind: "a number", range, fits }
    }

    fn read<G: Given>(&self, option: &str, value: &G) -> Result<f64, G::Error> {
        let Self { kind, range, fits } = self;
        let outside = || BadOption(format!("{option} must be {range}, not {value}")).into();
        Some(value.real(option, kind)?).filter(|&it| fits(it)).ok_or_else(outside)
    }
}

impl Options {
    /// Sets an option that is a name or a number with a range. Any other is left to the caller.
    pub fn set<G: Given>(&mut self, option: &str, value: &G) -> Result<(), G::Error> {
        match option {
            "algorithm" => self.algorithm = value.choose(option, Named::NAMES)?,
            "arc_consistency" => self.arc_consistency = Some(value.choose(option, Named::NAMES)?),
            "gap" => self.gap = Some(Reals::GAP.read(option, value)?),
            "memory_limit" => {
                self.memory_limit =
                    Some((Reals::MEGABYTES.read(option, value)? * MEGABYTE) as usize)
            }
            "node_limit" => self.node_limit = Some(count(option, value, 0)?),
            "threads" => self.threads = size(option, value, 1)?,
            // A limit too long to represent is none.
            "time_limit" => {
                let seconds = Reals::SECONDS.read(option, value)?;
                self.time_limit = Duration::try_from_secs_f64(seconds).ok();
            }
            "trace" => self.trace = Some(SharedTrace::new(size(option, value, 0)?)),
            _ => {}
        }
        Ok(())
    }

    /// The algorithm must have been set.
    pub fn set_param<G: Given>(&mut self, call: Call, key: &G, value: &G) -> Result<(), G::Error> {
        let (valid, params) = (Params::names(self.algorithm, call), &mut self.params);
        match key.text().filter(|key| valid.contains(key)) {
            Some(key @ "restarts") => params.restarts = Some(value.choose(key, Named::NAMES)?),
            Some(key @ "bounding") => params.bounding = Some(value.choose(key, Named::NAMES)?),
            Some(key @ "restart_base") => params.restart_base = Some(count(key, value, 1)?),
            Some(key @ "nogood_limit") => params.nogood_limit = Some(count(key, value, 1)?),
            Some(key @ "max_flips") => params.max_flips = Some(count(key, value, 1)?),
            Some(key @ "tenure") => params.tenure = Some(count(key, value, 0)?),
            Some(key @ "walk") => params.walk = Some(Reals::CHANCE.read(key, value)?),
            Some(key @ "cooling") => params.cooling = Some(Reals::FACTOR.read(key, value)?),
            Some(key @ "temperature") => {
                params.temperature = Some(Reals::POSITIVE.read(key, value)?)
            }
            _ => Err(BadOption(format!(
                "{} is not among the params of algorithm '{}'{}; it takes {}",
                key.quoted(),
                self.algorithm.name(),
                if call.enumerates() { " when enumerating" } else { "" },
                if valid.is_empty() { "none".into() } else { listing(valid) },
            )))?,
        }
        Ok(())
    }
}

impl Params {
    fn names(algorithm: Algorithm, call: Call) -> Vec<&'static str> {
        let mut names = match algorithm {
            _ if call.enumerates() => vec![],
            Algorithm::Textbook(_) => vec!["bounding"],
            Algorithm::Local(Local::MinConflictsWalk | Local::SteepestWalk) => {
                vec!["max_flips", "walk"]
            }
            Algorithm::Local(Local::Tabu) => vec!["max_flips", "tenure"],
            Algorithm::Local(Local::Annealing) => vec!["cooling", "max_flips", "temperature"],
            Algorithm::Local(_) => vec!["max_flips"],
            _ => vec!["restarts", "restart_base"],
        };
        if matches!(algorithm, Algorithm::Auto | Algorithm::Learn) {
            names.push("nogood_limit");
        }
        names
    }
}
