//! Arc consistency by AC-5 (Van Hentenryck, Deville and Teng, 1992).
//!
//! Its queue holds an arc with a value that was removed, and two procedures depend on the kind of
//! constraint: ArcCons for the first revision, and LocalArcCons for each removal. Functional,
//! anti-functional and monotonic constraints take O(d) checks each, and the others O(d³).

use super::arcs::{Arc, Arcs, Settle};
use super::mackworth::{Afresh, Revise};
use super::outcome::Outcome;
use super::{Cost, Linear, Sieve};
use crate::classic::Network;
use crate::model::{ExprId, Node, Relation, Rows, VarId};

/// By slot, the one slot of the other variable that goes with it.
type Partners = Vec<Option<u32>>;

/// What is known of an arc.
enum Kind {
    /// A value is allowed with its partner alone.
    Functional(Partners),
    /// A value is allowed with all but its partner.
    AntiFunctional(Partners),
    /// If the value that is hardest to support is allowed with the best support, all values are.
    Monotonic {
        hardest: End,
        best: End,
    },
    General,
    /// No removal can matter any more, short of a wipe-out.
    Settled,
}

/// The least or the greatest value that a variable has left.
struct End {
    var: usize,
    slot: usize,
    is_greatest: bool,
}

impl End {
    fn new(var: usize, is_greatest: bool, network: &Network) -> Self {
        Self { var, slot: if is_greatest { network.size(var) - 1 } else { 0 }, is_greatest }
    }

    /// Moves inward past removed values, and says whether there were any.
    fn advance(&mut self, sieve: &mut Sieve) -> bool {
        let before = self.slot;
        while !sieve.has((self.var, self.slot)) {
            self.slot = if self.is_greatest { self.slot - 1 } else { self.slot + 1 };
        }
        sieve.budget.charge(before.abs_diff(self.slot));
        self.slot != before
    }
}

impl Kind {
    /// Reads the constraint as it was stated, and tests no tuple.
    fn of(arc: Arc, sieve: &mut Sieve) -> Outcome<Self> {
        let network = &sieve.network;
        sieve.budget.spend(8 * (network.size(arc.var) + network.size(arc.other)))?;
        let kind = match network.model.node(network.model.constraints()[arc.constraint()]) {
            &Node::Compare(relation, sides) => Self::of_comparison(arc, relation, sides, network),
            Node::Table { items, rows, forbidden } => {
                sieve.budget.spend(rows.len())?;
                let kind = if *forbidden { Self::AntiFunctional } else { Self::Functional };
                partners_in_table(arc, items, rows, network).map(kind)
            }
            _ => None,
        };
        Ok(kind.unwrap_or(Self::General))
    }

    fn of_comparison(
        arc: Arc,
        relation: Relation,
        [left, right]: [ExprId; 2],
        network: &Network,
    ) -> Option<Self> {
        let Linear { weights, constant } = Linear::of_difference(&network.model, left, right)?;
        let weight_of = |var: usize| weights.get(&VarId(var as u32)).filter(|&&it| it != 0);
        let (&own, &other) = (weight_of(arc.var)?, weight_of(arc.other)?);
        let partner = |&value: &i64| {
            let rest = own.checked_mul(value.into())?.checked_add(constant)?.checked_neg()?;
            let partner = (rest.checked_rem(other)? == 0).then(|| rest / other)?;
            slot_of(arc.other, partner.try_into().ok()?, network)
        };
        let partners = || network.values(arc.var).iter().map(partner).collect();
        let is_upper_limit = matches!(relation, Relation::Lt | Relation::Le);
        Some(match relation {
            Relation::Eq => Self::Functional(partners()),
            Relation::Ne => Self::AntiFunctional(partners()),
            _ => Self::Monotonic {
                hardest: End::new(arc.var, (own > 0) == is_upper_limit, network),
                best: End::new(arc.other, (other > 0) != is_upper_limit, network),
            },
        })
    }
}

fn slot_of(var: usize, value: i64, network: &Network) -> Option<u32> {
    network.values(var).binary_search(&value).ok().map(|slot| slot as u32)
}

/// `None` unless the rows pair the values of the two variables one to one.
fn partners_in_table(
    arc: Arc,
    items: &[ExprId],
    rows: &Rows,
    network: &Network,
) -> Option<Partners> {
    let column = |var| items.iter().position(|&item| item == network.expr_of(var));
    let (own, other) = (column(arc.var)?, column(arc.other)?);
    let mut partners = vec![None; network.size(arc.var)];
    let mut is_taken = vec![false; network.size(arc.other)];
    for row in rows.iter() {
        if row.len() != 2 || row.contains(&Rows::ANY) {
            return None;
        }
        let slots = (slot_of(arc.var, row[own], network), slot_of(arc.other, row[other], network));
        if let (Some(slot), Some(partner)) = slots
            && (partners[slot as usize].replace(partner).is_some()
                || std::mem::replace(&mut is_taken[partner as usize], true))
        {
            return None;
        }
    }
    Some(partners)
}

