//! RDF/XML and Turtle to triples, each with its line.

use std::borrow::Cow;
use std::sync::Arc;

use forew_logic::dlgp::{Error, Places};
use forew_logic::{Budget, Location};
use oxrdf::{NamedOrBlankNode, Term};
use oxrdfxml::RdfXmlParser;
use oxttl::TurtleParser;
use rustc_hash::FxHashMap;

use super::Pace;
use crate::document::{Document, Interner, Triple, error_near};
use crate::expr::Expr;
use crate::vocabulary::{DEFAULT_BASE, OWL, reserved};

/// The parsers are lenient about IRIs and language tags, which published files often get wrong in
/// their annotations.
pub fn rdf_xml(places: Places, budget: &mut Budget) -> Result<Document, Error> {
    let parser = RdfXmlParser::new().lenient().with_base_iri(DEFAULT_BASE).expect("it is an IRI");
    let mut parser = parser.for_slice(places.text);
    let mut builder = Builder::new(places);
    while let Some(triple) = parser.next() {
        let offset = (parser.buffer_position() as usize).saturating_sub(1);
        let triple =
            triple.map_err(|error| error_near(&builder.places, offset, error.to_string()))?;
        if builder.document.triples.is_empty() {
            builder.set_prefixes(parser.prefixes());
        }
        builder.add(triple, offset, budget)?;
    }
    Ok(builder.document)
}

/// RDF/XML wants an `rdf:ID` to be an XML name, but files have IDs such as `1.0`. This writes those
/// as the `rdf:about` that they stand for.
pub fn without_improper_ids(text: &str) -> Cow<'_, str> {
    const ID: &str = "rdf:ID=";
    let (mut out, mut copied) = (String::new(), 0);
    for (start, _) in text.match_indices(ID) {
        let rest = &text[start + ID.len()..];
        let Some(quote) = rest.chars().next().filter(|quote| matches!(quote, '"' | '\'')) else {
            continue;
        };
        let id = rest[1..].split(quote).next().unwrap_or_default();
        let is_name = id.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && id.chars().all(|next| next.is_alphanumeric() || "_-.".contains(next));
        if !is_name {
            out.extend([&text[copied..start], "rdf:about=", &rest[..1], "#"]);
            copied = start + ID.len() + 1;
        }
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(out + &text[copied..]) }
}

/// The parser does not say where a triple stands, so it gets the text line by line.
pub fn turtle(places: Places, budget: &mut Budget) -> Result<Document, Error> {
    let text = places.text.trim_end_matches(|mark: char| mark.is_whitespace() || mark == '\u{1a}');
    let parser = TurtleParser::new().lenient().with_base_iri(DEFAULT_BASE).expect("it is an IRI");
    let mut parser = parser.low_level();
    let mut builder = Builder::new(places);
    let (mut fed, mut last_triple) = (0usize, 0);
    while !parser.is_end() {
        // An unfinished token is read anew each time, so within a long one the pieces must grow.
        let least = (fed + ((fed - last_triple) / 8).saturating_sub(1024)).min(text.len());
        let least = text.ceil_char_boundary(least);
        let end = text[least..].find('\n').map_or(text.len(), |at| least + at + 1);
        parser.extend_from_slice(&text.as_bytes()[fed..end]);
        if end == text.len() {
            parser.end();
        }
        while let Some(triple) = parser.parse_next() {
            let triple = triple.map_err(|error| {
                let offset = (error.location().start.offset as usize).min(text.len());
                error_near(&builder.places, offset, error.message())
            })?;
            builder.add(triple, fed, budget)?;
            last_triple = end;
        }
        fed = end;
    }
    builder.set_prefixes(parser.prefixes());
    builder.document.prefixes.sort();
    Ok(builder.document)
}

struct Builder<'a> {
    places: Places<'a>,
    document: Document,
    interner: Interner,
    verbs: FxHashMap<Arc<str>, Arc<str>>,
    /// Per blank node, the line in which it first stands.
    blank_lines: Vec<u32>,
    pace: Pace,
}

impl<'a> Builder<'a> {
    fn new(places: Places<'a>) -> Self {
        let (document, interner, verbs, blank_lines, pace) = Default::default();
        Builder { places, document, interner, verbs, blank_lines, pace }
    }

    fn set_prefixes<'p>(&mut self, prefixes: impl Iterator<Item = (&'p str, &'p str)>) {
        self.document.prefixes = prefixes.map(|(name, iri)| (name.into(), iri.into())).collect();
    }

    fn add(
        &mut self,
        triple: oxrdf::Triple,
        offset: usize,
        budget: &mut Budget,
    ) -> Result<(), Error> {
        let location = Location {
            column: 1,
            ..self.places.locate(self.places.text.floor_char_boundary(offset))
        };
        let triple = self
            .triple(triple, location)
            .map_err(|cause| error_near(&self.places, offset, cause))?;
        let Document { iris, imports, triples, .. } = &mut self.document;
        match (&*triple.verb, &triple.subject, &triple.object) {
            ("owl:imports", _, Expr::Name(iri)) => {
                imports.push((iri.to_string(), triple.location.clone()))
            }
            ("owl:versionIRI", _, Expr::Name(iri)) => iris.push(iri.to_string()),
            ("rdf:type", Expr::Name(iri), Expr::Name(class))
                if class.strip_prefix(OWL) == Some("Ontology") =>
            {
                iris.push(iri.to_string());
            }
            _ => {}
        }
        triples.push(triple);
        self.pace.reach(offset, budget)
    }

    fn triple(&mut self, triple: oxrdf::Triple, mut location: Location) -> Result<Triple, String> {
        let subject = match triple.subject {
            NamedOrBlankNode::NamedNode(node) => self.term(&node.into(), location.line)?,
            NamedOrBlankNode::BlankNode(node) => self.term(&node.into(), location.line)?,
        };
        let object = self.term(&triple.object, location.line)?;
        // A parser gives a nested node before the triple that holds it.
        if let Expr::Blank(number) = object {
            location.line = self.blank_lines[number];
        }
        let property = self.name(triple.predicate.as_str())?;
        let verb = self.verbs.entry(property.clone()).or_insert_with(|| reserved(&property).into());
        Ok(Triple { subject, verb: verb.clone(), property, object, location })
    }

    fn name(&mut self, iri: &str) -> Result<Arc<str>, String> {
        if iri.contains('<') {
            return Err("an IRI here is not closed".into());
        }
        self.interner.shared(iri)
    }

    fn term(&mut self, term: &Term, line: u32) -> Result<Expr, String> {
        Ok(match term {
            Term::NamedNode(node) => Expr::Name(self.name(node.as_str())?),
            Term::BlankNode(node) => {
                let blank = self.interner.blank(node.as_str());
                self.blank_lines
                    .extend((blank == Expr::Blank(self.blank_lines.len())).then_some(line));
                blank
            }
            Term::Literal(literal) => Expr::literal(
                literal.value(),
                Some(literal.datatype().as_str()),
                literal.language(),
            ),
        })
    }
}
