//! A bound on what the parts of an axiom that are left out can do.
//!
//! Read the part as a first-order sentence in negation normal form. It can derive only its positive
//! atoms, equate only the terms of its positive equalities, and its negative atoms say which terms
//! its variables range over.

use forew_logic::{Atom, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Translator, role};
use crate::expr::Expr;
use crate::grammar::Keyword::*;
use crate::grammar::Sort;
use crate::vocabulary::{LITERAL, NOTHING, THING};

/// Does every member of `class` stand in some atom that the class reads?
fn binds(class: &Expr) -> bool {
    match class.as_form() {
        None => !class.is(THING),
        Some((ObjectIntersectionOf, parts)) => parts.iter().any(binds),
        Some((ObjectUnionOf, parts)) => parts.iter().all(binds),
        Some((
            ObjectSomeValuesFrom | DataSomeValuesFrom | ObjectHasValue | DataHasValue
            | ObjectHasSelf,
            _,
        )) => true,
        Some((
            ObjectMinCardinality
            | DataMinCardinality
            | ObjectExactCardinality
            | DataExactCardinality,
            parts,
        )) => parts[0] != Expr::Number(0),
        Some(_) => false,
    }
}

impl Translator<'_, '_> {
    /// Leaves out a part that applies where `body` holds. The caller adds what it does there.
    pub(super) fn leave_out(&mut self, feature: &'static str, body: &[Atom]) {
        self.current.features.push(feature);
        let (tops, others): (Vec<&Atom>, Vec<&Atom>) =
            body.iter().partition(|atom| atom.predicate == self.top);
        let effect = &mut self.current.effect;
        effect.unbound.extend(tops.into_iter().flat_map(Atom::variables));
        effect.reads.extend(others.into_iter().cloned());
    }

    pub(super) fn leave_out_conclusion(
        &mut self,
        feature: &'static str,
        body: &[Atom],
        class: &Expr,
        term: Term,
    ) {
        self.leave_out(feature, body);
        self.mention(class, term, true);
    }

    pub(super) fn leave_out_inclusion(
        &mut self,
        feature: &'static str,
        sub: &Expr,
        class: &Expr,
        term: Term,
    ) {
        self.leave_out_conclusion(feature, &[], class, term);
        self.mention(sub, term, false);
        self.current.effect.unbound.extend(term.variable().filter(|_| !binds(sub)));
    }

    /// Assumes that `axiom` can derive any of its predicates of any terms, and equate any.
    pub(super) fn leave_out_whole(&mut self, axiom: &Expr, feature: &'static str) {
        let term = self.variable();
        self.leave_out(feature, &[Atom::new(self.top, [term])]);
        self.current.effect.equates.extend(term.variable());
        axiom.visit_names(&mut |name, sort| {
            if role(name, sort).is_some() {
                let atom = match sort {
                    Sort::Class => self.member(name, term),
                    _ => self.edge(&Expr::name(name), term, term),
                };
                self.current.effect.derives.push(atom);
            }
        });
    }

    /// What is no axiom has no meaning to go by. Assumes that it can derive any predicate among
    /// `names` of the terms that those hold of, and equate them.
    pub(super) fn leave_out_malformed(&mut self, names: &[Expr]) {
        let term = self.variable();
        let symbols = self.loader.symbols();
        let atoms_of = |name| {
            [1, 2].map(|arity| {
                Some(Atom::new(symbols.find_predicate(name, arity)?, vec![term; arity]))
            })
        };
        let atoms: Vec<Atom> =
            names.iter().filter_map(Expr::as_name).flat_map(atoms_of).flatten().collect();
        self.leave_out("a form that OWL 2 does not have", &atoms);
        self.current.effect.derives.extend(atoms);
        self.current.effect.equates.extend(term.variable());
    }

    /// A SWRL rule. Its variables are taken to range over all terms, as they do if it is not safe.
    pub(super) fn leave_out_rule(&mut self, body: &Expr, head: &Expr) {
        self.leave_out("a SWRL rule", &[]);
        let mut variables = FxHashMap::<&Expr, Term>::default();
        for (part, is_positive) in [(body, false), (head, true)] {
            for atom in part.as_form().into_iter().flat_map(|(_, atoms)| atoms) {
                let Some((keyword, arguments)) = atom.as_form() else { continue };
                let mut term =
                    |argument| *variables.entry(argument).or_insert_with(|| self.variable());
                let terms: Vec<Term> = arguments.iter().map(&mut term).collect();
                match (keyword, &terms[..]) {
                    (ClassAtom, &[_, term]) => self.mention(&arguments[0], term, is_positive),
                    (ObjectPropertyAtom | DataPropertyAtom, &[_, from, to]) => {
                        self.mention_edge(&arguments[0], from, to, is_positive);
                    }
                    (DifferentIndividualsAtom, _) if is_positive => {}
                    // An equality in the body joins terms, and a test may have a finite range.
                    _ => {
                        let variables = terms.iter().filter_map(|term| term.variable());
                        self.current.effect.equates.extend(variables.clone());
                        self.current.effect.unbound.extend(variables);
                    }
                }
                if let (ClassAtom, false, [class, _]) = (keyword, is_positive, arguments) {
                    self.current
                        .effect
                        .unbound
                        .extend(terms[1].variable().filter(|_| !binds(class)));
                }
            }
        }
        // An individual, or a variable that only the head has, is no new null.
        let effect = &mut self.current.effect;
        let read: FxHashSet<_> = effect.reads.iter().flat_map(Atom::variables).collect();
        let all = variables.into_values().filter_map(Term::variable);
        effect.unbound.extend(all.filter(|variable| !read.contains(variable)));
    }

