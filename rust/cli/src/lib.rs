//! The commands `arcwise` and `fzn-arcwise`.
//!
//! `arguments` reads the command line into a [`Job`], `solve` carries it out, and `answer` prints
//! what is found. They end the process themselves, so a huge model is never freed piece by piece.

mod answer;
mod arguments;
mod exit;
mod explain;
mod job;
mod solve;
mod watchdog;

use std::ffi::OsString;
use std::time::Instant;

use arguments::Command;
pub use arguments::{Delegated, Program};
pub use explain::{Described, Describer};
pub use job::{Job, Wanted};

/// Runs a command and ends the process. It returns only with work that involves MiniZinc, since
/// the Python package is what knows where its own files lie.
pub fn run(program: Program, arguments: Vec<OsString>, describer: Describer) -> Delegated {
    let started = Instant::now();
    exit::on_panic();
    match arguments::read(program, arguments) {
        Ok(Command::Print(text)) => {
            exit::print(&text);
            exit::answered()
        }
        Ok(Command::Solve(job)) => solve::solve(job, started, describer),
        Ok(Command::Delegate(work)) => work,
        Err(error) => exit::refuse_usage(error, program.name()),
    }
}
