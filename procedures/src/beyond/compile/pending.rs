//! A rule on its way to a frontier-guarded one, and the two steps that take it there.

use forew_logic::{Atom, Rule, Term};

use super::automaton::Role;
use crate::beyond::terms::{
    Renumbering, Unifier, first_unused, joined_to, mapped, shifted, terms_of,
};

/// A rule whose body may still hold atoms that loose rules derive.
#[derive(Clone, Default)]
pub(super) struct Pending {
    pub head: Vec<Atom>,
    /// The atoms that no loose rule has to derive.
    pub settled: Vec<Atom>,
    /// The atoms of loose predicates that still stand for all their facts.
    pub open: Vec<Atom>,
    /// The user's rules that went into it.
    pub origins: Vec<usize>,
}

/// An open atom that alone joins a part of the body, its *far side*, to the rest and to the head.
pub(super) struct Bridge {
    pub role: Role,
    pub near: Term,
    pub far: Term,
    index: usize,
    /// For the settled atoms and then the open ones, whether each is on the far side.
    is_far: Vec<bool>,
}

impl Bridge {
    pub fn far_atoms(&self) -> usize {
        self.is_far.iter().filter(|&&is_far| is_far).count()
    }
}

impl Pending {
    pub fn body(&self) -> impl Iterator<Item = &Atom> + Clone {
        self.settled.iter().chain(&self.open)
    }

    pub fn size(&self) -> usize {
        self.head.len() + self.settled.len() + self.open.len()
    }

    /// The readings of the open atom at `index` as a bridge. A constant joins nothing.
    pub fn bridges(&self, index: usize) -> impl Iterator<Item = Bridge> {
        let own = self.settled.len() + index;
        Role::readings(&self.open[index]).filter_map(move |(role, near, far)| {
            let others = self.body().enumerate().filter(|&(at, _)| at != own).map(|(_, atom)| atom);
            let mut is_far = joined_to(far.variable(), others, |_| true);
            is_far.insert(own, false);
            let side = self.body().zip(&is_far).filter(|(_, is_far)| **is_far).map(|pair| pair.0);
            let is_shared = |term: Term| {
                term.variable().is_some()
                    && (term == near || terms_of(&self.head).any(|other| other == term))
            };
            let is_bridge = !terms_of(side).chain([far]).any(is_shared);
            is_bridge.then_some(Bridge { role, near, far, index, is_far })
        })
    }

    /// Takes the bridge and its far side out, and returns that side, without a head.
    pub fn cut(&mut self, bridge: &Bridge) -> Pending {
        let mut is_far = bridge.is_far.clone();
        is_far.remove(self.settled.len() + bridge.index);
        self.open.remove(bridge.index);
        let mut is_far = is_far.into_iter();
        let mut take = |atoms: &mut Vec<Atom>| -> Vec<Atom> {
            atoms.extract_if(.., |_| is_far.next() == Some(true)).collect()
        };
        Pending {
            settled: take(&mut self.settled),
            open: take(&mut self.open),
            ..Pending::default()
        }
    }

    /// Resolves `atom`, which was taken out of the body, with a rule that has one head atom and no
    /// null. Returns the result without the rule's body, and that body.
    pub fn resolve(&self, atom: &Atom, rule: &Rule) -> Option<(Pending, Vec<Atom>)> {
        let offset = first_unused(terms_of(self.body().chain(&self.head).chain([atom])));
        let unifier = Unifier::default().unify(atom, &rule.head[0], offset)?;
        let all = |atoms: &[Atom]| atoms.iter().map(|atom| unifier.atom(atom)).collect();
        let rest = Pending {
            head: all(&self.head),
            settled: all(&self.settled),
            open: all(&self.open),
            origins: self.origins.clone(),
        };
        let brought = |atom| mapped(atom, |term| unifier.term(shifted(term, offset)));
        Some((rest, rule.body.iter().map(brought).collect()))
    }

    /// The rule, once no atom is open.
    pub fn rule(&self) -> Rule {
        debug_assert!(self.open.is_empty());
        let mut numbers = Renumbering::default();
        let head = numbers.atoms(&self.head);
        Rule::new(numbers.atoms(&self.settled), head)
    }
}
