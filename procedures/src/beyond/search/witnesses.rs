//! Minimal witnesses from a certificate.

use forew_logic::reasoning::chase;
use forew_logic::reasoning::check::Certificate;
use forew_logic::{Atom, Budget, Omq, Stop, Term, Variable};
use rustc_hash::FxHashMap;

use super::Proof;
use crate::Witness;
use crate::beyond::terms::{Renumbering, mapped, variable};
use crate::collections::FxIndexMap;
use crate::weights::ALLOCATION;

/// A deletion is chased twice as deep as the whole database needs, and this much deeper.
const EXTRA_DEPTH: usize = 3;

impl Proof {
    /// One witness for each number in `turns`.
    ///
    /// The certificate says that the witnesses grow in the long run, and not at each turn. So one
    /// that should be larger than the one before it gets more turns until it is.
    pub fn witnesses(
        &self,
        omq: &Omq,
        turns: &[usize],
        budget: &mut Budget,
    ) -> Result<Vec<Witness>, Stop> {
        let mut witnesses: Vec<Witness> = Vec::new();
        for (at, &asked) in turns.iter().enumerate() {
            let smaller = witnesses.last().filter(|_| turns[at - 1] < asked);
            let least = smaller.map_or(0, |witness| witness.turn.len() + 1);
            for segments in asked.. {
                let mut database = Database::new(&self.certificate, segments, budget)?;
                database.minimise(omq, budget)?;
                if database.facts.len() >= least {
                    witnesses.push(Witness {
                        database: Renumbering::cq(&database.answer, database.facts.keys()),
                        turn: database.facts.into_values().collect(),
                        rules: self.rules.clone(),
                    });
                    break;
                }
            }
        }
        Ok(witnesses)
    }
}

#[derive(Default)]
struct Database {
    answer: Vec<Term>,
    /// Each fact with the turn that added it.
    facts: FxIndexMap<Atom, Option<usize>>,
    names: u32,
}

/// The names of one copy of a part.
type Names = FxHashMap<Variable, Term>;

impl Database {
    /// The top, `segments` segments and the bottom.
    fn new(certificate: &Certificate, segments: usize, budget: &mut Budget) -> Result<Self, Stop> {
        let Certificate { answer, top, segment, bottom, upper, lower, .. } = certificate;
        let (mut database, mut copy) = (Database::default(), Names::default());
        database.answer = answer.iter().map(|&term| database.name(term, &mut copy)).collect();
        database.add(top, None, &mut copy);
        copy = database.below(upper, upper, copy);
        for turn in 0..segments {
            budget.charge(ALLOCATION.times(segment.len()))?;
            database.add(segment, Some(turn), &mut copy);
            copy = database.below(lower, upper, copy);
        }
        database.add(bottom, None, &mut copy);
        Ok(database)
    }

    fn name(&mut self, term: Term, copy: &mut Names) -> Term {
        let Term::Variable(local) = term else { return term };
        *copy.entry(local).or_insert_with(|| {
            self.names += 1;
            variable(self.names)
        })
    }

    fn add(&mut self, facts: &[Atom], turn: Option<usize>, copy: &mut Names) {
        for fact in facts {
            let fact = mapped(fact, |term| self.name(term, copy));
            self.facts.entry(fact).or_insert(turn);
        }
    }

    /// The next copy, whose `upper` is the `cut` of `copy`.
    fn below(&mut self, cut: &[Variable], upper: &[Variable], mut copy: Names) -> Names {
        let names = cut.iter().map(|&name| self.name(Term::Variable(name), &mut copy));
        upper.iter().copied().zip(names).collect()
    }

    fn minimise(&mut self, omq: &Omq, budget: &mut Budget) -> Result<(), Stop> {
        // It gives the answer, so some depth shows that.
        let mut depth = 0;
        while !self.gives_answer(None, omq, depth, budget)? {
            depth += 1;
        }
        for at in (0..self.facts.len()).rev() {
            if self.gives_answer(Some(at), omq, 2 * depth + EXTRA_DEPTH, budget)? {
                self.facts.shift_remove_index(at);
            }
        }
        Ok(())
    }

    fn gives_answer(
        &self,
        without: Option<usize>,
        omq: &Omq,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let kept = self.facts.keys().enumerate().filter(|&(at, _)| Some(at) != without);
        let facts: Vec<Atom> = kept.map(|(_, fact)| fact.clone()).collect();
        Ok(chase::answers(omq, &facts, depth, budget)?.tuples.contains(&self.answer))
    }
}
