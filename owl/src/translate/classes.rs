//! The Horn part of class expressions, as bodies and heads of rules.
//!
//! An expression becomes atoms where it can. Where it cannot, as with a union inside a body or a
//! universal restriction inside a head, a helper predicate stands for it. A helper is named after
//! its expression, so the rules do not depend on the order of the axioms.

use forew_logic::dlgp::Role;
use forew_logic::{Atom, Forbidden, Term};

use super::Translator;
use super::wording::helper_name;
use crate::expr::Expr;
use crate::grammar::Keyword::*;
use crate::vocabulary::{LITERAL, NOTHING, THING, XSD, is_built_in_datatype};

/// A longer body gets a helper before it is copied for each of several conclusions.
const SHORT_BODY: usize = 16;

/// What a helper stands for.
pub(super) struct Helper {
    class: Expr,
    /// Its rules are there, and no part of its class was left out.
    is_complete: bool,
}

/// On which side of an inclusion a helper takes the place of its class.
#[derive(Clone, Copy)]
enum Side {
    /// The class implies the helper.
    Body,
    /// The helper implies the class.
    Head,
}

/// What keeps `class` from being the body of a rule.
fn obstacle_in_body(class: &Expr) -> Option<&'static str> {
    match class.as_form()? {
        (ObjectUnionOf | ObjectHasSelf | DataHasValue, _) => None,
        (ObjectIntersectionOf, parts) => parts.iter().find_map(obstacle_in_body),
        (ObjectMinCardinality | DataMinCardinality, [Expr::Number(0), ..]) => None,
        (ObjectSomeValuesFrom, [_, filler])
        | (ObjectMinCardinality, [Expr::Number(1), _, filler]) => obstacle_in_body(filler),
        (DataSomeValuesFrom, [_, range]) | (DataMinCardinality, [Expr::Number(1), _, range]) => {
            (!range.is(LITERAL)).then_some("a test of a datatype")
        }
        (ObjectOneOf | ObjectHasValue, parts) => parts
            .iter()
            .any(|part| matches!(part, Expr::Blank(_)))
            .then_some("an anonymous individual"),
        (ObjectComplementOf, _) => Some("a complement on the left"),
        (ObjectAllValuesFrom | DataAllValuesFrom, _) => Some("`only` on the left"),
        _ => Some("counting on the left"),
    }
}

/// May `range` have so few values that a null in it must be one of them?
fn may_be_finite(range: &Expr) -> bool {
    let is_infinite =
        |name: &str| is_built_in_datatype(name) && name.strip_prefix(XSD) != Some("boolean");
    !range.as_name().is_some_and(is_infinite)
}

impl Translator<'_, '_> {
    pub(super) fn equate(&mut self, one: &Expr, other: &Expr) {
        self.include(one, other);
        self.include(other, one);
    }

    /// Every `sub` is a `class`.
    pub(super) fn include(&mut self, sub: &Expr, class: &Expr) {
        if sub.is(NOTHING) || class.is(THING) {
            return;
        }
        let term = self.variable();
        match (sub.as_form(), obstacle_in_body(sub)) {
            (_, Some(obstacle)) => self.leave_out_inclusion(obstacle, sub, class, term),
            (Some((ObjectUnionOf, parts)), _) => {
                parts.iter().for_each(|part| self.include(part, class))
            }
            (Some((ObjectOneOf, individuals)), _) => {
                for individual in individuals {
                    let constant = self.constant(individual).expect("it has a name");
                    self.conclude(&[], class, constant);
                }
            }
            _ => {
                let mut body = self.body_of(sub, term);
                if body.len() > SHORT_BODY && class.as_name().is_none() {
                    body = vec![self.stand_in(sub, Side::Body, term)];
                }
                self.conclude(&body, class, term);
            }
        }
    }

    pub(super) fn keep_apart(&mut self, classes: &[Expr]) {
        let term = self.variable();
        let atom = |class: &Expr| match class.as_name() {
            Some(name) if name != THING && name != NOTHING => self.member(name, term),
            _ => self.stand_in(class, Side::Body, term),
        };
        let atoms = classes.iter().map(atom).collect();
        self.constrain(Forbidden::TwoOf(atoms));
    }

    /// Atoms that hold exactly where `term` is a `class`, which has no obstacle.
    fn body_of(&mut self, class: &Expr, term: Term) -> Vec<Atom> {
        let mut body = Vec::new();
        self.add_atoms(class, Side::Body, term, &mut body);
        // Something must bind the term.
        if !body.iter().any(|atom| atom.terms.contains(&term)) {
            body.push(Atom::new(self.top, [term]));
        }
        body
    }

