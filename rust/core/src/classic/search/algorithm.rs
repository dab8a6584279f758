//! The textbook searches by name.

use crate::base::Named;

/// `docs/algorithms.md` describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Classic {
    Gt,
    Bt,
    Bj,
    GraphBj,
    Cbj,
    VsCbj,
    Bm,
    Dbt,
    Lds,
    Fc,
    FcCbj,
    CfFc,
    Pla,
    Gac,
    GacCbj,
    CfGac,
    Tree,
    Cutset,
}

/// How a textbook search closes in on the optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bounding {
    /// It goes on for a better solution.
    Step,
    /// It starts again for one in the better half of the gap.
    Bisect,
}

impl Named for Bounding {
    const NAMES: &'static [(&'static str, Self)] =
        &[("step", Self::Step), ("bisect", Self::Bisect)];
}
