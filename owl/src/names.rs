//! The prefixes and the labels of an ontology, and axioms as people read them.

use std::sync::Arc;

use forew_logic::dlgp::{Loader, Writer};
use forew_logic::{ConstantName, Symbols};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::document::Document;
use crate::expr::Expr;
use crate::grammar::{Keyword, Sort};
use crate::vocabulary::{LABEL, OBO, PREFIXES};

/// A longer text of an axiom, or of a literal in it, is cut.
const AXIOM_BYTES: usize = 1_000;
const LITERAL_CHARACTERS: usize = 60;

/// Declares the documents' prefixes, and `obo:` where it helps.
///
/// If the empty one is still free, it goes to the namespace with
/// the most names that no prefix covers.
pub fn declare_prefixes(documents: &[Document], loader: &mut Loader) {
    let declared = documents.iter().flat_map(|document| &document.prefixes);
    for (prefix, iri) in declared.map(|(prefix, iri)| (&**prefix, &**iri)).chain(PREFIXES) {
        if prefix != "xml" {
            loader.offer_prefix(prefix, iri);
        }
    }
    let mut uses = IndexMap::<&str, usize, FxBuildHasher>::default();
    for (axiom, _) in documents.iter().flat_map(|document| &document.axioms) {
        axiom.visit_names(&mut |name, sort| {
            if let Some(end) = name.rfind(['#', '/']).filter(|_| sort == Sort::Class) {
                *uses.entry(&name[..=end]).or_default() += 1;
            }
        });
    }
    if uses.contains_key(OBO) && loader.prefixes().all(|(_, iri)| iri != OBO) {
        loader.offer_prefix("obo", OBO);
    }
    uses.retain(|namespace, _| loader.prefixes().all(|(_, iri)| iri != *namespace));
    if let Some((namespace, _)) = uses.into_iter().max_by_key(|&(_, count)| count) {
        loader.offer_prefix("", namespace);
    }
}

/// Gives each name one of its `rdfs:label`s: an English one if it has any.
pub fn set_labels(documents: &[Document], loader: &mut Loader) {
    let mut best = FxHashMap::<&str, (bool, &str)>::default();
    for (axiom, _) in documents.iter().flat_map(|document| &document.axioms) {
        if let Some((Keyword::AnnotationAssertion, [property, Expr::Name(name), value])) =
            axiom.as_form()
            && property.is(LABEL)
            && let Some((text, language)) =
                value.as_text().filter(|(text, _)| !text.trim().is_empty())
        {
            let label = (language.is_some_and(|language| !language.starts_with("en")), text);
            best.entry(name).and_modify(|known| *known = label.min(*known)).or_insert(label);
        }
    }
    best.into_iter().for_each(|(name, (_, label))| loader.set_label(name, label));
}

/// The names of `loader` so far, with its prefixes.
pub fn symbols_of(loader: &Loader) -> Symbols {
    let mut symbols = loader.symbols().clone();
    symbols.prefixes = loader.prefixes().map(|(prefix, iri)| (prefix.into(), iri.into())).collect();
    symbols
}

/// Writes axioms in the functional syntax, on one line, with labels beside the names.
pub struct Speller<'a> {
    writer: Writer<'a>,
    spelt: FxHashMap<Arc<str>, String>,
}

impl<'a> Speller<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        Speller { writer: Writer::new(symbols), spelt: FxHashMap::default() }
    }

    pub fn text(&mut self, axiom: &Expr) -> String {
        let mut out = String::new();
        self.push(&mut out, axiom);
        if out.len() > AXIOM_BYTES {
            out.truncate(out.floor_char_boundary(AXIOM_BYTES));
            out.push('…');
        }
        out
    }

    fn push(&mut self, out: &mut String, expr: &Expr) {
        match expr {
            Expr::Name(name) => {
                let spell = || self.writer.labelled(name);
                out.push_str(self.spelt.entry(name.clone()).or_insert_with(spell));
            }
            Expr::Blank(_) => out.push_str("[]"),
            Expr::Number(number) => *out += &number.to_string(),
            Expr::Literal(literal) => push_literal(out, literal),
            Expr::Form(keyword, arguments) => {
                let is_list = matches!(keyword, Keyword::ObjectKeys | Keyword::DataKeys);
                out.extend([if is_list { "" } else { keyword.name() }, "("]);
                for (index, argument) in arguments.iter().enumerate() {
                    if out.len() > AXIOM_BYTES {
                        break;
                    }
                    out.push_str(if index > 0 { " " } else { "" });
                    self.push(out, argument);
                }
                out.push(')');
            }
        }
    }
}

fn push_literal(out: &mut String, literal: &ConstantName) {
    let ConstantName::Literal { text, .. } = literal else { return };
    let mut characters = text.chars().map(|mark| if mark.is_control() { ' ' } else { mark });
    out.push('"');
    out.extend(characters.by_ref().take(LITERAL_CHARACTERS));
    out.push_str(if characters.next().is_some() { "…\"" } else { "\"" });
}
