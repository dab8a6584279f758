//! Picks the next decision: hints, then each stage in turn.

use std::cell::Cell;

use fastrand::Rng;

use super::activity::Activity;
use super::candidates::{Candidates, Listed};
use super::degrees::Degrees;
use super::failure_rates::FailureRates;
use super::functions::Functions;
use super::hints::Hints;
use super::ratings::Ratings;
use super::value_choice;
use crate::cp::constraints::linear::Term;
use crate::cp::search::strategy::{Recovery, Strategy};
use crate::kernel::{Atom, Context, Domains, Kernel, Var, View};
use crate::model::{ValueOrder, VarOrder};

#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub atom: Atom,
    /// Whether its two branches differ on what is being enumerated.
    pub is_projected: bool,
}

/// What the search has found out about the variables, for the orders to draw on.
pub struct Experience {
    pub activity: Activity,
    pub degrees: Option<Degrees>,
    pub failure_rates: Option<FailureRates>,
    pub ratings: Option<Ratings>,
    /// Each variable's value in the best solution, or failing one its last value or its hint.
    pub targets: Vec<Option<i64>>,
    pub has_solution: bool,
    /// The tasks' starts, if the search is free to decide them when it likes.
    pub starts: Vec<View>,
    /// The first variable that the compiler made.
    pub first_auxiliary: Var,
    pub rng: Rng,
    pub functions: Functions,
}

pub struct Brancher {
    /// The item of the last decision, if its values are to be tried out for this order.
    pub to_probe: Option<(View, ValueOrder)>,
    pub experience: Experience,
    pub hints: Hints,
    /// The stage and the item of the last decision, until a conflict follows it.
    decided: Option<(usize, View)>,
    /// The same for the decision that failed last, while no other value of it has stood.
    failed: Option<(usize, View)>,
}

impl Brancher {
    pub fn new(experience: Experience, hints: Vec<Atom>, domains: &mut Domains) -> Self {
        Self {
            experience,
            hints: Hints::new(hints, domains),
            decided: None,
            failed: None,
            to_probe: None,
        }
    }

    pub fn try_cheapest_first(&mut self, costs: &[Term<i64>], domains: &Domains) {
        let mut costs = costs.to_vec();
        costs.sort_by_key(|term| -term.weight);
        let least = |term: &Term<i64>| !term.signed.at_least(domains.lower(term.signed) + 1);
        self.hints.wish_for(costs.iter().map(least).collect());
    }

    pub fn end_slice(&mut self) {
        self.hints.end_slice();
    }

    pub fn grow(&mut self, var_count: usize) {
        self.experience.activity.grow(var_count);
        self.experience.targets.resize(var_count, None);
    }

    /// `None` once every variable is fixed.
    pub fn pick(&mut self, strategy: &Strategy, cx: &mut Context) -> Option<Decision> {
        if let Some(atom) = self.hints.pick(cx) {
            return Some(Decision { atom, is_projected: true });
        }
        let ratings = self.experience.ratings.as_mut().filter(|_| strategy.uses_ratings);
        if let Some(atom) = ratings.and_then(|ratings| ratings.pick(cx)) {
            return Some(Decision { atom, is_projected: true });
        }
        // The last decision has stood, unless a conflict has taken it.
        if self.decided.take().is_some() {
            self.failed = None;
        }
        let (experience, stages) = (&mut self.experience, &strategy.stages);
        let mut choice = self.failed.filter(|(_, view)| !cx.is_fixed(view.var()));
        for (number, stage) in stages.iter().enumerate() {
            let view = match &stage.candidates {
                _ if choice.is_some() => break,
                Candidates::Listed(listed) => experience.scan(listed, cx),
                Candidates::Costs(terms) => most_regretted(terms, cx),
                Candidates::MostActive => {
                    if stage.value_order.is_none()
                        && let Some(atom) = experience.bound_to_decide(cx)
                    {
                        return Some(Decision { atom, is_projected: stage.is_projected });
                    }
                    experience.activity.best(cx).map(Var::view)
                }
            };
            choice = view.map(|view| (number, view));
        }
        let (stage, view) = choice.map(|(number, view)| (&stages[number], view))?;
        self.decided = choice;
        if let Some(rates) =
            experience.failure_rates.as_mut().filter(|_| strategy.uses_failure_rates)
        {
            rates.on_decision(view.var());
        }
        if let Some(order @ (ValueOrder::LeastConstraining | ValueOrder::Promise)) =
            stage.value_order
        {
            self.to_probe = Some((view, order));
        }
        let atom = match stage.value_order {
            Some(ValueOrder::Called(number)) => experience.functions.decide(number, view, cx),
            Some(order)
                if view.var() >= experience.first_auxiliary
                    || matches!(stage.candidates, Candidates::Costs(_)) =>
            {
                value_choice::for_expression(order, view, cx, &mut experience.rng)
            }
            Some(order) => value_choice::by_order(order, view, cx, &mut experience.rng),
            None => experience.choose_value(view, &stage.candidates, cx),
        };
        Some(Decision { atom, is_projected: stage.is_projected })
    }

