//! All-different at three strengths. The two stronger ones go beside the first.

mod bounds;
mod domain;
mod matching;
mod value;

pub use bounds::AllDifferentBounds;
pub use domain::AllDifferentDomain;
pub use value::AllDifferentValue;
