//! The kinds of move, and where each applies.

use super::mover::Mover;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Change,
    Swap,
    Chain,
    BlockSwap,
    BlockChange,
    Shift,
    Reverse,
    TupleChange,
    TupleSwap,
    Row,
    Kempe,
}

impl Kind {
    pub const ALL: [Self; 11] = [
        Self::Change,
        Self::Swap,
        Self::Chain,
        Self::BlockSwap,
        Self::BlockChange,
        Self::Shift,
        Self::Reverse,
        Self::TupleChange,
        Self::TupleSwap,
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
            Self::TupleChange => "tuple change",
            Self::TupleSwap => "tuple swap",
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
        match self {
            Self::Change | Self::Swap => true,
            Self::Chain | Self::Kempe => !walker.network.hard.is_empty(),
            Self::BlockSwap | Self::BlockChange => shapes.strides.iter().any(|&stride| stride > 0),
            Self::Shift | Self::Reverse => !shapes.permutations.is_empty(),
            Self::TupleChange | Self::TupleSwap => !shapes.tuples.is_empty(),
            Self::Row => !rows.is_empty(),
        }
    }

    #[inline]
    pub fn propose(self, mover: &mut Mover) -> bool {
        match self {
            Self::Change => mover.change(),
            Self::Swap => mover.swap(),
            Self::Chain => mover.chain(),
            Self::BlockSwap => mover.swap_blocks(),
            Self::BlockChange => mover.change_block(),
            Self::Shift => mover.shift(),
            Self::Reverse => mover.reverse(),
            Self::TupleChange => mover.change_tuple(),
            Self::TupleSwap => mover.swap_tuples(),
            Self::Row => mover.replace_row(),
            Self::Kempe => mover.kempe_chain(),
        }
    }
}
