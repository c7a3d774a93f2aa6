//! The search for a certificate, on any existential rules.
//!
//! It unfolds the query along one branch of a derivation, a *spine*, until the same rule is applied
//! twice. The atoms beside the spine above the first application are the top, and those between the
//! two are the segment. The rule's head is the invariant. For `?(X) :- sg(X,c)` and the rule
//! `sg(X,Y) :- up(X,A), sg(A,B), down(B,Y)`, three applications give:
//!
//! ```text
//! top: up(X,A), down(B,c)    segment: up(A,A'), down(B',B)    invariant and bottom: sg(A,B)
//! ```
//!
//! Such a draft always gives the answer, but a bounded part of it may do so too. So the search
//! decides nothing by itself: only a draft that the checker accepts counts.
//!
//! Short spines come first. One that reaches a rule with the same terms as earlier spines did is
//! put back by their number, so that each recursion gets a first try before any gets a second.
//!
//! With a [`Guide`], the search heads for the nearest cycle, and drops each spine whose other atoms
//! give the answer by themselves. That suits a large ontology with many shallow recursions.

mod grounding;
mod guide;
mod queue;
mod scope;
mod sketch;
mod witnesses;

use std::sync::Arc;

use forew_logic::reasoning::check::Certificate;
use forew_logic::{Atom, Budget, Omq, Rule, Stop, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::Renumbering;
use grounding::Groundings;
pub(super) use guide::{Guide, narrowed};
use guide::{LONG_CYCLE, suffice};
use queue::Queue;
use scope::Scope;
use sketch::{Part, Sketch, Step};

/// The steps that the checker gets for one draft, and what it gets more for each rule.
const STEPS_PER_DRAFT: u64 = 300_000;
const STEPS_PER_DRAFT_AND_RULE: u64 = 300;
/// A second try counts as a spine that is longer by so many rules.
const DELAY: usize = 2;
/// So does a cut at a helper predicate, by so many.
const HELPER_DELAY: usize = 8;

/// A certificate that the checker has accepted.
pub(super) struct Proof {
    pub certificate: Certificate,
    /// The rules on the spine of its segment, ascending.
    pub rules: Vec<usize>,
}

/// The application of a rule at which a spine has its upper cut.
#[derive(Clone)]
struct Cut {
    /// Tells it from the cuts of other spines.
    id: usize,
    rule: usize,
    /// The spine can come back to the rule only through the predicates of this component.
    component: Option<usize>,
    /// The rules applied since then, this one included.
    rules: Vec<usize>,
}

struct Spine {
    sketch: Sketch,
    cut: Option<Cut>,
    /// How many atoms the last rule brought. The spine goes on through one of them.
    newest: usize,
    length: usize,
}

enum Task {
    Extend(Spine),
    /// Check the next unfolding of a whole sketch, whose segment has these rules on its spine.
    Check(Groundings, Vec<usize>),
}

/// A search that can be paused.
pub(super) struct Search<'a> {
    omq: &'a Omq,
    scope: Arc<Scope>,
    guide: Option<&'a Guide>,
    tasks: Queue<usize, Task>,
    /// How many spines have reached a rule with given terms, from a given cut.
    visits: FxHashMap<(Option<usize>, usize, Vec<Term>), usize>,
    cuts: usize,
    checked: FxHashSet<Sketch>,
}

impl<'a> Search<'a> {
    pub fn new(omq: &'a Omq, budget: &mut Budget) -> Result<Self, Stop> {
        let scope = Scope::new(&omq.ontology, &omq.ontology.slice(&omq.query.cqs), budget)?;
        Ok(Search::start(omq, Arc::new(scope), None))
    }

    /// `guide` was made for the ontology of `omq`.
    pub fn guided(omq: &'a Omq, guide: &'a Guide) -> Self {
        Search::start(omq, guide.scope.clone(), Some(guide))
    }

    fn start(omq: &'a Omq, scope: Arc<Scope>, guide: Option<&'a Guide>) -> Self {
        let mut tasks = Queue::new();
        for cq in &omq.query.cqs {
            let sketch = Sketch::of_top(cq.answer.clone(), cq.body.clone());
            let spine = Spine { sketch, cut: None, newest: cq.body.len(), length: 0 };
            tasks.push(0, Task::Extend(spine));
        }
        let (visits, checked) = Default::default();
        Search { omq, scope, guide, tasks, visits, cuts: 0, checked }
    }

    /// Works for about `steps` steps, or until nothing is left to try.
    pub fn resume(&mut self, steps: u64, budget: &mut Budget) -> Result<Option<Proof>, Stop> {
        let pause = budget.steps().saturating_add(steps);
        while budget.steps() < pause
            && let Some((priority, task)) = self.tasks.pop()
        {
            match task {
                Task::Extend(spine) => self.extend(&spine, budget)?,
                Task::Check(mut groundings, rules) => {
                    let next = groundings.next(&self.omq.ontology, &self.scope, budget)?;
                    let Some(sketch) = next else { continue };
                    if let Some(certificate) = self.check(&sketch, budget)? {
                        return Ok(Some(Proof { certificate, rules }));
                    }
                    self.tasks.push(priority + DELAY, Task::Check(groundings, rules));
                }
            }
        }
        Ok(None)
    }

