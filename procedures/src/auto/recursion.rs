//! Finds the predicates whose recursion cannot make proofs tall.
//!
//! A predicate is *bounded* if on all databases each of its entailed atoms has a proof of at most
//! some fixed height. Its atomic query is then rewritable. This module sees only a graph, with an
//! edge from a predicate to each one that its proofs need. An edge is
//!
//! - *linear* if the lower atom is a whole body, so that it holds all the terms of the upper one;
//! - *stationary* if the upper atom holds all the terms of the lower one.
//!
//! A predicate is *tame* if in each strongly connected set below it, all edges are linear or all
//! are stationary. Invariant: a tame predicate is bounded. A branch of a proof passes each set
//! once. Within it, all its atoms are over the terms of its lowest or of its highest one, and the
//! rules' constants. There are only so many such atoms, and a shortest proof repeats none.
//!
//! For example, `a(X) :- b(X), c(X)` and `b(X) :- a(X), r(X,Y)` leave `a` tame, and with
//! `c(X) :- r(X,Y), a(Y)` it is not.

use forew_logic::Ontology;
use index_vec::{Idx, IndexVec, index_vec};

use crate::Method;
use crate::collections::{Components, id};
use crate::program::{Atom, Predicate, Program, Rule};
use crate::term::Term;

/// The worst recursion that a predicate depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Recursion {
    None,
    Linear,
    /// It is stationary, or the query has short proofs in spite of it.
    Short,
    /// Piece rewriting has ended all the same.
    Probed,
    Wild,
}

impl Recursion {
    /// Why a query that depends on no worse is rewritable.
    pub fn shortcut(self) -> Option<Method> {
        match self {
            Recursion::None => Some(Method::NoRecursion),
            Recursion::Linear => Some(Method::Linear),
            Recursion::Short => Some(Method::ShortProofs),
            Recursion::Probed => Some(Method::Rewriting),
            Recursion::Wild => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Edge<N> {
    pub upper: N,
    pub lower: N,
    pub is_linear: bool,
    pub is_stationary: bool,
}

impl Edge<Predicate> {
    /// The edges to the body of `rule`, from an atom over its variables that follows from it.
    pub fn to_body<'a>(
        upper: Predicate,
        terms: &'a [Term],
        rule: &'a Rule,
    ) -> impl Iterator<Item = Self> + 'a {
        rule.body.iter().map(move |atom: &Atom| Edge {
            upper,
            lower: atom.predicate,
            is_linear: rule.body.len() == 1,
            is_stationary: is_stationary(terms, atom),
        })
    }
}

/// Does an atom with the terms `upper` hold all the variables of `lower`?
pub(super) fn is_stationary(upper: &[Term], lower: &Atom) -> bool {
    lower.names().all(|name| upper.contains(&name.into()))
}

#[derive(Clone)]
pub(super) struct Recursions<N: Idx>(IndexVec<N, Recursion>);

impl<N: Idx> Recursions<N> {
    /// A node that is not wild in `known` stays as it is there, and must have no edges.
    pub fn new(known: &Recursions<N>, edges: &[Edge<N>]) -> Self {
        debug_assert!(edges.iter().all(|edge| !known.is_tame(edge.upper)));
        Self::above(known.0.len(), edges, |node| match known.0[node] {
            Recursion::Wild => Recursion::Short,
            tame => tame,
        })
    }

    /// No node comes out better than `least` says.
    fn above(nodes: usize, edges: &[Edge<N>], least: impl Fn(N) -> Recursion) -> Self {
        let components = Components::new(nodes, edges.iter().map(|edge| (edge.upper, edge.lower)));
        let least_of = |members: &Vec<N>| members.iter().map(|&node| least(node)).max();
        let mut worst: IndexVec<_, Recursion> =
            index_vec![Recursion::None; components.members.len()];
        for (component, members) in components.members.iter_enumerated() {
            worst[component] = least_of(members).unwrap_or(Recursion::None);
        }
        let mut upwards: Vec<&Edge<N>> = edges.iter().collect();
        upwards.sort_unstable_by_key(|edge| components.of[edge.upper]);
        for outgoing in upwards.chunk_by(|first, next| components.together(first.upper, next.upper))
        {
            let component = components.of[outgoing[0].upper];
            let within = outgoing.iter().filter(|edge| components.together(edge.upper, edge.lower));
            let below = outgoing.iter().map(|edge| worst[components.of[edge.lower]]);
            worst[component] = below.fold(worst[component].max(kind(within)), Recursion::max);
        }
        Recursions(components.of.iter().map(|&component| worst[component]).collect())
    }

    /// The worst recursion below any of `nodes`.
    pub fn below(&self, nodes: impl IntoIterator<Item = N>) -> Recursion {
        nodes.into_iter().map(|node| self.0[node]).max().unwrap_or(Recursion::None)
    }

    pub fn is_tame(&self, node: N) -> bool {
        self.0[node] != Recursion::Wild
    }

    /// Notes that `method` has shown a wild predicate to be bounded.
    pub fn set_bounded(&mut self, node: N, method: Method) {
        debug_assert!(!self.is_tame(node));
        self.0[node] =
            if method == Method::Rewriting { Recursion::Probed } else { Recursion::Short };
    }
}

/// The recursion by the edges within one strongly connected set.
fn kind<'a, N: 'a>(mut within: impl Iterator<Item = &'a &'a Edge<N>> + Clone) -> Recursion {
    if within.clone().next().is_none() {
        Recursion::None
    } else if within.clone().all(|edge| edge.is_linear) {
        Recursion::Linear
    } else if within.all(|edge| edge.is_stationary) {
        Recursion::Short
    } else {
        Recursion::Wild
    }
}

id! {
    /// A predicate of an ontology, or a later number for one of its rules.
    pub(super) Node
}

impl From<forew_logic::Predicate> for Node {
    fn from(predicate: forew_logic::Predicate) -> Self {
        Node::from_raw(predicate.0)
    }
}

impl Recursions<Node> {
    /// These rules may be existential and unguarded, so the argument is another: piece rewriting
    /// ends on linear rules, and on any rules if it ends on each strongly connected set of them.
    /// No edge counts as stationary.
    ///
    /// Each rule is a node too, so that many heads and a long body do not multiply.
    pub fn of_ontology(ontology: &Ontology) -> Self {
        let predicates = ontology.symbols().predicates().len();
        let mut edges = Vec::new();
        for (rule, node) in ontology.rules().iter().zip((predicates..).map(Node::new)) {
            let is_linear = rule.body.len() == 1;
            let edge = |upper, lower| Edge { upper, lower, is_linear, is_stationary: false };
            edges.extend(rule.head.iter().map(|atom| edge(atom.predicate.into(), node)));
            edges.extend(rule.body.iter().map(|atom| edge(node, atom.predicate.into())));
        }
        Self::above(predicates + ontology.rules().len(), &edges, |_| Recursion::None)
    }
}

impl Recursions<Predicate> {
    /// With an edge for each body atom of each rule that proof trees use.
    pub fn of_program(program: &Program) -> Self {
        let edges: Vec<Edge<Predicate>> = (program.rules.iter().filter(|rule| rule.generates))
            .flat_map(|rule| Edge::to_body(rule.head.predicate, &rule.head.terms, rule))
            .collect();
        Self::above(program.predicates.len(), &edges, |_| Recursion::None)
    }

    pub fn has_tame_body(&self, rule: &Rule) -> bool {
        rule.body.iter().all(|atom| self.is_tame(atom.predicate))
    }
}
