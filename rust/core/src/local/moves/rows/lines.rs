//! Which lines of a model are rows with rules, and where in them a move begins.

use fastrand::Rng;

use super::cone::{is_row, parts};
use super::diagram::Diagram;
use super::path::{Row, Scratch, Window};
use crate::base::Stopped;
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::Source;
use crate::local::walker::Walker;
use crate::structure::Shapes;

const SHORTEST_ROW: usize = 5;
const MOST_VALUES: u64 = 64;
/// No further diagram is begun after this much work.
const MOST_WORK: u64 = 1 << 27;
const WINDOWS: Window = 8..36;

#[derive(Default)]
pub struct Rows {
    rows: Vec<Row>,
    /// By source, a decision's row and its position there.
    places: Vec<Option<(u32, u32)>>,
    scratch: Scratch,
}

impl Rows {
    /// The longest lines get diagrams, where they have rules on neighbours.
    pub fn new(walker: &mut Walker, shapes: &Shapes) -> Result<Self, Stopped> {
        let is_long = |&line: &usize| {
            shapes.strides[line] > 0 && shapes.lines.get(line).len() >= SHORTEST_ROW
        };
        let mut lines: Vec<usize> = (0..shapes.lines.keys()).filter(is_long).collect();
        lines.sort_by_key(|&line| std::cmp::Reverse(shapes.lines.get(line).len()));
        let (mut rows, mut links) = (Self::default(), None);
        rows.places = vec![None; walker.network.variables.end as usize];
        let limit = walker.budget.work()
            + MOST_WORK.min(2048 * walker.network.inputs.items().len() as u64 + (1 << 16));
        for line in lines {
            let (members, network): (Vec<Source>, _) =
                (shapes.lines.get(line).iter().map(|it| it + 1).collect(), &mut walker.network);
            let is_open = |&it: &Source| {
                rows.places[it as usize].is_none()
                    && network.domains[it as usize].len() <= MOST_VALUES
            };
            if walker.budget.work() > limit || !members.iter().all(is_open) {
                continue;
            }
            let links = links.get_or_insert_with(|| network.readers());
            let (parts, mut work) = (parts(network, &members, links), 0);
            if is_row(network, &parts, members.len())
                && let Some(diagram) = Diagram::new(network, members, &parts, &mut work)
            {
                for (&member, position) in diagram.members.iter().zip(0..) {
                    rows.places[member as usize] = Some((rows.rows.len() as u32, position));
                }
                rows.rows.push(Row::new(diagram, network));
            }
            network.work += work;
            walker.pay()?;
        }
        Ok(rows)
    }

    /// The rows' diagrams, and one for each other decision. `None` if one of those has too many values.
    pub fn partition(&self, walker: &mut Walker) -> Result<Option<Vec<Diagram>>, Stopped> {
        let mut diagrams: Vec<_> = self.rows.iter().map(|row| row.diagram.clone()).collect();
        let readers = walker.network.readers();
        walker.network.work += self.arcs() + 4 * readers.items().len();
        for variable in walker.network.variables.clone() {
            let network = &mut walker.network;
            if self.places[variable as usize].is_some() {
                continue;
            } else if network.domains[variable as usize].len() > MOST_VALUES {
                return Ok(None);
            }
            let (parts, mut work) = (parts(network, &[variable], &readers), 256);
            let Some(own) = Diagram::new(network, vec![variable], &parts, &mut work) else {
                return Ok(None);
            };
            diagrams.push(own);
            network.work += work;
            walker.pay()?;
        }
        Ok(Some(diagrams))
    }

    pub fn is_compiled(&self) -> bool {
        !self.places.is_empty()
    }

    /// The decisions that are in rows.
    pub fn members(&self) -> usize {
        self.rows.iter().map(|row| row.diagram.members.len()).sum()
    }

    pub fn arcs(&self) -> usize {
        self.rows.iter().map(|row| row.diagram.arcs.items().len()).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Sets a window around this decision, and says whether anything moved.
    pub fn replace(
        &mut self,
        variable: Source,
        temperature: f64,
        network: &mut Network,
        rng: &mut Rng,
    ) -> bool {
        let Some((number, position)) = self.places[variable as usize] else { return false };
        let (row, scratch) = (&mut self.rows[number as usize], &mut self.scratch);
        let count = row.diagram.members.len();
        let len = rng.usize(WINDOWS).min(rng.usize(WINDOWS)).min(count);
        let start = (position as usize).saturating_sub(rng.usize(..len)).min(count - len);
        row.replace(start..start + len, temperature, network, rng, scratch);
        !network.trial.journal.is_empty()
    }
}
