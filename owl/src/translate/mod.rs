//! From axioms to rules, constraints and what is left out.
//!
//! Each axiom is cut into inclusions `body → class(term)`, and each of those ends in exactly one of
//! three ways: as a rule, as a constraint, or in the [`Effect`] of what is left out. Together they
//! say what the axiom says, so nothing is lost between them.

mod classes;
mod effects;
mod wording;

use std::sync::Arc;

use forew_logic::dlgp::{Loader, Role};
use forew_logic::{
    Atom, ConstantName, Constraint, Cq, Effect, Forbidden, LeftOut, Location, Predicate, Rule,
    Term, Variable,
};
use rustc_hash::FxHashMap;

use self::classes::Helper;
use crate::Fate;
use crate::expr::Expr;
use crate::grammar::Keyword::{self, *};
use crate::grammar::Sort;
use crate::names::Speller;
use crate::vocabulary::{NOTHING, THING, is_bottom_property, is_top_property};

pub struct Translator<'a, 'b> {
    loader: &'a mut Loader<'b>,
    speller: Speller<'a>,
    top: Predicate,
    helpers: FxHashMap<String, Helper>,
    current: Current,
}

/// The axiom in hand, and what has come of it so far.
struct Current {
    location: Location,
    text: Arc<str>,
    variables: u32,
    has_rules: bool,
    has_constraints: bool,
    /// The features that were left out.
    features: Vec<&'static str>,
    effect: Effect,
}

impl Current {
    fn new(location: &Location, text: Arc<str>) -> Self {
        let (variables, has_rules, has_constraints, features, effect) = Default::default();
        let location = location.clone();
        Current { location, text, variables, has_rules, has_constraints, features, effect }
    }
}

/// The fate of an axiom that says nothing about the rules.
fn ignored(keyword: Keyword) -> Option<Fate> {
    match keyword {
        Declaration => Some(Fate::Declaration),
        AnnotationAssertion
        | SubAnnotationPropertyOf
        | AnnotationPropertyDomain
        | AnnotationPropertyRange => Some(Fate::Annotation),
        SameIndividual
        | DifferentIndividuals
        | ClassAssertion
        | ObjectPropertyAssertion
        | NegativeObjectPropertyAssertion
        | DataPropertyAssertion
        | NegativeDataPropertyAssertion => Some(Fate::Data),
        _ => None,
    }
}

fn is_built_in_property(name: &str) -> bool {
    is_top_property(name) || is_bottom_property(name)
}

