//! From statements to the queries that were asked for.

use fixedbitset::FixedBitSet;
use forew_words::nearest;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::document::{Document, QueryStatement};
use super::message::{Error, Message, Severity, quoted};
use super::names::local_name;
use super::write::Writer;
use crate::{Atom, Cq, Predicate, Query, Symbols, Term, Variable};

/// A query, and the first reason why it cannot be asked.
pub(super) struct Candidate {
    pub query: Query,
    pub refusal: Option<Message>,
}

/// Statements with one label are one UCQ. Those without get `query1`, `query2` and so on.
/// One that stands alone and repeats a label `q` gets `q#2`.
pub(super) fn group(statements: Vec<QueryStatement>) -> Vec<Candidate> {
    let labels = |statements: &[QueryStatement], all: bool| -> FxHashSet<Box<str>> {
        let statements = statements.iter().filter(|statement| all || !statement.stands_alone);
        statements.filter_map(|statement| statement.label.clone()).collect()
    };
    let (taken, of_unions) = (labels(&statements, true), labels(&statements, false));
    let mut spare_labels =
        (1u64..).map(|number| format!("query{number}")).filter(|label| !taken.contains(&**label));
    let mut repeats = FxHashMap::<Box<str>, usize>::default();
    let mut candidates = IndexMap::<String, Candidate, FxBuildHasher>::default();
    for QueryStatement { label, stands_alone, content, location } in statements {
        let label = match label {
            Some(label)
                if stands_alone
                    && (of_unions.contains(&label) || candidates.contains_key(&*label)) =>
            {
                let repeat = repeats.entry(label.clone()).or_insert(1);
                let mut numbered = std::iter::repeat_with(|| {
                    *repeat += 1;
                    format!("{label}#{repeat}")
                });
                numbered.find(|label| !taken.contains(&**label)).unwrap_or_default()
            }
            Some(label) => label.into(),
            None => spare_labels.next().unwrap_or_default(),
        };
        let Candidate { query, refusal } = candidates.entry(label).or_insert_with_key(|label| {
            let arity = content.as_ref().map_or(0, |(arity, _)| *arity);
            Candidate { query: Query::new(label, arity, Vec::new()), refusal: None }
        });
        let first = query.location.get_or_insert_with(|| location.clone());
        match content {
            _ if refusal.is_some() => {}
            Err(message) => *refusal = Some(message),
            Ok((arity, cqs)) if arity == query.arity => query.cqs.extend(cqs),
            Ok((arity, _)) => {
                let (label, known) = (quoted(&query.label), query.arity);
                let cause = format!(
                    "the query {label} has arity {arity} here, but arity {known} at {first}"
                );
                let remedy = "queries with one label form a union: \
                              give them the same arity, or different labels";
                let message = Message::new(Severity::Error, Some(&location), cause);
                *refusal = Some(message.with_remedy(remedy));
            }
        }
    }
    candidates.into_values().collect()
}

/// One query per predicate of the rules, labelled with its full name, and with its arity where the
/// name has several.
pub(super) fn atomic(document: &Document) -> Vec<Candidate> {
    let symbols = &document.symbols;
    let mut arities = FxHashMap::<&str, usize>::default();
    for predicate in document.named_in_rules() {
        *arities.entry(symbols.name(predicate)).or_default() += 1;
    }
    let candidate = |predicate: Predicate| {
        let (name, arity) = (symbols.name(predicate), symbols.arity(predicate));
        let answer: Vec<Term> =
            (0..arity as u32).map(|index| Term::Variable(Variable(index))).collect();
        let cq = Cq { body: vec![Atom::new(predicate, answer.iter().copied())], answer };
        let label = if arities[name] > 1 { format!("{name}/{arity}") } else { name.to_owned() };
        let mut query = Query::new(label, arity, vec![cq]);
        query.location = Some(document.first_uses[predicate.index()].clone());
        Candidate { query, refusal: None }
    };
    document.named_in_rules().map(candidate).collect()
}

/// Keeps the queries that `labels` name.
///
/// Atomic ones also go by their predicate as DLGP writes it, and failing that by its local name or
/// its label in the ontology.
pub(super) fn select(
    candidates: &mut Vec<Candidate>,
    labels: &[String],
    atomic: Option<&Symbols>,
) -> Result<(), Error> {
    if labels.is_empty() || candidates.is_empty() {
        return Ok(());
    }
    let mut open: FxHashSet<&str> = labels.iter().map(String::as_str).collect();
    let mut selected = FixedBitSet::with_capacity(candidates.len());
    for names_of in [proper_names, loose_names] {
        let wanted = open.clone();
        for (index, Candidate { query, .. }) in candidates.iter().enumerate() {
            for name in names_of(query, atomic).iter().filter(|name| wanted.contains(&***name)) {
                open.remove(&**name);
                selected.insert(index);
            }
        }
    }
    if let Some(label) = labels.iter().find(|label| open.contains(&***label)) {
        return Err(no_such_label(label, candidates));
    }
    let mut indices = 0..;
    candidates.retain(|_| indices.next().is_some_and(|index| selected[index]));
    Ok(())
}

fn proper_names(query: &Query, atomic: Option<&Symbols>) -> Vec<String> {
    let mut names = vec![query.label.clone(), format!("[{}]", query.label)];
    if let Some(symbols) = atomic {
        let name = symbols.name(query.cqs[0].body[0].predicate);
        names.extend([name.to_owned(), format!("<{name}>"), Writer::new(symbols).name(name)]);
    }
    names
}

fn loose_names(query: &Query, atomic: Option<&Symbols>) -> Vec<String> {
    let Some(symbols) = atomic else { return Vec::new() };
    let name = symbols.name(query.cqs[0].body[0].predicate);
    let local = local_name(name);
    // OBO writes `GO_0030130` as `GO:0030130`.
    let mut names = vec![local.to_owned(), local.replacen('_', ":", 1)];
    names.extend(symbols.label(name).map(str::to_owned));
    names
}

fn no_such_label(label: &str, candidates: &[Candidate]) -> Error {
    const LISTED: usize = 8;
    let known = || candidates.iter().map(|candidate| candidate.query.label.as_str());
    let has_more = candidates.len() > LISTED;
    let remedy = match nearest(local_name(label), known().map(|label| (local_name(label), label))) {
        Some(near) if has_more => format!("did you mean {}?", quoted(near)),
        _ => {
            let first: Vec<String> = known().take(LISTED).map(quoted).collect();
            format!("the labels are {}{}", first.join(", "), if has_more { ", …" } else { "" })
        }
    };
    Error::new(None, format!("no query has the label {}", quoted(label)), remedy)
}
