//! From several texts and some options to one ontology with its queries.
//!
//! The meaning of the input is settled before any query is selected: the data schema, the terms of
//! which the top holds, and what is left out all come from every statement as it was written. So a
//! query has one result, whichever others are asked.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::document::{Document, Omitted, QueryStatement};
use super::foreign::Format;
use super::lexer::{Kind, sole_token};
use super::message::{Error, Message, Places};
use super::numbering::{renumber_cq, renumber_rule};
use super::omitted::{self, Judge};
use super::parser::{self, Mode, parse};
use super::queries::{self, Candidate};
use super::schema::{self, Entry};
use super::{limits, remarks, top};
use crate::{
    Atom, Budget, ConstantName, Constraint, Cq, LeftOut, Location, Omissions, Omq, Ontology,
    Predicate, Query, Rule, Symbols, Term,
};

/// A text, and the name by which messages call it.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// Usually the path of its file.
    pub name: &'a str,
    /// The whole text.
    pub text: &'a str,
}

impl Source<'_> {
    /// What the text seems to be, if its first statement is not DLGP and has the marks of a format.
    pub fn foreign_format(&self) -> Option<Format> {
        parser::foreign_format(Places::new(self.name, self.text))
    }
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
    /// A rule with negation, disjunction or equality in its head refuses no query.
    /// [`Loaded::left_out`] tells which it may affect.
    pub skip_unsupported: bool,
    /// Refuses every query that a statement which is left out may affect.
    pub strict: bool,
}

/// What was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The rules and the data schema.
    pub ontology: Arc<Ontology>,
    /// In the order of the text, each with a label of its own. There may be none.
    pub queries: Vec<Query>,
    /// The facts of all sources. Each variable stands for one unknown term.
    pub facts: Vec<Atom>,
    /// Notes and warnings.
    pub messages: Vec<Message>,
    /// The selected queries that cannot be asked, in the order of the text.
    pub refused: Vec<Refused>,
    /// The statements that rules cannot express.
    pub left_out: Omissions,
    /// What the axioms of ontologies and the skipped equalities demand of the data.
    pub constraints: Vec<Constraint>,
    /// The places and the texts of DLGP's own constraints, which are ignored.
    pub ignored: Vec<(Location, Arc<str>)>,
}

/// A query that cannot be asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refused {
    /// Its label.
    pub label: String,
    /// How many of [`Loaded::queries`] stand before it.
    pub position: usize,
    /// The place and the cause: in the query, or in a statement that it depends on.
    pub message: Message,
}

/// What a predicate of an ontology stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A unary predicate of the user's.
    Class,
    /// A binary predicate of the user's, between two things.
    ObjectProperty,
    /// A binary predicate of the user's, from a thing to a data value.
    DataProperty,
    /// A unary predicate that a translation made up. It is not data, and is not asked about.
    Helper,
    /// A helper that holds of every term but the data values.
    Top,
}

/// Reads `sources` as one knowledge base. A prefix holds on into later sources, and a base does
/// not.
///
/// It fails if a selected query is refused. A [`Loader`] goes on with the others.
pub fn load(sources: &[Source], options: &Options, budget: &mut Budget) -> Result<Loaded, Error> {
    let mut loader = Loader::new(options);
    for source in sources {
        loader.read(source, budget)?;
    }
    if !options.queries.is_empty() {
        loader.forget_queries();
    }
    for query in &options.queries {
        loader.read_query(query, budget)?;
    }
    let loaded = loader.finish(budget)?;
    match loaded.refused.first() {
        Some(refused) => Err(refused.message.clone().into()),
        None => Ok(loaded),
    }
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

/// Builds one knowledge base from DLGP texts and from statements translated from other languages.
pub struct Loader<'a> {
    options: &'a Options,
    document: Document,
    schema: Option<Vec<Entry>>,
    last_base: Option<String>,
    constraints: Vec<Constraint>,
}

impl<'a> Loader<'a> {
    /// [`Options::queries`] are left to the caller, who may know further languages.
    pub fn new(options: &'a Options) -> Self {
        let (document, schema, last_base, constraints) = Default::default();
        Loader { options, document, schema, last_base, constraints }
    }

