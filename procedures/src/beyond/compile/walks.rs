//! Rules for "X reaches a target along a role".
//!
//! Each state of the role's automaton gets a helper, which holds of `x` if a run leads from that
//! state at `x` to the last state at a target. Each transition becomes a rule whose frontier is one
//! variable. For a transitive `r` and the target `b`:
//!
//! ```text
//! before(X) :- r(X,Y), after(Y).    after(X) :- b(X).    after(X) :- before(X).
//! ```
//!
//! Built like that, a hierarchy of transitive roles would be copied once for each path through it.
//! But `after` above is *closed* under `r`: it holds of whatever reaches it along `r`, or along a
//! role below `r`. A walk along such a role can use `after` itself as its last state, so all the
//! roles below `r` share their helpers.

use std::rc::Rc;

use forew_logic::{Atom, Budget, Predicate, Stop};
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::automaton::{Automaton, Path, Role, State, Transition};
use super::loose::Looseness;
use super::meanings::{Meaning, Target};
use super::pending::Pending;
use crate::beyond::terms::variable;
use crate::weights::{ALLOCATION, LOOKUP};

/// The roles under which a helper is closed, each with the user's rule that makes it so.
type Closure = FxHashMap<Role, usize>;

/// An automaton, and the closures of the helpers for its states.
struct Plan {
    automaton: Automaton,
    closures: FxHashMap<State, Rc<Closure>>,
}

#[derive(Default)]
pub(super) struct Walks {
    /// `None` for a role whose group is not regular.
    plans: FxHashMap<Role, Option<Rc<Plan>>>,
    helpers: FxHashMap<(Role, Target), Predicate>,
    closures: FxHashMap<Predicate, Rc<Closure>>,
}

impl Walks {
    pub fn is_regular(
        &mut self,
        role: Role,
        looseness: &Looseness,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        if let Some(known) = self.plans.get(&role) {
            return Ok(known.is_some());
        }
        let automaton = Automaton::new(looseness, role, budget)?;
        let plan = automaton.map(|automaton| Plan::new(automaton, looseness, budget));
        Ok(self.plans.entry(role).or_insert(plan.transpose()?.map(Rc::new)).is_some())
    }

    /// The helper for "X reaches `target` along `role`", which must be regular.
    pub fn helper(
        &mut self,
        role: Role,
        target: Target,
        agenda: &mut Agenda,
        budget: &mut Budget,
    ) -> Result<Predicate, Stop> {
        if let Some(&known) = self.helpers.get(&(role, target)) {
            return Ok(known);
        }
        let plan = self.plans[&role].clone().expect("only a regular role is walked");
        budget.charge(ALLOCATION.times(plan.automaton.transitions.len()))?;
        let helper = self.state_helper(&plan, State::Before(role), target, agenda);
        self.helpers.insert((role, target), helper);
        let mut states = self.last_states(&plan, target, agenda);
        states.insert(State::Before(role), Target::Holds(helper));
        for transition in &plan.automaton.transitions {
            let [from, to] = [transition.from, transition.to].map(|state| {
                let fresh = || Target::Holds(self.state_helper(&plan, state, target, agenda));
                *states.entry(state).or_insert_with(fresh)
            });
            // A step that only a closed target takes is the work of the rule that closes it.
            let closing = self.closing_rule(&plan, transition, target).filter(|_| from == target);
            add_step(from, transition, to, closing.or(transition.origin), agenda);
        }
        Ok(helper)
    }

    fn state_helper(
        &mut self,
        plan: &Plan,
        state: State,
        target: Target,
        agenda: &mut Agenda,
    ) -> Predicate {
        let helper = agenda.helper(Meaning::Run { state, role: plan.automaton.role, target });
        self.closures.extend(plan.closures.get(&state).map(|closure| (helper, closure.clone())));
        helper
    }

    /// What stands for the last state, and for those that hold of anything if it does.
    fn last_states(
        &mut self,
        plan: &Plan,
        target: Target,
        agenda: &mut Agenda,
    ) -> FxHashMap<State, Target> {
        let Automaton { role, transitions } = &plan.automaton;
        let last = State::After(*role);
        let mut states = FxHashMap::from_iter([(last, target)]);
        let Target::Holds(predicate) = target else {
            while let Some(free) = transitions.iter().find(|step| {
                step.path.is_empty()
                    && states.contains_key(&step.to)
                    && !states.contains_key(&step.from)
            }) {
                states.insert(free.from, Target::Anything);
            }
            return states;
        };
        let mut onward = transitions.iter().filter(|step| step.from == last);
        if !onward.all(|step| self.closing_rule(plan, step, target).is_some()) {
            let helper = self.state_helper(plan, last, target, agenda);
            let [head, settled] = [helper, predicate].map(|at| vec![Atom::new(at, [variable(0)])]);
            agenda.add(Pending { head, settled, ..Pending::default() }, []);
            states.insert(last, Target::Holds(helper));
        }
        states
    }

    /// The user's rule by which `target` is closed under the loop that `transition` makes.
    fn closing_rule(&self, plan: &Plan, transition: &Transition, target: Target) -> Option<usize> {
        let Target::Holds(predicate) = target else { return None };
        self.closures.get(&predicate)?.get(&plan.automaton.loop_of(transition)?).copied()
    }
}

fn add_step(from: Target, step: &Transition, to: Target, rule: Option<usize>, agenda: &mut Agenda) {
    let Target::Holds(head) = from else { return };
    let Path { start, atoms, end } = &step.path;
    let (edge, others) = atoms.split_at(if step.origin.is_none() { atoms.len() } else { 0 });
    let mut settled = edge.to_vec();
    if let Target::Holds(next) = to {
        settled.push(Atom::new(next, [*end]));
    }
    let (head, origins) = (vec![Atom::new(head, [*start])], rule.into_iter().collect());
    agenda.add(Pending { head, settled, open: Vec::new(), origins }, others.iter().cloned());
}

impl Plan {
    fn new(automaton: Automaton, looseness: &Looseness, budget: &mut Budget) -> Result<Self, Stop> {
        let mut closures: FxHashMap<State, Closure> = FxHashMap::default();
        for transition in &automaton.transitions {
            if let Some((role, rule)) = automaton.loop_of(transition).zip(transition.origin) {
                for state in [transition.from, transition.to] {
                    close(closures.entry(state).or_default(), role, rule, looseness, budget)?;
                }
            }
        }
        let closures = closures.into_iter().map(|(state, closure)| (state, Rc::new(closure)));
        Ok(Plan { automaton, closures: closures.collect() })
    }
}

/// Adds `role` and the roles that rules copy into it.
fn close(
    closure: &mut Closure,
    role: Role,
    closing_rule: usize,
    looseness: &Looseness,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut todo = vec![role];
    while let Some(role) = todo.pop() {
        if closure.contains_key(&role) {
            continue;
        }
        closure.insert(role, closing_rule);
        let producers = looseness.ontology.producers(role.predicate);
        budget.charge(LOOKUP.times(1 + producers.len()))?;
        for rule in producers.iter().map(|&index| looseness.rule(index)) {
            if let ([head], [_]) = (&rule.head[..], &rule.body[..]) {
                let (start, end) = role.ends(head);
                todo.extend(Path { start, atoms: rule.body.clone(), end }.role());
            }
        }
    }
    Ok(())
}