    fn add_atoms(&mut self, class: &Expr, side: Side, term: Term, atoms: &mut Vec<Atom>) {
        match (class.as_name(), class.as_form()) {
            (Some(THING), _) => {}
            (Some(name), _) if name != NOTHING => atoms.push(self.member(name, term)),
            (_, Some((ObjectIntersectionOf, parts))) => {
                parts.iter().for_each(|part| self.add_atoms(part, side, term, atoms));
            }
            (_, Some((ObjectMinCardinality | DataMinCardinality, [Expr::Number(0), ..]))) => {}
            // No query can tell several nulls of one kind from a single one.
            (_, Some((ObjectSomeValuesFrom | ObjectMinCardinality, [.., property, filler]))) => {
                let successor = self.variable();
                atoms.push(self.edge(property, term, successor));
                self.add_atoms(filler, side, successor, atoms);
            }
            (_, Some((DataSomeValuesFrom | DataMinCardinality, [.., property, range]))) => {
                let value = self.variable();
                let edge = self.edge(property, term, value);
                if may_be_finite(range) {
                    self.demand_range(std::slice::from_ref(&edge), range, value);
                }
                atoms.push(edge);
            }
            (_, Some((ObjectHasValue | DataHasValue, [property, value])))
                if !matches!(value, Expr::Blank(_)) =>
            {
                let value = self.constant(value).expect("it is not blank");
                atoms.push(self.edge(property, term, value));
            }
            (_, Some((ObjectHasSelf, [property]))) => atoms.push(self.edge(property, term, term)),
            _ => atoms.push(self.stand_in(class, side, term)),
        }
    }

    /// Wherever `body` holds, `term` is a `class`.
    pub(super) fn conclude(&mut self, body: &[Atom], class: &Expr, term: Term) {
        let Some((keyword, parts)) = class.as_form() else {
            return if class.is(NOTHING) {
                self.forbid(body.to_vec())
            } else {
                self.derive(body, class, term)
            };
        };
        match (keyword, parts) {
            (ObjectIntersectionOf, _) => {
                parts.iter().for_each(|part| self.conclude(body, part, term))
            }
            (ObjectAllValuesFrom | DataAllValuesFrom, [property, filler]) => {
                let successor = self.variable();
                let body = [body, &[self.edge(property, term, successor)]].concat();
                match keyword {
                    ObjectAllValuesFrom => self.conclude(&body, filler, successor),
                    _ => self.demand_range(&body, filler, successor),
                }
            }
            (ObjectComplementOf, [other]) if obstacle_in_body(other).is_none() => {
                let other = self.body_of(other, term);
                self.forbid([body, &other].concat());
            }
            (ObjectExactCardinality | DataExactCardinality, _) => {
                let halves = match keyword {
                    ObjectExactCardinality => [ObjectMinCardinality, ObjectMaxCardinality],
                    _ => [DataMinCardinality, DataMaxCardinality],
                };
                halves
                    .into_iter()
                    .for_each(|half| self.conclude(body, &Expr::form(half, parts), term));
            }
            (
                ObjectMaxCardinality | DataMaxCardinality,
                [Expr::Number(most @ (0 | 1)), property, filler],
            ) if filler.is(LITERAL)
                || keyword == ObjectMaxCardinality && filler.as_name().is_some() =>
            {
                let successor = self.variable();
                let mut branch = vec![self.edge(property, term, successor)];
                if keyword == ObjectMaxCardinality {
                    self.add_atoms(filler, Side::Body, successor, &mut branch);
                }
                match most {
                    0 => self.forbid([body, &branch].concat()),
                    _ => self.at_most_one("`at most`", body, &branch, successor),
                }
            }
            (ObjectMaxCardinality | DataMaxCardinality, _) => {
                self.leave_out_conclusion("`at most`", body, class, term)
            }
            (ObjectUnionOf, _) => {
                self.leave_out_conclusion("a union on the right", body, class, term)
            }
            (ObjectOneOf, _) => {
                self.leave_out_conclusion("an enumeration on the right", body, class, term)
            }
            (ObjectComplementOf, _) => self.leave_out_conclusion(
                "a complement of a class that is not Horn",
                body,
                class,
                term,
            ),
            (ObjectHasValue, [_, Expr::Blank(_)]) => {
                self.leave_out_conclusion("an anonymous individual", body, class, term)
            }
            _ => self.derive(body, class, term),
        }
    }

    fn derive(&mut self, body: &[Atom], class: &Expr, term: Term) {
        let mut head = Vec::new();
        self.add_atoms(class, Side::Head, term, &mut head);
        self.rule(body, &head);
    }

    /// Wherever `body` holds, `value` is in `range`. That only constrains the data, unless it can
    /// force a null to be a certain literal.
    pub(super) fn demand_range(&mut self, body: &[Atom], range: &Expr, value: Term) {
        self.current.has_constraints = true;
        if may_be_finite(range) {
            self.leave_out("a range that may be finite", body);
            self.current.effect.equates.extend(value.variable());
        }
    }

    /// The atom of the helper for `class`, whose rules it adds.
    fn stand_in(&mut self, class: &Expr, side: Side, term: Term) -> Atom {
        let kind = if matches!(side, Side::Body) { "if" } else { "then" };
        let mut name = helper_name(kind, class);
        while self.helpers.get(&name).is_some_and(|helper| helper.class != *class) {
            name.push('x');
        }
        let predicate = self.loader.declare(&name, Role::Helper, &self.current.location);
        // What is left out of it counts for each axiom that has it.
        if !self.helpers.get(&name).is_some_and(|helper| helper.is_complete) {
            let (helper, left_out) = (Expr::name(&name), self.current.features.len());
            self.helpers.insert(name.clone(), Helper { class: class.clone(), is_complete: false });
            match side {
                Side::Body => self.include(class, &helper),
                Side::Head => self.include(&helper, class),
            }
            let is_complete = self.current.features.len() == left_out;
            self.helpers.entry(name).and_modify(|helper| helper.is_complete = is_complete);
        }
        Atom::new(predicate, [term])
    }
}
