//! Which parts of the best solution to keep, and which to search anew.

use fastrand::Rng;

use crate::base::{Grouped, Stopped};
use crate::cp::compile::{Compiled, Exposed, Order, kernel_var};
use crate::kernel::{Atom, Context, Var};
use crate::model::{ExprId, Model, Node, VarId};

/// A walk in the constraint graph that meets no variable of the pool in this many steps is lost.
const LONGEST_WALK: usize = 12;
/// After this many walks that find nothing new, any variable will do.
const MOST_MISSES: usize = 12;

/// How to choose the variables that are set free.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Random,
    /// A few runs of variables that were declared together, such as rows of an array.
    Runs,
    /// Those with nearby values: a window in time, or the contents of a few bins.
    Window,
    /// A few paths, reading each value as the position of the next variable.
    Paths,
    /// Neighbours in the constraint graph.
    Graph,
}

/// Variables that together settle a solution.
pub struct Pool {
    /// In increasing order.
    pub vars: Vec<Var>,
    /// If there are any, the variables are times, and these are kept in place of their values.
    pub orders: Vec<Order>,
}

impl Pool {
    /// The pools of a model. A variable that follows from others is left out, since keeping its
    /// value would tie those that are set free.
    pub fn list(
        model: &Model,
        compiled: &Compiled,
        annotated: &[Exposed],
        cx: &mut Context,
    ) -> Result<Vec<Self>, Stopped> {
        let mut open = |wanted: Vec<Var>, unwanted: &[Var]| {
            cx.budget.spend(wanted.len() + cx.var_count())?;
            let mut is_wanted = vec![false; cx.var_count()];
            wanted.iter().for_each(|var| is_wanted[var.index()] = true);
            unwanted.iter().for_each(|var| is_wanted[var.index()] = false);
            Ok(cx
                .vars()
                .filter(|&var| is_wanted[var.index()] && !cx.is_fixed(var))
                .collect::<Vec<_>>())
        };
        let free = open((0..model.variables().len()).map(kernel_var).collect(), &compiled.defined)?;
        let terms = compiled.costs.iter().flat_map(|costs| &costs.terms);
        let costless =
            open(free.clone(), &terms.map(|term| term.signed.var()).collect::<Vec<_>>())?;
        let objective = compiled.objective.map(|objective| objective.view.var());
        let annotated =
            open(annotated.iter().map(|item| item.view.var()).collect(), objective.as_slice())?;
        let mut lists = vec![annotated, free, costless];
        lists.sort();
        lists.dedup();
        let mut pools: Vec<Self> =
            lists.into_iter().map(|vars| Self { vars, orders: Vec::new() }).collect();
        let times = open(compiled.orders.iter().flat_map(|order| order.times).collect(), &[])?;
        pools.push(Self { vars: times, orders: compiled.orders.clone() });
        pools.retain(|pool| pool.vars.len() > 1);
        Ok(pools)
    }
}

/// What drawing a neighbourhood needs.
pub struct Draw<'a> {
    pub pool: &'a Pool,
    pub best: &'a [Option<i64>],
    pub rng: &'a mut Rng,
    pub model: &'a Model,
    pub graph: &'a Graph,
}

/// The model's expressions, each joined to its operands. Constants join nothing.
pub struct Graph {
    operands: Grouped<ExprId>,
    users: Grouped<ExprId>,
}

impl Graph {
    pub fn new(model: &Model, cx: &mut Context) -> Result<Self, Stopped> {
        let (mut pairs, count) = (Vec::new(), model.exprs().len());
        for expr in model.exprs() {
            cx.budget.spend(4)?;
            model.node(expr).for_each_operand(|&operand| {
                pairs.extend(
                    (!matches!(model.node(operand), Node::Constant(_))).then_some((expr, operand)),
                );
            });
        }
        let operands = Grouped::new(count, pairs.iter().map(|&(user, it)| (user.index(), it)));
        cx.budget.spend(pairs.len())?;
        Ok(Self {
            operands,
            users: Grouped::new(count, pairs.iter().map(|&(user, it)| (it.index(), user))),
        })
    }
}

