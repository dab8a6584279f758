//! The parts of `auto`, which tests and benchmarks can switch off one by one.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    // `docs/search.md` says what each does.
    Aliases,
    Definitions,
    SharedExpressions,
    Cliques,
    Symmetry,
    Relaxation,
    Components,
    Cuts,
    CostNetwork,
    Prices,
    Counting,
    Learning,
    AnnotatedLearning,
    WeightedDegree,
    FailureRate,
    StatedOrder,
    Greedy,
    LastConflict,
    Shaving,
    Neighbourhoods,
    Bisection,
    Cores,
    Adaptation,
    NogoodSharing,
    LocalSearch,
}

/// A set of techniques; by default, all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Techniques {
    missing: u32,
}

impl Technique {
    pub const ALL: [Self; 25] = [
        Self::Aliases,
        Self::Definitions,
        Self::SharedExpressions,
        Self::Cliques,
        Self::Symmetry,
        Self::Relaxation,
        Self::Components,
        Self::Cuts,
        Self::CostNetwork,
        Self::Prices,
        Self::Counting,
        Self::Learning,
        Self::AnnotatedLearning,
        Self::WeightedDegree,
        Self::FailureRate,
        Self::StatedOrder,
        Self::Greedy,
        Self::LastConflict,
        Self::Shaving,
        Self::Neighbourhoods,
        Self::Bisection,
        Self::Cores,
        Self::Adaptation,
        Self::NogoodSharing,
        Self::LocalSearch,
    ];
}

impl Techniques {
    pub const NONE: Self = Self { missing: u32::MAX };

    pub fn has(self, technique: Technique) -> bool {
        self.missing >> technique as u32 & 1 == 0
    }

    pub fn with(self, technique: Technique) -> Self {
        Self { missing: self.missing & !(1 << technique as u32) }
    }

    pub fn without(self, technique: Technique) -> Self {
        Self { missing: self.missing | 1 << technique as u32 }
    }
}
