//! The runs of a plan: which have a status, and which can be made now.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_store::{Decision, Gate, GiveUpRule, Place, Shape, Status};

use super::events::{Action, Skill};

pub(crate) struct Backlog {
    shape: Shape,
    gate: Option<Gate>,
    statuses: Vec<Option<Status>>,
    needs: Vec<Skill>,
    unsettled: u32,
    /// By the skill that they need, each with its turn.
    ready: [BinaryHeap<Reverse<(u32, u32)>>; Skill::ALL.len()],
}

impl Backlog {
    /// `statuses` and `needs` are by run.
    pub(crate) fn new(
        shape: Shape,
        give_up: Option<GiveUpRule>,
        statuses: Vec<Option<Status>>,
        needs: Vec<Skill>,
    ) -> Self {
        let mut decided = Vec::new();
        let (known, mut decide) =
            (|run: u32| statuses[run as usize], |run, it| decided.push((run, it)));
        let gate = give_up.map(|rule| Gate::retracing(rule, shape, known, &mut decide));
        if gate.is_none() {
            (0..shape.runs()).for_each(|run| decide(run, Decision::Run));
        }
        let unsettled = statuses.iter().filter(|status| status.is_none()).count() as u32;
        let mut backlog =
            Backlog { shape, gate, statuses, needs, unsettled, ready: Default::default() };
        backlog.carry_out(decided);
        backlog
    }

    /// The runs that have no result and are not skipped.
    pub(crate) fn unsettled(&self) -> u32 {
        self.unsettled
    }

    pub(crate) fn status(&self, run: u32) -> Option<Status> {
        self.statuses[run as usize]
    }

    /// The runs that wait for a worker, and need this skill or a later one.
    pub(crate) fn ready(&self, skill: Skill) -> usize {
        self.ready[skill as usize..].iter().map(BinaryHeap::len).sum()
    }

    pub(super) fn need(&self, run: u32) -> Skill {
        self.needs[run as usize]
    }

    /// The procedures take turns in going first, so that none always finds the caches cold.
    pub(super) fn make_ready(&mut self, run: u32) {
        let place = self.shape.place(run);
        let procedure =
            (place.procedure + place.instance + place.repetition) % self.shape.procedures;
        let turn = self.shape.run(Place { procedure, ..place });
        self.ready[self.need(run) as usize].push(Reverse((turn, run)));
    }

    /// The next run for a worker with this skill.
    pub(super) fn take(&mut self, skill: Skill) -> Option<u32> {
        let heaps = self.ready[..=skill as usize].iter_mut();
        heaps.max_by_key(|heap| heap.peek().copied())?.pop().map(|Reverse((_, run))| run)
    }

    /// Returns the skips that follow from this result.
    pub(super) fn settle(&mut self, run: u32, status: Status) -> Vec<Action> {
        self.statuses[run as usize] = Some(status);
        self.unsettled -= 1;
        let mut decided = Vec::new();
        if let Some(gate) = &mut self.gate {
            let known = |run: u32| self.statuses[run as usize];
            gate.retrace(run, status, known, &mut |run, decision| decided.push((run, decision)));
        }
        self.carry_out(decided)
    }

    fn carry_out(&mut self, decided: Vec<(u32, Decision)>) -> Vec<Action> {
        let mut skips = Vec::new();
        for (run, decision) in decided {
            match (decision, self.status(run)) {
                (Decision::Run, Some(_)) => {}
                (Decision::Run, None) => self.make_ready(run),
                (Decision::Skip, instead_of) => {
                    self.statuses[run as usize] = Some(Status::Skipped);
                    self.unsettled -= u32::from(instead_of.is_none());
                    skips.push(Action::Skip { run, instead_of });
                }
            }
        }
        skips
    }
}