impl Draw<'_> {
    fn value(&self, var: Var) -> i64 {
        self.best[var.index()].unwrap_or(0)
    }

    /// The facts to keep when about `count` variables are set free, in random order.
    pub fn kept(&mut self, shape: Shape, count: usize) -> Vec<Atom> {
        let Pool { vars, orders } = self.pool;
        let mut is_free = vec![false; vars.len()];
        self.free(shape, count.clamp(1, vars.len())).into_iter().for_each(|at| is_free[at] = true);
        let mut kept: Vec<Atom> = if orders.is_empty() {
            let fixed = vars.iter().zip(is_free).filter(|&(_, is_free)| !is_free);
            fixed.map(|(&var, _)| var.equal(self.value(var))).collect()
        } else {
            let is_fixed = |var: &Var| vars.binary_search(var).is_ok_and(|at| !is_free[at]);
            let holds = |atom: &Atom| atom.holds_for(self.value(atom.var()));
            let fixed = orders.iter().filter(|order| order.times.iter().all(is_fixed));
            fixed.map(|order| order.condition).filter(holds).collect()
        };
        self.rng.shuffle(&mut kept);
        kept
    }

    /// Positions in the pool.
    fn free(&mut self, shape: Shape, count: usize) -> Vec<usize> {
        let (vars, pieces) = (&self.pool.vars, self.rng.usize(1..=3));
        let mut positions: Vec<usize> = (0..vars.len()).collect();
        match shape {
            Shape::Random => self.rng.shuffle(&mut positions),
            Shape::Graph => return self.neighbours(count),
            Shape::Runs | Shape::Paths => {}
            Shape::Window => {
                self.rng.shuffle(&mut positions);
                positions.sort_by_key(|&at| self.value(vars[at]));
            }
        }
        let least = vars.iter().map(|&var| self.value(var)).min().unwrap_or(0);
        let (mut found, mut is_found, mut at) = (Vec::new(), vec![false; vars.len()], 0);
        while found.len() < count {
            if found.len() % count.div_ceil(pieces) == 0 || is_found[at] {
                at = self.rng.usize(..vars.len());
            }
            if !std::mem::replace(&mut is_found[at], true) {
                found.push(positions[at]);
                let value = (self.value(vars[at]) - least) as usize;
                at = if shape == Shape::Paths { value } else { at + 1 } % vars.len();
            }
        }
        found
    }

    fn neighbours(&mut self, count: usize) -> Vec<usize> {
        let size = self.pool.vars.len();
        let (mut found, mut is_found) = (Vec::new(), vec![false; size]);
        let mut misses = 0;
        while found.len() < count {
            let next = match self.rng.choice(&found) {
                Some(&from) if misses < MOST_MISSES => self.walk_from(from),
                _ => Some(self.rng.usize(..size)),
            };
            match next.filter(|&at| !is_found[at]) {
                Some(at) => {
                    (is_found[at], misses) = (true, 0);
                    found.push(at);
                }
                None => misses += 1,
            }
        }
        found
    }

    /// The next variable of the pool on a random walk among expressions and their operands.
    fn walk_from(&mut self, position: usize) -> Option<usize> {
        let (model, index) = (self.model, self.pool.vars[position].index() - 1);
        let start =
            (index < model.variables().len()).then(|| model.expr_of(VarId(index as u32)))?;
        let mut here = start;
        for _ in 0..LONGEST_WALK {
            let (operands, users) =
                (self.graph.operands.get(here.index()), self.graph.users.get(here.index()));
            let goes_up = !users.is_empty() && self.rng.usize(..=operands.len()) == 0;
            here = *self.rng.choice(if goes_up { users } else { operands })?;
            if let Node::Variable(var) = model.node(here)
                && here != start
                && let Ok(at) = self.pool.vars.binary_search(&kernel_var(var.index()))
            {
                return Some(at);
            }
        }
        None
    }
}

/// What to keep of the relaxation's leanings, when that share of them is given up. With a `best`
/// solution they are those that it shares, taken at random (Danna, Rothberg and Le Pape, 2005).
/// Otherwise the dearest to leave are kept.
pub fn kept_leanings(
    leanings: &[(Atom, f64)],
    best: Option<&[Option<i64>]>,
    share: f64,
    rng: &mut Rng,
) -> Vec<Atom> {
    let rank = |&(atom, price): &(Atom, f64)| match best {
        Some(best) => atom.holds_for(best[atom.var().index()]?).then(|| (atom, rng.f64())),
        None => Some((atom, (price + f64::EPSILON) * rng.f64())),
    };
    let mut ranked: Vec<_> = leanings.iter().filter_map(rank).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked.truncate(((1.0 - share) * ranked.len() as f64) as usize);
    ranked.into_iter().map(|(atom, _)| atom).collect()
}
