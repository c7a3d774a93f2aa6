//! From several texts and some options to one ontology with its queries.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::document::Document;
use super::message::{Error, Message, Places};
use super::parser::{Mode, parse};
use super::schema::{self, Entry};
use super::{equality, limits, queries, remarks, top};
use crate::{Atom, Budget, Omq, Ontology, Predicate, Query};

/// A text, and the name by which messages call it.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

/// The default takes every query of the sources.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Queries in DLGP, in place of those in the sources. They know the sources' prefixes and base.
    pub queries: Vec<String>,
    /// Keeps only the queries with these labels.
    pub labels: Vec<String>,
    /// The data schema, such as `s/3,a/1`, in place of any `% @data` comments.
    pub data: Option<String>,
    /// One query per predicate of the rules, in place of all others.
    pub atomic: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    pub ontology: Arc<Ontology>,
    /// In the order of the text, each with a label of its own. There may be none.
    pub queries: Vec<Query>,
    /// The facts of all sources. Each variable stands for one unknown term.
    pub facts: Vec<Atom>,
    /// Notes and warnings.
    pub messages: Vec<Message>,
}

/// Reads `sources` as one knowledge base. A prefix holds on into later sources, and a base does not.
pub fn load(sources: &[Source], options: &Options, budget: &mut Budget) -> Result<Loaded, Error> {
    let mut document = Document::default();
    let schema = read(sources, options, &mut document, budget)?;

    let in_statements = document.symbols.predicates().len();
    let declared = schema.map(|entries| schema::resolve(&entries, &mut document)).transpose()?;
    let data = declared.clone().unwrap_or_else(|| (0..in_statements).collect());
    let tops = top::declared(&document);
    equality::refuse_if_one_can_fire(
        &document.equality_rules,
        &document.rules,
        with(data.clone(), &tops),
    )?;

    let statements = std::mem::take(&mut document.queries);
    let mut queries =
        if options.atomic { queries::atomic(&document) } else { queries::group(statements)? };
    queries::select(&mut queries, &options.labels, options.atomic.then_some(&document.symbols))?;

    let mut messages = remarks::ignored_statements(&document);
    messages.extend(remarks::several_arities(&document));
    messages.extend(remarks::named_like_equality(&document));
    messages.extend(remarks::unknown_in_schema(&document, in_statements));
    messages.extend(remarks::unknown_in_queries(
        &document,
        &queries,
        with(declared.unwrap_or_default(), &tops),
    ));

    top::compile(&mut document, &mut queries, &data, budget)?;
    let Document { symbols, rules, facts, .. } = document;
    let ontology = Ontology::new(symbols, rules, data.ones().map(|index| Predicate(index as u32)));
    messages.extend(remarks::unguarded_but_unused(&ontology, &queries));
    Ok(Loaded { ontology: Arc::new(ontology), queries, facts, messages })
}

fn with(mut set: FixedBitSet, more: &FixedBitSet) -> FixedBitSet {
    set.union_with(more);
    set
}

/// Parses the sources and the options, and returns the data schema if one is declared.
fn read(
    sources: &[Source],
    options: &Options,
    document: &mut Document,
    budget: &mut Budget,
) -> Result<Option<Vec<Entry>>, Error> {
    let mut schema: Option<Vec<Entry>> = None;
    let mut last_base = None;
    for source in sources {
        let mut places = Places::new(source.name, source.text);
        if source.text.len() > limits::FILE_BYTES {
            let cause =
                format!("the file is larger than the limit of {} GiB", limits::FILE_BYTES >> 30);
            return Err(places.error(0, cause, "leave out its facts, on which no verdict depends"));
        }
        let lists = parse(places.clone(), Mode::File, document, budget)?;
        for list in lists.into_iter().filter(|_| options.data.is_none()) {
            schema.get_or_insert_default().extend(schema::read_list(
                &mut places,
                list,
                &document.scope,
                budget,
            )?);
        }
        last_base = document.scope.base.take().or(last_base);
    }
    document.scope.base = last_base;
    if !options.queries.is_empty() {
        document.queries.clear();
    }
    for query in &options.queries {
        parse(Places::new("--query", query), Mode::QueryOption, document, budget)?;
    }
    if let Some(list) = &options.data {
        schema = Some(schema::read_list(
            &mut Places::new("--data", list),
            0..list.len(),
            &document.scope,
            budget,
        )?);
    }
    document.symbols.prefixes = std::mem::take(&mut document.scope.prefixes).into_iter().collect();
    Ok(schema)
}

/// Reads a text that has exactly one query, which may be a union under one label.
pub fn parse_omq(text: &str) -> Result<Omq, Error> {
    let loaded =
        load(&[Source { name: "input", text }], &Options::default(), &mut Budget::unlimited())?;
    match <[Query; 1]>::try_from(loaded.queries) {
        Ok([query]) => Ok(Omq { ontology: loaded.ontology, query }),
        Err(queries) => Err(Error::new(
            queries.get(1).and_then(|second| second.location.as_ref()),
            format!("an OMQ has one query, but this text has {}", queries.len()),
            "write it as `[q] ?(X) :- p(X).`, with the same label on each CQ of a union",
        )),
    }
}
