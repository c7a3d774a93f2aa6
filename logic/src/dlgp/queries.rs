//! From statements to the queries that were asked for.

use forew_words::nearest;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::document::{Document, QueryStatement};
use super::message::{Error, quoted};
use super::names::local_name;
use super::write::Writer;
use crate::{Atom, Cq, Predicate, Query, Symbols, Term, Variable};

/// Statements with one label are one UCQ. Those without get `query1`, `query2` and so on.
pub(super) fn group(statements: Vec<QueryStatement>) -> Result<Vec<Query>, Error> {
    let taken: FxHashSet<Box<str>> =
        statements.iter().filter_map(|statement| statement.label.clone()).collect();
    let mut spare_labels =
        (1u64..).map(|number| format!("query{number}")).filter(|label| !taken.contains(&**label));
    let mut queries = IndexMap::<String, Query, FxBuildHasher>::default();
    for QueryStatement { label, arity, cq, location } in statements {
        let label = label.map(String::from).or_else(|| spare_labels.next()).unwrap_or_default();
        let query =
            queries.entry(label).or_insert_with_key(|label| Query::new(label, arity, Vec::new()));
        let first = query.location.get_or_insert_with(|| location.clone());
        if query.arity != arity {
            let (label, known) = (quoted(&query.label), query.arity);
            let cause =
                format!("the query {label} has arity {arity} here, but arity {known} at {first}");
            let remedy = "queries with one label form a union: give them the same arity, or different labels";
            return Err(Error::new(Some(&location), cause, remedy));
        }
        query.cqs.extend(cq);
    }
    Ok(queries.into_values().collect())
}

/// One query per predicate of the rules, labelled with its full name, and its arity where the name has several.
pub(super) fn atomic(document: &Document) -> Vec<Query> {
    let symbols = &document.symbols;
    let predicates = || document.in_rules.ones().map(|index| Predicate(index as u32));
    let mut arities = FxHashMap::<&str, usize>::default();
    for predicate in predicates() {
        *arities.entry(symbols.name(predicate)).or_default() += 1;
    }
    let query = |predicate| {
        let (name, arity) = (symbols.name(predicate), symbols.arity(predicate));
        let answer: Vec<Term> =
            (0..arity as u32).map(|index| Term::Variable(Variable(index))).collect();
        let cq = Cq { body: vec![Atom::new(predicate, answer.iter().copied())], answer };
        let label = if arities[name] > 1 { format!("{name}/{arity}") } else { name.to_owned() };
        let mut query = Query::new(label, arity, vec![cq]);
        query.location = Some(document.first_uses[predicate.index()].clone());
        query
    };
    predicates().map(query).collect()
}

/// Keeps the queries that `labels` name. Atomic ones also go by their predicate as DLGP writes it.
pub(super) fn select(
    queries: &mut Vec<Query>,
    labels: &[String],
    atomic: Option<&Symbols>,
) -> Result<(), Error> {
    if labels.is_empty() || queries.is_empty() {
        return Ok(());
    }
    let goes_by = |query: &Query, label: &str| {
        query.label == label
            || label.strip_prefix('[').and_then(|label| label.strip_suffix(']'))
                == Some(&query.label)
            || atomic.is_some_and(|symbols| {
                let predicate = query.cqs[0].body[0].predicate;
                let name = symbols.name(predicate);
                label == name
                    || label == format!("<{name}>")
                    || label == Writer::new(symbols).predicate(predicate)
            })
    };
    if let Some(label) =
        labels.iter().find(|label| !queries.iter().any(|query| goes_by(query, label)))
    {
        let known = || queries.iter().map(|query| query.label.as_str());
        let remedy =
            match nearest(local_name(label), known().map(|label| (local_name(label), label))) {
                Some(near) if queries.len() > 8 => format!("did you mean {}?", quoted(near)),
                _ => {
                    let first: Vec<String> = known().take(8).map(quoted).collect();
                    format!(
                        "the labels are {}{}",
                        first.join(", "),
                        if queries.len() > 8 { ", …" } else { "" }
                    )
                }
            };
        return Err(Error::new(None, format!("no query has the label {}", quoted(label)), remedy));
    }
    queries.retain(|query| labels.iter().any(|label| goes_by(query, label)));
    Ok(())
}
