//! The paper's own automata, with transitions computed on demand and games solved on a given tree.
//!
//! ```
//! use forew_logic::{Budget, dlgp};
//! use forew_procedures::Reasoner;
//! use forew_procedures::automata::{Automaton, Construction};
//!
//! let text = "a(X) :- r(X,Y), a(Y).  ?() :- b(X), a(X).  b(u). r(u,v). r(v,w). a(w).";
//! let budget = &mut Budget::unlimited();
//! let input = dlgp::load(&[dlgp::Source { name: "example", text }], &Default::default(), budget)?;
//! let reduced = Reasoner::new(input.ontology).reduce(&input.queries[0], budget)?;
//!
//! let construction = Construction::new(&reduced);
//! let tree = construction.encode(&input.facts, &[], budget)?;
//! assert!(construction.accepts(Automaton::MinimalWitness, &tree, budget)?);
//! assert_eq!(construction.cost(&tree, budget)?, Some(3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Departures from the paper, which `docs/automata.md` explains:
//! - M_Q is not built by projection. Its tagged automaton D_Q runs once per deleted fact.
//! - A step of H_Q applies one rule, and not any guarded entailment.
//! - Trees are binary, a bag itself stands for the guard C, and the constants of the rules are in
//!   every bag.
//!
//! A game has up to w^w positions per rule and node.

mod arena;
mod automaton;
mod decomposition;
mod derivation;
mod game;
mod shape;
mod size;
#[cfg(test)]
mod tests;
mod tree;

use forew_logic::{Atom, Budget, Predicate, Stop, Term};

pub use size::{PaperSize, paper_size};
pub use tree::Tree;

use crate::Reduced;
use arena::Arena;
use automaton::{Alternating, Intersection};
use derivation::{Derivation, Program};
use shape::{Consistent, Simple, Tagged, WellColoured};
use size::{Count, Signature};

/// One of the paper's automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Automaton {
    /// C_S: the tree encodes a database.
    Consistent,
    /// R_S: the tree is simple and well-coloured.
    Irredundant,
    /// A_Q: the database entails the query.
    Entails,
    /// M_Q: with any one fact deleted, it does not.
    Minimal,
    /// B_Q: all four of these.
    MinimalWitness,
    /// H_Q: the least height of a derivation. It accepts where that is finite.
    Height,
}

impl Automaton {
    /// In the order in which the paper builds them.
    pub const ALL: &[Automaton] = &[
        Self::Consistent,
        Self::Irredundant,
        Self::Entails,
        Self::Minimal,
        Self::MinimalWitness,
        Self::Height,
    ];

    /// The automata that B_Q intersects.
    pub const WITNESS_PARTS: &[Automaton] =
        &[Self::Consistent, Self::Irredundant, Self::Entails, Self::Minimal];

    /// Its name in the paper.
    pub fn name(self) -> &'static str {
        match self {
            Automaton::Consistent => "C_S",
            Automaton::Irredundant => "R_S",
            Automaton::Entails => "A_Q",
            Automaton::Minimal => "M_Q",
            Automaton::MinimalWitness => "B_Q",
            Automaton::Height => "H_Q",
        }
    }
}

/// A number of states.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct States {
    /// `None` from 2^53 on.
    pub exact: Option<u64>,
    /// The logarithm of the number, to base 2.
    pub log2: f64,
}

/// Why a database has no tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// Its tree width is too large.
    #[error(
        "the database is too wide for the trees: it has no tree decomposition with at most \
         {width} elements a bag"
    )]
    TooWide {
        /// The most elements that a bag may have.
        width: usize,
    },
    /// It has a fact of this predicate, which is not in the data schema.
    #[error("a predicate of the database is not in the data schema")]
    NotData(Predicate),
    /// The answer does not fit the query.
    #[error("the query has {expected} answer terms, but the answer has {given}")]
    AnswerLength {
        /// The arity of the query.
        expected: usize,
        /// The length of the answer.
        given: usize,
    },
    /// The budget ran out.
    #[error(transparent)]
    Limit(#[from] Stop),
}

/// The automata of one reduced program.
pub struct Construction<'a> {
    program: Program<'a>,
    signature: Signature,
    answer_marks: &'a [Predicate],
}

impl<'a> Construction<'a> {
    /// Builds no state yet: those are made as a run needs them.
    pub fn new(reduced: &'a Reduced) -> Self {
        let Reduced { omq, answer_marks, .. } = reduced;
        let program = Program::new(&omq.ontology, &omq.query.cqs[0].body[0]);
        Construction { program, signature: Signature::new(omq), answer_marks }
    }