pub struct Ac5 {
    /// By arc.
    kinds: Vec<Kind>,
}

impl Ac5 {
    pub fn new(arcs: &Arcs, sieve: &mut Sieve) -> Outcome<Self> {
        let kinds =
            arcs.all.iter().map(|&arc| Kind::of(arc, sieve)).collect::<Outcome<Vec<_>>>()?;
        let general = arcs.all.iter().filter(|arc| matches!(kinds[arc.id], Kind::General));
        let steps = general.map(|arc| sieve.size(arc.var) as f64 * sieve.size(arc.other) as f64);
        Cost { steps: steps.sum(), ..Cost::default() }.require_affordable()?;
        let mut this = Self { kinds };
        for &arc in &arcs.all {
            this.arc_cons(arc, sieve)?;
        }
        Ok(this)
    }

    /// Removes the values that have no support.
    fn arc_cons(&mut self, arc: Arc, sieve: &mut Sieve) -> Outcome {
        match &mut self.kinds[arc.id] {
            Kind::Functional(partners) => {
                let is_supported = |sieve: &mut Sieve, slot: usize| {
                    sieve.count_check()?;
                    Ok(partners[slot].is_some_and(|it| sieve.has((arc.other, it as usize))))
                };
                sieve.retain(arc.var, is_supported).map(drop)
            }
            Kind::AntiFunctional(_) => self.remove_partner_of_last(arc, sieve),
            Kind::Monotonic { hardest, best } => {
                best.advance(sieve);
                trim(arc, hardest, best.slot, sieve)
            }
            Kind::General => Afresh.revise(arc, sieve).map(drop),
            Kind::Settled => Ok(()),
        }
    }

    /// Removes the values whose last support was the one that is lost.
    fn local_arc_cons(
        &mut self,
        arc: Arc,
        reverse: Arc,
        lost: usize,
        sieve: &mut Sieve,
    ) -> Outcome {
        if let Kind::Functional(partners) = &self.kinds[reverse.id] {
            sieve.count_check()?;
            return partners[lost].map_or(Ok(()), |slot| sieve.remove((arc.var, slot as usize)));
        }
        match &mut self.kinds[arc.id] {
            Kind::AntiFunctional(_) => self.remove_partner_of_last(arc, sieve),
            Kind::Monotonic { hardest, best } => {
                if best.advance(sieve) {
                    trim(arc, hardest, best.slot, sieve)
                } else {
                    Ok(())
                }
            }
            Kind::General => {
                let stays = |sieve: &mut Sieve, slot| {
                    Ok(!arc.allows(slot, lost, sieve)? || Afresh.is_supported(arc, slot, sieve)?)
                };
                sieve.retain(arc.var, stays).map(drop)
            }
            Kind::Functional(_) | Kind::Settled => Ok(()),
        }
    }

    /// An anti-functional arc is consistent until the other variable is down to one value.
    fn remove_partner_of_last(&mut self, arc: Arc, sieve: &mut Sieve) -> Outcome {
        if sieve.size(arc.other) == 1
            && let Kind::AntiFunctional(partners) =
                std::mem::replace(&mut self.kinds[arc.id], Kind::Settled)
        {
            sieve.count_check()?;
            sieve.budget.charge(partners.len());
            let is_last =
                |it: &Option<u32>| it.is_some_and(|it| sieve.has((arc.other, it as usize)));
            if let Some(slot) = partners.iter().position(is_last) {
                sieve.remove((arc.var, slot))?;
            }
        }
        Ok(())
    }
}

/// Removes values from the hard end of a monotonic arc, until the best support allows one.
fn trim(arc: Arc, hardest: &mut End, best: usize, sieve: &mut Sieve) -> Outcome {
    loop {
        hardest.advance(sieve);
        if arc.allows(hardest.slot, best, sieve)? {
            return Ok(());
        }
        sieve.remove((arc.var, hardest.slot))?;
    }
}

impl Settle for Ac5 {
    fn settle(&mut self, arcs: &Arcs, sieve: &mut Sieve) -> Outcome {
        arcs.propagate_removals(sieve, |arc, lost, sieve| {
            self.local_arc_cons(arc, arcs.reverse(arc), lost, sieve)
        })
    }
}
