//! The Boolean Datalog program that both procedures work on.

use forew_logic::Predicate as UserPredicate;
use smallvec::SmallVec;

/// A variable of a rule or a name of a bag, counted from 0; or a constant, which has its top bit set.
pub(crate) type Term = u32;
pub(crate) type Terms = SmallVec<[Term; 4]>;
pub(crate) type Predicate = u32;

const CONSTANT_BIT: Term = 1 << 31;
/// Stands for a variable that has no value yet.
pub(crate) const UNBOUND: Term = CONSTANT_BIT - 1;
/// The 0-ary predicate that holds when the query does.
pub(crate) const GOAL: Predicate = 0;

pub(crate) fn is_constant(term: Term) -> bool {
    term & CONSTANT_BIT != 0
}

/// Is this a name that a bag does not share, where it shares its first `width`? Constants are shared by all.
pub(crate) fn is_local(term: Term, width: u32) -> bool {
    (width..UNBOUND).contains(&term)
}

/// The value of `term`, where variable `i` has `values[i]`.
pub(crate) fn substitute(term: Term, values: &[Term]) -> Term {
    if is_constant(term) { term } else { values[term as usize] }
}

/// Extends `values` so that `pattern` becomes `terms`, and says whether that can be done.
pub(crate) fn bind(pattern: &[Term], terms: &[Term], values: &mut [Term]) -> bool {
    pattern.iter().zip(terms).all(|(&term, &wanted)| match substitute(term, values) {
        UNBOUND => {
            values[term as usize] = wanted;
            true
        }
        value => value == wanted,
    })
}

pub(crate) fn from_user(term: forew_logic::Term) -> Term {
    match term {
        forew_logic::Term::Variable(variable) => variable.0,
        forew_logic::Term::Constant(constant) => constant.0 | CONSTANT_BIT,
    }
}