    fn check(&mut self, sketch: &Sketch, budget: &mut Budget) -> Result<Option<Certificate>, Stop> {
        let sketch = sketch.renumbered();
        let draft = sketch.draft();
        if draft.segment.is_empty() || !self.checked.insert(sketch) {
            return Ok(None);
        }
        let facts = draft.top.iter().chain(&draft.segment).chain(&draft.bottom);
        let narrowed = self.guide.map(|_| narrowed(self.omq, facts, budget)).transpose()?;
        let size = narrowed.as_ref().map_or(self.scope.size, |omq| omq.ontology.rules().len());
        let omq = narrowed.as_ref().unwrap_or(self.omq);
        let steps = STEPS_PER_DRAFT + STEPS_PER_DRAFT_AND_RULE * size as u64;
        Ok(budget.within(steps, |budget| draft.complete(omq, budget))?.flatten())
    }

    fn extend(&mut self, spine: &Spine, budget: &mut Budget) -> Result<(), Stop> {
        let part = if spine.cut.is_some() { Part::Segment } else { Part::Top };
        let atoms = spine.sketch.part(part);
        for (seed, atom) in atoms.iter().enumerate().skip(atoms.len() - spine.newest) {
            let component = self.scope.component(atom);
            if spine.cut.as_ref().is_some_and(|cut| cut.component != component)
                || self.is_of_no_use(spine, atom, budget)?
            {
                continue;
            }
            for rule in self.scope.producers(atom.predicate).to_vec() {
                let steps =
                    spine.sketch.steps(part, seed, &self.omq.ontology.rules()[rule], budget);
                for step in steps? {
                    self.follow(spine, rule, component, step);
                }
            }
        }
        Ok(())
    }

    /// Does the guide see that `spine` leads to no certificate through its atom `hole`?
    fn is_of_no_use(&self, spine: &Spine, hole: &Atom, budget: &mut Budget) -> Result<bool, Stop> {
        let Some(guide) = self.guide else { return Ok(false) };
        if guide.distance(hole).is_none() {
            return Ok(true);
        }
        // A rule with one body atom leaves the other atoms as they were.
        if spine.newest <= 1 {
            return Ok(false);
        }
        let others: Vec<Atom> = spine.sketch.atoms().filter(|&at| at != hole).cloned().collect();
        suffice(self.omq, &others, &spine.sketch.answer, budget)
    }

    /// The guide's guess at the rules that a spine still needs after `rule`, if it has its upper
    /// cut at the rule `cut`. They count twice, so that the search goes on where it is.
    fn remaining(&self, rule: &Rule, cut: Option<usize>) -> usize {
        let Some(guide) = self.guide else { return 0 };
        let from = |atom: &Atom| match cut {
            Some(cut) if self.scope.producers(atom.predicate).contains(&cut) => Some(0),
            Some(_) => Some(LONG_CYCLE),
            None => guide.distance(atom),
        };
        2 * rule.body.iter().filter_map(from).min().unwrap_or(0)
    }

    /// Queues what can come of `spine` after a `step` by a rule, whose head is in `component`.
    fn follow(&mut self, spine: &Spine, index: usize, component: Option<usize>, step: Step) {
        let rule = &self.omq.ontology.rules()[index];
        let is_recursive = rule.body.iter().any(|atom| self.scope.component(atom) == component);
        if spine.cut.is_some() && !is_recursive {
            return;
        }
        let (newest, length) = (rule.body.len(), spine.length + 1);
        let priority = length + DELAY * self.visit(spine, index, &step);
        let mut cut = spine.cut.clone();
        match &mut cut {
            None if is_recursive => {
                self.cuts += 1;
                let cut = Some(Cut { id: self.cuts, rule: index, component, rules: vec![index] });
                let opened = Spine { sketch: step.opened(rule), cut, newest, length };
                // The head becomes the invariant, which is better said in the user's own names.
                let is_helper = |atom: &Atom| self.omq.ontology.symbols().is_helper(atom.predicate);
                let delay = if rule.head.iter().any(is_helper) { HELPER_DELAY } else { 0 };
                let priority = priority + delay + self.remaining(rule, Some(index));
                self.tasks.push(priority, Task::Extend(opened));
            }
            None => {}
            Some(cut) => {
                if let Err(place) = cut.rules.binary_search(&index) {
                    cut.rules.insert(place, index);
                }
                if let Some(whole) = (cut.rule == index).then(|| step.closed(rule)).flatten() {
                    self.tasks
                        .push(priority, Task::Check(Groundings::new(whole), cut.rules.clone()));
                }
            }
        }
        let priority = priority + self.remaining(rule, cut.as_ref().map(|cut| cut.rule));
        self.tasks.push(priority, Task::Extend(Spine { sketch: step.sketch, cut, newest, length }));
    }

    /// How many spines have come here before.
    fn visit(&mut self, spine: &Spine, rule: usize, step: &Step) -> usize {
        let landmarks = if spine.cut.is_some() { &step.sketch.upper } else { &step.sketch.answer };
        let terms = Renumbering::default().terms(&[&landmarks[..], &step.frontier].concat());
        let place = (spine.cut.as_ref().map(|cut| cut.id), rule, terms);
        let visits = self.visits.entry(place).or_default();
        *visits += 1;
        *visits - 1
    }
}
