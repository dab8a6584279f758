//! Widens each row that allows at most one of some 0/1 columns, by the columns that other such
//! rows keep apart from all of those (Atamtürk, Nemhauser and Savelsbergh, 2000).

use super::program::Row;
use crate::base::Grouped;

const MOST_WORK: usize = 1 << 22;
const MOST_WORK_PER_ROW: usize = 1 << 16;
/// Longer rows seldom gain, and cost the square of their length.
const LONGEST_WIDENED: usize = 8;

/// Twice a column, plus one if it stands for the column being 0.
type Literal = usize;

/// The literals of which the row allows at most one.
fn literals_of(row: &Row, is_flag: &[bool]) -> Option<Vec<Literal>> {
    if !row.terms.iter().all(|&(column, weight)| is_flag[column] && weight.abs() == 1) {
        return None;
    }
    let negative = row.terms.iter().filter(|term| term.1 < 0).count() as i64;
    let literal = |&(column, weight): &(usize, i64)| 2 * column + usize::from(weight < 0);
    (row.hi + negative == 1).then(|| row.terms.iter().map(literal).collect())
}

fn row_of(literals: &[Literal]) -> Row {
    let negative = literals.iter().filter(|&literal| literal % 2 == 1).count() as i64;
    let term = |literal: &Literal| (literal / 2, if literal % 2 == 1 { -1 } else { 1 });
    Row { terms: literals.iter().map(term).collect(), lo: -negative, hi: 1 - negative }
}

struct Graph {
    cliques: Vec<Vec<Literal>>,
    /// By literal, the cliques that have it.
    holders: Grouped<usize>,
    /// By literal, the last round in which it was met.
    met: Vec<usize>,
    round: usize,
    work: usize,
}

impl Graph {
    fn neighbours(&self, literal: Literal) -> impl Iterator<Item = Literal> {
        self.holders.get(literal).iter().flat_map(|&clique| &self.cliques[clique]).copied()
    }

    fn keep_neighbours(&mut self, literal: Literal, candidates: &mut Vec<Literal>) {
        self.round += 1;
        for clique in self.holders.get(literal).iter().map(|&clique| &self.cliques[clique]) {
            self.work += clique.len();
            clique.iter().for_each(|&other| self.met[other] = self.round);
        }
        candidates.retain(|&other| self.met[other] == self.round && other / 2 != literal / 2);
    }

    fn widen(&mut self, clique: usize) -> Vec<Literal> {
        let mut members = self.cliques[clique].clone();
        let mut candidates: Vec<Literal> = self.neighbours(members[0]).collect();
        members.iter().for_each(|&member| self.keep_neighbours(member, &mut candidates));
        let give_up_at = self.work + MOST_WORK_PER_ROW;
        while let Some(member) = candidates.pop_if(|_| self.work < give_up_at) {
            members.push(member);
            self.keep_neighbours(member, &mut candidates);
        }
        members.sort_unstable();
        members
    }
}

/// `is_flag` tells by column whether it is 0 or 1.
pub fn merge(rows: &mut Vec<Row>, is_flag: &[bool]) {
    let listed =
        rows.iter().enumerate().filter_map(|(at, it)| Some((at, literals_of(it, is_flag)?)));
    let (places, cliques): (Vec<usize>, Vec<Vec<Literal>>) = listed.unzip();
    let holders =
        cliques.iter().enumerate().flat_map(|(at, it)| it.iter().map(move |&it| (it, at)));
    let holders = Grouped::new(2 * is_flag.len(), holders);
    let mut graph = Graph { cliques, holders, met: vec![0; 2 * is_flag.len()], round: 0, work: 0 };
    let mut is_covered = vec![false; places.len()];
    for clique in 0..places.len() {
        let size = graph.cliques[clique].len();
        if is_covered[clique] || size > LONGEST_WIDENED || graph.work > MOST_WORK {
            continue;
        }
        let members = graph.widen(clique);
        if members.len() > size {
            let is_member = |literal: &Literal| members.binary_search(literal).is_ok();
            for &other in members.iter().flat_map(|&member| graph.holders.get(member)) {
                let theirs = &graph.cliques[other];
                if !is_covered[other] && theirs.len() <= members.len() {
                    is_covered[other] = theirs.iter().all(is_member);
                }
                graph.work += 4;
            }
            rows.push(row_of(&members));
        }
    }
    let mut is_kept = vec![true; rows.len()];
    for (clique, &at) in places.iter().enumerate().filter(|it| is_covered[it.0]) {
        // One that also asks for at least one says more.
        is_kept[at] = rows[at].lo > row_of(&graph.cliques[clique]).lo;
    }
    crate::lp::simplex::keep(rows, &is_kept);
}