/// The role of a name of the user's that stands at a place of this sort.
fn role(name: &str, sort: Sort) -> Option<Role> {
    match sort {
        _ if name == THING || name == NOTHING || is_built_in_property(name) => None,
        Sort::Class => Some(Role::Class),
        Sort::Property | Sort::SubProperty => Some(Role::ObjectProperty),
        Sort::DataProperty => Some(Role::DataProperty),
        _ => None,
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    pub fn new(loader: &'a mut Loader<'b>, speller: Speller<'a>, start: &Location) -> Self {
        let top = loader.declare(THING, Role::Top, start);
        let current = Current::new(start, "".into());
        Translator { loader, speller, top, helpers: FxHashMap::default(), current }
    }

    /// Declares the classes and the properties that `axiom` has.
    pub fn declare(&mut self, axiom: &Expr, location: &Location) {
        axiom.visit_names(&mut |name, sort| {
            if let Some(role) = role(name, sort) {
                self.loader.declare(name, role, location);
            }
        });
    }

    /// Adds all that `axiom` says to the loader. The names of all axioms are declared by now.
    pub fn translate(&mut self, axiom: &Expr, location: &Location) -> Fate {
        let (keyword, arguments) = axiom.as_form().expect("an axiom has a constructor");
        if let Some(fate) = ignored(keyword) {
            return fate;
        }
        self.current = Current::new(location, self.speller.text(axiom).into());
        if is_trivial(keyword, arguments) {
            return Fate::Translated;
        } else if axiom.any(&|part| part.as_name().is_some_and(is_built_in_property)) {
            self.leave_out_whole(axiom, "the universal or the empty property");
        } else {
            self.axiom(keyword, arguments);
        }
        let Current { has_rules, has_constraints, .. } = self.current;
        let Some(&feature) = self.current.features.first() else {
            return if has_constraints && !has_rules { Fate::Constraint } else { Fate::Translated };
        };
        let effect = std::mem::take(&mut self.current.effect);
        self.loader.leave_out(LeftOut::new(
            location.clone(),
            self.current.text.clone(),
            feature,
            effect,
        ));
        Fate::LeftOut { feature, partly: has_rules }
    }

    fn axiom(&mut self, keyword: Keyword, arguments: &[Expr]) {
        let [x, y] = [self.variable(), self.variable()];
        match (keyword, arguments) {
            (SubClassOf, [sub, class]) => self.include(sub, class),
            (EquivalentClasses, [first, others @ ..]) => {
                others.iter().for_each(|other| self.equate(first, other));
            }
            (DisjointClasses, classes) => self.keep_apart(classes),
            (DisjointUnion, [class, parts @ ..]) => {
                self.equate(class, &Expr::form(ObjectUnionOf, parts));
                self.keep_apart(parts);
            }
            (
                ObjectPropertyDomain | DataPropertyDomain | ObjectPropertyRange,
                [property, class],
            ) => {
                let edge = self.edge(property, x, y);
                self.conclude(&[edge], class, if keyword == ObjectPropertyRange { y } else { x });
            }
            (DataPropertyRange, [property, range]) => {
                let edge = self.edge(property, x, y);
                self.demand_range(&[edge], range, y);
            }
            (DatatypeDefinition, _) => self.current.has_constraints = true,
            (HasKey, [class, ..]) => {
                // A key equates named individuals alone, and those all differ.
                self.leave_out("a key", &[]);
                self.current.effect.unbound.extend(x.variable());
                self.mention(class, x, false);
            }
            (DLSafeRule, [body, head]) => self.leave_out_rule(body, head),
            (NotOwl, names) => self.leave_out_malformed(names),
            (_, properties) => self.property_axiom(keyword, properties, x, y),
        }
    }

    fn property_axiom(&mut self, keyword: Keyword, properties: &[Expr], x: Term, y: Term) {
        if let [Expr::Form(ObjectPropertyChain, chain), property] = properties {
            return self.chain(chain, property);
        }
        let edges: Vec<Atom> =
            properties.iter().map(|property| self.edge(property, x, y)).collect();
        let (first, property) = (edges[0].clone(), &properties[0]);
        let back = self.edge(&properties[properties.len() - 1], y, x);
        match keyword {
            SubObjectPropertyOf | SubDataPropertyOf => self.rule(&[first], &edges[1..]),
            EquivalentObjectProperties | EquivalentDataProperties => {
                edges[1..].iter().for_each(|other| self.rules_both_ways(&first, other));
            }
            InverseObjectProperties => self.rules_both_ways(&first, &back),
            SymmetricObjectProperty => self.rule(&[first], &[back]),
            TransitiveObjectProperty => self.chain(&[property.clone(), property.clone()], property),
            ReflexiveObjectProperty => {
                let head = self.edge(property, x, x);
                self.rule(&[Atom::new(self.top, [x])], &[head]);
            }
            IrreflexiveObjectProperty => {
                let edge = self.edge(property, x, x);
                self.forbid(vec![edge]);
            }
            AsymmetricObjectProperty => self.forbid(vec![first, back]),
            DisjointObjectProperties | DisjointDataProperties => {
                self.constrain(Forbidden::TwoOf(edges))
            }
            FunctionalObjectProperty | FunctionalDataProperty => {
                self.at_most_one("functionality", &[], &[first], y);
            }
            InverseFunctionalObjectProperty => self.at_most_one("functionality", &[], &[first], x),
            other => unreachable!("{other:?} is no axiom about properties"),
        }
    }

    fn chain(&mut self, chain: &[Expr], property: &Expr) {
        let stops: Vec<Term> = (0..=chain.len()).map(|_| self.variable()).collect();
        let step = |(link, ends): (&Expr, &[Term])| self.edge(link, ends[0], ends[1]);
        let body: Vec<Atom> = chain.iter().zip(stops.windows(2)).map(step).collect();
        let head = self.edge(property, stops[0], stops[chain.len()]);
        self.rule(&body, &[head]);
    }

    /// Leaves out that `branch`, in the context of `body`, has one value for `term` at most.
    ///
    /// It derives nothing, but a witness can be tested against it.
    fn at_most_one(&mut self, feature: &'static str, body: &[Atom], branch: &[Atom], term: Term) {
        let mut both = [body, branch].concat();
        self.leave_out(feature, &both);
        self.current.effect.equates.extend(term.variable());
        let other = self.variable();
        let replace = |&old: &Term| if old == term { other } else { old };
        both.extend(
            branch.iter().map(|atom| Atom::new(atom.predicate, atom.terms.iter().map(replace))),
        );
        both.retain(|atom| atom.predicate != self.top);
        self.constrain(Forbidden::Difference(Cq { answer: vec![term, other], body: both }));
    }

    fn variable(&mut self) -> Term {
        self.current.variables += 1;
        Term::Variable(Variable(self.current.variables - 1))
    }

    /// A literal or a named individual as a constant.
    fn constant(&mut self, value: &Expr) -> Option<Term> {
        match value {
            Expr::Name(name) => Some(self.loader.constant(ConstantName::Iri((**name).into()))),
            Expr::Literal(literal) => Some(self.loader.constant((**literal).clone())),
            _ => None,
        }
    }

    /// The atom of a named class, which is declared already.
    fn member(&mut self, class: &str, term: Term) -> Atom {
        Atom::new(self.loader.predicate(class, 1, &self.current.location), [term])
    }

    fn edge(&mut self, property: &Expr, from: Term, to: Term) -> Atom {
        match property {
            Expr::Name(name) => {
                Atom::new(self.loader.predicate(name, 2, &self.current.location), [from, to])
            }
            Expr::Form(ObjectInverseOf, inverse) => self.edge(&inverse[0], to, from),
            other => unreachable!("the grammar lets no {other:?} be a property"),
        }
    }

    fn rule(&mut self, body: &[Atom], head: &[Atom]) {
        if head.is_empty() {
            return;
        }
        let is_users = |atom: &Atom| !self.loader.symbols().is_helper(atom.predicate);
        self.current.has_rules |= head.iter().any(is_users);
        let mut rule = Rule::new(body.to_vec(), head.to_vec());
        rule.location = Some(self.current.location.clone());
        rule.origin = Some(self.current.text.clone());
        self.loader.add_rule(rule);
    }

    fn rules_both_ways(&mut self, one: &Atom, other: &Atom) {
        for [body, head] in [[one, other], [other, one]] {
            self.rule(std::slice::from_ref(body), std::slice::from_ref(head));
        }
    }

    fn forbid(&mut self, mut body: Vec<Atom>) {
        body.retain(|atom| atom.predicate != self.top);
        self.constrain(Forbidden::Match(body));
    }

    fn constrain(&mut self, forbids: Forbidden) {
        let Current { location, text, has_constraints, .. } = &mut self.current;
        *has_constraints = true;
        self.loader.add_constraint(Constraint::new(location.clone(), text.clone(), forbids));
    }
}

/// Does it only say that a property lies between the empty and the universal one?
fn is_trivial(keyword: Keyword, arguments: &[Expr]) -> bool {
    matches!(keyword, SubObjectPropertyOf | SubDataPropertyOf)
        && (arguments[0].as_name().is_some_and(is_bottom_property)
            || arguments[1].as_name().is_some_and(is_top_property))
}
