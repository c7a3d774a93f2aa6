//! SPARQL 1.1, with unary predicates as classes and binary ones as properties.
//!
//! SPARQL cannot name a part of a query, so a view is a subquery wherever it is read.

use std::collections::BTreeMap;

use super::{ExportError, join_nested};
use crate::reasoning::Factored;
use crate::reasoning::factored::view_of;
use crate::reasoning::shape::variable_count;
use crate::{Atom, Constant, ConstantName, Cq, Symbols, Term};

const RDF_TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/// Engines recurse along a union.
const MAX_UNION: usize = 32;
/// In the factored form, a union of this many classes or more is one triple and a list of them.
const MIN_LISTED_CLASSES: usize = 4;

/// A `SELECT` of `?c1`…`?cn`, or an `ASK` for a Boolean query, with one group for each of `cqs`.
pub fn sparql(symbols: &Symbols, arity: usize, cqs: &[Cq]) -> Result<String, ExportError> {
    Writer::new(symbols, &Factored::flat(arity, cqs), usize::MAX).query()
}

/// Like [`sparql`] and with the same rows, as a join of unions.
pub fn factored_sparql(symbols: &Symbols, factored: &Factored) -> Result<String, ExportError> {
    Writer::new(symbols, factored, MIN_LISTED_CLASSES).query()
}

/// Is there a predicate `rdf:type/2` beside unary ones?
///
/// The rules tell `rdf:type(X,c)` from `c(X)`, but the two are one triple. A rewriting then misses
/// what follows from reading the one as the other.
pub fn mixes_types_and_classes(symbols: &Symbols) -> bool {
    symbols.find_predicate(RDF_TYPE, 2).is_some()
        && symbols.predicates().any(|predicate| symbols.arity(predicate) == 1)
}

/// Where a union stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    /// The variable that each answer term has to bind.
    columns: &'a [String],
    /// The variables from `?v{first_unused}` on occur in no group around it.
    first_unused: usize,
    /// How many subqueries are around it.
    depth: usize,
}

impl Place<'_> {
    /// A line end and the margin after it.
    fn new_line(&self) -> String {
        format!("\n{}", "  ".repeat(self.depth + 1))
    }
}

struct Writer<'a> {
    symbols: &'a Symbols,
    factored: &'a Factored,
    min_listed_classes: usize,
    used_prefixes: BTreeMap<&'a str, &'a str>,
    has_relative_iri: bool,
}

impl<'a> Writer<'a> {
    fn new(symbols: &'a Symbols, factored: &'a Factored, min_listed_classes: usize) -> Self {
        let used_prefixes = BTreeMap::new();
        Writer { symbols, factored, min_listed_classes, used_prefixes, has_relative_iri: false }
    }

    fn query(mut self) -> Result<String, ExportError> {
        let columns: Vec<String> = (1..=self.factored.arity).map(|at| format!("?c{at}")).collect();
        let place = Place { columns: &columns, first_unused: 0, depth: 0 };
        let pattern = self.union(&self.factored.clauses, place)?;
        let mut text = String::new();
        if self.has_relative_iri {
            text.push_str(
                "# Plain names are relative IRIs. \
                 Give the engine the base of your data, or add a BASE line.\n",
            );
        }
        for (prefix, iri) in self.used_prefixes {
            text.push_str(&format!("PREFIX {prefix}: {}\n", bracketed(iri)));
        }
        let form = match columns.join(" ") {
            list if list.is_empty() => "ASK".to_owned(),
            list => format!("SELECT DISTINCT {list} WHERE"),
        };
        Ok(format!("{text}{form} {{\n  {pattern}\n}}\n"))
    }

    fn union(&mut self, clauses: &[Cq], place: Place) -> Result<String, ExportError> {
        if clauses.is_empty() {
            return Ok("FILTER (1 = 0)".to_owned());
        }
        let classes: Vec<&Atom> = clauses.iter().filter_map(lone_class).collect();
        let lists_classes = classes.len() >= self.min_listed_classes;
        let mut groups = Vec::new();
        groups.extend(lists_classes.then(|| self.any_class(&classes, place)));
        for clause in clauses.iter().filter(|at| !lists_classes || lone_class(at).is_none()) {
            groups.push(self.group(clause, place)?);
        }
        let line = place.new_line();
        let nest = |run| format!("{{{line}{run}{line}}}");
        Ok(join_nested(groups, &format!("{line}UNION{line}"), MAX_UNION, nest))
    }

    fn any_class(&mut self, classes: &[&Atom], place: Place) -> String {
        let names: Vec<String> =
            classes.iter().map(|atom| self.iri(self.symbols.name(atom.predicate))).collect();
        let (member, class) = (&place.columns[0], format!("?v{}", place.first_unused));
        format!("{{ VALUES {class} {{ {} }} {member} a {class} . }}", names.join(" "))
    }

