//! Posts the relations that other lowerings have tabulated, as one network.

use super::{Ac3, Ac2001, Binary, Bitwise, Revise};
use crate::cp::compile::{ArcConsistency, Compiler, Lowered};
use crate::kernel::Origin;

impl Compiler<'_> {
    pub fn post_relations(&mut self) -> Lowered {
        if let Some(linear_rows) = &mut self.linear_rows {
            self.relations.iter().for_each(|it| linear_rows.note_relation(it, &self.kernel.cx));
        }
        if !self.relations.is_empty() {
            match self.settings.arc_consistency.unwrap_or(ArcConsistency::Bitwise) {
                ArcConsistency::Ac3 => self.post_binary::<Ac3>(),
                ArcConsistency::Ac2001 => self.post_binary::<Ac2001>(),
                ArcConsistency::Bitwise => self.post_binary::<Bitwise>(),
            }
        }
        self.spend(64 * self.relations.len())
    }

    fn post_binary<R: Revise + 'static>(&mut self) {
        let network = Binary::<R>::new(&self.relations, &mut self.kernel.cx);
        self.kernel.add_propagator(network, Origin::NONE);
    }
}
