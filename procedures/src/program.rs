//! The Boolean Datalog program that both procedures work on.

use forew_logic::Predicate as UserPredicate;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::collections::{Adjacency, FxIndexSet, id};
use crate::term::{Bindings, Name, Renumbering, Substitution, Term, Terms, names};

id!(pub(crate) Predicate);
id!(pub(crate) RuleId);
id!(pub(crate) DerivationId);

/// The 0-ary predicate that holds when the query does.
pub(crate) const QUERY: Predicate = Predicate::from_raw_unchecked(0);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom {
    pub predicate: Predicate,
    pub terms: Terms,
}

impl Atom {
    pub fn new<T: Into<Term>>(predicate: Predicate, terms: impl IntoIterator<Item = T>) -> Self {
        Atom { predicate, terms: terms.into_iter().map(Into::into).collect() }
    }

    pub fn query() -> Self {
        Atom { predicate: QUERY, terms: Terms::new() }
    }

    /// The names in order, with repeats.
    pub fn names(&self) -> impl Iterator<Item = Name> + '_ {
        self.terms.iter().filter_map(|term| term.as_name())
    }

    pub fn substitute(&self, values: &(impl Substitution + ?Sized)) -> Atom {
        Atom::new(self.predicate, self.terms.iter().map(|term| term.substitute(values)))
    }

    pub fn renumber(&self, numbers: &mut Renumbering) -> Atom {
        Atom::new(self.predicate, self.terms.iter().map(|&term| numbers.term(term)))
    }
}

/// How many names there are up to the last one in `atoms`.
pub(crate) fn name_count<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> usize {
    atoms.into_iter().flat_map(Atom::names).max().map_or(0, |last| last.index() + 1)
}

/// The atoms in their order, without repeats.
pub(crate) fn distinct(atoms: impl IntoIterator<Item = Atom>) -> Vec<Atom> {
    let atoms: Vec<Atom> = atoms.into_iter().collect();
    let is_first = |(index, atom)| !atoms[..index].contains(atom);
    if atoms.len() <= 8 && atoms.iter().enumerate().all(is_first) {
        return atoms;
    }
    atoms.into_iter().collect::<FxIndexSet<Atom>>().into_iter().collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Atom,
    pub body: Vec<Atom>,
    /// How many variables there are. Those of the head come first.
    pub variables: usize,
    pub origin: Origin,
    /// Whether proof trees use the rule. The others only find matches that are spread over several
    /// bags.
    pub generates: bool,
}

impl Rule {
    pub fn new<'a>(head: &Atom, body: impl IntoIterator<Item = &'a Atom>, origin: Origin) -> Self {
        let mut numbers = Renumbering::default();
        let head = head.renumber(&mut numbers);
        let body = distinct(body.into_iter().map(|atom| atom.renumber(&mut numbers)));
        Rule { head, body, variables: numbers.len(), origin, generates: true }
    }

    /// Does `atom` hold every variable of the rule?
    pub fn is_guard(&self, atom: &Atom) -> bool {
        names(self.variables).all(|variable| atom.terms.contains(&variable.into()))
    }

    /// The body that proves `atom`, if the head matches it. Its further names start at `*count`,
    /// which counts them in.
    pub fn unfold(&self, atom: &Atom, count: &mut usize) -> Option<Vec<Atom>> {
        let mut values = Bindings::unbound(self.variables);
        values.bind(&self.head.terms, &atom.terms).then(|| {
            values.fill_with_new_names(count);
            self.body.iter().map(|atom| atom.substitute(&values)).collect()
        })
    }
}

/// One atom of one body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub rule: RuleId,
    pub position: usize,
}

/// Which of the user's rules stand behind a rule of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Auxiliary,
    /// The rule with this index in the ontology.
    User(u32),
    Derived(DerivationId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Query,
    User(UserPredicate),
    /// Marks the answer at this position, or the whole answer of the CQ with this index.
    Mark(usize),
    /// A part of a body matches, with these terms on its boundary.
    Part,
    /// An existential head fires on this frontier.
    Trigger,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PredicateInfo {
    pub role: Role,
    pub arity: usize,
    pub is_data: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub predicates: IndexVec<Predicate, PredicateInfo>,
    pub rules: IndexVec<RuleId, Rule>,
    /// What each derived origin was derived from.
    pub derivations: IndexVec<DerivationId, SmallVec<[Origin; 3]>>,
    /// Per part and trigger, the CQ that it stands for, as the body of a rule. That of a part may
    /// hold smaller parts.
    pub definitions: FxHashMap<Predicate, Rule>,
}

impl Program {
    pub fn add_predicate(&mut self, role: Role, arity: usize, is_data: bool) -> Predicate {
        self.predicates.push(PredicateInfo { role, arity, is_data })
    }

    /// Per predicate, the rules that pass `keep` and have it as their head.
    pub fn producers(&self, keep: impl Fn(&Rule) -> bool) -> Adjacency<Predicate, RuleId> {
        let kept = self.rules.iter_enumerated().filter(|(_, rule)| keep(rule));
        Adjacency::new(self.predicates.len(), kept.map(|(id, rule)| (rule.head.predicate, id)))
    }

    /// Per predicate, its places in the bodies of the rules that pass `keep`.
    pub fn consumers(&self, keep: impl Fn(&Rule) -> bool) -> Adjacency<Predicate, Place> {
        let kept = self.rules.iter_enumerated().filter(|(_, rule)| keep(rule));
        let places = kept.flat_map(|(id, rule)| {
            let atoms = rule.body.iter().enumerate();
            atoms.map(move |(position, atom)| (atom.predicate, Place { rule: id, position }))
        });
        Adjacency::new(self.predicates.len(), places)
    }

    pub fn has_constants(&self) -> bool {
        let mut atoms = self.rules.iter().flat_map(|rule| rule.body.iter().chain([&rule.head]));
        atoms.any(|atom| atom.terms.iter().any(|term| term.is_constant()))
    }

    /// The CQ that `atoms` stand for, without parts and triggers. Its further variables start at
    /// `*count`, which counts them in.
    pub fn expand(&self, atoms: &[Atom], count: &mut usize) -> Vec<Atom> {
        let mut todo: Vec<Atom> = atoms.iter().rev().cloned().collect();
        let mut expanded = Vec::new();
        while let Some(atom) = todo.pop() {
            match self.definitions.get(&atom.predicate).and_then(|rule| rule.unfold(&atom, count)) {
                Some(body) => todo.extend(body.into_iter().rev()),
                None => expanded.push(atom),
            }
        }
        distinct(expanded)
    }

    /// The user's rules behind `origins`, ascending.
    pub fn user_rules(&self, origins: impl IntoIterator<Item = Origin>) -> Vec<usize> {
        let mut todo: Vec<Origin> = origins.into_iter().collect();
        let mut seen: IndexVec<DerivationId, bool> = index_vec![false; self.derivations.len()];
        let mut rules = Vec::new();
        while let Some(origin) = todo.pop() {
            match origin {
                Origin::User(rule) => rules.push(rule as usize),
                Origin::Derived(id) if !std::mem::replace(&mut seen[id], true) => {
                    todo.extend(&self.derivations[id]);
                }
                Origin::Derived(_) | Origin::Auxiliary => {}
            }
        }
        rules.sort_unstable();
        rules.dedup();
        rules
    }
}
