//! Statements that rules cannot express, and the test of which queries they may affect.
//!
//! The test is reachability in one graph. A statement can change the answers of a query in two
//! ways only: it derives an atom that the query *needs*, or it equates a null that stands at a
//! position which the query *watches*, that is, one whose term is joined, compared with a constant
//! or returned. An atom that has a null where an answer must stand is not needed.
//!
//! Each edge of the graph is one step from the query towards such a statement.
//! `docs/correctness/exactness.md` proves that a query which reaches none has the answers that the
//! rules alone give it, on all data that is consistent with the input.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{Atom, Cq, Location, Predicate, Query, Rule, Term, Variable};

/// A statement, or a part of one, that is not among the rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LeftOut {
    /// Where it starts.
    pub location: Location,
    /// The statement on one line, for people.
    pub text: Arc<str>,
    /// What it has that rules cannot express, such as `negation`.
    pub feature: &'static str,
    /// A bound on what it does.
    pub effect: Effect,
}

impl LeftOut {
    /// The statement `text`, which is left out for its `feature`.
    pub fn new(location: Location, text: Arc<str>, feature: &'static str, effect: Effect) -> Self {
        LeftOut { location, text, feature, effect }
    }
}

/// The most that a statement can do, however its disjunctions and negations are resolved.
///
/// A variable takes the terms at any one of its positions in `reads`. If it has none and is not
/// `unbound`, it stands for a new null.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Effect {
    /// The atoms that can make it apply.
    pub reads: Vec<Atom>,
    /// The atoms that it may derive.
    pub derives: Vec<Atom>,
    /// The variables whose terms it may equate with others.
    pub equates: Vec<Variable>,
    /// The variables that range over all terms.
    pub unbound: Vec<Variable>,
    /// Nothing is known of it, so it may affect every query.
    pub is_unknown: bool,
}

/// What consistent data never entails. It derives nothing, so no rewriting depends on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraint {
    /// Where it starts.
    pub location: Location,
    /// The statement on one line, for people.
    pub text: Arc<str>,
    /// What it forbids.
    pub forbids: Forbidden,
}

impl Constraint {
    /// The constraint that the statement `text` makes.
    pub fn new(location: Location, text: Arc<str>, forbids: Forbidden) -> Self {
        Constraint { location, text, forbids }
    }
}

/// What breaks a [`Constraint`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Forbidden {
    /// Any match of these atoms.
    Match(Vec<Atom>),
    /// A match of two of these atoms, which share their variables.
    TwoOf(Vec<Atom>),
    /// An answer to this CQ whose two terms differ.
    Difference(Cq),
}

impl Forbidden {
    /// The CQs that break it where only the `possible` predicates hold. A Boolean one does so by
    /// holding, and a binary one by an answer whose terms differ.
    pub fn violations(&self, possible: impl Fn(Predicate) -> bool) -> Vec<Cq> {
        let boolean = |body| Cq { answer: Vec::new(), body };
        let mut cqs = match self {
            Forbidden::Match(body) => vec![boolean(body.clone())],
            Forbidden::Difference(cq) => vec![cq.clone()],
            Forbidden::TwoOf(atoms) => {
                let atoms: Vec<&Atom> =
                    atoms.iter().filter(|atom| possible(atom.predicate)).collect();
                let pairs =
                    (0..atoms.len()).flat_map(|one| (0..one).map(move |other| [one, other]));
                pairs.map(|pair| boolean(pair.map(|index| atoms[index].clone()).to_vec())).collect()
            }
        };
        cqs.retain(|cq| cq.body.iter().all(|atom| possible(atom.predicate)));
        cqs
    }
}

/// The statements that were left out of an ontology.
#[derive(Clone, Debug, Default)]
pub struct Omissions {
    statements: Vec<LeftOut>,
    graph: Graph,
}

impl Omissions {
    /// `top` is the predicate that holds of every term, if `rules` derive one.
    pub(crate) fn new(statements: Vec<LeftOut>, rules: &[Rule], top: Option<Predicate>) -> Self {
        let mut graph = Graph::default();
        if !statements.is_empty() {
            let any_equates = statements.iter().any(|left| !left.effect.equates.is_empty());
            for (index, rule) in rules.iter().enumerate() {
                graph.add_needs(index, rule, any_equates);
                if any_equates {
                    graph.add_terms(index, rule);
                }
            }
            for (index, statement) in statements.iter().enumerate() {
                graph.add_statement(index, &statement.effect, top);
            }
            graph.drop_dead_ends();
        }
        Omissions { statements, graph }
    }

