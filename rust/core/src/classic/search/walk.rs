//! The one loop: choose a variable, try its values, look ahead, and at a dead end look back.

use super::backward::{Mark, Test};
use super::chooser::Untried;
use super::forest::Forest;
use super::look_ahead::{Agenda, Links, LookAhead, WipeOut};
use super::reasons::LookBack;
use super::state::{OPEN, State};
use crate::base::Stopped;

/// One level of the path. Its buffers outlive it.
#[derive(Default)]
struct Frame {
    var: usize,
    untried: Untried,
    tests: Vec<Test>,
    /// Whether failed values need nothing but counting, and can be found a word at a time.
    is_wordwise: bool,
    /// Whether some value has passed, and whether one has led to a solution that was listed.
    has_descended: bool,
    has_solution: bool,
    /// The latest level at which a value has failed its first test.
    latest_culprit: Option<usize>,
    /// How many levels above have gone against the value order.
    discrepancies: usize,
}

/// Why a value was not kept.
enum Fault {
    Test(Test),
    Bound,
    WipeOut(usize),
    Unexplained,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Start,
    Solution,
    End,
}

pub struct Walk {
    ahead: LookAhead,
    back: LookBack,
    position: Position,
    frames: Vec<Frame>,
    /// The frames in use, and those whose variables and tests are as they were last time.
    depth: usize,
    prepared: usize,
    links: Option<Links>,
    agenda: Agenda,
    forest: Option<Forest>,
    /// For backmarking: by variable and slot, and by level the node that gave it its value.
    marks: Vec<Vec<Mark>>,
    times: Vec<u64>,
    /// For limited discrepancy search (Harvey and Ginsberg, 1995).
    most_discrepancies: Option<usize>,
    is_cut_short: bool,
}

impl Walk {
    pub fn new(ahead: LookAhead, back: LookBack, forest: Option<Forest>, is_limited: bool) -> Self {
        Self {
            ahead,
            back,
            position: Position::Start,
            frames: Vec::new(),
            depth: 0,
            prepared: 0,
            links: None,
            agenda: Agenda::default(),
            forest,
            marks: Vec::new(),
            times: Vec::new(),
            most_discrepancies: is_limited.then_some(0),
            is_cut_short: false,
        }
    }

