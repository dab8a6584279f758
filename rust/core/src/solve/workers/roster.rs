//! The workers that a thread starts with.

use super::compilation::Compilation;
use crate::base::Technique;
use crate::solve::context::Context;
use crate::solve::worker::Recruit;

pub fn roster(_context: &Context) -> Vec<Recruit> {
    vec![Recruit {
        technique: Technique::Compilation,
        worker: Box::new(Compilation::default()),
        bias: 1.0,
    }]
}
