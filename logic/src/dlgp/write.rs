//! DLGP that reads back as what was written, with the user's own prefixes.

use super::escapes::{composed, write_bracketed, write_string};
use super::lexer::{Kind, sole_token};
use super::names::{XSD, bare_datatype};
use crate::{Atom, Constant, ConstantName, Omq, Predicate, Query, Rule, Symbols, Term, Variable};

/// A whole file: prefixes, data schema, rules and query.
pub fn write_omq(omq: &Omq) -> String {
    let symbols = omq.ontology.symbols();
    let writer = Writer::new(symbols);
    let mut out = writer.prefixes() + "% @data";
    for predicate in omq.ontology.data() {
        out += &format!(" {}/{}", writer.predicate(predicate), symbols.arity(predicate));
    }
    out += "\n@rules\n";
    for rule in omq.ontology.rules().iter().filter(|rule| !rule.head.is_empty()) {
        out += &writer.rule(rule);
        out.push('\n');
    }
    out + "@queries\n" + &writer.query(&omq.query)
}

/// A whole file: the prefixes, and the CQs of `query` under its label.
pub fn write_query(symbols: &Symbols, query: &Query) -> String {
    let writer = Writer::new(symbols);
    writer.prefixes() + &writer.query(query)
}

/// Writes the parts of a file.
#[derive(Clone, Copy, Debug)]
pub struct Writer<'a> {
    symbols: &'a Symbols,
}

impl<'a> Writer<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        Writer { symbols }
    }

    /// The `@prefix` lines that all other output needs.
    pub fn prefixes(&self) -> String {
        let mut out = String::new();
        for (prefix, iri) in &self.symbols.prefixes {
            out += &format!("@prefix {prefix}: ");
            write_bracketed(&mut out, iri, ['<', '>']);
            out.push('\n');
        }
        out
    }

    pub fn predicate(&self, predicate: Predicate) -> String {
        self.name(self.symbols.name(predicate))
    }

    /// The shortest form that reads back as `name`.
    pub fn name(&self, name: &str) -> String {
        let reads_as = |text: &str, kind| sole_token(text) == Some(kind) && composed(text) == text;
        if reads_as(name, Kind::Word) && bare_datatype(Kind::Word, name).is_none() {
            return name.to_owned();
        }
        let prefixed = self.symbols.prefixes.iter().filter_map(|(prefix, iri)| {
            let local = name
                .strip_prefix(iri.as_str())
                .filter(|local| !local.is_empty() && !local.contains('\\'))?;
            Some(format!("{prefix}:{local}")).filter(|text| reads_as(text, Kind::Prefixed))
        });
        prefixed.min_by_key(String::len).unwrap_or_else(|| {
            let mut out = String::new();
            write_bracketed(&mut out, name, ['<', '>']);
            out
        })
    }

    pub fn constant(&self, constant: Constant) -> String {
        let (text, datatype, language) = match self.symbols.constant_name(constant) {
            ConstantName::Iri(name) => return self.name(name),
            ConstantName::Literal { text, datatype, language } => (text, datatype, language),
        };
        let bare = sole_token(text).and_then(|kind| bare_datatype(kind, text));
        if bare.is_some()
            && bare == datatype.as_ref().and_then(|datatype| datatype.strip_prefix(XSD))
        {
            return text.to_string();
        }
        let mut out = String::new();
        write_string(&mut out, text);
        match (language, datatype) {
            (Some(language), _) => out + "@" + language,
            (None, Some(datatype)) => out + "^^" + &self.name(datatype),
            (None, None) => out,
        }
    }

    /// An atom, with each variable as `variable` names it.
    pub fn atom(&self, atom: &Atom, variable: impl Fn(Variable) -> String) -> String {
        self.predicate(atom.predicate) + &self.terms(&atom.terms, variable)
    }

    fn terms(&self, terms: &[Term], variable: impl Fn(Variable) -> String) -> String {
        let term = |term: &Term| match *term {
            Term::Variable(number) => variable(number),
            Term::Constant(constant) => self.constant(constant),
        };
        format!("({})", terms.iter().map(term).collect::<Vec<_>>().join(","))
    }

    fn atoms(&self, atoms: &[Atom], variable: impl Fn(Variable) -> String) -> String {
        atoms.iter().map(|atom| self.atom(atom, &variable)).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn variable(rule: &Rule, variable: Variable) -> String {
        rule.variable_names
            .get(variable.index())
            .map_or_else(|| numbered(variable), |name| name.to_string())
    }

    /// A rule, without a line end.
    pub fn rule(&self, rule: &Rule) -> String {
        let atoms = |atoms| self.atoms(atoms, |variable| Self::variable(rule, variable));
        format!(
            "{}{} :- {}.",
            label(rule.label.as_deref().unwrap_or_default()),
            atoms(&rule.head),
            atoms(&rule.body)
        )
    }

    /// One line per CQ. DLGP has no empty union, so that is written as a CQ that never holds.
    pub fn query(&self, query: &Query) -> String {
        let label = label(&query.label);
        if query.cqs.is_empty() {
            return format!(
                "{label}?({}) :- 0 = 1. % the empty union\n",
                vec!["0"; query.arity].join(",")
            );
        }
        let mut out = String::new();
        for cq in &query.cqs {
            out += &format!(
                "{label}?{} :- {}.\n",
                self.terms(&cq.answer, numbered),
                self.atoms(&cq.body, numbered)
            );
        }
        out
    }
}

fn numbered(variable: Variable) -> String {
    format!("X{}", variable.0)
}

fn label(label: &str) -> String {
    let mut out = String::new();
    if !label.is_empty() {
        write_bracketed(&mut out, label, ['[', ']']);
        out.push(' ');
    }
    out
}
