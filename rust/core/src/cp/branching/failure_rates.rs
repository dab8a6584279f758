//! How often, and how lately, deciding each variable has failed at once (frba: Li, Yin and Li, 2021).

use crate::kernel::Var;

#[derive(Clone, Copy)]
struct Record {
    decisions: f64,
    failures: f64,
    /// The number of all failures when it last failed.
    last_failure: f64,
}

pub struct FailureRates {
    records: Vec<Record>,
    failures: f64,
}

impl FailureRates {
    pub fn new(var_count: usize) -> Self {
        let unknown = Record { decisions: 2.0, failures: 1.0, last_failure: 0.0 };
        Self { records: vec![unknown; var_count], failures: 0.0 }
    }

    #[inline]
    pub fn on_decision(&mut self, var: Var) {
        self.records[var.index()].decisions += 1.0;
    }

    /// `decided` is the variable whose decision has just failed, if it was not a refutation.
    #[inline]
    pub fn on_conflict(&mut self, decided: Option<Var>) {
        self.failures += 1.0;
        if let Some(record) = decided.map(|var| &mut self.records[var.index()]) {
            (record.failures, record.last_failure) = (record.failures + 1.0, self.failures);
        }
    }

    #[inline]
    pub fn score(&self, var: Var) -> f64 {
        let Record { decisions, failures, last_failure } = self.records[var.index()];
        failures / decisions + 1.0 / (self.failures - last_failure + 1.0)
    }
}
