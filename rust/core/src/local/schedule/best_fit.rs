//! Packs rectangles into a strip: the lowest gap of the skyline takes the one that fits it best
//! (Burke, Kendall and Whitwell, 2004), and among equals the first of a list.
//!
//! The list changes by swaps. It is judged by the area that is left out under a ceiling just below
//! the best height (Wei, Oon, Zhu and Lim, 2011). One packing takes n².

use super::planner::Planner;
use crate::base::{Budget, Stopped};
use crate::local::specialist::{Keeper, Specialist};
use crate::structure::schedule::{Anchor, NONE, Project, Resource};

/// What a swap may leave out besides, on average, in usual areas.
const TEMPERATURE: f64 = 0.03;
/// More ways to turn one rectangle than this are something else.
const MOST_SHAPES: usize = 4;
/// A packing cannot pause, and with more would keep the other workers waiting for seconds.
const MOST_RECTANGLES: usize = 1 << 14;

/// A rectangle in one of its modes.
#[derive(Clone, Copy)]
struct Shape {
    width: i64,
    height: i64,
    activity: u32,
    mode: u32,
    /// The activity that is its position across.
    position: u32,
}

/// A level stretch of the skyline, up to where the next begins.
#[derive(Clone, Copy)]
struct Ledge {
    left: i64,
    height: i64,
}

struct Strip {
    shapes: Vec<Shape>,
    left: i64,
    right: i64,
    floor: i64,
}

pub struct BestFit {
    planner: Planner,
    /// Its shapes are the list.
    strip: Strip,
    ceiling: i64,
    left_out: f64,
    temperature: f64,
    ledges: Vec<Ledge>,
    waiting: Vec<Shape>,
    /// Each with its position and its start.
    placed: Vec<(Shape, i64, i64)>,
    packings: u64,
}

impl Shape {
    fn area(&self) -> f64 {
        self.width as f64 * self.height as f64
    }
}

impl Strip {
    /// `None` unless the rectangles are all free to go anywhere, and the cost is their height.
    fn new(project: &Project) -> Option<Self> {
        let (sink, mut modes) = (project.makespan()?, Vec::new());
        project.resources.iter().any(|it| matches!(it, Resource::Strip)).then_some(())?;
        let is_loose = project.backward.items().is_empty()
            && project.after.items().iter().all(|link| link.to == sink);
        is_loose.then_some(())?;
        modes.extend(project.activities.iter().map(|it| it.modes.start));
        let (mut shapes, mut edges) = (Vec::new(), None);
        for (own, activity) in project.activities.iter().zip(0..) {
            if own.is_position || activity == sink {
                continue;
            }
            (own.modes.len() <= MOST_SHAPES).then_some(())?;
            for number in project.allowed_modes(activity) {
                project.set_mode(activity, number, &mut modes, |_, _| {});
                let (mode, mut uses) =
                    (&project.modes[number as usize], project.uses.get(number as usize).iter());
                let used = uses.find(|it| {
                    matches!(project.resources[it.resource as usize], Resource::Strip)
                })?;
                let across = &project.modes[modes[used.kinds[0] as usize] as usize];
                let height = match used.until.anchor {
                    Anchor::Start => used.until.offset,
                    Anchor::End => used.until.offset + mode.work,
                    Anchor::Other(_) | Anchor::Never => return None,
                };
                let own = (across.release, across.latest + used.demand, mode.release);
                let is_plain =
                    used.from.offset == 0 && mode.calendar == NONE && height.min(used.demand) > 0;
                if across.is_allowed {
                    (is_plain && *edges.get_or_insert(own) == own).then_some(())?;
                    shapes.push(Shape {
                        width: used.demand,
                        height,
                        activity,
                        mode: number,
                        position: used.kinds[0],
                    });
                }
            }
        }
        let (left, right, floor) = edges.filter(|_| shapes.len() <= MOST_RECTANGLES)?;
        shapes.sort_by_key(|it| -(it.width + it.height));
        Some(Self { shapes, left, right, floor })
    }
}

impl BestFit {
    pub fn suits(project: &Project) -> bool {
        Strip::new(project).is_some()
    }

