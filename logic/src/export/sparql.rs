//! SPARQL 1.1, with unary predicates as classes and binary ones as properties.

use std::collections::BTreeMap;

use super::{ExportError, join_nested};
use crate::reasoning::shape::normalise;
use crate::{Constant, ConstantName, Cq, Symbols, Term};

/// Engines recurse along a union.
const MAX_UNION: usize = 32;

/// A `SELECT` of `?c1`…`?cn`, or an `ASK` for a Boolean query.
pub fn sparql(symbols: &Symbols, arity: usize, cqs: &[Cq]) -> Result<String, ExportError> {
    let mut writer = Writer { symbols, used_prefixes: BTreeMap::new(), has_relative_iri: false };
    let groups =
        cqs.iter().map(|cq| writer.group(&normalise(cq.clone()))).collect::<Result<Vec<_>, _>>()?;
    let pattern = match groups.len() {
        0 => "FILTER (1 = 0)".to_owned(),
        _ => join_nested(groups, "\n  UNION\n  ", MAX_UNION, |run| format!("{{\n  {run}\n  }}")),
    };
    let mut text = String::new();
    if writer.has_relative_iri {
        text.push_str("# Plain names are relative IRIs. Give the engine the base of your data, or add a BASE line.\n");
    }
    for (prefix, iri) in writer.used_prefixes {
        text.push_str(&format!("PREFIX {prefix}: {}\n", bracketed(iri)));
    }
    let answer: String = (1..=arity).map(|number| format!(" ?c{number}")).collect();
    let form = if arity == 0 { "ASK".to_owned() } else { format!("SELECT DISTINCT{answer} WHERE") };
    Ok(format!("{text}{form} {{\n  {pattern}\n}}\n"))
}

struct Writer<'a> {
    symbols: &'a Symbols,
    used_prefixes: BTreeMap<&'a str, &'a str>,
    has_relative_iri: bool,
}

impl Writer<'_> {
    fn group(&mut self, cq: &Cq) -> Result<String, ExportError> {
        let mut parts = Vec::new();
        for atom in &cq.body {
            let name = self.symbols.name(atom.predicate);
            let predicate = self.iri(name);
            parts.push(match atom.terms[..] {
                [subject] => format!("{} a {predicate} .", self.term(subject, cq)),
                [subject, object] => {
                    format!("{} {predicate} {} .", self.term(subject, cq), self.term(object, cq))
                }
                _ => {
                    return Err(ExportError::Arity {
                        name: name.to_owned(),
                        arity: atom.terms.len(),
                    });
                }
            });
        }
        for (number, &term) in (1..).zip(&cq.answer) {
            let (value, column) = (self.term(term, cq), format!("?c{number}"));
            parts.extend((value != column).then(|| format!("BIND ({value} AS {column})")));
        }
        Ok(format!("{{ {} }}", parts.join(" ")))
    }

    fn term(&mut self, term: Term, cq: &Cq) -> String {
        match (term, cq.answer.iter().position(|&answer| answer == term)) {
            (Term::Constant(constant), _) => self.constant(constant),
            (Term::Variable(_), Some(position)) => format!("?c{}", position + 1),
            (Term::Variable(variable), None) => format!("?v{}", variable.0),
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
