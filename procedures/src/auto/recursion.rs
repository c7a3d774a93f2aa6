//! Where rules are recursive.
//!
//! Rewriting ends on a set of rules if it ends on each strongly connected part, and it ends on linear rules. So a
//! predicate is *tame*, and its atomic query is rewritable, if all the recursion below it is by linear rules, or
//! lies below predicates that are known to be bounded.

use forew_logic::Ontology;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::Method;
use crate::collections::Components;
use crate::program::{Atom, Predicate, Program, Rule};

/// The worst recursion that a predicate depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Recursion {
    None,
    Linear,
    /// Piece rewriting ends all the same.
    Bounded,
    Other,
}

pub(super) struct Recursions(IndexVec<Predicate, Recursion>);

/// A head's predicate, a predicate of its body, and whether that is the whole body.
type Dependency = (Predicate, Predicate, bool);

impl Recursions {
    fn new(predicates: usize, dependencies: &[Dependency], bounded: &[Predicate]) -> Self {
        let components =
            Components::new(predicates, dependencies.iter().map(|&(head, body, _)| (head, body)));
        let mut upwards: Vec<&Dependency> = dependencies.iter().collect();
        upwards.sort_unstable_by_key(|&&(head, ..)| components.of[head]);
        let mut worst = index_vec![Recursion::None; components.members.len()];
        bounded.iter().for_each(|&predicate| worst[components.of[predicate]] = Recursion::Bounded);
        for &(head, body, is_linear) in upwards {
            let (head, body) = (components.of[head], components.of[body]);
            let within = if is_linear { Recursion::Linear } else { Recursion::Other };
            worst[head] = worst[head].max(if head == body { within } else { worst[body] });
        }
        Recursions(components.of.iter().map(|&component| worst[component]).collect())
    }

    /// Each rule is a node too, so that many heads and a long body do not multiply.
    pub fn of_ontology(ontology: &Ontology) -> Self {
        let predicates = ontology.symbols().predicates().len();
        let mut dependencies = Vec::new();
        for (rule, node) in ontology.rules().iter().zip((predicates..).map(Predicate::new)) {
            let is_linear = rule.body.len() == 1;
            dependencies.extend(
                rule.head
                    .iter()
                    .map(|atom| (Predicate::from_raw(atom.predicate.0), node, is_linear)),
            );
            dependencies.extend(
                rule.body
                    .iter()
                    .map(|atom| (node, Predicate::from_raw(atom.predicate.0), is_linear)),
            );
        }
        Recursions::new(predicates + ontology.rules().len(), &dependencies, &[])
    }

    pub fn of_program(program: &Program, bounded: &[Predicate]) -> Self {
        let settled: FxHashSet<&Predicate> = bounded.iter().collect();
        let mut dependencies = Vec::new();
        for rule in program
            .rules
            .iter()
            .filter(|rule| rule.generates && !settled.contains(&rule.head.predicate))
        {
            dependencies.extend(
                rule.body
                    .iter()
                    .map(|atom| (rule.head.predicate, atom.predicate, rule.body.len() == 1)),
            );
        }
        Recursions::new(program.predicates.len(), &dependencies, bounded)
    }

    /// Why a query on `predicates` is rewritable, if they are all tame.
    pub fn shortcut(&self, predicates: impl IntoIterator<Item = Predicate>) -> Option<Method> {
        match predicates.into_iter().map(|predicate| self.0[predicate]).max() {
            None | Some(Recursion::None) => Some(Method::NoRecursion),
            Some(Recursion::Linear) => Some(Method::Linear),
            Some(Recursion::Bounded) => Some(Method::Rewriting),
            Some(Recursion::Other) => None,
        }
    }

    /// Can proof trees that use `rule` matter to the verdict?
    ///
    /// A data atom that is tame, or proved from tame ones, has a witness of bounded size. So the fact itself can
    /// stand for it.
    pub fn matters(&self, program: &Program, rule: &Rule) -> bool {
        let is_tame =
            |atoms: &[Atom]| self.shortcut(atoms.iter().map(|atom| atom.predicate)).is_some();
        !program.predicates[rule.head.predicate].is_data
            || !is_tame(&rule.body) && !is_tame(std::slice::from_ref(&rule.head))
    }
}
