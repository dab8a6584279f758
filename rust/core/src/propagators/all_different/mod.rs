//! All-different at three strengths. The two stronger ones go beside the first.

mod bounds;
mod domain;
mod matching;
mod narrow;
mod permutation;
mod value;

pub use bounds::AllDifferentBounds;
pub use domain::AllDifferentDomain;
pub use permutation::Permutation;
pub use value::AllDifferentValue;