    /// Whether the limit on discrepancies has kept it from some of the tree.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    pub fn start_again(&mut self) {
        let has_ended_early =
            std::mem::take(&mut self.is_cut_short) && self.position == Position::End;
        self.most_discrepancies.iter_mut().for_each(|most| *most += usize::from(has_ended_early));
        (self.position, self.depth) = (Position::Start, 0);
    }

    /// Goes on to the next solution, and says whether there is one.
    pub fn next(&mut self, state: &mut State) -> Result<bool, Stopped> {
        let is_found = match std::mem::replace(&mut self.position, Position::End) {
            Position::Start if !self.begin(state)? => false,
            Position::Start if state.slots.is_empty() => true,
            Position::Start => {
                self.descend(state)?;
                self.search(state)?
            }
            Position::Solution => self.leave_solution(state) && self.search(state)?,
            Position::End => false,
        };
        if is_found {
            self.position = Position::Solution;
        }
        Ok(is_found)
    }

    fn begin(&mut self, state: &mut State) -> Result<bool, Stopped> {
        let network = &state.network;
        match self.ahead {
            LookAhead::Blind => return Ok(!state.slots.is_empty() || state.passes_all()?),
            LookAhead::Marking => {
                let unmarked = |var| vec![Mark::default(); network.size(var)];
                self.marks = (0..network.var_count()).map(unmarked).collect();
            }
            LookAhead::Backward | LookAhead::Full => {}
            _ if self.links.is_some() => {}
            _ => self.links = Some(Links::new(network, &mut state.budget)?),
        }
        if !state.make_node_consistent()? || !state.is_within_bound(None)? {
            return Ok(false);
        }
        Ok(match &self.forest {
            Some(forest) => forest.look_ahead_at_root(state)?,
            None if self.ahead == LookAhead::Full => {
                state.maintain_consistency(None, &mut self.agenda)?
            }
            None => None,
        }
        .is_none())
    }

    fn search(&mut self, state: &mut State) -> Result<bool, Stopped> {
        loop {
            let level = self.depth - 1;
            let Some(slot) = self.next_value(level, state)? else {
                if self.leave_dead_end(level, state)? {
                    continue;
                }
                return Ok(false);
            };
            state.try_value(self.frames[level].var, slot, level)?;
            if let Some(fault) = self.examine(level, state)? {
                self.reject(level, fault, state)?;
            } else if self.depth == state.slots.len() {
                self.frames[level].has_descended = true;
                return Ok(true);
            } else {
                self.descend(state)?;
            }
        }
    }

    #[inline]
    fn next_value(&mut self, level: usize, state: &mut State) -> Result<Option<usize>, Stopped> {
        let frame = &mut self.frames[level];
        if let Some(from) =
            frame.untried.from.as_mut().filter(|_| frame.is_wordwise && state.may_hurry())
        {
            let culprit = state.pass_over_failures(frame.var, from, &frame.tests);
            frame.latest_culprit = frame.latest_culprit.max(culprit);
        }
        let slot = state.next_value(frame.var, &mut frame.untried)?;
        if frame.has_descended && self.most_discrepancies == Some(frame.discrepancies) {
            self.is_cut_short |= slot.is_some();
            return Ok(None);
        }
        Ok(slot)
    }

    #[inline]
    fn descend(&mut self, state: &mut State) -> Result<(), Stopped> {
        let level = self.depth;
        let discrepancies = self.frames[..level].last_mut().map_or(0, |above| {
            above.discrepancies + usize::from(std::mem::replace(&mut above.has_descended, true))
        });
        if self.frames.len() == level {
            self.frames.push(Frame::default());
        }
        let frame = &mut self.frames[level];
        let var = state.choose(Some(level), &mut frame.untried)?;
        if level >= self.prepared || frame.var != var {
            self.prepared = level + 1;
            if matches!(self.ahead, LookAhead::Backward | LookAhead::Marking) {
                state.list_tests(var, &mut frame.tests);
                frame.is_wordwise = self.ahead == LookAhead::Backward
                    && !self.back.needs_reasons()
                    && self.most_discrepancies.is_none()
                    && state.fits_one_word(var, &frame.tests);
            }
        }
        (frame.var, frame.discrepancies, frame.latest_culprit) = (var, discrepancies, None);
        (frame.has_descended, frame.has_solution) = (false, false);
        (self.depth, state.levels[var]) = (level + 1, level);
        Ok(())
    }

    #[inline]
    fn examine(&mut self, level: usize, state: &mut State) -> Result<Option<Fault>, Stopped> {
        let Frame { var, ref tests, .. } = self.frames[level];
        match self.ahead {
            LookAhead::Blind => {
                let passes = self.depth < state.slots.len() || state.passes_all()?;
                return Ok((!passes).then_some(Fault::Unexplained));
            }
            LookAhead::Backward => {
                if let Some(&test) = state.first_failed(var, tests)? {
                    return Ok(Some(Fault::Test(test)));
                }
            }
            LookAhead::Marking => {
                self.times.truncate(level);
                let mark = &mut self.marks[var][state.slots[var]];
                if !state.test_by_marks(var, tests, &self.times, mark)? {
                    return Ok(Some(Fault::Unexplained));
                }
                self.times.push(state.budget.stats.nodes);
            }
            _ => {}
        }
        if !state.is_within_bound(Some(var))? {
            return Ok(Some(Fault::Bound));
        }
        if self.uses_trail() {
            state.live.push_level();
        }
        Ok(self.look_ahead(var, level, state)?.map(Fault::WipeOut))
    }

    #[inline]
    fn uses_trail(&self) -> bool {
        !matches!(self.ahead, LookAhead::Blind | LookAhead::Backward | LookAhead::Marking)
            || self.back == LookBack::Values
    }

    #[inline]
    fn look_ahead(&mut self, var: usize, level: usize, state: &mut State) -> WipeOut {
        match (self.ahead, &self.links, &self.forest) {
            (LookAhead::Full, ..) => state.maintain_consistency(Some(var), &mut self.agenda),
            (_, Some(links), Some(forest)) => forest.look_ahead(level, links, state),
            (ahead, Some(links), None) => match state.check_forward(var, links)? {
                None if ahead == LookAhead::Partial => state.look_partly_ahead(links),
                wiped => Ok(wiped),
            },
            _ => Ok(None),
        }
    }

    #[inline]
    fn reject(&mut self, level: usize, fault: Fault, state: &mut State) -> Result<(), Stopped> {
        let frame = &mut self.frames[level];
        state.count_failure(if let Fault::WipeOut(var) = fault { Some(var) } else { None });
        if let Fault::Test(test) = fault {
            state.chooser.blame(test.constraint);
            frame.latest_culprit = frame.latest_culprit.max(Some(test.level));
        } else {
            frame.latest_culprit = level.checked_sub(1);
        }
        if self.back.needs_reasons() {
            state.clear_draft();
            match fault {
                Fault::Test(_) if self.back == LookBack::Graph => {}
                Fault::Test(test) => state.draft_scope(test.constraint),
                Fault::Bound => state.draft_objective(),
                Fault::WipeOut(var) if self.back == LookBack::Values => {
                    state.filter_dead_end(var, frame.var)?
                }
                Fault::WipeOut(var) => state.draft_dead_end(var),
                Fault::Unexplained => unreachable!("those look-aheads go back chronologically"),
            }
        }
        self.retract(level, true, state);
        Ok(())
    }

    /// Takes back the value at a level, and all below it. If it has failed, the draft says why.
    #[inline]
    fn retract(&mut self, level: usize, has_failed: bool, state: &mut State) {
        self.frames[level + 1..self.depth].iter().for_each(|frame| state.levels[frame.var] = OPEN);
        self.depth = level + 1;
        state.live.backtrack(level);
        if self.back == LookBack::Values {
            state.renew_bans(level);
        }
        if has_failed && self.back.needs_reasons() {
            state.blame_value(self.frames[level].var);
            if self.back == LookBack::Values {
                state.ban(self.frames[level].var, level);
            }
        }
    }

    /// Says whether there is a level to go back to.
    fn leave_dead_end(&mut self, level: usize, state: &mut State) -> Result<bool, Stopped> {
        let Frame { var, has_descended, has_solution, latest_culprit, .. } = self.frames[level];
        state.levels[var] = OPEN;
        let target = match self.back {
            LookBack::Gaschnig if !has_descended => latest_culprit,
            _ if has_solution || !self.back.needs_reasons() => level.checked_sub(1),
            back => {
                state.clear_draft();
                state.draft_dead_end(var);
                if back == LookBack::Graph {
                    state.draft_neighbours(var);
                }
                let culprit = state.culprit();
                if let Some(culprit) = culprit.filter(|_| back == LookBack::Values) {
                    state.filter_dead_end(var, self.frames[culprit].var)?;
                }
                culprit
            }
        };
        if target != level.checked_sub(1) {
            state.budget.stats.backjumps += 1;
            state.trace(|trace| trace.note_jump(target.map_or(0, |target| target + 1)));
        }
        Ok(target.map(|target| self.retract(target, !has_solution, state)).is_some())
    }

    /// Goes back to the last level that can make a different or a better solution, if there is one.
    fn leave_solution(&mut self, state: &mut State) -> bool {
        let Some(bound) = &state.bound else {
            let Some(level) = state.chooser.telling_levels.checked_sub(1) else { return false };
            let above = self.frames[..=level].iter_mut().rev();
            above.take_while(|frame| !frame.has_solution).for_each(|it| it.has_solution = true);
            self.retract(level, false, state);
            return true;
        };
        let level = bound.scope.iter().map(|&var| state.levels[var]).max();
        if self.back.needs_reasons() {
            state.clear_draft();
            state.draft_objective();
        }
        level.map(|level| self.retract(level, true, state)).is_some()
    }
}
