//! The parts so far. Those that are equal up to renaming share one predicate.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::collections::Interner;
use crate::program::{Atom, Origin, Predicate, Program, Role, Rule};
use crate::term::{Name, Names, Term};

#[derive(Default)]
pub(super) struct Parts {
    predicates: FxHashMap<(Names, Vec<Atom>), Predicate>,
    /// Each new part as one rule, which may still have to be split.
    pub unsplit: VecDeque<Rule>,
}

impl Parts {
    /// The atom that stands for `atoms`, whose variables are on the boundary unless `is_inner`.
    pub fn atom<'a>(
        &mut self,
        program: &mut Program,
        atoms: impl IntoIterator<Item = &'a Atom>,
        is_inner: impl Fn(Name) -> bool,
    ) -> Atom {
        // By a hash table, so that a small part of a long body takes little time.
        let mut numbers: Interner<Name, Name> = Interner::default();
        let mut renumber =
            |&term: &Term| term.as_name().map_or(term, |name| numbers.insert(name).0.into());
        let renumbered =
            |atom: &Atom| Atom::new(atom.predicate, atom.terms.iter().map(&mut renumber));
        let atoms: Vec<Atom> = atoms.into_iter().map(renumbered).collect();
        let (new, old): (Names, Names) =
            numbers.iter().map(|(new, &old)| (new, old)).filter(|&(_, old)| !is_inner(old)).unzip();
        let predicate =
            *self.predicates.entry((new, atoms)).or_insert_with_key(|(boundary, atoms)| {
                let predicate = program.add_predicate(Role::Part, boundary.len(), false);
                let head = Atom::new(predicate, boundary.clone());
                self.unsplit.push_back(Rule::new(&head, atoms, Origin::Auxiliary));
                predicate
            });
        Atom::new(predicate, old)
    }
}
