//! DLGP that reads back as what was written, with the user's own prefixes.

use rustc_hash::FxHashMap;

use super::escapes::{composed, write_bracketed, write_string};
use super::lexer::{Kind, sole_token};
use super::names::{XSD, bare_datatype};
use crate::{
    Atom, Constant, ConstantName, Omq, Ontology, Predicate, Query, Rule, Symbols, Term, Variable,
};

/// A whole file: prefixes, data schema, rules and query.
pub fn write_omq(omq: &Omq) -> String {
    let symbols = omq.ontology.symbols();
    let writer = Writer::new(symbols);
    let mut out = write_schema(&omq.ontology) + "@rules\n";
    for rule in omq.ontology.rules().iter().filter(|rule| !rule.head.is_empty()) {
        out += &writer.rule(rule);
        out.push('\n');
    }
    out + "@queries\n" + &writer.query(&omq.query)
}

/// The start of a file: the prefixes and the data schema.
pub fn write_schema(ontology: &Ontology) -> String {
    let symbols = ontology.symbols();
    let writer = Writer::new(symbols);
    let mut out = writer.prefixes() + "% @data";
    for predicate in ontology.data() {
        out += &format!(" {}/{}", writer.predicate(predicate), symbols.arity(predicate));
    }
    out + "\n"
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
    /// Writes names with the prefixes of `symbols`.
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

    /// The name of `predicate`, without its arity.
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

    /// A name or a literal.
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

    /// `name` for people: with its label beside it, where that says more than the name does.
    pub fn labelled(&self, name: &str) -> String {
        match self.symbols.telling_label(name) {
            Some(label) => format!("{} '{label}'", self.name(name)),
            None => self.name(name),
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
        let mut spelling = Spelling {
            writer: *self,
            predicates: FxHashMap::default(),
            terms: FxHashMap::default(),
        };
        let mut out = String::new();
        for cq in &query.cqs {
            out.extend([&label, "?"]);
            spelling.push_terms(&mut out, &cq.answer);
            out.push_str(" :- ");
            for (index, atom) in cq.body.iter().enumerate() {
                out.push_str(if index > 0 { ", " } else { "" });
                spelling.push_atom(&mut out, atom);
            }
            out.push_str(".\n");
        }
        out
    }
}

/// Spells each name once, since a rewriting can have millions of atoms.
struct Spelling<'a> {
    writer: Writer<'a>,
    predicates: FxHashMap<Predicate, String>,
    terms: FxHashMap<Term, String>,
}

impl Spelling<'_> {
    fn push_atom(&mut self, out: &mut String, atom: &Atom) {
        let spell = || self.writer.predicate(atom.predicate);
        out.push_str(self.predicates.entry(atom.predicate).or_insert_with(spell));
        self.push_terms(out, &atom.terms);
    }

    fn push_terms(&mut self, out: &mut String, terms: &[Term]) {
        out.push('(');
        for (index, &term) in terms.iter().enumerate() {
            out.push_str(if index > 0 { "," } else { "" });
            out.push_str(self.terms.entry(term).or_insert_with(|| match term {
                Term::Variable(variable) => numbered(variable),
                Term::Constant(constant) => self.writer.constant(constant),
            }));
        }
        out.push(')');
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