    pub fn new(planner: Planner) -> Option<Self> {
        let strip = Strip::new(&planner.schedule.project)?;
        let usual = strip.shapes.iter().map(Shape::area).sum::<f64>() / strip.shapes.len() as f64;
        Some(Self {
            planner,
            ceiling: strip.floor + strip.shapes.iter().map(|it| it.height).sum::<i64>(),
            strip,
            left_out: f64::INFINITY,
            temperature: TEMPERATURE * usual,
            ledges: Vec::new(),
            waiting: Vec::new(),
            placed: Vec::new(),
            packings: 0,
        })
    }

    /// Gives the area that is left out.
    fn pack(&mut self, budget: &mut Budget) -> Result<f64, Stopped> {
        let Self { strip, ceiling, ledges, waiting, placed, .. } = self;
        let wall = |left: i64| Ledge { left, height: *ceiling };
        ledges.clear();
        ledges.extend([
            wall(strip.left - 1),
            Ledge { left: strip.left, height: strip.floor },
            wall(strip.right),
        ]);
        waiting.clone_from(&strip.shapes);
        placed.clear();
        while !waiting.is_empty() && ledges.len() > 2 {
            budget.spend(4 + (ledges.len() + waiting.len()) / 6)?;
            let at = (1..ledges.len() - 1).min_by_key(|&it| ledges[it].height).unwrap_or(1);
            let [before, Ledge { left, height }, after] =
                [ledges[at - 1], ledges[at], ledges[at + 1]];
            let (gap, sides) = (after.left - left, [before.height - height, after.height - height]);
            if height == *ceiling {
                break;
            }
            let mut best = (0, None);
            for shape in
                waiting.iter().filter(|it| it.width <= gap && height + it.height <= *ceiling)
            {
                let level = u8::from(shape.height == sides[0]) + u8::from(shape.height == sides[1]);
                let fit = 1 + if shape.width == gap { 2 + level } else { level.min(1) };
                best = if fit > best.0 { (fit, Some(*shape)) } else { best };
            }
            match best.1 {
                None => ledges[at].height += sides[0].min(sides[1]),
                Some(shape) => {
                    // It goes beside a neighbour of its own height, or else the taller.
                    let is_left = shape.height == sides[0]
                        || (shape.height != sides[1] && sides[0] >= sides[1]);
                    let position = if is_left { left } else { after.left - shape.width };
                    if shape.width < gap {
                        let split = if is_left { left + shape.width } else { position };
                        ledges.insert(at + 1, Ledge { left: split, height });
                    }
                    ledges[at + usize::from(position > left)].height += shape.height;
                    placed.push((shape, position, height));
                    waiting.retain(|it| it.activity != shape.activity);
                }
            }
            // The walls stay apart from whatever reaches the ceiling.
            for next in (at.max(2)..(at + 3).min(ledges.len() - 1)).rev() {
                if ledges[next].height == ledges[next - 1].height {
                    ledges.remove(next);
                }
            }
        }
        Ok(waiting.iter().map(Shape::area).sum())
    }

    fn step(&mut self, project: &Project, budget: &mut Budget) -> Result<(), Stopped> {
        let (rng, count) = (&mut self.planner.rng, self.strip.shapes.len());
        let (a, b) = (rng.usize(..count), rng.usize(..count));
        let limit = self.left_out - self.temperature * libm::log(1.0 - rng.f64());
        self.strip.shapes.swap(a, b);
        self.packings += 1;
        let left_out = self.pack(budget)?;
        if left_out > limit {
            self.strip.shapes.swap(a, b);
        } else if !self.waiting.is_empty() {
            self.left_out = left_out;
        } else {
            let (mut modes, mut starts) =
                (self.planner.best.modes.clone(), vec![None; project.activities.len()]);
            for &(shape, position, start) in &self.placed {
                project.set_mode(shape.activity, shape.mode, &mut modes, |_, _| {});
                (starts[shape.activity as usize], starts[shape.position as usize]) =
                    (Some(start), Some(position));
            }
            self.planner.consider_times(modes, &starts);
            let top = self.placed.iter().map(|it| it.2 + it.0.height).max();
            (self.ceiling, self.left_out) = (top.unwrap_or(self.ceiling) - 1, f64::INFINITY);
        }
        self.planner.pay(budget)
    }
}

impl Specialist for BestFit {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let schedule = self.planner.schedule.clone();
        while budget.work() < until {
            self.step(&schedule.project, budget)?;
        }
        Ok(())
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, _: &[i64], _: &mut Budget) -> Result<(), Stopped> {
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{} packings", self.packings)
    }
}