pub(crate) fn to_user(term: Term) -> forew_logic::Term {
    if is_constant(term) {
        forew_logic::Term::Constant(forew_logic::Constant(term & !CONSTANT_BIT))
    } else {
        forew_logic::Term::Variable(forew_logic::Variable(term))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom {
    pub predicate: Predicate,
    pub terms: Terms,
}

impl Atom {
    pub fn new(predicate: Predicate, terms: impl IntoIterator<Item = Term>) -> Self {
        Atom { predicate, terms: terms.into_iter().collect() }
    }

    /// The variables in order, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = Term> + '_ {
        self.terms.iter().copied().filter(|&term| !is_constant(term))
    }

    pub fn substitute(&self, values: &[Term]) -> Atom {
        Atom::new(self.predicate, self.terms.iter().map(|&term| substitute(term, values)))
    }
}

/// Numbers variables from 0, in the order in which they are first met.
#[derive(Default)]
pub(crate) struct Renumbering {
    new: Vec<Term>,
    /// The old variable of each new one.
    pub old: Terms,
}

impl Renumbering {
    pub fn term(&mut self, term: Term) -> Term {
        if is_constant(term) {
            return term;
        }
        let index = term as usize;
        if self.new.len() <= index {
            self.new.resize(index + 1, UNBOUND);
        }
        if self.new[index] == UNBOUND {
            self.new[index] = self.len();
            self.old.push(term);
        }
        self.new[index]
    }

    pub fn atom(&mut self, atom: &Atom) -> Atom {
        Atom::new(atom.predicate, atom.terms.iter().map(|&term| self.term(term)))
    }

    pub fn len(&self) -> u32 {
        self.old.len() as u32
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Atom,
    pub body: Vec<Atom>,
    /// The variables are `0..variables`, with those of the head first.
    pub variables: u32,
    pub origin: Origin,
    /// Whether proof trees use the rule. The others only find matches that are spread over several bags.
    pub generates: bool,
}

impl Rule {
    pub fn new<'a>(head: &Atom, body: impl IntoIterator<Item = &'a Atom>, origin: Origin) -> Self {
        let mut numbers = Renumbering::default();
        let head = numbers.atom(head);
        let body = distinct(body.into_iter().map(|atom| numbers.atom(atom)));
        Rule { head, body, variables: numbers.len(), origin, generates: true }
    }
}

/// The atoms in their order, without repeats.
pub(crate) fn distinct(atoms: impl IntoIterator<Item = Atom>) -> Vec<Atom> {
    let atoms: Vec<Atom> = atoms.into_iter().collect();
    if atoms.len() <= 8
        && atoms.iter().enumerate().all(|(index, atom)| !atoms[..index].contains(atom))
    {
        return atoms;
    }
    atoms.into_iter().collect::<crate::FxIndexSet<Atom>>().into_iter().collect()
}

/// Which of the user's rules stand behind a rule of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Auxiliary,
    User(u32),
    /// An index into [`Program::derivations`].
    Derived(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Goal,
    User(UserPredicate),
    /// Marks the answer at this position, or the whole answer of the CQ with this index.
    Mark(u32),
    /// A part of a body matches, with these terms on its boundary.
    Part,
    /// An existential head fires on this frontier.
    Trigger,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PredicateInfo {
    pub role: Role,
    pub arity: u32,
    pub is_data: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub predicates: Vec<PredicateInfo>,
    pub rules: Vec<Rule>,
    /// What each derived origin was derived from.
    pub derivations: Vec<SmallVec<[Origin; 3]>>,
}

impl Program {
    pub fn add_predicate(&mut self, role: Role, arity: usize, is_data: bool) -> Predicate {
        self.predicates.push(PredicateInfo { role, arity: arity as u32, is_data });
        self.predicates.len() as Predicate - 1
    }

    pub fn info(&self, predicate: Predicate) -> PredicateInfo {
        self.predicates[predicate as usize]
    }

    /// Per predicate, the indices of the rules that pass `keep` and have it as their head.
    pub fn producers(&self, keep: impl Fn(&Rule) -> bool) -> Vec<Vec<u32>> {
        let mut producers = vec![Vec::new(); self.predicates.len()];
        for (index, rule) in self.rules.iter().enumerate().filter(|(_, rule)| keep(rule)) {
            producers[rule.head.predicate as usize].push(index as u32);
        }
        producers
    }

    /// Per predicate, its places (rule, position) in the bodies of the rules that pass `keep`.
    pub fn consumers(&self, keep: impl Fn(&Rule) -> bool) -> Vec<Vec<(u32, u32)>> {
        let mut consumers = vec![Vec::new(); self.predicates.len()];
        for (index, rule) in self.rules.iter().enumerate().filter(|(_, rule)| keep(rule)) {
            for (position, atom) in rule.body.iter().enumerate() {
                consumers[atom.predicate as usize].push((index as u32, position as u32));
            }
        }
        consumers
    }

    pub fn has_constants(&self) -> bool {
        let mut atoms = self.rules.iter().flat_map(|rule| rule.body.iter().chain([&rule.head]));
        atoms.any(|atom| atom.terms.iter().any(|&term| is_constant(term)))
    }

    /// The user's rules behind `origins`, ascending.
    pub fn user_rules(&self, origins: impl IntoIterator<Item = Origin>) -> Vec<usize> {
        let mut todo: Vec<Origin> = origins.into_iter().collect();
        let mut seen = vec![false; self.derivations.len()];
        let mut rules = Vec::new();
        while let Some(origin) = todo.pop() {
            match origin {
                Origin::User(rule) => rules.push(rule as usize),
                Origin::Derived(index) if !std::mem::replace(&mut seen[index as usize], true) => {
                    todo.extend(&self.derivations[index as usize]);
                }
                Origin::Derived(_) | Origin::Auxiliary => {}
            }
        }
        rules.sort_unstable();
        rules.dedup();
        rules
    }
}
