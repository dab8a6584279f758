//! Atoms in eight bytes, for the nogood store.

use rustc_hash::FxHashMap;

use crate::kernel::Atom;
use crate::kernel::atom::Code;

/// Values below this are positions in the side table, counted from `i32::MIN`.
const LEAST_INLINE: i32 = -(1 << 30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Packed {
    pub code: Code,
    pub value: i32,
}

/// Holds the rare values that do not fit. Equal atoms pack equally.
#[derive(Default)]
pub(super) struct Packer {
    large: Vec<i64>,
    positions: FxHashMap<i64, i32>,
}

impl Packer {
    #[inline]
    pub fn pack(&mut self, atom: Atom) -> Packed {
        let value = match i32::try_from(atom.value) {
            Ok(value) if value >= LEAST_INLINE => value,
            _ => self.intern(atom.value),
        };
        Packed { code: atom.code, value }
    }

    #[cold]
    fn intern(&mut self, value: i64) -> i32 {
        *self.positions.entry(value).or_insert_with(|| {
            self.large.push(value);
            i32::MIN + (self.large.len() - 1) as i32
        })
    }

    #[inline]
    pub fn unpack(&self, Packed { code, value }: Packed) -> Atom {
        let value = if value >= LEAST_INLINE { value.into() } else { self.look_up(value) };
        Atom { code, value }
    }

    #[cold]
    fn look_up(&self, value: i32) -> i64 {
        self.large[value.abs_diff(i32::MIN) as usize]
    }
}
