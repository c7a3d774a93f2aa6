//! Notes and warnings about input that was read, and the refusal of a rule that is not
//! frontier-guarded.

use fixedbitset::FixedBitSet;
use forew_words::{counted, nearest};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::document::Document;
use super::message::{Message, Severity, quoted};
use super::names::local_name;
use super::write::Writer;
use crate::{
    Atom, ConstantName, Cq, Location, Ontology, Predicate, Query, Rule, RuleClass, Symbols, Term,
};

/// Of each kind of warning. It also bounds the searches for a nearest name.
const MOST_WARNINGS: usize = 10;

/// All that is said of the statements as they were written.
///
/// The predicates from number `in_statements` on are only in the data schema, which is `declared`.
pub(super) fn on_statements(
    document: &Document,
    queries: &[Query],
    in_statements: usize,
    mut declared: FixedBitSet,
) -> Vec<Message> {
    declared.union_with(&document.top_predicates());
    let mut messages = ignored_statements(document);
    messages.extend(lower_case_variables(document, queries));
    messages.extend(several_arities(document));
    messages.extend(named_like_equality(document));
    messages.extend(unknown_in_schema(document, in_statements));
    messages.extend(unknown_in_queries(document, queries, declared));
    messages
}

/// Warns of the first statement whose constants were likely meant as variables.
fn lower_case_variables(document: &Document, queries: &[Query]) -> Option<Message> {
    let Document { symbols, rules, constants, base_lengths, .. } = document;
    let is_ground = |rule: &Rule| rule.variable_names.is_empty() && rule.origin.is_none();
    let all_are_ground = !rules.is_empty() && rules.iter().all(is_ground);
    let words: FxHashMap<Term, &str> = constants
        .iter()
        .filter_map(|&constant| {
            let ConstantName::Iri(name) = symbols.constant_name(constant) else { return None };
            let word = &name[base_lengths.get(&constant).copied().unwrap_or(0)..];
            (!word.contains(':')).then_some((Term::Constant(constant), word))
        })
        .collect();
    if words.is_empty() {
        return None;
    }
    let in_rules = rules
        .iter()
        .map(|rule| (&rule.location, terms_of(&rule.head), &rule.body, is_ground(rule)));
    let in_queries = queries.iter().flat_map(|query| {
        query.cqs.iter().map(|cq| (&query.location, cq.answer.clone(), &cq.body, false))
    });
    in_rules.chain(in_queries).find_map(|(location, mut terms, body, is_ground_rule)| {
        terms.extend(terms_of(body));
        let mut uses = IndexMap::<&str, usize>::new();
        for name in terms.iter().filter_map(|term| words.get(term)) {
            *uses.entry(name).or_default() += 1;
        }
        let repeated =
            |uses: &IndexMap<&str, usize>| uses.values().filter(|&&count| count > 1).count();
        // A rule may well be about one individual, but hardly about how two are joined.
        if !(all_are_ground && repeated(&uses) > 0 || is_ground_rule && repeated(&uses) > 1) {
            uses.retain(|name, _| is_like_a_variable(name));
        }
        (repeated(&uses) > 0 || is_ground_rule && !uses.is_empty()).then(|| {
            let names: Vec<String> = uses.keys().take(MOST_WARNINGS).map(|n| quoted(n)).collect();
            let what = if names.len() == 1 { "is a constant" } else { "are constants" };
            let end = if all_are_ground { ", and no rule has a variable" } else { " here" };
            let cause = format!("{} {what}{end}", names.join(" and "));
            Message::new(Severity::Warning, location.as_ref(), cause)
                .with_remedy("a variable starts with a capital letter, as in `p(X)`")
        })
    })
}

fn terms_of(atoms: &[Atom]) -> Vec<Term> {
    atoms.iter().flat_map(|atom| atom.terms.iter().copied()).collect()
}

fn is_like_a_variable(name: &str) -> bool {
    matches!(name.trim_end_matches(|last: char| last.is_ascii_digit()).as_bytes(), [b'u'..=b'z'])
}

fn ignored_statements(document: &Document) -> Vec<Message> {
    let mut messages = Vec::new();
    let mut add = |severity, count, first: Option<&Location>, [one, many, rest]: [&str; 3]| {
        if count > 0 {
            messages.push(Message::new(
                severity,
                first,
                format!("{} ignored: {rest}", counted(count, one, many)),
            ));
        }
    };
    let Document { fact_tally: facts, equality_facts, constraints, equality_rules, .. } = document;
    let words = ["fact is", "facts are", "rewritability does not depend on the data"];
    add(Severity::Note, facts.count, facts.first.as_ref(), words);
    let words = [
        "equality among the facts is",
        "equalities among the facts are",
        "different constants stay different",
    ];
    add(Severity::Warning, equality_facts.count, equality_facts.first.as_ref(), words);
    let words = ["constraint is", "constraints are", "the verdict is about the rules alone"];
    add(Severity::Warning, constraints.count, constraints.first.as_ref(), words);
    let words = [
        "rule with equality in its head is",
        "rules with equality in their head are",
        "no data makes it fire",
    ];
    add(
        Severity::Note,
        equality_rules.len(),
        equality_rules.first().and_then(|(rule, _)| rule.location.as_ref()),
        words,
    );
    messages
}

fn with_arity(symbols: &Symbols, predicate: Predicate) -> String {
    quoted(&format!("{}/{}", Writer::new(symbols).predicate(predicate), symbols.arity(predicate)))
}