    /// All of them, in the order in which they were read.
    pub fn statements(&self) -> &[LeftOut] {
        &self.statements
    }

    /// Those that may affect the answers of `query`, the nearest to it first. If there is none, the
    /// rules alone give its answers on all consistent data.
    pub fn affecting(&self, query: &Query) -> Vec<&LeftOut> {
        self.indices_affecting(query).into_iter().map(|index| &self.statements[index]).collect()
    }

    pub(crate) fn indices_affecting(&self, query: &Query) -> Vec<usize> {
        let mut starts = vec![Node::AnyQuery];
        for cq in &query.cqs {
            starts.extend(cq.body.iter().map(|atom| need(atom, &cq.answer)));
            let watched = compared_positions(&cq.body, &cq.answer);
            starts.extend(watched.into_iter().map(Node::Watched));
        }
        self.graph.statements_reached_from(&starts)
    }
}

/// An argument place of a predicate.
type Position = (Predicate, usize);

fn positions(atoms: &[Atom]) -> impl Iterator<Item = (Position, Term)> {
    atoms.iter().flat_map(|atom| {
        atom.terms.iter().enumerate().map(|(index, &term)| ((atom.predicate, index), term))
    })
}

fn variable_positions(atoms: &[Atom]) -> impl Iterator<Item = (Position, Variable)> {
    positions(atoms).filter_map(|(position, term)| Some((position, term.variable()?)))
}

/// The positions of `body` that hold a constant, a join variable or one of `returned`.
fn compared_positions(body: &[Atom], returned: &[Term]) -> Vec<Position> {
    let mut uses = FxHashMap::<Term, usize>::default();
    for &term in body.iter().flat_map(|atom| &atom.terms).chain(returned) {
        *uses.entry(term).or_default() += 1;
    }
    positions(body)
        .filter(|(_, term)| term.variable().is_none() || uses[term] > 1)
        .map(|(position, _)| position)
        .collect()
}

/// A set of the first two places of a list, as bits: those at which a constant must stand. Nothing
/// is demanded of later places, which keeps the graph linear in the rules.
type Named = u8;

fn named(terms: &[Term], is_named: impl Fn(&Term) -> bool) -> Named {
    (0..).zip(terms.iter().take(2)).map(|(place, term)| Named::from(is_named(term)) << place).sum()
}

/// Each set of places of `terms`, with the terms at them.
fn choices(terms: &[Term]) -> impl Iterator<Item = (Named, Vec<Term>)> {
    (0..1 << terms.len().min(2)).map(move |set: Named| {
        let chosen = (0..2).zip(terms).filter(|(place, _)| set >> place & 1 == 1);
        (set, chosen.map(|(_, &term)| term).collect())
    })
}

/// What it takes to match `atom` with constants for the variables among `fixed`.
fn need(atom: &Atom, fixed: &[Term]) -> Node {
    let is_named = |term: &Term| term.variable().is_none() || fixed.contains(term);
    Node::Needed(atom.predicate, named(&atom.terms, is_named))
}

/// What the search has found out about a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Node {
    /// Holds of every query.
    AnyQuery,
    /// Atoms of this predicate with constants at these places can contribute to an answer.
    Needed(Predicate, Named),
    /// So can this rule, with constants for these variables of its frontier.
    Rule(usize, Named),
    /// So can this statement that was left out.
    Statement(usize),
    /// It matters which term stands here.
    Watched(Position),
    /// It matters which term this variable of this rule takes.
    WatchedVariable(usize, Variable),
    /// Some rule or statement makes a null that is watched.
    WatchedNull,
    /// Such a null can get here.
    NullAt(Position),
    /// This variable of this rule can take such a null.
    NullInRule(usize, Variable),
    /// This variable of this statement can take such a null.
    NullInStatement(usize, Variable),
}

#[derive(Clone, Debug, Default)]
struct Graph {
    nodes: IndexSet<Node, FxBuildHasher>,
    successors: Vec<Vec<usize>>,
}

impl Graph {
    fn link(&mut self, from: Node, to: Node) {
        let [from, to] = [from, to].map(|node| self.nodes.insert_full(node).0);
        self.successors.resize_with(self.nodes.len(), Vec::new);
        self.successors[from].push(to);
    }

    /// Links each need that `head` can meet to the `producer` of the terms that must be constants.
    fn add_head(
        &mut self,
        head: &[Atom],
        old: &FxHashSet<Variable>,
        producer: impl Fn(&[Term]) -> Node,
    ) {
        for atom in head {
            for (set, terms) in choices(&atom.terms) {
                if terms.iter().filter_map(|term| term.variable()).all(|at| old.contains(&at)) {
                    self.link(Node::Needed(atom.predicate, set), producer(&terms));
                }
            }
        }
    }

