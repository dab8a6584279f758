//! How far `propagate` goes, and by which algorithm.

use crate::base::Named;
use crate::classic::consistency::{ArcAlgorithm, Consistency, PathAlgorithm};
use crate::cp::compile::ArcConsistency;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Node,
    Bounds,
    Search(Option<ArcConsistency>),
    /// By the solver's own propagators.
    Arc(Option<ArcConsistency>),
    /// The same fixpoint, with a textbook algorithm on the binary constraints.
    TextbookArc(ArcAlgorithm),
    Singleton(Option<ArcConsistency>),
    Textbook(Consistency),
}

impl Level {
    /// Strong (i, j)-consistency. With no variable given, only the unary constraints count.
    pub fn strong(given: usize, further: usize) -> Self {
        if given == 0 || further == 0 {
            Self::Node
        } else {
            Self::Textbook(Consistency::Strong(given, further))
        }
    }

    /// The algorithms that reach this level, each as the level that it makes of it.
    pub fn algorithms(self) -> Vec<(&'static str, Self)> {
        fn each<T: Named>(level: fn(T) -> Level) -> Vec<(&'static str, Level)> {
            T::NAMES.iter().map(|&(name, algorithm)| (name, level(algorithm))).collect()
        }
        match self {
            Self::Search(_) => each(|it| Self::Search(Some(it))),
            Self::Singleton(_) => each(|it| Self::Singleton(Some(it))),
            Self::Arc(_) | Self::TextbookArc(_) => {
                let mut all = each(Self::TextbookArc);
                all.push(("bitwise", Self::Arc(Some(ArcConsistency::Bitwise))));
                all
            }
            Self::Textbook(Consistency::Path(_)) => {
                each(|it| Self::Textbook(Consistency::Path(it)))
            }
            Self::Node | Self::Bounds | Self::Textbook(_) => Vec::new(),
        }
    }
}

impl Named for Level {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("node", Self::Node),
        ("bounds", Self::Bounds),
        ("search", Self::Search(None)),
        ("arc", Self::Arc(None)),
        ("directional", Self::Textbook(Consistency::Directional)),
        ("restricted-path", Self::Textbook(Consistency::RestrictedPath)),
        ("path-inverse", Self::Textbook(Consistency::PathInverse)),
        ("neighbourhood-inverse", Self::Textbook(Consistency::NeighbourhoodInverse)),
        ("singleton", Self::Singleton(None)),
        ("path", Self::Textbook(Consistency::Path(PathAlgorithm::Pc2))),
    ];
}

impl Named for ArcAlgorithm {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("ac1", Self::Ac1),
        ("ac2", Self::Ac2),
        ("ac3", Self::Ac3),
        ("ac4", Self::Ac4),
        ("ac5", Self::Ac5),
        ("ac6", Self::Ac6),
        ("ac7", Self::Ac7),
        ("ac2001", Self::Ac2001),
    ];
}

impl Named for PathAlgorithm {
    const NAMES: &'static [(&'static str, Self)] =
        &[("pc1", Self::Pc1), ("pc2", Self::Pc2), ("pc4", Self::Pc4)];
}
