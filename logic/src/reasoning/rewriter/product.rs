//! The minimal rewriting of a CQ, from those of its [parts](crate::reasoning::parts::parts).
//!
//! A *choice* is a CQ of the minimal rewriting of one part. The conjunctions of one choice per part
//! are a rewriting of the whole, so ten choices for each of six parts give a million CQs. Comparing
//! those with one another would take far longer than listing them.
//!
//! # Why most need no comparison
//! Link two choices if an atom of one can map to an atom of the other. A choice is *isolated* if
//! chains of links lead only to choices of its own part, and else *entangled*. A homomorphism
//! between two conjunctions moves each choice along links. So it maps an isolated choice into the
//! other's choice for the same part, and since that part's rewriting is minimal, the two are equal.
//!
//! All isolated choices of a part therefore behave like one atom that occurs nowhere else: its
//! *placeholder*. Only the conjunctions of placeholders and entangled choices are minimised. The
//! *patterns* that remain give the minimal UCQ, with every isolated choice for each placeholder.
//!
//! For parts with the choices {a, b, c} and {c, d, e}, the patterns are `c` and the two
//! placeholders together. They stand for `c`, `a d`, `a e`, `b d` and `b e`.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::reasoning::MinimalUnion;
use crate::reasoning::hierarchy::Equality;
use crate::reasoning::index::Index;
use crate::reasoning::parts::{Classes, conjoin, renamed};
use crate::reasoning::shape::normalise;
use crate::{Atom, Budget, Cq, Predicate, Stop, Term, Variable};

/// The placeholder of a part has this predicate plus the part's number. No ontology gets that far.
const FIRST_PLACEHOLDER: u32 = 1 << 31;

/// Its answer variables are those of the whole CQ, and its others follow them.
type Choice = Vec<Atom>;

pub(super) struct Product {
    /// The answer variables of the whole CQ are the numbers below this one.
    first_local: u32,
    patterns: Vec<Cq>,
    /// Per part, its isolated choices.
    isolated: Vec<Vec<Choice>>,
}

impl Product {
    /// `whole` is normalised, and each of its `parts` comes with its minimal rewriting.
    ///
    /// `None` where a rewriting equates an answer variable with another or with a constant, since
    /// that changes the other parts too.
    pub fn new(
        whole: &Cq,
        parts: &[(Cq, Vec<Cq>)],
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let answer_variables = whole.answer.iter().filter_map(|term| term.variable());
        let first_local = answer_variables.map(|variable| variable.0 + 1).max().unwrap_or(0);
        let choices = parts.iter().map(|(part, rewriting)| {
            rewriting.iter().map(|cq| as_choice(cq, part, first_local)).collect()
        });
        let Some(choices) = choices.collect::<Option<Vec<Vec<Choice>>>>() else { return Ok(None) };
        let mut is_entangled = entanglement(&choices, first_local, budget)?.into_iter();

        let start = Cq { answer: whole.answer.clone(), body: Vec::new() };
        let mut product = Product { first_local, patterns: vec![start], isolated: Vec::new() };
        for (placeholder, choices) in (FIRST_PLACEHOLDER..).zip(choices) {
            let (mut entangled, isolated): (Vec<_>, Vec<_>) =
                choices.into_iter().partition(|_| is_entangled.next() == Some(true));
            if !isolated.is_empty() {
                entangled.push(vec![Atom::new(Predicate(placeholder), [])]);
            }
            product.multiply(&entangled, budget)?;
            product.isolated.push(isolated);
        }
        Ok(Some(product))
    }

    /// Extends each pattern by each of `choices`, and keeps the most general.
    fn multiply(&mut self, choices: &[Choice], budget: &mut Budget) -> Result<(), Stop> {
        let Some(Cq { answer, .. }) = self.patterns.first() else { return Ok(()) };
        let mut offered = Index::default();
        for choice in choices {
            offered.push(normalise(Cq { answer: answer.clone(), body: choice.clone() }));
        }
        let mut longer = MinimalUnion::new();
        for pattern in std::mem::take(&mut self.patterns) {
            if offered.subsumes(&pattern, 0, &Equality, budget)? {
                // It makes this part true already, so any choice would only be more specific.
                longer.insert(pattern, budget)?;
                continue;
            }
            for choice in choices {
                let mut extended = pattern.clone();
                conjoin(&mut extended.body, choice, self.first_local);
                longer.insert(extended, budget)?;
            }
        }
        self.patterns = longer.into_cqs();
        Ok(())
    }

