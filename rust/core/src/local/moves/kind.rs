//! The kinds of move, and where each applies.

use super::mover::Mover;
use crate::local::invariants::reading::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Change,
    Swap,
    Chain,
    BlockSwap,
    BlockChange,
    Shift,
    Reverse,
    Slide,
    TupleChange,
    /// In which this part follows its kin.
    TupleFollow(usize),
    Row,
    Kempe,
}

impl Kind {
    pub const ALL: [Self; 14] = [
        Self::Change,
        Self::Swap,
        Self::Chain,
        Self::BlockSwap,
        Self::BlockChange,
        Self::Shift,
        Self::Reverse,
        Self::Slide,
        Self::TupleChange,
        Self::TupleFollow(0),
        Self::TupleFollow(1),
        Self::TupleFollow(2),
        Self::Row,
        Self::Kempe,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Change => "change",
            Self::Swap => "swap",
            Self::Chain => "chain",
            Self::BlockSwap => "block swap",
            Self::BlockChange => "block change",
            Self::Shift => "shift",
            Self::Reverse => "reverse",
            Self::Slide => "slide",
            Self::TupleChange => "tuple change",
            Self::TupleFollow(part) => ["first follows", "second follows", "third follows"][part],
            Self::Row => "row",
            Self::Kempe => "Kempe chain",
        }
    }

    /// How much more a change of the cost by this kind says than one by a small move, which the
    /// next may well undo.
    pub fn reach(self) -> f64 {
        if self == Self::Row { 100.0 } else { 1.0 }
    }

    pub fn applies(self, Mover { shapes, walker, rows, .. }: &Mover) -> bool {
        let in_tuples: usize = shapes.tuples.iter().map(|it| it.1.len()).sum();
        match self {
            Self::Change | Self::Swap => true,
            // Moving one part of several items nearly always makes two of them meet.
            Self::BlockSwap | Self::BlockChange | Self::Shift | Self::Reverse | Self::Slide
                if in_tuples >= walker.network.variables.len() =>
            {
                false
            }
            Self::Chain | Self::Kempe => !walker.network.hard.is_empty(),
            Self::BlockSwap | Self::BlockChange => shapes.strides.iter().any(|&stride| stride > 0),
            Self::Shift | Self::Reverse | Self::Slide => !shapes.permutations.is_empty(),
            Self::TupleChange => !shapes.tuples.is_empty(),
            Self::TupleFollow(part) => shapes.tuples.iter().any(|it| part < it.0),
            Self::Row => !rows.is_empty(),
        }
    }

    #[inline]
    pub fn propose(self, mover: &mut Mover) -> bool {
        match self {
            Self::Change => self.reassign(mover, Mover::change),
            Self::Swap => mover.swap(),
            Self::Chain => self.reassign(mover, Mover::chain),
            Self::BlockSwap => mover.swap_blocks(),
            Self::BlockChange => self.reassign(mover, Mover::change_block),
            Self::Shift => mover.shift(),
            Self::Reverse => mover.reverse(),
            Self::Slide => mover.slide(),
            Self::TupleChange => mover.move_tuple(None),
            Self::TupleFollow(part) => mover.move_tuple(Some(part)),
            Self::Row => mover.replace_row(),
            Self::Kempe => self.reassign(mover, Mover::kempe_chain),
        }
    }

    /// Makes a move that begins by giving a decision any value. A lone permutation stays whole, as
    /// the penalty that parts two items again would shake up what had been gained.
    #[inline]
    fn reassign(self, mover: &mut Mover, make: impl Fn(&mut Mover, Source) -> bool) -> bool {
        let variable = mover.draw_variable();
        if mover.walker.network.violation == 0 && mover.shapes.is_arranged[variable as usize - 1] {
            return self == Self::Change && mover.change_harmlessly(variable);
        }
        make(mover, variable)
    }
}
