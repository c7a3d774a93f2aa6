//! A certificate in the making, and the one step that changes it: piece unification.

use forew_logic::reasoning::check::{Certificate, Implication};
use forew_logic::{Atom, Budget, Rule, Stop, Term, Variable};

use crate::beyond::terms::{
    Renumbering, Unifier, first_unused, joined_to, mapped, shifted, terms_of,
};
use crate::collections::FxIndexSet;
use crate::weights::ALLOCATION;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Top,
    Segment,
    Bottom,
}

impl Part {
    pub const ALL: [Part; 3] = [Part::Top, Part::Segment, Part::Bottom];
}

/// Like a [`Certificate`], but its atoms need not be over the data schema, and its cuts may hold
/// constants and repeats. The parts share only the variables of the cuts.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Sketch {
    pub answer: Vec<Term>,
    pub upper: Vec<Term>,
    pub lower: Vec<Term>,
    /// A CQ on `upper`. Its other variables occur nowhere else.
    invariant: Vec<Atom>,
    parts: [Vec<Atom>; 3],
}

/// A sketch in which some atoms have given way to the body of a rule, at the end of their part.
pub(super) struct Step {
    pub sketch: Sketch,
    /// The terms to which the rule's frontier is bound.
    pub frontier: Vec<Term>,
}

impl Sketch {
    pub fn of_top(answer: Vec<Term>, top: Vec<Atom>) -> Self {
        Sketch { answer, parts: [top, Vec::new(), Vec::new()], ..Sketch::default() }
    }

    pub fn part(&self, part: Part) -> &[Atom] {
        &self.parts[part as usize]
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.parts.iter().flatten()
    }

    /// The terms that no null can stand for.
    pub fn names(&self) -> impl Iterator<Item = Term> {
        self.answer.iter().chain(&self.upper).chain(&self.lower).copied()
    }

    fn first_unused(&self) -> u32 {
        first_unused(self.names().chain(terms_of(self.atoms().chain(&self.invariant))))
    }

    fn map(&self, mut image: impl FnMut(Term) -> Term) -> Sketch {
        let [answer, upper, lower] = [&self.answer, &self.upper, &self.lower]
            .map(|terms| terms.iter().map(|&term| image(term)).collect());
        let mut atoms = |atoms: &Vec<Atom>| -> Vec<Atom> {
            atoms.iter().map(|atom| mapped(atom, &mut image)).collect()
        };
        let invariant = atoms(&self.invariant);
        Sketch { answer, upper, lower, invariant, parts: self.parts.each_ref().map(atoms) }
    }

    /// The same for all sketches that differ only in the numbers of their variables.
    pub fn renumbered(&self) -> Sketch {
        let mut numbers = Renumbering::default();
        self.map(|term| numbers.term(term))
    }

    /// Every way in which one application of `rule` supplies the atom at `seed` of `part`.
    ///
    /// An atom that shares a variable with a null of the rule has to be supplied too.
    pub fn steps(
        &self,
        part: Part,
        seed: usize,
        rule: &Rule,
        budget: &mut Budget,
    ) -> Result<Vec<Step>, Stop> {
        let (atoms, offset) = (self.part(part), self.first_unused());
        let apart = |variable| shifted(Term::Variable(variable), offset);
        let frontier: Vec<Term> = rule.frontier().into_iter().map(apart).collect();
        let in_head = rule.head.iter().flat_map(Atom::variables).map(apart);
        let nulls: FxIndexSet<Term> = in_head.filter(|term| !frontier.contains(term)).collect();
        let mut steps = Vec::new();
        let mut todo = vec![(vec![seed], Unifier::default())];
        while let Some((piece, so_far)) = todo.pop() {
            budget.charge(
                ALLOCATION.times(2 * self.atoms().count() + rule.head.len() + rule.body.len()),
            )?;
            let atom = &atoms[piece[piece.len() - 1]];
            for unifier in
                rule.head.iter().filter_map(|head| so_far.clone().unify(atom, head, offset))
            {
                let images: FxIndexSet<Term> =
                    nulls.iter().map(|&null| unifier.term(null)).collect();
                let is_null = |term: Term| images.contains(&unifier.term(term));
                if images.len() < nulls.len()
                    || images.iter().any(|image| image.variable().is_none())
                    || self.names().chain(frontier.iter().copied()).any(is_null)
                {
                    continue;
                }
                let is_missing =
                    |at: &usize| !piece.contains(at) && terms_of([&atoms[*at]]).any(is_null);
                if let Some(missing) = (0..atoms.len()).find(is_missing) {
                    todo.push(([&piece[..], &[missing]].concat(), unifier));
                    continue;
                }
                let body = rule.body.iter().map(|atom| mapped(atom, |term| shifted(term, offset)));
                steps.push(Step {
                    sketch: self.replaced(part, &piece, body).map(|term| unifier.term(term)),
                    frontier: frontier.iter().map(|&term| unifier.term(term)).collect(),
                });
            }
        }
        Ok(steps)
    }