    /// The paper's w. A bag holds at most this many of the 2w names.
    pub fn width(&self) -> usize {
        self.signature.width
    }

    /// Is every body guarded? If not, the sizes include the guard C.
    pub fn is_guarded(&self) -> bool {
        self.signature.is_guarded
    }

    /// The base-2 logarithm of the number of letters, which all the automata share.
    pub fn alphabet_log2(&self) -> f64 {
        self.signature.alphabet_log2()
    }

    /// M_Q has 2^Θ(n) states for n atoms, and the constant is taken as 1.
    pub fn states(&self, automaton: Automaton) -> States {
        let count = self.count(automaton);
        States { exact: count.exact(), log2: count.log2 }
    }

    fn count(&self, automaton: Automaton) -> Count {
        match automaton {
            Automaton::Consistent => Consistent(&self.signature).states(),
            Automaton::Irredundant => self.irredundant().states(),
            Automaton::Entails | Automaton::Height => self.derivation(false).states(),
            Automaton::Minimal => Count::two_to_the(self.signature.atoms),
            Automaton::MinimalWitness => Automaton::WITNESS_PARTS
                .iter()
                .fold(Count::of(1), |sum, &part| sum.plus(self.count(part))),
        }
    }

    /// A simple, well-coloured tree for the facts with the answer marked. Variables are elements
    /// like any other.
    pub fn encode(
        &self,
        facts: &[Atom],
        answer: &[Term],
        budget: &mut Budget,
    ) -> Result<Tree, EncodeError> {
        if let Some(fact) = facts.iter().find(|fact| !self.program.ontology.is_data(fact.predicate))
        {
            return Err(EncodeError::NotData(fact.predicate));
        } else if answer.len() != self.answer_marks.len() {
            return Err(EncodeError::AnswerLength {
                expected: self.answer_marks.len(),
                given: answer.len(),
            });
        }
        let marks =
            self.answer_marks.iter().zip(answer).map(|(&mark, &term)| Atom::new(mark, [term]));
        Tree::encode(
            &marks.chain(facts.iter().cloned()).collect::<Vec<_>>(),
            &self.signature,
            budget,
        )
    }

    /// Runs an automaton on a tree.
    pub fn accepts(
        &self,
        automaton: Automaton,
        tree: &Tree,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        match automaton {
            Automaton::Consistent => wins(&Consistent(&self.signature), tree, budget),
            Automaton::Irredundant => wins(&self.irredundant(), tree, budget),
            Automaton::Entails => wins(&self.derivation(false), tree, budget),
            Automaton::Height => wins(&self.derivation(true), tree, budget),
            Automaton::Minimal => self.is_minimal(tree, budget),
            Automaton::MinimalWitness => {
                let mut outcomes =
                    Automaton::WITNESS_PARTS.iter().map(|&part| self.accepts(part, tree, budget));
                outcomes.find(|outcome| *outcome != Ok(true)).unwrap_or(Ok(true))
            }
        }
    }

    /// The value of H_Q: the least height of a derivation of the goal, or `None` for infinity.
    pub fn cost(&self, tree: &Tree, budget: &mut Budget) -> Result<Option<u64>, Stop> {
        game::value(&Arena::explore(&self.derivation(true), tree, budget)?, budget)
    }

    fn irredundant(&self) -> impl Alternating {
        Intersection(Simple(&self.signature), WellColoured)
    }

    fn derivation(&self, counts: bool) -> Derivation<'_> {
        Derivation { program: &self.program, signature: &self.signature, counts }
    }

    /// Entailment is monotone, so if D_Q accepts some tagging, it accepts one of a single fact.
    fn is_minimal(&self, tree: &Tree, budget: &mut Budget) -> Result<bool, Stop> {
        let without_tagged =
            Intersection(Intersection(Consistent(&self.signature), Tagged), self.derivation(false));
        for occurrences in tree.occurrences().chunk_by(|first, second| first.0 == second.0) {
            let mut tagged = tree.clone();
            for &(_, node, fact) in occurrences {
                tagged.nodes[node].letter.tagged.push(fact.clone());
            }
            if wins(&without_tagged, &tagged, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn wins(automaton: &impl Alternating, tree: &Tree, budget: &mut Budget) -> Result<bool, Stop> {
    Ok(game::value(&Arena::explore(automaton, tree, budget)?, budget)?.is_some())
}