    /// Adds the statements of a DLGP text.
    pub fn read(&mut self, source: &Source, budget: &mut Budget) -> Result<(), Error> {
        let places = Places::new(source.name, source.text);
        if source.text.len() > limits::FILE_BYTES {
            let cause =
                format!("the file is larger than the limit of {} GiB", limits::FILE_BYTES >> 30);
            return Err(places.error(0, cause, "leave out its facts, on which no verdict depends"));
        }
        let mode = if self.options.data.is_some() { Mode::FileWithoutSchema } else { Mode::File };
        if let Some(entries) = parse(places, mode, &mut self.document, budget)? {
            self.schema.get_or_insert_default().extend(entries);
        }
        self.last_base = self.document.scope.base.take().or(self.last_base.take());
        Ok(())
    }

    /// Asks none of the queries so far. Their predicates and constants stay part of the input.
    pub fn forget_queries(&mut self) {
        self.document.queries.clear();
    }

    /// Adds the DLGP queries of a command line. The last needs no dot.
    pub fn read_query(&mut self, text: &str, budget: &mut Budget) -> Result<(), Error> {
        self.document.scope.base = self.last_base.take();
        parse(Places::new("--query", text), Mode::QueryOption, &mut self.document, budget)?;
        self.last_base = self.document.scope.base.take();
        Ok(())
    }

    /// The names so far. Their prefixes are in [`Loader::prefixes`].
    pub fn symbols(&self) -> &Symbols {
        &self.document.symbols
    }

