//! Calendars, set-ups, changeovers and stocks, through the harness.

use super::generate::RELATIONS;
use super::generate_globals::global;
use super::generate_plans::function;
use super::globals::{BOTH_WAYS, check, check_built, tasks};
use super::harness::Claim;
use crate::cp::compile::Settings;
use crate::model::{Function, Global, IntSet, Node, Relation};

#[test]
fn finish() {
    check(Claim::Check, |case| {
        let node = function(Function::Finish(case.builder.calendar()), case.items(2, 2));
        let sides = [case.builder.push(node), case.item()];
        Node::Compare(case.builder.draw.pick(&RELATIONS), sides)
    });
}

#[test]
fn a_deadline_on_a_calendar_bounds_the_start_and_the_work() {
    check(Claim::Bounds, |case| {
        let node = function(Function::Finish(case.builder.calendar()), case.items(2, 2));
        let sides = [case.builder.push(node), case.builder.literal(0, 9)];
        Node::Compare(case.builder.draw.pick(&[Relation::Le, Relation::Ge]), sides)
    });
}

#[test]
fn open() {
    for claim in [Claim::Bounds, Claim::Check] {
        check(claim, |case| {
            let (calendar, pauses) = (case.builder.calendar(), case.builder.draw.one_in(2));
            let work = if claim == Claim::Check { case.item() } else { case.builder.literal(0, 3) };
            global(Global::Open { calendar, pauses }, [case.item(), work])
        });
    }
}

#[test]
fn stock() {
    check_built(600, Settings::default(), |builder| {
        let times = [(); 4].map(|()| {
            let first = builder.draw.between(0, 2);
            builder.variable_in(IntSet::interval(first, first + 2))
        });
        let operands = builder.events(times.into(), |builder| {
            let least = builder.draw.between(-2, 1);
            builder.variable_in(IntSet::interval(least, least + 2))
        });
        global(Global::Stock, operands)
    });
}

#[test]
fn setups() {
    for never_order_pairs in BOTH_WAYS {
        check_built(200, Settings { never_order_pairs, ..Settings::default() }, |builder| {
            global(Global::Setups(builder.transitions(4, 0)), tasks(builder, 4, 9))
        });
    }
}

#[test]
fn changeovers() {
    for never_order_pairs in BOTH_WAYS {
        check_built(120, Settings { never_order_pairs, ..Settings::default() }, |builder| {
            let tasks = tasks(builder, 4, 6);
            let machine = match builder.draw.below(3) {
                0 => Node::All([].into()),
                1 => global(Global::NoOverlap { strict: false }, &tasks[..]),
                _ => global(Global::Setups(builder.transitions(4, 0)), &tasks[..]),
            };
            let total = function(Function::Changeovers(builder.transitions(4, -2)), tasks);
            let sides = [builder.push(total), builder.literal(0, 5)];
            let limit = Node::Compare(builder.draw.pick(&RELATIONS), sides);
            Node::All([machine, limit].map(|node| builder.push(node)).into())
        });
    }
}
