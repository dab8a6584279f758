//! The parts of `auto`, which tests and benchmarks can switch off one by one.

use super::Named;

/// `docs/search.md` says what each does. Those from `Compilation` on are workers, and those from
/// `Dispatch` on are specialists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    Aliases,
    Definitions,
    SharedExpressions,
    Cliques,
    DistinctGaps,
    Symmetry,
    Exchanges,
    Dominance,
    Components,
    Counting,
    Cuts,
    CostNetwork,
    Prices,
    AssignmentBound,
    LoadBound,
    OrdersOnDemand,
    LastConflict,
    Adaptation,
    NogoodSharing,
    Compilation,
    Learning,
    AnnotatedLearning,
    WeightedDegree,
    FailureRate,
    FailureDirected,
    StatedOrder,
    Greedy,
    Shaving,
    ObjectiveProbing,
    Cores,
    Relaxation,
    LpFeasibility,
    Congruences,
    Neighbourhoods,
    Diving,
    SubModels,
    FirstSolution,
    TabuSearch,
    Annealing,
    PricedAnnealing,
    Weighting,
    FrankWolfe,
    SiteSearch,
    Packing,
    Recognition,
    Dispatch,
    CriticalPath,
    Justification,
    JobInsertion,
    Sequencing,
    BestFit,
    Reinsertion,
    Blocks,
    Posting,
    ListAnnealing,
    PartialOrders,
    RuinAndRecreate,
    LinKernighan,
}

impl Named for Technique {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("aliases", Self::Aliases),
        ("definitions", Self::Definitions),
        ("shared expressions", Self::SharedExpressions),
        ("cliques", Self::Cliques),
        ("distinct gaps", Self::DistinctGaps),
        ("symmetry", Self::Symmetry),
        ("exchanges", Self::Exchanges),
        ("dominance", Self::Dominance),
        ("components", Self::Components),
        ("counting", Self::Counting),
        ("cuts", Self::Cuts),
        ("cost network", Self::CostNetwork),
        ("prices", Self::Prices),
        ("assignment bound", Self::AssignmentBound),
        ("load bound", Self::LoadBound),
        ("orders on demand", Self::OrdersOnDemand),
        ("last conflict", Self::LastConflict),
        ("adaptation", Self::Adaptation),
        ("nogood sharing", Self::NogoodSharing),
        ("compilation", Self::Compilation),
        ("learning", Self::Learning),
        ("annotated learning", Self::AnnotatedLearning),
        ("weighted degree", Self::WeightedDegree),
        ("failure rate", Self::FailureRate),
        ("failure directed", Self::FailureDirected),
        ("stated order", Self::StatedOrder),
        ("greedy", Self::Greedy),
        ("shaving", Self::Shaving),
        ("objective probing", Self::ObjectiveProbing),
        ("cores", Self::Cores),
        ("relaxation", Self::Relaxation),
        ("LP feasibility", Self::LpFeasibility),
        ("congruences", Self::Congruences),
        ("neighbourhoods", Self::Neighbourhoods),
        ("diving", Self::Diving),
        ("sub-models", Self::SubModels),
        ("first solution", Self::FirstSolution),
        ("tabu search", Self::TabuSearch),
        ("annealing", Self::Annealing),
        ("priced annealing", Self::PricedAnnealing),
        ("weighting", Self::Weighting),
        ("Frank-Wolfe", Self::FrankWolfe),
        ("site search", Self::SiteSearch),
        ("packing", Self::Packing),
        ("recognition", Self::Recognition),
        ("dispatch", Self::Dispatch),
        ("critical path", Self::CriticalPath),
        ("justification", Self::Justification),
        ("job insertion", Self::JobInsertion),
        ("sequencing", Self::Sequencing),
        ("best fit", Self::BestFit),
        ("reinsertion", Self::Reinsertion),
        ("blocks", Self::Blocks),
        ("precedence posting", Self::Posting),
        ("list annealing", Self::ListAnnealing),
        ("partial orders", Self::PartialOrders),
        ("ruin and recreate", Self::RuinAndRecreate),
        ("Lin-Kernighan", Self::LinKernighan),
    ];
}

/// A set of techniques; by default, all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Techniques {
    missing: u64,
}

impl Techniques {
    pub const NONE: Self = Self { missing: u64::MAX };

    pub fn has(self, technique: Technique) -> bool {
        self.missing >> technique as u32 & 1 == 0
    }

    pub fn with(self, technique: Technique) -> Self {
        Self { missing: self.missing & !(1 << technique as u32) }
    }

    pub fn without(self, technique: Technique) -> Self {
        Self { missing: self.missing | 1 << technique as u32 }
    }

    pub fn union(self, other: Self) -> Self {
        Self { missing: self.missing & other.missing }
    }

    pub fn iter(self) -> impl Iterator<Item = Technique> {
        Technique::NAMES.iter().map(|it| it.1).filter(move |&it| self.has(it))
    }
}

impl FromIterator<Technique> for Techniques {
    fn from_iter<I: IntoIterator<Item = Technique>>(techniques: I) -> Self {
        techniques.into_iter().fold(Self::NONE, Self::with)
    }
}