/// The first few of `cases` as warnings, and a count of the rest.
fn capped<T>(mut cases: impl Iterator<Item = T>, warn: impl FnMut(T) -> Message) -> Vec<Message> {
    let mut messages: Vec<Message> = cases.by_ref().take(MOST_WARNINGS).map(warn).collect();
    if let more @ 1.. = cases.count() {
        messages.push(Message::new(
            Severity::Warning,
            None,
            format!("and {more} more of that kind"),
        ));
    }
    messages
}

fn several_arities(document: &Document) -> Vec<Message> {
    let symbols = &document.symbols;
    let mut first_of_name = FxHashMap::default();
    let clashes = symbols.predicates().filter_map(|predicate| {
        let first = *first_of_name.entry(symbols.name(predicate)).or_insert(predicate);
        (first != predicate).then_some((first, predicate))
    });
    capped(clashes, |(first, predicate)| {
        let cause = format!(
            "one name has two arities: {} here and {} at {} are different predicates",
            with_arity(symbols, predicate),
            with_arity(symbols, first),
            document.first_uses[first.index()],
        );
        Message::new(Severity::Warning, Some(&document.first_uses[predicate.index()]), cause)
    })
}

/// Warns of the predicates that other tools take for equality.
fn named_like_equality(document: &Document) -> impl Iterator<Item = Message> {
    let names = ["=", "http://www.w3.org/2002/07/owl#sameAs"];
    let predicates = names.into_iter().filter_map(|name| document.symbols.find_predicate(name, 2));
    predicates.filter(|predicate| document.in_rules[predicate.index()]).map(|predicate| {
        let cause = format!(
            "{} is an ordinary predicate here, not equality",
            with_arity(&document.symbols, predicate)
        );
        Message::new(Severity::Warning, Some(&document.first_uses[predicate.index()]), cause)
            .with_remedy("write equality as `X = Y`")
    })
}

fn with_nearest(message: Message, document: &Document, predicate: Predicate) -> Message {
    let symbols = &document.symbols;
    let known = document.named_in_rules();
    match nearest(
        local_name(symbols.name(predicate)),
        known.map(|known| (local_name(symbols.name(known)), known)),
    ) {
        Some(near) => message
            .with_remedy(format!("the nearest name in the rules is {}", with_arity(symbols, near))),
        None => message,
    }
}

/// Warns of each predicate of `queries` that is neither in a rule nor in `declared`.
fn unknown_in_queries(
    document: &Document,
    queries: &[Query],
    mut declared: FixedBitSet,
) -> Vec<Message> {
    if document.in_rules.is_clear() {
        return Vec::new();
    }
    declared.grow(document.symbols.predicates().len());
    declared.union_with(&document.in_rules);
    let uses = queries
        .iter()
        .flat_map(|query| query.cqs.iter().flat_map(|cq| &cq.body).map(move |atom| (query, atom)));
    let unknown = uses.filter(|(_, atom)| {
        atom.predicate.index() < declared.len() && !declared.put(atom.predicate.index())
    });
    capped(unknown, |(query, atom)| {
        let name = with_arity(&document.symbols, atom.predicate);
        let cause =
            format!("no rule mentions {name}, which the query {} uses", quoted(&query.label));
        with_nearest(
            Message::new(Severity::Warning, query.location.as_ref(), cause),
            document,
            atom.predicate,
        )
    })
}

/// Warns of the predicates from number `first` on, which only the data schema names.
fn unknown_in_schema(document: &Document, first: usize) -> Vec<Message> {
    capped(document.symbols.predicates().skip(first), |predicate| {
        let cause = format!(
            "no rule or query mentions the data predicate {}",
            with_arity(&document.symbols, predicate)
        );
        let location = &document.first_uses[predicate.index()];
        with_nearest(Message::new(Severity::Warning, Some(location), cause), document, predicate)
    })
}

/// One note for the rules that are not frontier-guarded and that none of `queries` depends on.
pub(super) fn unguarded_but_unused(ontology: &Ontology, queries: &[Query]) -> Option<Message> {
    let rules = ontology.rules();
    let is_written_so = |rule: &Rule| rule.origin.is_none() && rule.class() == RuleClass::Unguarded;
    let mut unguarded: Vec<usize> =
        (0..rules.len()).filter(|&index| is_written_so(&rules[index])).collect();
    if !unguarded.is_empty() {
        let cqs: Vec<Cq> = queries.iter().flat_map(|query| query.cqs.iter().cloned()).collect();
        let used = ontology.slice(&cqs);
        unguarded.retain(|index| used.binary_search(index).is_err());
    }
    let first = &rules[*unguarded.first()?];
    let rules = counted(
        unguarded.len(),
        "rule that is not frontier-guarded is",
        "rules that are not frontier-guarded are",
    );
    Some(Message::new(
        Severity::Note,
        first.location.as_ref(),
        format!("{rules} ignored: no query depends on such a rule"),
    ))
}

/// The refusal of `query`, which depends on `rule`, a rule that is not frontier-guarded.
pub fn not_frontier_guarded(rule: &Rule, query: &Query) -> Message {
    let names: Vec<String> =
        rule.frontier().into_iter().map(|variable| Writer::variable(rule, variable)).collect();
    let cause = format!(
        "the query {} depends on a rule that is not frontier-guarded: no body atom holds all of {}",
        quoted(&query.label),
        quoted(&names.join(", ")),
    );
    Message::new(Severity::Error, rule.location.as_ref(), cause).with_remedy(
        "rewritability is undecidable for such rules, and `auto` alone tries unfolding, chains \
         and a \
         search for a certificate (docs/beyond.md); put the variables that head and body share \
         into \
         one body atom, or remove the rule",
    )
}
