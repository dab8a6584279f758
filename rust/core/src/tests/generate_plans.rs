//! Random calendars, set-ups, stocks and routes.

use std::sync::Arc;

use super::generate::Builder;
use super::generate_globals::global;
use crate::model::{
    Calendar, ExprId, Function, Global, IntSet, Legs, Matrix, Measure, Node, Times, Transitions,
};

pub fn function(function: Function, operands: impl Into<Box<[ExprId]>>) -> Node {
    Node::Function(Arc::new(function), operands.into())
}

impl Builder<'_> {
    fn integers(&mut self, count: usize, lo: i64, hi: i64) -> Arc<[i64]> {
        (0..count).map(|_| self.draw.between(lo, hi)).collect()
    }

    /// It need not obey the triangle inequality.
    fn matrix(&mut self, side: usize, least: i64) -> Arc<Matrix> {
        let cells = (0..side * side).map(|_| self.draw.pick(&[0, 1, 0, 2, 4, least]));
        Matrix::new(side, cells).unwrap().into()
    }

    pub fn calendar(&mut self) -> Calendar {
        let periods = self.draw.many(0, 3, |draw| {
            let first = draw.between(-3, 8);
            (first, first + draw.pick(&[0, 1, 0, 2, 1 << 34]))
        });
        Calendar { closed: IntSet::from_intervals(periods).into() }
    }

    pub fn transitions(&mut self, tasks: usize, least: i64) -> Transitions {
        let side = self.draw.between(1, 4);
        let table = self.matrix(side as usize, least);
        Transitions { table, kinds: self.integers(tasks, 0, side - 1) }
    }

    /// The operands of a stock.
    pub fn events(
        &mut self,
        mut operands: Vec<ExprId>,
        mut item: impl FnMut(&mut Self) -> ExprId,
    ) -> Vec<ExprId> {
        for (count, lo, hi) in [(operands.len(), -3, 3), (operands.len(), 1, 1), (1, 0, 3)] {
            for _ in 0..count {
                operands.push(if self.draw.one_in(5) { item(self) } else { self.literal(lo, hi) });
            }
        }
        operands
    }

    /// One that needs no routes.
    pub fn any_function(&mut self, mut item: impl FnMut(&mut Self) -> ExprId) -> Node {
        if self.draw.one_in(2) {
            return function(Function::Finish(self.calendar()), [item(self), item(self)]);
        }
        let starts = Vec::from_iter((0..self.draw.below(4)).map(|_| item(self)));
        let costs = self.transitions(starts.len(), -2);
        let tasks = starts.into_iter().flat_map(|start| self.task(start, &mut item));
        function(Function::Changeovers(costs), Vec::from_iter(tasks))
    }

    /// Predecessors that are required to be routes. Some stops are optional, and some legs missing.
    pub fn routes(&mut self, stops: usize, vehicles: usize) -> Vec<ExprId> {
        let nodes = (stops + vehicles) as i64;
        let mut variable = |node: i64| {
            let is_required = node < stops as i64 && vehicles > 0 && !self.draw.one_in(3);
            let missing = if is_required { node } else { self.draw.between(nodes / 2, 4 * nodes) };
            self.variable_in((0..nodes).filter(|&it| it != missing || nodes == 1).collect())
        };
        let previous = Vec::from_iter((0..nodes).map(&mut variable));
        let routes = self.push(global(Global::Routes { vehicles }, &previous[..]));
        self.model.add(routes).unwrap();
        previous
    }

    pub fn legs(&mut self, stops: usize, vehicles: usize, least: i64) -> Legs {
        let [starts, ends] =
            [(); 2].map(|()| self.integers(vehicles, stops as i64, stops as i64 + 1));
        Legs { table: self.matrix(stops + 2, least), starts, ends }
    }

    /// All entries of some measure.
    pub fn entries(&mut self, previous: &[ExprId], vehicles: usize) -> Vec<ExprId> {
        let (stops, least) = (previous.len() - vehicles, self.draw.pick(&[0, -2]));
        let measure = match self.draw.below(6) {
            0 => Measure::Vehicle { vehicles },
            1 => Measure::Position { vehicles },
            2 => Measure::Load { vehicles, amounts: self.integers(stops, least, 3) },
            3 => Measure::Peak { vehicles, changes: self.integers(stops, -2, 3) },
            4 => Measure::Total(self.legs(stops, vehicles, least)),
            _ => Measure::Times(Times {
                travel: self.legs(stops, vehicles, 0),
                service: self.integers(stops, 0, 1),
                opens: self.integers(stops, -1, 4),
                leave: self.integers(vehicles, -1, 2),
            }),
        };
        let count = measure.entries(stops);
        let along = self.push(function(Function::Along(measure), previous));
        (0..count).map(|at| self.push(function(Function::Entry(at), [along]))).collect()
    }
}
