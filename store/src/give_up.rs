//! `give_up_after`: which runs are made, and which are skipped.
//!
//! A size opens only once it is certain not to be skipped, so the table does not depend on the
//! order in which runs end. Skips are not journalled: the scheduler and the reader both derive them
//! here.

use serde::{Deserialize, Serialize};

use crate::{Place, Shape, Status};

/// When the larger sizes are skipped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GiveUpRule {
    /// A series ends after this many sizes in a row hit a limit.
    pub after: u32,
    /// Per instance, its cell. A cell is one size with all its draws.
    pub cells: Vec<u32>,
    /// Cells by ascending size. A cell is in one series per size parameter, and is skipped if any
    /// of them gives up.
    pub series: Vec<Vec<u32>>,
}

/// What becomes of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    /// It is made.
    Run,
    /// It gets the status `skipped`.
    Skip,
}

/// One cell, for one procedure.
#[derive(Clone, Debug, Default)]
struct Cell {
    without_result: u32,
    /// Some run ended within its limits.
    passed: bool,
    skipped: bool,
    /// The series that have not got this far.
    waiting_for: u32,
}

impl Cell {
    fn hit_a_limit(&self) -> bool {
        !self.passed && (self.skipped || self.without_result == 0)
    }
}

/// Decides each run once, as soon as the results allow it. Runs that have a result are decided too.
#[derive(Clone, Debug)]
pub struct Gate {
    rule: GiveUpRule,
    shape: Shape,
    instances_of: Vec<Vec<u32>>,
    series_of: Vec<Vec<u32>>,
    /// By procedure and cell.
    cells: Vec<Vec<Cell>>,
    /// By procedure and series, the first size that is undecided.
    reached: Vec<Vec<usize>>,
}

impl Gate {
    /// Starts from the statuses that are `known` by run.
    pub fn new(
        rule: GiveUpRule,
        shape: Shape,
        known: impl Fn(u32) -> Option<Status>,
        decide: &mut impl FnMut(u32, Decision),
    ) -> Self {
        let count = rule.cells.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut instances_of, mut series_of) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        (0..)
            .zip(&rule.cells)
            .for_each(|(instance, &cell)| instances_of[cell as usize].push(instance));
        for (index, series) in (0..).zip(&rule.series) {
            series.iter().for_each(|&cell| series_of[cell as usize].push(index));
        }
        let cells = instances_of.iter().zip(&series_of).map(|(instances, series)| Cell {
            without_result: instances.len() as u32 * shape.repetitions,
            waiting_for: series.len() as u32,
            ..Cell::default()
        });
        let cells = vec![cells.collect(); shape.procedures as usize];
        let reached = vec![vec![0; rule.series.len()]; shape.procedures as usize];
        let mut gate = Gate { rule, shape, instances_of, series_of, cells, reached };
        for run in 0..shape.runs() {
            if let Some(status) = known(run) {
                gate.count(run, status);
            }
        }
        for procedure in 0..shape.procedures {
            for cell in (0..count).filter(|&cell| gate.series_of[cell].is_empty()) {
                gate.runs_of(cell, procedure).for_each(|run| decide(run, Decision::Run));
            }
            gate.advance((0..gate.rule.series.len() as u32).collect(), procedure, decide);
        }
        gate
    }

    /// Like [`Gate::new`], but a known status counts only once its run is decided to be made. So it
    /// decides as it would in a sweep that starts with no results and gets these.
    pub fn retracing(
        rule: GiveUpRule,
        shape: Shape,
        known: impl Fn(u32) -> Option<Status>,
        decide: &mut impl FnMut(u32, Decision),
    ) -> Self {
        let mut decided = Vec::new();
        let mut gate = Gate::new(rule, shape, |_| None, &mut |run, it| decided.push((run, it)));
        gate.follow(decided, known, decide);
        gate
    }

    /// [`Gate::record`] for a gate that is [retracing](Gate::retracing).
    pub fn retrace(
        &mut self,
        run: u32,
        status: Status,
        known: impl Fn(u32) -> Option<Status>,
        decide: &mut impl FnMut(u32, Decision),
    ) {
        let mut decided = Vec::new();
        self.record(run, status, &mut |run, decision| decided.push((run, decision)));
        self.follow(decided, known, decide);
    }

    fn follow(
        &mut self,
        mut decided: Vec<(u32, Decision)>,
        known: impl Fn(u32) -> Option<Status>,
        decide: &mut impl FnMut(u32, Decision),
    ) {
        while let Some((run, decision)) = decided.pop() {
            decide(run, decision);
            if let Some(status) = known(run).filter(|_| decision == Decision::Run) {
                self.record(run, status, &mut |run, decision| decided.push((run, decision)));
            }
        }
    }

    /// Takes the result of a run, and decides those that waited for it.
    pub fn record(&mut self, run: u32, status: Status, decide: &mut impl FnMut(u32, Decision)) {
        let cell = self.count(run, status);
        self.advance(self.series_of[cell].clone(), self.shape.place(run).procedure, decide);
    }

    fn count(&mut self, run: u32, status: Status) -> usize {
        let place = self.shape.place(run);
        let index = self.rule.cells[place.instance as usize] as usize;
        let cell = &mut self.cells[place.procedure as usize][index];
        cell.without_result -= 1;
        cell.passed |= !matches!(status, Status::Timeout | Status::Memout);
        index
    }

    fn runs_of(&self, cell: usize, procedure: u32) -> impl Iterator<Item = u32> {
        let shape = self.shape;
        self.instances_of[cell].iter().flat_map(move |&instance| {
            (0..shape.repetitions)
                .map(move |repetition| shape.run(Place { instance, repetition, procedure }))
        })
    }

    /// What the results so far say about the first undecided size of a series.
    fn next_size(&self, series: usize, procedure: usize) -> Option<(usize, Decision)> {
        let (sizes, position) = (&self.rule.series[series], self.reached[procedure][series]);
        let next = *sizes.get(position)? as usize;
        let Some(start) = position.checked_sub(self.rule.after as usize) else {
            return Some((next, Decision::Run));
        };
        let mut window =
            sizes[start..position].iter().map(|&cell| &self.cells[procedure][cell as usize]);
        if window.clone().any(|cell| cell.passed) {
            Some((next, Decision::Run))
        } else {
            window.all(Cell::hit_a_limit).then_some((next, Decision::Skip))
        }
    }

    fn advance(
        &mut self,
        mut changed: Vec<u32>,
        procedure: u32,
        decide: &mut impl FnMut(u32, Decision),
    ) {
        let column = procedure as usize;
        while let Some(series) = changed.pop().map(|series| series as usize) {
            while let Some((next, decision)) = self.next_size(series, column) {
                let position = &mut self.reached[column][series];
                if decision == Decision::Run {
                    *position += 1;
                    self.cells[column][next].waiting_for -= 1;
                    if self.cells[column][next].waiting_for == 0 {
                        self.runs_of(next, procedure).for_each(|run| decide(run, Decision::Run));
                    }
                    continue;
                }
                let sizes = &self.rule.series[series];
                for cell in sizes[std::mem::replace(position, sizes.len())..]
                    .iter()
                    .map(|&cell| cell as usize)
                {
                    if !std::mem::replace(&mut self.cells[column][cell].skipped, true) {
                        self.runs_of(cell, procedure).for_each(|run| decide(run, Decision::Skip));
                        changed.extend(&self.series_of[cell]);
                    }
                }
            }
        }
    }
}