    fn group(&mut self, clause: &Cq, place: Place) -> Result<String, ExportError> {
        let first_unused = place.first_unused + variable_count(clause);
        let mut parts = Vec::new();
        for atom in &clause.body {
            let terms: Vec<_> = atom.terms.iter().map(|&at| self.term(at, clause, place)).collect();
            parts.push(match view_of(atom) {
                Some(view) => {
                    self.subquery(view, Place { columns: &terms, first_unused, ..place })?
                }
                None => self.triple(atom, &terms)?,
            });
        }
        for (column, &term) in place.columns.iter().zip(&clause.answer) {
            let value = self.term(term, clause, place);
            parts.extend((value != *column).then(|| format!("BIND ({value} AS {column})")));
        }
        Ok(format!("{{ {} }}", parts.join(" ")))
    }

    /// It gives each row once. Otherwise the repeats of joined views would multiply.
    fn subquery(&mut self, view: usize, outer: Place) -> Result<String, ExportError> {
        let inner = Place { depth: outer.depth + 1, ..outer };
        let union = self.union(&self.factored.views[view], inner)?;
        let pattern = format!("{{{}{union}{}}}", inner.new_line(), outer.new_line());
        Ok(match outer.columns.join(" ") {
            list if list.is_empty() => {
                format!("{{ SELECT (true AS ?holds{}) WHERE {pattern} LIMIT 1 }}", inner.depth)
            }
            list => format!("{{ SELECT DISTINCT {list} WHERE {pattern} }}"),
        })
    }

    fn triple(&mut self, atom: &Atom, terms: &[String]) -> Result<String, ExportError> {
        let name = self.symbols.name(atom.predicate);
        match terms {
            [member] => Ok(format!("{member} a {} .", self.iri(name))),
            [subject, object] => Ok(format!("{subject} {} {object} .", self.iri(name))),
            _ => Err(ExportError::Arity { name: name.to_owned(), arity: terms.len() }),
        }
    }

    fn term(&mut self, term: Term, clause: &Cq, place: Place) -> String {
        match (term, clause.answer.iter().position(|&answer| answer == term)) {
            (Term::Constant(constant), _) => self.constant(constant),
            (Term::Variable(_), Some(position)) => place.columns[position].clone(),
            (Term::Variable(own), None) => format!("?v{}", place.first_unused + own.index()),
        }
    }

    fn constant(&mut self, constant: Constant) -> String {
        match self.symbols.constant_name(constant) {
            ConstantName::Iri(iri) => self.iri(iri),
            ConstantName::Literal { text, language: Some(language), .. } => {
                format!("{}@{language}", string(text))
            }
            ConstantName::Literal { text, datatype: Some(iri), .. } => {
                format!("{}^^{}", string(text), self.iri(iri))
            }
            ConstantName::Literal { text, .. } => string(text),
        }
    }

    fn iri(&mut self, iri: &str) -> String {
        let scheme = iri.split_once(':').map(|(scheme, _)| scheme);
        self.has_relative_iri |= scheme.is_none_or(|scheme| scheme.contains(['/', '#', '?']));
        for (prefix, namespace) in &self.symbols.prefixes {
            if let Some(local) = iri.strip_prefix(namespace.as_str())
                && is_simple(local)
                && (prefix.is_empty() || is_simple(prefix))
                && namespace.contains(':')
                && *self.used_prefixes.entry(prefix).or_insert(namespace) == namespace
            {
                return format!("{prefix}:{local}");
            }
        }
        bracketed(iri)
    }
}

/// The atom of a clause that only says that its one answer variable is in a class.
fn lone_class(clause: &Cq) -> Option<&Atom> {
    let ([atom], [Term::Variable(_)]) = (&clause.body[..], &clause.answer[..]) else { return None };
    (view_of(atom).is_none() && atom.terms[..] == clause.answer[..]).then_some(atom)
}

/// A name that needs no escape, as a prefix or after one.
fn is_simple(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || "_-".contains(character))
}

/// Percent-encodes what an IRI cannot hold.
fn bracketed(iri: &str) -> String {
    let mut text = "<".to_owned();
    for character in iri.chars() {
        if character.is_control() || " <>\"{}|^`\\".contains(character) {
            text.extend(
                character.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("%{byte:02X}")),
            );
        } else {
            text.push(character);
        }
    }
    text + ">"
}

fn string(value: &str) -> String {
    let mut text = "\"".to_owned();
    for character in value.chars() {
        match character {
            '"' | '\\' => text.extend(['\\', character]),
            '\n' => text.push_str("\\n"),
            '\r' => text.push_str("\\r"),
            '\t' => text.push_str("\\t"),
            // SPARQL replaces `\u…` before it parses, even where that backslash is itself escaped.
            'u' | 'U' if text.ends_with('\\') => {
                text.push_str(&format!("\\U{:08X}", character as u32))
            }
            _ => text.push(character),
        }
    }
    text + "\""
}