    fn add_needs(&mut self, index: usize, rule: &Rule, watches: bool) {
        let frontier = rule.frontier();
        let terms: Vec<Term> = frontier.iter().copied().map(Term::Variable).collect();
        self.add_head(&rule.head, &frontier.into_iter().collect(), |fixed| {
            Node::Rule(index, named(&terms, |term| fixed.contains(term)))
        });
        let watched = if watches { compared_positions(&rule.body, &[]) } else { Vec::new() };
        for (set, fixed) in choices(&terms) {
            let needs = rule.body.iter().map(|atom| need(atom, &fixed));
            for node in needs.chain(watched.iter().copied().map(Node::Watched)) {
                self.link(Node::Rule(index, set), node);
            }
        }
    }

    /// Watching goes backwards through a rule, to where a null is made. The null goes forwards.
    fn add_terms(&mut self, index: usize, rule: &Rule) {
        let mut in_body = FixedBitSet::new();
        for (position, variable) in variable_positions(&rule.body) {
            in_body.grow_and_insert(variable.index());
            self.link(Node::WatchedVariable(index, variable), Node::Watched(position));
            self.link(Node::NullAt(position), Node::NullInRule(index, variable));
        }
        for (position, variable) in variable_positions(&rule.head) {
            let watched = Node::WatchedVariable(index, variable);
            self.link(Node::Watched(position), watched);
            self.link(Node::NullInRule(index, variable), Node::NullAt(position));
            if !in_body.contains(variable.index()) {
                self.link(watched, Node::NullAt(position));
                self.link(watched, Node::WatchedNull);
            }
        }
    }

    fn add_statement(&mut self, index: usize, effect: &Effect, top: Option<Predicate>) {
        let statement = Node::Statement(index);
        let null_in = |variable| Node::NullInStatement(index, variable);
        let read = effect.reads.iter().flat_map(Atom::variables);
        let old: FxHashSet<Variable> = read.chain(effect.unbound.iter().copied()).collect();
        self.add_head(&effect.derives, &old, |_| statement);
        effect.reads.iter().for_each(|atom| self.link(statement, need(atom, &[])));
        if effect.is_unknown {
            self.link(Node::AnyQuery, statement);
        }
        // Any statement may bring a term of its own.
        if let Some(top) = top {
            (0..2).for_each(|set| self.link(Node::Needed(top, set), statement));
        }
        for (position, variable) in variable_positions(&effect.reads) {
            self.link(Node::NullAt(position), null_in(variable));
        }
        for (position, variable) in variable_positions(&effect.derives) {
            self.link(null_in(variable), Node::NullAt(position));
            if !old.contains(&variable) {
                self.link(Node::Watched(position), null_in(variable));
                self.link(Node::Watched(position), Node::WatchedNull);
            }
        }
        effect.unbound.iter().for_each(|&variable| self.link(Node::WatchedNull, null_in(variable)));
        effect.equates.iter().for_each(|&variable| self.link(null_in(variable), statement));
    }

    /// Keeps only the edges that lead to a statement, so that an unaffected query costs nothing.
    fn drop_dead_ends(&mut self) {
        let mut predecessors = vec![Vec::new(); self.nodes.len()];
        for (from, successors) in self.successors.iter().enumerate() {
            successors.iter().for_each(|&to| predecessors[to].push(from));
        }
        let statements = (0..self.nodes.len()).filter(|&node| self.statement(node).is_some());
        let alive: FixedBitSet = reachable(&predecessors, statements).into_iter().collect();
        for successors in &mut self.successors {
            successors.retain(|&to| alive.contains(to));
        }
    }

    fn statement(&self, node: usize) -> Option<usize> {
        if let Node::Statement(index) = self.nodes[node] { Some(index) } else { None }
    }

    fn statements_reached_from(&self, starts: &[Node]) -> Vec<usize> {
        let starts = starts.iter().filter_map(|node| self.nodes.get_index_of(node));
        let reached = reachable(&self.successors, starts);
        reached.into_iter().filter_map(|node| self.statement(node)).collect()
    }
}

/// In the order of a breadth-first search.
fn reachable(successors: &[Vec<usize>], starts: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut seen = FixedBitSet::with_capacity(successors.len());
    let mut order: Vec<usize> = starts.filter(|&node| !seen.put(node)).collect();
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        order.extend(successors[node].iter().filter(|&&to| !seen.put(to)));
        next += 1;
    }
    order
}