    /// Each prefix so far, without its colon, and its IRI.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.document.scope.prefixes.iter().map(|(prefix, iri)| (&**prefix, &**iri))
    }

    /// Declares a prefix, unless it is taken or DLGP cannot write it.
    pub fn offer_prefix(&mut self, prefix: &str, iri: &str) {
        if !prefix.contains(':') && sole_token(&format!("{prefix}:")) == Some(Kind::Prefixed) {
            self.document.scope.prefixes.entry(prefix.to_owned()).or_insert_with(|| iri.to_owned());
        }
    }

    /// Gives `name` a label for people.
    pub fn set_label(&mut self, name: &str, label: &str) {
        self.document.symbols.set_label(name, label);
    }

    /// A predicate of an ontology, which counts as one of the rules even if no rule has it.
    pub fn declare(&mut self, name: &str, role: Role, location: &Location) -> Predicate {
        let is_binary = matches!(role, Role::ObjectProperty | Role::DataProperty);
        let document = &mut self.document;
        let predicate = document.predicate(name, 1 + usize::from(is_binary), location);
        document.in_rules.grow_and_insert(predicate.index());
        match role {
            Role::Class | Role::ObjectProperty => {}
            Role::DataProperty => document.with_values.grow_and_insert(predicate.index()),
            Role::Helper | Role::Top => document.helpers.grow_and_insert(predicate.index()),
        }
        if role == Role::Top && !document.tops.iter().any(|top| top == name) {
            document.tops.push(name.to_owned());
        }
        predicate
    }

    /// A predicate of a query.
    pub fn predicate(&mut self, name: &str, arity: usize, location: &Location) -> Predicate {
        self.document.predicate(name, arity, location)
    }

    /// A constant of a rule or a query.
    pub fn constant(&mut self, name: ConstantName) -> Term {
        let is_thing = matches!(name, ConstantName::Iri(_));
        let term = Term::Constant(self.document.symbols.constant(name));
        self.document.note_constants(is_thing.then_some(&term));
        term
    }

    /// Adds a rule over declared predicates.
    pub fn add_rule(&mut self, mut rule: Rule) {
        renumber_rule(&mut rule);
        self.document.rules.push(rule);
    }

    /// Adds a demand on the data.
    pub fn add_constraint(&mut self, constraint: Constraint) {
        self.constraints.push(constraint);
    }

    /// Adds a statement that rules cannot express. Only [`Options::strict`] refuses queries for it.
    pub fn leave_out(&mut self, statement: LeftOut) {
        self.document.omitted.push(Omitted { statement, refusal: None });
    }

    /// Adds a whole query, as its arity and its CQs, or as the reason why it is refused.
    pub fn add_query(
        &mut self,
        label: Option<&str>,
        mut content: Result<(usize, Vec<Cq>), Message>,
        location: Location,
    ) {
        content.iter_mut().flat_map(|(_, cqs)| cqs).for_each(renumber_cq);
        let label = label.map(Box::from);
        self.document.queries.push(QueryStatement { label, stands_alone: true, content, location });
    }

    /// Settles the data schema, selects the queries, and compiles the top.
    pub fn finish(mut self, budget: &mut Budget) -> Result<Loaded, Error> {
        let in_statements = self.document.symbols.predicates().len();
        let declared = self.declared_schema(budget)?;
        let Loader { options, mut document, mut constraints, .. } = self;
        document.symbols.prefixes =
            std::mem::take(&mut document.scope.prefixes).into_iter().collect();
        let mut data = declared.clone().unwrap_or_else(|| (0..in_statements).collect());
        data.difference_with(&document.helpers);

        let given = data.union(&document.top_predicates()).collect();
        constraints.extend(omitted::leave_out_equality_rules(&mut document, given));
        let judge = Judge::new(&document.omitted, options.skip_unsupported, options.strict)?;
        let (mut queries, refusals) = selected(&mut document, options)?;
        if let Some(refusal) = judge.first_refusal().filter(|_| queries.is_empty()) {
            return Err(refusal.clone().into());
        }
        let mut messages = remarks::on_statements(
            &document,
            &queries,
            in_statements,
            declared.unwrap_or_default(),
        );
        messages.extend(omitted::remark(&document.omitted, options.skip_unsupported));

        let top = top::compile(&mut document, &mut queries, &data, budget)?;
        let Document { symbols, rules, facts, omitted, ignored, .. } = document;
        let statements = omitted.into_iter().map(|omitted| omitted.statement).collect();
        let left_out = Omissions::new(statements, &rules, top);
        let (queries, refused) = judged(queries, refusals, &judge, &left_out, budget)?;
        let data = data.ones().map(|index| Predicate(index as u32));
        let ontology = Arc::new(Ontology::new(symbols, rules, data));
        messages.extend(remarks::unguarded_but_unused(&ontology, &queries));
        Ok(Loaded { ontology, queries, facts, messages, refused, left_out, constraints, ignored })
    }

    fn declared_schema(&mut self, budget: &mut Budget) -> Result<Option<FixedBitSet>, Error> {
        if let Some(list) = &self.options.data {
            let (places, scope) = (&mut Places::new("--data", list), &mut self.document.scope);
            scope.base = self.last_base.take();
            self.schema = Some(schema::read_list(places, 0..list.len(), scope, budget)?);
        }
        self.schema.as_ref().map(|entries| schema::resolve(entries, &mut self.document)).transpose()
    }
}

/// The queries that `options` ask for, and for each any refusal of its own text.
fn selected(
    document: &mut Document,
    options: &Options,
) -> Result<(Vec<Query>, Vec<Option<Message>>), Error> {
    let mut candidates = match options.atomic {
        true => queries::atomic(document),
        false => queries::group(std::mem::take(&mut document.queries)),
    };
    queries::select(&mut candidates, &options.labels, options.atomic.then_some(&document.symbols))?;
    Ok(candidates.into_iter().map(|Candidate { query, refusal }| (query, refusal)).unzip())
}

/// Parts the queries that can be asked from those that cannot.
fn judged(
    queries: Vec<Query>,
    refusals: Vec<Option<Message>>,
    judge: &Judge,
    left_out: &Omissions,
    budget: &mut Budget,
) -> Result<(Vec<Query>, Vec<Refused>), Error> {
    let (mut asked, mut refused) = (Vec::new(), Vec::new());
    for (index, (query, refusal)) in queries.into_iter().zip(refusals).enumerate() {
        if index % 1024 == 1023 {
            budget.charge(1024)?;
        }
        match refusal.or_else(|| judge.refusal_of(&query, left_out)) {
            Some(message) => {
                refused.push(Refused { label: query.label, position: asked.len(), message });
            }
            None => asked.push(query),
        }
    }
    Ok((asked, refused))
}
