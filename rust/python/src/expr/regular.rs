//! Reads an automaton: numbers the user's states, and codes the values as the items do.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use arcwise_core::model::{Automaton, Transition};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use super::kind::Symbols;
use super::symbols::{Strangers, code_for, require_symbol};
use super::{Operand, print};
use crate::errors::{model_error, quote, wrong_type};
use crate::read;

type Object<'py> = Bound<'py, PyAny>;

/// Reuses the last automaton if it is equal, as when a loop posts one rule for each nurse.
fn share(automaton: Automaton, states: u32) -> Arc<Automaton> {
    static LAST: Mutex<Weak<Automaton>> = Mutex::new(Weak::new());
    let is_equal = |known: &Arc<Automaton>| {
        known.start() == automaton.start()
            && known.transitions() == automaton.transitions()
            && (0..states).all(|state| known.is_accepting(state) == automaton.is_accepting(state))
    };
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let shared = last.upgrade().filter(is_equal).unwrap_or_else(|| Arc::new(automaton));
    *last = Arc::downgrade(&shared);
    shared
}

fn number(states: &mut Symbols, state: &Object<'_>) -> PyResult<u32> {
    require_symbol(state)?;
    Ok(states.intern(state)? as u32)
}

fn triple<'py>(row: &Object<'py>, position: usize) -> PyResult<[Object<'py>; 3]> {
    let mut parts = Vec::with_capacity(3);
    read::for_each(row, "each transition of regular", |part| {
        parts.push(part);
        Ok(())
    })?;
    parts.try_into().map_err(|_| {
        model_error(format!(
            "regular's transitions[{position}] is {}, not a (state, value, next_state) triple",
            quote(row)
        ))
    })
}

fn accepting_states<'py>(given: &Object<'py>, states: &Symbols) -> PyResult<Vec<Object<'py>>> {
    // A string is never taken apart into letters.
    match given.is_instance_of::<PyString>() {
        false if read::is_iterable(given)? => read::items(given, "regular's accepting"),
        true if states.code(given)?.is_some() => Ok(vec![given.clone()]),
        _ => Err(wrong_type("regular's accepting must be a list of states", given)),
    }
}

/// Reads `(transitions, start, accepting)`, and gives its text too. The values are `any_item`'s.
pub fn automaton(given: &Object<'_>, any_item: &Operand) -> PyResult<(Arc<Automaton>, String)> {
    let (py, wildcard) = (given.py(), read::wildcard(given.py())?);
    let [transitions, start, accepting] = &given.extract::<[Object<'_>; 3]>()?;
    if transitions.is_instance_of::<PyDict>() {
        return Err(wrong_type("regular needs (state, value, next_state) triples", transitions));
    }
    let mut states = Symbols::new(py);
    let first = number(&mut states, start)?;
    let (mut steps, mut rows) = (Vec::new(), Vec::new());
    read::for_each(transitions, "regular", |row| {
        let [from, value, to] = triple(&row, rows.len())?;
        if value.is(wildcard) {
            return Err(model_error(format!(
                "regular's transitions[{}] has aw.ANY, which works only in tables; list the values",
                rows.len()
            )));
        }
        let (from, to) = (number(&mut states, &from)?, number(&mut states, &to)?);
        let code = code_for(any_item, &value, Strangers::Ignore)?;
        steps.extend(code.map(|value| Transition { from, value, to }));
        rows.push(row);
        Ok(())
    })?;
    let accepting = accepting_states(accepting, &states)?;
    let last = accepting.iter().map(|state| number(&mut states, state)).collect::<PyResult<_>>()?;
    let automaton = share(Automaton::new(steps, first, last), states.values().len() as u32);
    let [rows, accepting] = [rows, accepting].map(|all| print::listing(all.iter().map(quote)));
    Ok((automaton, format!("{rows}, {}, {accepting}", quote(start))))
}