    pub fn on_restart(&mut self) {
        (self.decided, self.failed) = (None, None);
        self.experience.ratings.iter_mut().for_each(Ratings::on_restart);
    }

    #[inline]
    pub fn on_conflict(&mut self, kernel: &Kernel, strategy: &Strategy) {
        let Experience { activity, degrees, failure_rates, ratings, .. } = &mut self.experience;
        ratings.iter_mut().for_each(Ratings::on_conflict);
        let decided = self.decided.take();
        if strategy.returns_to_conflict {
            self.failed = self.failed.or(decided);
        }
        if let Some(degrees) = degrees.as_mut().filter(|_| strategy.uses_degrees) {
            degrees.blame(kernel.culprit());
        }
        if let Some(rates) = failure_rates.as_mut().filter(|_| strategy.uses_failure_rates) {
            rates.on_conflict(decided.map(|(_, view)| view.var()));
        }
        // With no analysis to say what took part, count whatever changed at the last level.
        if strategy.uses_activity && strategy.recovery == Recovery::Backtrack {
            kernel.cx.changed_since(kernel.cx.level() - 1).for_each(|var| activity.bump(var));
        }
        if strategy.uses_activity || strategy.recovery != Recovery::Backtrack {
            activity.end_conflict();
        }
    }

    /// Notes the values of the variables that backtracking to `level` is about to reopen.
    pub fn reopen_variables(&mut self, level: usize, domains: &Domains) {
        let Experience { activity, targets, has_solution, .. } = &mut self.experience;
        activity.restore_splits(level);
        for var in domains.changed_since(level).filter(|&var| domains.is_fixed(var)) {
            activity.restore(var);
            if !*has_solution {
                targets[var.index()] = domains.value(var.view());
            }
        }
    }

    /// Makes the current solution the one that the search heads for.
    pub fn remember_solution(&mut self, domains: &Domains) {
        self.head_for([]);
        self.experience.targets = domains.vars().map(|var| domains.value(var.view())).collect();
    }

    /// The same for a solution with these values.
    pub fn head_for(&mut self, values: impl IntoIterator<Item = (Var, i64)>) {
        self.hints.clear();
        self.experience.has_solution = true;
        for (var, value) in values {
            self.experience.targets[var.index()] = Some(value);
        }
    }
}

impl Experience {
    /// A bound that is more active than any choice. Where conflicts point to nothing at all, the
    /// task that can start first does so, which settles a schedule in one decision for each task.
    fn bound_to_decide(&mut self, cx: &mut Context) -> Option<Atom> {
        if let Some(split) = self.activity.best_split(cx) {
            let target = self.targets[split.var().index()]
                .unwrap_or_else(|| value_choice::start(split.var().view(), cx));
            return Some(if split.holds_for(target) { split } else { !split });
        } else if self.starts.is_empty() || self.activity.has_active_choice(cx) {
            return None;
        }
        cx.budget.charge(self.starts.len());
        let open = self.starts.iter().filter(|start| !cx.is_fixed(start.var()));
        let first = *open.min_by_key(|&&start| (cx.min(start), cx.max(start)))?;
        Some(first.at_most(cx.min(first)))
    }

