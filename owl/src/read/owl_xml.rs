//! OWL/XML, whose elements are the constructors of the functional syntax.

use forew_logic::dlgp::{Error, Places};
use forew_logic::{Budget, Location};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::Pace;
use super::functional::unknown_keyword;
use super::xml::attribute;
use crate::document::{Document, Interner, error_near, too_deep};
use crate::expr::Expr;
use crate::grammar::{Keyword, Sort};
use crate::limits;
use crate::vocabulary::{DEFAULT_BASE, PREFIXES};

/// An element whose end has not come yet.
struct Open<'a> {
    tag: BytesStart<'a>,
    offset: usize,
    children: Vec<Expr>,
    text: String,
}

/// Reads a text that is known to be well formed.
pub fn read(mut places: Places, budget: &mut Budget) -> Result<Document, Error> {
    let mut reader = Reader::from_str(places.text);
    reader.config_mut().expand_empty_elements = true;
    let (mut builder, mut pace) = (Builder::default(), Pace::default());
    let mut open: Vec<Open> = Vec::new();
    loop {
        let offset = reader.buffer_position() as usize;
        let failed = |cause: &dyn ToString| error_near(&places, offset, cause.to_string());
        let depth = open.len();
        match (reader.read_event().map_err(|error| failed(&error))?, open.last_mut()) {
            (Event::Start(tag), parent) => {
                if parent.is_none() {
                    builder.start_ontology(&tag).map_err(|cause| failed(&cause))?;
                } else if depth > limits::NESTING + 1 {
                    let (cause, remedy) = too_deep();
                    return Err(places.error(offset, cause, remedy));
                }
                open.push(Open { tag, offset, children: Vec::new(), text: String::new() });
            }
            (Event::Text(text), Some(element)) => {
                element.text.push_str(&text.unescape().map_err(|error| failed(&error))?);
            }
            (Event::CData(text), Some(element)) => element.text += &String::from_utf8_lossy(&text),
            (Event::End(_), _) if depth > 1 => {
                let element = open.pop().expect("it is not empty");
                let start = element.offset;
                let result = match &mut open[..] {
                    [_root] => builder.statement(element, places.locate(start)),
                    [.., parent] => builder.add_to(parent, element),
                    [] => Ok(()),
                };
                result.map_err(|cause| error_near(&places, start, cause))?;
                pace.reach(offset, budget)?;
            }
            (Event::Eof, _) => return Ok(builder.document),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Builder {
    document: Document,
    interner: Interner,
    base: String,
}

impl Builder {
    fn start_ontology(&mut self, tag: &BytesStart) -> Result<(), String> {
        let iri = attribute(tag, "ontologyIRI")?;
        self.base = attribute(tag, "xml:base")?.or(iri.clone()).unwrap_or(DEFAULT_BASE.into());
        self.document.iris.extend(iri.into_iter().chain(attribute(tag, "versionIRI")?));
        Ok(())
    }

    fn statement(&mut self, element: Open, location: Location) -> Result<(), String> {
        match element.tag.local_name().as_ref() {
            b"Prefix" => {
                let prefix = (required(&element.tag, "name")?, required(&element.tag, "IRI")?);
                self.document.prefixes.push(prefix);
            }
            b"Import" => self.document.imports.push((element.text.trim().into(), location)),
            b"Annotation" => {}
            _ => match self.expression(element)? {
                axiom if axiom.fits(Sort::Axiom) => self.document.axioms.push((axiom, location)),
                _ => return Err("expected an axiom".into()),
            },
        }
        Ok(())
    }

    fn add_to(&mut self, parent: &mut Open, element: Open) -> Result<(), String> {
        if element.tag.local_name().as_ref() == b"FacetRestriction" {
            parent.children.push(self.iri(&required(&element.tag, "facet")?)?);
            parent.children.extend(element.children);
        } else {
            parent.children.push(self.expression(element)?);
        }
        Ok(())
    }

    /// An entity keeps its constructor here, until its parent drops it.
    fn expression(&mut self, Open { tag, mut children, text, .. }: Open) -> Result<Expr, String> {
        let name = String::from_utf8_lossy(tag.local_name().into_inner());
        let keyword = match &*name {
            "IRI" => return self.iri(text.trim()),
            "AbbreviatedIRI" => return self.abbreviated(text.trim()),
            "AnonymousIndividual" => return Ok(self.interner.blank(&required(&tag, "nodeID")?)),
            "Literal" => {
                let datatype = attribute(&tag, "datatypeIRI")?;
                let language = attribute(&tag, "xml:lang")?;
                return Ok(Expr::literal(&text, datatype.as_deref(), language.as_deref()));
            }
            name => Keyword::from_name(name).ok_or_else(|| unknown_keyword(name))?,
        };
        if keyword == Keyword::HasKey {
            children = with_key_lists(children)?;
        } else if keyword != Keyword::Declaration {
            children = children.into_iter().map(without_entity).collect();
        }
        let signature = keyword.signature();
        if signature.fixed.first() == Some(&Sort::Number) {
            let digits = required(&tag, "cardinality")?;
            let number =
                digits.trim().parse().map_err(|_| format!("`{digits}` is no cardinality"))?;
            children.insert(0, Expr::Number(number));
        } else if signature.result == Sort::Entity
            || matches!(keyword, Keyword::Variable | Keyword::BuiltInAtom)
        {
            let name = match attribute(&tag, "abbreviatedIRI")? {
                Some(short) => self.abbreviated(&short)?,
                None => self.iri(&required(&tag, "IRI")?)?,
            };
            children.insert(0, name);
        }
        Expr::checked(keyword, children)
    }

    /// The OWL API, which writes nearly all such files, shortens an IRI by cutting off the base.
    fn iri(&mut self, iri: &str) -> Result<Expr, String> {
        let scheme = iri.split_once(':').filter(|(scheme, _)| !scheme.contains(['#', '/']));
        match scheme {
            Some(_) => self.interner.name(iri),
            None if iri.starts_with('#') => {
                self.interner.name(&[self.base.trim_end_matches('#'), iri].concat())
            }
            None => self.interner.name(&[&self.base, iri].concat()),
        }
    }

    fn abbreviated(&mut self, short: &str) -> Result<Expr, String> {
        let (prefix, local) = short.split_once(':').unwrap_or(("", short));
        let declared = self.document.prefixes.iter().rev().map(|(name, iri)| (&**name, &**iri));
        let (_, iri) = declared
            .chain(PREFIXES)
            .find(|(name, _)| *name == prefix)
            .ok_or_else(|| format!("the prefix `{prefix}:` is not declared"))?;
        self.interner.name(&[iri, local].concat())
    }
}

fn required(tag: &BytesStart, name: &str) -> Result<String, String> {
    attribute(tag, name)?.ok_or_else(|| format!("this element lacks the attribute `{name}`"))
}

fn without_entity(expr: Expr) -> Expr {
    match expr {
        Expr::Form(keyword, mut name) if keyword.signature().result == Sort::Entity => {
            name.remove(0)
        }
        other => other,
    }
}

/// The class of a key, and its properties in the two lists that the functional syntax has.
fn with_key_lists(mut children: Vec<Expr>) -> Result<Vec<Expr>, String> {
    children.retain(|child| !matches!(child, Expr::Form(Keyword::Annotation, _)));
    let is_data = |child: &mut Expr| matches!(child, Expr::Form(Keyword::DataProperty, _));
    let data = children.extract_if(.., is_data).map(without_entity).collect();
    let mut children: Vec<Expr> = children.into_iter().map(without_entity).collect();
    let objects = children.split_off(children.len().min(1));
    children.push(Expr::checked(Keyword::ObjectKeys, objects)?);
    children.push(Expr::checked(Keyword::DataKeys, data)?);
    Ok(children)
}
