//! What all XML goes through first: its entities are expanded, and it must be well formed.

use std::borrow::Cow;

use forew_logic::dlgp::{Error, Places};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::entities;
use crate::document::{MALFORMED, error_near};
use crate::limits;
use crate::vocabulary::{OWL, RDF};

pub struct Xml<'a> {
    pub text: Cow<'a, str>,
}

pub enum Syntax {
    Rdf,
    Owl,
}

impl<'a> Xml<'a> {
    pub fn new(places: Places<'a>) -> Result<Self, Error> {
        Ok(Xml { text: entities::expand(&places)? })
    }

    /// Checks that the text, which `places` names, is one whole element, and tells its syntax.
    pub fn syntax(&self, places: &Places) -> Result<Syntax, Error> {
        let (root, offset) = self.root(places)?;
        let name = String::from_utf8_lossy(root.name().into_inner());
        let declares = |iri| String::from_utf8_lossy(root.attributes_raw()).contains(iri);
        // The root of RDF/XML may be `owl:Ontology` too, and then has an attribute of RDF's.
        let is_node = root.attributes().flatten().any(|key| key.key.as_ref().starts_with(b"rdf:"));
        match root.local_name().as_ref() {
            b"Ontology" if !is_node => Ok(Syntax::Owl),
            _ if declares(RDF) || declares(OWL) || name == "rdf:RDF" => Ok(Syntax::Rdf),
            _ => Err(places.error(
                offset,
                format!("this is XML with the root `{name}`, and neither RDF/XML nor OWL/XML"),
                "give the ontology itself; a catalog goes after `--catalog`",
            )),
        }
    }

    /// The start tag of the only root element, and its offset.
    pub fn root(&self, places: &Places) -> Result<(BytesStart<'_>, usize), Error> {
        let mut reader = Reader::from_str(&self.text);
        let (mut root, mut open) = (None, Vec::new());
        loop {
            let offset = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                error_near(places, reader.error_position() as usize, error.to_string())
            })?;
            let is_outside = open.is_empty();
            let fail = |cause: String| Err(error_near(places, offset, cause));
            match event {
                Event::Start(_) | Event::Empty(_) if is_outside && root.is_some() => {
                    return fail("a second root element starts here".into());
                }
                Event::Start(_) if open.len() == limits::XML_NESTING => {
                    let limit = limits::XML_NESTING;
                    return fail(format!("elements are nested deeper than the limit of {limit}"));
                }
                Event::Start(tag) => {
                    open.push(offset);
                    root.get_or_insert((tag, offset));
                }
                Event::Empty(tag) => _ = root.get_or_insert((tag, offset)),
                Event::End(_) => _ = open.pop(),
                Event::DocType(_) => return fail("a document type cannot stand here".into()),
                Event::Text(text) if is_outside && !is_padding(&text) => {
                    return fail("this text is outside the root element".into());
                }
                Event::Eof => {
                    return match open.last() {
                        Some(&start) => Err(self.cut_short(places, start)),
                        None => root.ok_or_else(|| error_near(places, offset, "it has no element")),
                    };
                }
                _ => {}
            }
        }
    }

    fn cut_short(&self, places: &Places, start: usize) -> Error {
        let line = places.clone().locate(start).line;
        let cause = format!("the file ends inside the element that starts in line {line}");
        places.error(self.text.trim_end().len(), cause, MALFORMED)
    }
}

/// White space, or the end-of-file mark of old Windows programs.
fn is_padding(text: &[u8]) -> bool {
    text.iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0x1a)
}

/// The value of the attribute that is written `name`.
pub fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>, String> {
    let found = tag.try_get_attribute(name).map_err(|error| error.to_string())?;
    let value = found.map(|attribute| attribute.unescape_value().map(Cow::into_owned));
    value.transpose().map_err(|error| error.to_string())
}
