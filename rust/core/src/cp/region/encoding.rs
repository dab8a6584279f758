//! A region as bytes that mean the same on every machine: integers of seven bits to a byte.

use super::Region;
use crate::kernel::{Atom, Fact, Signed, Var};

fn put(mut number: u64, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn put_atoms(atoms: &[Atom], bytes: &mut Vec<u8>) {
    put(atoms.len() as u64, bytes);
    for atom in atoms {
        let (index, kind, value) = match atom.fact() {
            Fact::AtLeast(signed, value) => (signed.index(), 0, value),
            Fact::Equal(var, value) => (var.index(), 1, value),
            Fact::NotEqual(var, value) => (var.index(), 2, value),
        };
        put((index as u64) << 2 | kind, bytes);
        // The sign goes last, so that a small negative value is short too.
        put(((value << 1) ^ (value >> 63)) as u64, bytes);
    }
}

struct Reader<'a>(std::slice::Iter<'a, u8>);

impl Reader<'_> {
    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.next()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn atoms(&mut self) -> Option<Vec<Atom>> {
        self.list(|reader| {
            let (code, folded) = (reader.number()?, reader.number()?);
            let (index, value) =
                ((code >> 2) as usize, (folded >> 1) as i64 ^ -(folded as i64 & 1));
            match code & 3 {
                0 => Some(Signed::from_index(index).at_least(value)),
                1 => Some(Var::from_index(index).equal(value)),
                2 => Some(Var::from_index(index).not_equal(value)),
                _ => None,
            }
        })
    }
}

impl Region {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        put(self.fingerprint, &mut bytes);
        put_atoms(&self.given, &mut bytes);
        put(self.searched.len() as u64, &mut bytes);
        self.searched.iter().for_each(|atoms| put_atoms(atoms, &mut bytes));
        put(self.lemmas.len() as u64, &mut bytes);
        for (atoms, lbd) in &self.lemmas {
            put_atoms(atoms, &mut bytes);
            put(u64::from(*lbd), &mut bytes);
        }
        bytes
    }

    /// No bytes stand for the whole tree.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        if bytes.is_empty() {
            return Some(Self::default());
        }
        let mut reader = Reader(bytes.iter());
        Some(Self {
            fingerprint: reader.number()?,
            given: reader.atoms()?,
            searched: reader.list(Reader::atoms)?,
            lemmas: reader.list(|it| Some((it.atoms()?, it.number()? as u32)))?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_comes_back_from_its_bytes_and_not_from_fewer() {
        let var = Var::from_index(70_000);
        let atoms = [0, -1, 64, 1 << 61, -(1 << 61)].into_iter().flat_map(|value| {
            let view = var.view();
            [view.at_least(value), view.at_most(value), var.equal(value), var.not_equal(value)]
        });
        let atoms: Vec<Atom> = atoms.collect();
        let region = Region {
            fingerprint: u64::MAX,
            given: atoms.clone(),
            searched: vec![Vec::new(), atoms.clone()],
            lemmas: vec![(atoms, 300)],
        };
        let bytes = region.to_bytes();
        assert_eq!(Region::from_bytes(&bytes), Some(region));
        assert!((1..bytes.len()).all(|end| Region::from_bytes(&bytes[..end]).is_none()));
    }
}
