//! What becomes of the statements that are left out, and of the queries that they may affect.

use fixedbitset::FixedBitSet;
use forew_words::counted;

use super::document::{Document, Omitted};
use super::equality;
use super::message::{Error, Message, Severity, quoted};
use super::numbering::{ANY_TERM, EQUAL};
use crate::{Atom, Constraint, Cq, Effect, Forbidden, LeftOut, Omissions, Query, Rule};

const EQUALITY: &str = "equality in a head";

const SKIP: &str = "`--skip-unsupported` leaves it out, and marks the verdicts that it may affect";

/// Takes the rules with equality in their head that some data makes fire, and leaves them out.
///
/// Returns what each demands of consistent data.
pub(super) fn leave_out_equality_rules(
    document: &mut Document,
    mut given: FixedBitSet,
) -> Vec<Constraint> {
    if document.equality_rules.is_empty() {
        return Vec::new();
    }
    given.grow(document.symbols.predicates().len());
    let derived = document.omitted.iter().flat_map(|omitted| &omitted.statement.effect.derives);
    given.extend(derived.map(|atom| atom.predicate.index()));
    let rules = document.rules.iter().chain(document.equality_rules.iter().map(|(rule, _)| rule));
    let can_hold = equality::can_hold(&rules.collect::<Vec<_>>(), given);
    let tops = document.top_predicates();
    let is_top = |atom: &Atom| atom.predicate == ANY_TERM || tops[atom.predicate.index()];
    let can_fire = |(rule, _): &mut (Rule, _)| {
        rule.body.iter().all(|atom| is_top(atom) || can_hold[atom.predicate.index()])
    };
    let mut constraints = Vec::new();
    for (rule, text) in document.equality_rules.extract_if(.., can_fire) {
        let location = rule.location.expect("it was read from a text");
        let (any_terms, reads): (Vec<_>, Vec<_>) = rule.body.into_iter().partition(is_top);
        let (equalities, derives): (Vec<_>, Vec<_>) =
            rule.head.into_iter().partition(|atom| atom.predicate == EQUAL);
        let is_read =
            |variable| reads.iter().flat_map(Atom::variables).any(|read| read == variable);
        if let Some(equality) = equalities.first().filter(|pair| pair.variables().all(is_read)) {
            let differ = Cq { answer: equality.terms.to_vec(), body: reads.clone() };
            let forbids = Forbidden::Difference(differ);
            constraints.push(Constraint::new(location.clone(), text.clone(), forbids));
        }
        let equates: Vec<_> = equalities.iter().flat_map(Atom::variables).collect();
        let mut unbound: Vec<_> = any_terms.iter().flat_map(Atom::variables).collect();
        // An existential variable that is equated takes the terms of the other side.
        if !derives.is_empty() {
            unbound.extend(&equates);
        }
        let effect = Effect { reads, derives, equates, unbound, is_unknown: false };
        let cause = "equality in a rule's head is not supported: \
                     this rule can fire, and merging terms can affect any query";
        let refusal = Message::new(Severity::Error, Some(&location), cause)
            .with_remedy("remove the rule to get a verdict about the other rules alone");
        let statement = LeftOut::new(location, text, EQUALITY, effect);
        document.omitted.push(Omitted { statement, refusal: Some(refusal) });
    }
    constraints
}

/// Decides which queries are refused for what was left out.
pub(super) struct Judge {
    /// Per statement, the refusal of a query that it may affect.
    refusals: Vec<Option<Message>>,
    is_strict: bool,
    can_refuse: bool,
}

impl Judge {
    /// An equality in a head refuses the whole input, unless it is skipped.
    pub fn new(omitted: &[Omitted], skips: bool, is_strict: bool) -> Result<Self, Error> {
        let refusal = |omitted: &Omitted| {
            let refusal = omitted.refusal.clone().filter(|_| !skips)?;
            let remedy = format!("{}; or {SKIP}", refusal.remedy.as_deref().unwrap_or_default());
            Some(refusal.with_remedy(remedy))
        };
        let equates = |Omitted { statement, .. }: &&Omitted| {
            statement.feature == EQUALITY || !statement.effect.equates.is_empty()
        };
        if let Some(refusal) = omitted.iter().filter(equates).find_map(refusal) {
            return Err(refusal.into());
        }
        let refusals: Vec<_> = omitted.iter().map(refusal).collect();
        let can_refuse = is_strict || refusals.iter().any(Option::is_some);
        Ok(Judge { refusals, is_strict, can_refuse })
    }

    /// The first statement that would refuse a query that depends on it.
    pub fn first_refusal(&self) -> Option<&Message> {
        self.refusals.iter().flatten().next()
    }

    pub fn refusal_of(&self, query: &Query, omissions: &Omissions) -> Option<Message> {
        if !self.can_refuse {
            return None;
        }
        let affecting = omissions.indices_affecting(query);
        if let Some(refusal) = affecting.iter().find_map(|&index| self.refusals[index].as_ref()) {
            return Some(refusal.clone());
        }
        let nearest = &omissions.statements()[*affecting.first().filter(|_| self.is_strict)?];
        let cause = format!("{} is left out, and may affect the answers", quoted(&nearest.text));
        let remedy = "without `--strict`, the verdict is given for the other statements";
        Some(Message::new(Severity::Error, Some(&nearest.location), cause).with_remedy(remedy))
    }
}

/// One message for the statements of DLGP that are left out.
pub(super) fn remark(omitted: &[Omitted], skips: bool) -> Option<Message> {
    let mut unsupported = omitted.iter().filter(|omitted| omitted.refusal.is_some());
    let LeftOut { location, feature, .. } = &unsupported.next()?.statement;
    let count = counted(1 + unsupported.count(), "statement is", "statements are");
    let (severity, outcome) = match skips {
        true => (Severity::Warning, "a verdict that this may affect is marked as not exact"),
        false => (Severity::Note, "a query that depends on such a statement is refused"),
    };
    let cause = format!("{count} left out, here for {feature}: {outcome}");
    Some(Message::new(severity, Some(location), cause))
}
