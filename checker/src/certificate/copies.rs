//! Copies of a certificate's parts, joined at cuts.

use rustc_hash::FxHashMap;

use super::{Certificate, Implication};
use crate::{Atom, Cq, Term, Variable};

/// The values in which two parts meet, one for each place of `upper`.
pub(super) type Cut = Vec<Term>;

/// Makes copies that share the values of the cuts that they are given, constants, and nothing else.
pub(super) struct Copier<'a> {
    certificate: &'a Certificate,
    /// How many values there are. The first ones are set aside for the kept names, by their place.
    values: u32,
}

impl<'a> Copier<'a> {
    pub fn new(certificate: &'a Certificate) -> Self {
        Copier { certificate, values: certificate.upper.len() as u32 }
    }

    /// A cut that shares only the kept names with the other cuts.
    pub fn cut(&mut self) -> Cut {
        let Certificate { upper, lower, .. } = self.certificate;
        let value = |place: usize| {
            if upper[place] == lower[place] { Term::Fresh(place as u32) } else { self.fresh() }
        };
        (0..upper.len()).map(value).collect()
    }

    /// The top above `cut`, with the answer.
    pub fn top(&mut self, cut: &Cut) -> Cq {
        let Certificate { answer, top, upper, .. } = self.certificate;
        let mut renaming = Renaming::new(upper.iter().zip(cut), || self.fresh());
        let answer = answer.iter().map(|&term| renaming.term(term)).collect();
        Cq { answer, body: renaming.atoms(top) }
    }

    pub fn segment(&mut self, above: &Cut, below: &Cut) -> Vec<Atom> {
        let Certificate { segment, upper, lower, .. } = self.certificate;
        let cuts = upper.iter().zip(above).chain(lower.iter().zip(below));
        Renaming::new(cuts, || self.fresh()).atoms(segment)
    }

    pub fn bottom(&mut self, cut: &Cut) -> Vec<Atom> {
        let Certificate { bottom, upper, .. } = self.certificate;
        Renaming::new(upper.iter().zip(cut), || self.fresh()).atoms(bottom)
    }

    /// What `implication` says of `cut`. Its other variables are numbered from 0.
    pub fn stated(&self, implication: &Implication, cut: &Cut) -> Implication {
        let mut renaming = Renaming::new(self.certificate.upper.iter().zip(cut), variables());
        Implication {
            premise: renaming.atoms(&implication.premise),
            conclusion: implication.conclusion.as_ref().map(|atoms| renaming.atoms(atoms)),
        }
    }

    /// Like [`Copier::stated`], with a new value for each variable of the premise. What follows for
    /// values of which nothing else is known follows for all.
    pub fn frozen(&mut self, implication: &Implication, cut: &Cut) -> Implication {
        let upper = &self.certificate.upper;
        let mut renaming = Renaming::new(upper.iter().zip(cut), || self.fresh());
        let premise = renaming.atoms(&implication.premise);
        let mut renaming = Renaming { images: renaming.images, other: variables() };
        let conclusion = implication.conclusion.as_ref().map(|atoms| renaming.atoms(atoms));
        Implication { premise, conclusion }
    }

    fn fresh(&mut self) -> Term {
        self.values += 1;
        Term::Fresh(self.values - 1)
    }
}

fn variables() -> impl FnMut() -> Term {
    let mut count = 0;
    move || {
        count += 1;
        Term::Variable(Variable(count - 1))
    }
}

/// Replaces some variables as it is told, and each further one by a term from `other`.
struct Renaming<F> {
    images: FxHashMap<Variable, Term>,
    other: F,
}

impl<F: FnMut() -> Term> Renaming<F> {
    fn new<'a>(given: impl Iterator<Item = (&'a Variable, &'a Term)>, other: F) -> Self {
        Renaming { images: given.map(|(&name, &value)| (name, value)).collect(), other }
    }

    fn term(&mut self, term: Term) -> Term {
        let Term::Variable(variable) = term else { return term };
        *self.images.entry(variable).or_insert_with(&mut self.other)
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<Atom> {
        atoms.iter().map(|atom| atom.map(|term| self.term(term))).collect()
    }
}