    fn replaced(&self, part: Part, piece: &[usize], body: impl Iterator<Item = Atom>) -> Sketch {
        let others = self.part(part).iter().enumerate().filter(|(at, _)| !piece.contains(at));
        let mut sketch = self.clone();
        sketch.parts[part as usize] = others.map(|(_, atom)| atom.clone()).chain(body).collect();
        sketch
    }
}

impl Step {
    /// Puts the upper cut at this application of `rule`, whose body starts the segment.
    pub fn opened(&self, rule: &Rule) -> Sketch {
        let mut sketch = Sketch { upper: self.frontier.clone(), ..self.sketch.clone() };
        let [top, segment, _] = &mut sketch.parts;
        *segment = top.split_off(top.len() - rule.body.len());
        sketch
    }

    /// Puts the lower cut at this application of the `rule` that made the upper one. Its head
    /// becomes the invariant and the bottom. `None` if the two cuts differ in shape, or not at all.
    pub fn closed(&self, rule: &Rule) -> Option<Sketch> {
        let mut sketch = Sketch { lower: self.frontier.clone(), ..self.sketch.clone() };
        let shape = |cut| Renumbering::default().terms(cut);
        if sketch.upper == sketch.lower || shape(&sketch.upper) != shape(&sketch.lower) {
            return None;
        }
        let (frontier, offset) = (rule.frontier(), sketch.first_unused());
        let on_cut = |term: Term| match frontier.iter().position(|&at| term.variable() == Some(at))
        {
            Some(place) => sketch.upper[place],
            None => shifted(term, offset),
        };
        let head = rule.head.iter().map(|atom| mapped(atom, on_cut)).collect();
        let [_, segment, bottom] = &mut sketch.parts;
        segment.truncate(segment.len() - rule.body.len());
        *bottom = head;
        sketch.lower_passengers();
        let offset = sketch.first_unused();
        let apart = |term| if sketch.upper.contains(&term) { term } else { shifted(term, offset) };
        sketch.invariant =
            sketch.part(Part::Bottom).iter().map(|atom| mapped(atom, apart)).collect();
        Some(sketch)
    }
}

impl Sketch {
    fn is_kept(&self, term: Term) -> bool {
        self.upper.iter().zip(&self.lower).any(|pair| pair == (&term, &term))
    }

    /// The names that a segment changes, at either cut.
    fn moving_names(&self) -> impl Iterator<Item = Term> {
        self.upper.iter().chain(&self.lower).copied().filter(|&term| !self.is_kept(term))
    }

    /// Is each name that moves in `self` still one of its own in the `later` sketch?
    pub fn still_moves_in(&self, later: &Sketch) -> bool {
        let count = |sketch: &Sketch| {
            let names = sketch.moving_names().filter_map(Term::variable);
            names.collect::<FxIndexSet<Variable>>().len()
        };
        count(self) == count(later)
    }

    /// A *passenger* is a kept name that is no answer, and that no segment speaks of. It leaves the
    /// cut, and takes what the top says of it to the bottom, where a null can then stand for it.
    fn lower_passengers(&mut self) {
        for name in self.upper.clone() {
            let is_passenger = |term: Term| {
                self.is_kept(term)
                    && !self.answer.contains(&term)
                    && terms_of(self.part(Part::Segment)).all(|other| other != term)
            };
            let stays =
                |term| (self.answer.contains(&term) || self.upper.contains(&term)) && term != name;
            if name.variable().is_none() || !is_passenger(name) {
                continue;
            }
            let top = self.part(Part::Top).iter();
            let goes = joined_to(name.variable(), top.clone(), |at| !stays(Term::Variable(at)));
            let luggage = top.zip(&goes).filter(|(_, goes)| **goes).map(|(atom, _)| atom);
            let shared: FxIndexSet<Term> = terms_of(luggage).filter(|&term| stays(term)).collect();
            if self.moving_names().any(|term| shared.contains(&term)) {
                continue;
            }
            for cut in [&mut self.upper, &mut self.lower] {
                cut.retain(|&term| term != name);
                cut.extend(&shared);
            }
            let ([top, _, bottom], mut goes) = (&mut self.parts, goes.into_iter());
            bottom.extend(top.extract_if(.., |_| goes.next() == Some(true)));
        }
    }

    /// The draft for the checker, once all atoms are over the data schema.
    pub fn draft(&self) -> Certificate {
        let places = self.upper.iter().zip(&self.lower);
        let places: FxIndexSet<(Variable, Variable)> =
            places.filter_map(|(upper, lower)| upper.variable().zip(lower.variable())).collect();
        let mut draft = Certificate::default();
        (draft.upper, draft.lower) = places.into_iter().unzip();
        [draft.top, draft.segment, draft.bottom] = self
            .parts
            .each_ref()
            .map(|atoms| atoms.iter().cloned().collect::<FxIndexSet<Atom>>().into_iter().collect());
        draft.answer = self.answer.clone();
        draft.invariant = vec![Implication::new(Vec::new(), self.invariant.clone())];
        draft
    }
}