    /// The isolated choices for which `atom` stands, if it is a placeholder.
    fn stands_for(&self, atom: &Atom) -> Option<&[Choice]> {
        let part = atom.predicate.0.checked_sub(FIRST_PLACEHOLDER)?;
        Some(&self.isolated[part as usize])
    }

    /// The number of CQs of the minimal UCQ, or `None` if it overflows.
    pub fn count(&self) -> Option<usize> {
        self.patterns.iter().try_fold(0_usize, |sum, pattern| {
            let mut lists = pattern.body.iter().filter_map(|atom| self.stands_for(atom));
            sum.checked_add(lists.try_fold(1_usize, |count, list| count.checked_mul(list.len()))?)
        })
    }

    /// The minimal UCQ.
    pub fn list(&self, budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
        let mut cqs = Vec::new();
        for pattern in &self.patterns {
            let lists: Vec<_> = pattern.body.iter().filter_map(|at| self.stands_for(at)).collect();
            let mut fixed = pattern.body.clone();
            fixed.retain(|atom| self.stands_for(atom).is_none());
            let mut picks = vec![0; lists.len()];
            loop {
                let chosen = || lists.iter().zip(&picks).map(|(list, &pick)| &list[pick]);
                let length = fixed.len() + chosen().map(Vec::len).sum::<usize>();
                budget.charge(4 + 3 * length)?;
                let mut body = Vec::with_capacity(length);
                body.extend_from_slice(&fixed);
                chosen().for_each(|choice| conjoin(&mut body, choice, self.first_local));
                cqs.push(Cq { answer: pattern.answer.clone(), body });

                let Some(at) = (0..picks.len()).rfind(|&at| picks[at] + 1 < lists[at].len()) else {
                    break;
                };
                picks[at] += 1;
                picks[at + 1..].fill(0);
            }
        }
        Ok(cqs)
    }
}

/// A normalised CQ of the rewriting of `part`, unless its answer has a constant or a repeat.
fn as_choice(cq: &Cq, part: &Cq, first_local: u32) -> Option<Choice> {
    let arity = part.answer.len() as u32;
    let in_whole = |Variable(number)| match part.answer.get(number as usize) {
        Some(&shared) => shared,
        None => Term::Variable(Variable(number - arity + first_local)),
    };
    let is_plain = (0..).zip(&cq.answer).all(|(at, term)| term.variable() == Some(Variable(at)));
    is_plain.then(|| cq.body.iter().map(|atom| renamed(atom, in_whole)).collect())
}

/// Per choice, one part after another, whether it is entangled.
fn entanglement(
    choices: &[Vec<Choice>],
    first_local: u32,
    budget: &mut Budget,
) -> Result<Vec<bool>, Stop> {
    let part_of: Vec<usize> =
        choices.iter().enumerate().flat_map(|(part, all)| all.iter().map(move |_| part)).collect();
    let mut classes = Classes::new(part_of.len());
    // Atoms that differ only in local variables link alike, so one choice stands for each outline.
    let blank = Term::Variable(Variable(first_local));
    let mut outlines: IndexMap<Atom, usize, FxBuildHasher> = IndexMap::default();
    for (number, choice) in choices.iter().flatten().enumerate() {
        budget.charge(4 * choice.len())?;
        for atom in choice {
            let outline = renamed(atom, |at| Term::Variable(Variable(at.0.min(first_local))));
            classes.merge(number, *outlines.entry(outline).or_insert(number));
        }
    }
    let mut outlines: Vec<(Atom, usize)> = outlines.into_iter().collect();
    outlines.sort_unstable();
    for alike in outlines.chunk_by(|one, other| one.0.predicate == other.0.predicate) {
        for (general, one) in alike.iter().filter(|(atom, _)| atom.terms.contains(&blank)) {
            budget.charge(alike.len())?;
            for (specific, other) in alike {
                let mut pairs = general.terms.iter().zip(&specific.terms);
                if pairs.all(|(&from, &to)| from == blank || from == to) {
                    classes.merge(*one, *other);
                }
            }
        }
    }
    let mut is_mixed = vec![false; part_of.len()];
    for (number, &part) in part_of.iter().enumerate() {
        let class = classes.find(number);
        is_mixed[class] |= part != part_of[class];
    }
    Ok((0..part_of.len()).map(|number| is_mixed[classes.find(number)]).collect())
}
