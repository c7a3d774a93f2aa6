//! A reader for each syntax of ontologies.

mod entities;
mod functional;
mod obo;
mod owl_xml;
mod triples;
pub mod xml;

use forew_logic::Budget;
use forew_logic::dlgp::{Error, Format, Places};

use crate::document::Document;
use crate::file::Text;

/// The ontology in `text`, or `None` if its format is not one of an ontology that we read.
pub fn ontology(text: &Text, budget: &mut Budget) -> Result<Option<Document>, Error> {
    let places = Places::new(text.name, &text.text);
    Ok(Some(match text.format {
        Some(Format::Turtle) => triples::turtle(places, budget)?,
        Some(Format::Functional) => functional::read(places, budget)?,
        Some(Format::Obo) => obo::read(places, budget)?,
        Some(Format::Xml) => {
            let xml = xml::Xml::new(places)?;
            let places = Places::new(text.name, &xml.text);
            match xml.syntax(&places)? {
                xml::Syntax::Rdf => {
                    let mended = triples::without_improper_ids(&xml.text);
                    triples::rdf_xml(Places::new(text.name, &mended), budget)?
                }
                xml::Syntax::Owl => owl_xml::read(places, budget)?,
            }
        }
        Some(format @ (Format::Manchester | Format::JsonLd | Format::Html)) => {
            return Err(unsupported(format, &places));
        }
        _ => return Ok(None),
    }))
}

fn unsupported(format: Format, places: &Places) -> Error {
    const SAVE_AS: &str = "save it as RDF/XML, Turtle, OWL/XML or functional syntax, \
                           for instance with Protégé or `robot convert`";
    let (name, remedy) = match format {
        Format::Manchester => ("OWL in Manchester syntax", SAVE_AS),
        Format::JsonLd => ("JSON-LD", SAVE_AS),
        _ => ("a web page (HTML)", "download the raw file instead"),
    };
    places.error(0, format!("this seems to be {name}, which forew does not read"), remedy)
}

/// Charges the budget now and then, so that a small file is read under any limit.
#[derive(Default)]
struct Pace {
    charged: usize,
}

impl Pace {
    fn reach(&mut self, offset: usize, budget: &mut Budget) -> Result<(), Error> {
        if offset >= self.charged + (1 << 16) {
            budget.charge(offset - std::mem::replace(&mut self.charged, offset))?;
        }
        Ok(())
    }
}