    fn mention_atom(&mut self, atom: Atom, is_positive: bool) {
        let effect = &mut self.current.effect;
        if is_positive { &mut effect.derives } else { &mut effect.reads }.push(atom);
    }

    fn mention_edge(&mut self, property: &Expr, from: Term, to: Term, is_positive: bool) {
        let edge = self.edge(property, from, to);
        self.mention_atom(edge, is_positive);
    }

    /// Adds the atoms and the equalities of `class(term)`, or of its negation.
    pub(super) fn mention(&mut self, class: &Expr, term: Term, is_positive: bool) {
        let Some((keyword, parts)) = class.as_form() else {
            if let Some(name) = class.as_name().filter(|&name| name != THING && name != NOTHING) {
                let atom = self.member(name, term);
                self.mention_atom(atom, is_positive);
            }
            return;
        };
        match (keyword, parts) {
            (ObjectIntersectionOf | ObjectUnionOf, _) => {
                parts.iter().for_each(|part| self.mention(part, term, is_positive));
            }
            (ObjectComplementOf, [other]) => self.mention(other, term, !is_positive),
            (ObjectOneOf, _) => {
                let is_anonymous = parts.iter().any(|part| matches!(part, Expr::Blank(_)));
                self.current.effect.is_unknown |= is_anonymous && is_positive;
                self.current.effect.equates.extend(term.variable().filter(|_| is_positive));
            }
            (ObjectHasSelf, [property]) => self.mention_edge(property, term, term, is_positive),
            (ObjectHasValue | DataHasValue, [property, value]) => {
                let value = self.constant(value).unwrap_or_else(|| {
                    // An anonymous individual may be any term.
                    let any = self.variable();
                    self.current.effect.unbound.extend(any.variable());
                    any
                });
                self.mention_edge(property, term, value, is_positive);
            }
            _ => self.mention_restriction(class, term, is_positive),
        }
    }

    fn mention_restriction(&mut self, class: &Expr, term: Term, is_positive: bool) {
        let Some((keyword, parts @ [.., property, filler])) = class.as_form() else {
            unreachable!("the grammar lets no {class:?} be a class")
        };
        let count = if let Expr::Number(count) = parts[0] { count } else { 1 };
        // The polarities of the edge and of the filler, and whether it bounds the successors.
        let at_least = (is_positive, is_positive, !is_positive && count >= 2);
        let at_most = (!is_positive, !is_positive, is_positive && count >= 1);
        let readings: &[_] = match keyword {
            ObjectAllValuesFrom | DataAllValuesFrom => &[(!is_positive, is_positive, false)],
            ObjectMaxCardinality | DataMaxCardinality => &[at_most],
            ObjectExactCardinality | DataExactCardinality => &[at_least, at_most],
            _ => &[at_least],
        };
        let successor = self.variable();
        let is_data = keyword.signature().fixed.contains(&Sort::Range);
        for &(edge_is_positive, _, is_bounded) in readings {
            self.mention_edge(property, term, successor, edge_is_positive);
            // A test of a datatype may leave a value few choices.
            let equates = is_bounded || is_data && !filler.is(LITERAL);
            self.current.effect.equates.extend(successor.variable().filter(|_| equates));
        }
        match readings {
            _ if is_data => {}
            &[(_, filler_is_positive, _)] => self.mention(filler, successor, filler_is_positive),
            _ => self.mention_both_ways(filler, successor),
        }
    }

    /// Exact counts within one another would double the work at each level, so a filler that has
    /// one is assumed to do anything.
    fn mention_both_ways(&mut self, class: &Expr, term: Term) {
        if class.any(&|part| matches!(part, Expr::Form(ObjectExactCardinality, _))) {
            self.current.effect.is_unknown = true;
        } else {
            self.mention(class, term, true);
            self.mention(class, term, false);
        }
    }
}
