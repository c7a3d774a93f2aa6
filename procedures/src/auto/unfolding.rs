//! Shows that a query needs only the top of each of its proofs.
//!
//! A *stump* is the top of a shortest proof. Its leaves are *short* atoms, which have proofs of
//! bounded height, and *open* atoms, of which nothing is known. A tame atom is short. An open data
//! atom is either short too or the conclusion of a compound rule, and any other is the head of a
//! rule. Each case gives a taller stump, which is finished once its short atoms entail the query.
//! With
//!
//! ```text
//! ?(X) :- b(X), a(X).    a(X) :- r(X,Y), a(Y).    a(X) :- r(X,Y), b(X).
//! ```
//!
//! the stump `b(0), r(0,1)` is finished although `a(1)` is open, and so is every other.
//!
//! Invariant: each shortest proof of the query starts with an image of a stump that is finished or
//! still to do. So if all get finished, the query has proofs of bounded height.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};

use super::allowances::REPEATS_IN_A_STUMP;
use super::entailment::Entailment;
use super::shortest::Shortest;
use super::spine::unifier;
use crate::collections::Adjacency;
use crate::program::{Atom, Predicate, Rule, RuleId};
use crate::weights::ALLOCATION;

#[derive(Clone, Default)]
struct Stump {
    short: Vec<Atom>,
    /// The branch from the query down to each open atom. The oldest goes first, so that no open
    /// atom waits for ever.
    open: VecDeque<Vec<Atom>>,
    names: usize,
    /// The short atoms are those of the stump before, and so do not entail the query.
    is_tested: bool,
}

/// What the unfoldings on one program share.
pub(super) struct Unfoldings<'a> {
    shortest: &'a Shortest<'a>,
    producers: Adjacency<Predicate, RuleId>,
}

impl<'a> Unfoldings<'a> {
    pub fn new(shortest: &'a Shortest<'a>) -> Self {
        Unfoldings { shortest, producers: shortest.program.producers(|rule| rule.generates) }
    }

    /// Do all the stumps of the query's rule `asked` get finished? A "no" says nothing.
    pub fn ends(
        &self,
        asked: RuleId,
        entailment: &mut Entailment,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (shortest, rule) = (self.shortest, &self.shortest.program.rules[asked]);
        let root = Stump { open: [vec![Atom::query()]].into(), ..Stump::default() };
        let mut todo = Vec::from_iter(root.grown(shortest, &rule.head, rule));
        while let Some(stump) = todo.pop() {
            if !stump.is_tested && entailment.entails_query(&stump.short, budget)? {
                continue;
            }
            let Some([above @ .., atom]) = stump.open.front().map(Vec::as_slice) else {
                return Ok(false);
            };
            let repeats = above.iter().filter(|upper| upper.predicate == atom.predicate).count();
            if repeats > REPEATS_IN_A_STUMP {
                return Ok(false);
            }
            let cases = self.cases(&stump, atom);
            budget.charge(ALLOCATION.times(cases.len() * (stump.short.len() + above.len())))?;
            todo.extend(cases);
        }
        Ok(true)
    }

    /// The taller stumps for all the ways to prove `atom`, which is the first open one of `stump`.
    fn cases(&self, stump: &Stump, atom: &Atom) -> Vec<Stump> {
        let (shortest, program) = (self.shortest, self.shortest.program);
        // What makes a derived atom short may say more than the atom, so it is spelt out.
        if !program.predicates[atom.predicate].is_data {
            let rules = self.producers[atom.predicate].iter().map(|&rule| &program.rules[rule]);
            return rules.filter_map(|rule| stump.grown(shortest, &rule.head, rule)).collect();
        }
        let mut as_short = Stump { is_tested: false, ..stump.clone() };
        as_short.open.pop_front();
        as_short.short.push(atom.clone());
        let by_conclusion = shortest.by_predicate[atom.predicate].iter().filter_map(|&each| {
            let rule = &program.rules[shortest.conclusions[each].rule];
            stump.grown(shortest, &shortest.atom(each), rule)
        });
        by_conclusion.chain([as_short]).collect()
    }
}

impl Stump {
    /// The stump whose first open atom is `proved` from the body of `rule`. `None` if no shortest
    /// proof starts so, because constants clash or a branch repeats an atom.
    fn grown(&self, shortest: &Shortest, proved: &Atom, rule: &Rule) -> Option<Stump> {
        let values = unifier(self.open.front()?.last()?, self.names, proved, rule)?;
        let mut taller = Stump { names: values.len(), ..self.clone() };
        for atom in taller.short.iter_mut().chain(taller.open.iter_mut().flatten()) {
            *atom = atom.substitute(&values[..]);
        }
        let branch = taller.open.pop_front()?;
        for atom in rule.body.iter().map(|atom| atom.substitute(&values[self.names..])) {
            if branch.contains(&atom) {
                return None;
            } else if shortest.recursions.is_tame(atom.predicate) {
                taller.short.push(atom);
            } else {
                taller.open.push_back(branch.iter().cloned().chain([atom]).collect());
            }
        }
        taller.is_tested = taller.short == self.short;
        Some(taller)
    }
}