    /// An order that learns from failures also heads for the remembered value; the heap splits at
    /// the bound that last took part in a conflict, if any did. Other orders remember nothing.
    fn choose_value(&self, view: View, candidates: &Candidates, domains: &Domains) -> Atom {
        if matches!(candidates, Candidates::Listed(listed) if !listed.order.learns()) {
            return value_choice::toward(None, view, domains);
        }
        let target = self.targets[view.var().index()].map(|value| view.of_var(value));
        let split = self.activity.last_atom(view.var());
        let is_by_conflicts = matches!(candidates, Candidates::MostActive);
        if is_by_conflicts && self.activity.is_quantity(view.var()) && split.is_bound() {
            let value = value_choice::nearest(target, view, domains);
            return if value < domains.max(view) {
                view.at_most(value)
            } else {
                view.at_least(value)
            };
        } else if is_by_conflicts && split == Atom::TRUE {
            return view.equal(value_choice::nearest(target, view, domains));
        } else if is_by_conflicts && split.is_bound() && domains.is_open(split) {
            let target = view.to_var(target.unwrap_or_else(|| value_choice::start(view, domains)));
            return if split.holds_for(target) { split } else { !split };
        }
        value_choice::toward(target, view, domains)
    }

    fn scan(&mut self, listed: &Listed, cx: &mut Context) -> Option<View> {
        let Listed { ref items, order, first_open, cost } = *listed;
        let from = cx.load(first_open) as usize;
        let first = (from..items.len()).find(|&at| !cx.is_fixed(items[at].var()));
        cx.store(first_open, first.unwrap_or(items.len()) as u64);
        let items = &items[first?..];
        cx.budget.charge(cost * items.len());
        let mut open = items.iter().copied().filter(|item| !cx.is_fixed(item.var()));
        let size = |item: &View| cx.size(item.var());
        let degree =
            |item: &View| self.degrees.as_ref().map_or(0, |degrees| degrees.degree(item.var()));
        match order {
            VarOrder::Input | VarOrder::Bandwidth | VarOrder::MaxCardinality => Some(items[0]),
            VarOrder::Called(number) => Some(self.functions.pick(number, open.collect(), cx)),
            VarOrder::Dom => open.min_by_key(size),
            VarOrder::LargestDom => open.min_by_key(|item| !size(item)),
            VarOrder::Deg => open.min_by_key(|item| !degree(item)),
            VarOrder::DomThenDeg => open.min_by_key(|item| (size(item), !degree(item))),
            VarOrder::DomOverDeg => least_ratio(open, size, degree, degree),
            VarOrder::DomOverWdeg => {
                let degrees = self.degrees.as_ref().expect("the plan provides degrees");
                let most = |item: &View| degrees.total_weight(item.var());
                let links = Cell::new(0);
                let weighted = |item: &View| {
                    links.set(links.get() + degrees.degree(item.var()));
                    degrees.weighted(item.var(), cx)
                };
                let best = least_ratio(open, size, most, weighted);
                cx.budget.charge(links.get() as usize / 4);
                best
            }
            VarOrder::Activity => {
                let score = |item: &View| self.activity.score(item.var());
                open.min_by(|a, b| score(b).total_cmp(&score(a)))
            }
            VarOrder::FailureRate => {
                let rates = self.failure_rates.as_ref().expect("the plan provides them");
                let scored = open.map(|item| (size(&item) as f64 / rates.score(item.var()), item));
                scored.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|it| it.1)
            }
            VarOrder::Smallest => open.min_by_key(|&item| cx.min(item)),
            VarOrder::Largest => open.min_by_key(|&item| -cx.max(item)),
            VarOrder::Random => open.nth(self.rng.u64(..open.clone().count() as u64) as usize),
        }
    }
}

fn most_regretted(terms: &[Term<i64>], cx: &mut Context) -> Option<View> {
    cx.budget.charge(terms.len());
    let regret = |&Term { weight, signed }: &Term<i64>| {
        let least = cx.lower(signed);
        Some((weight * (cx.value_from(signed.view(), least + 1)? - least), signed))
    };
    terms.iter().rev().filter_map(regret).max_by_key(|it| it.0).map(|(_, signed)| signed.view())
}

/// The first item with the least `size / weight`. `most` bounds the weight, and is cheaper.
fn least_ratio(
    mut items: impl Iterator<Item = View>,
    size: impl Fn(&View) -> u64,
    most: impl Fn(&View) -> u64,
    weight: impl Fn(&View) -> u64,
) -> Option<View> {
    let mut best = items.next()?;
    let (mut best_size, mut best_weight) = (u128::from(size(&best)), u128::from(weight(&best)));
    for item in items {
        let size = u128::from(size(&item));
        let wins_with = |weight: u64| size * best_weight < best_size * u128::from(weight);
        if wins_with(most(&item))
            && let Some(weight) = Some(weight(&item)).filter(|&weight| wins_with(weight))
        {
            (best, best_size, best_weight) = (item, size, weight.into());
        }
    }
    Some(best)
}
