//! What one file of an ontology holds.

use std::sync::Arc;

use forew_logic::Location;
use forew_logic::dlgp::{Error, Places, limits::NAME_BYTES};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::Expr;
use crate::limits;

#[derive(Default)]
pub struct Document {
    /// The IRIs by which others import it.
    pub iris: Vec<String>,
    pub imports: Vec<(String, Location)>,
    pub prefixes: Vec<(String, String)>,
    pub axioms: Vec<(Expr, Location)>,
    /// Which axioms these make depends on the declarations of all documents.
    pub triples: Vec<Triple>,
}

#[derive(Clone)]
pub struct Triple {
    pub subject: Expr,
    pub property: Arc<str>,
    /// The property as `owl:onProperty` if it is reserved, and else empty.
    pub verb: Arc<str>,
    pub object: Expr,
    pub location: Location,
}

/// Keeps one copy of each name of a document, and numbers its blank nodes.
#[derive(Default)]
pub struct Interner {
    names: FxHashSet<Arc<str>>,
    blanks: FxHashMap<Box<str>, usize>,
}

impl Interner {
    /// `Err` says why `name` cannot be an IRI.
    pub fn shared(&mut self, name: &str) -> Result<Arc<str>, String> {
        if let Some(known) = self.names.get(name) {
            return Ok(known.clone());
        }
        if name.len() > NAME_BYTES {
            return Err(format!("a name here is longer than the limit of {NAME_BYTES} bytes"));
        }
        let shared = Arc::<str>::from(name);
        self.names.insert(shared.clone());
        Ok(shared)
    }

    pub fn name(&mut self, name: &str) -> Result<Expr, String> {
        self.shared(name).map(Expr::Name)
    }

    pub fn blank(&mut self, label: &str) -> Expr {
        let next = self.blanks.len();
        Expr::Blank(*self.blanks.entry(label.into()).or_insert(next))
    }
}

/// The remedy for a file that breaks the rules of its syntax.
pub const MALFORMED: &str = "correct the file here; if it was cut short, get it again";

pub fn too_deep() -> (String, &'static str) {
    let cause = format!("expressions are nested deeper than the limit of {}", limits::NESTING);
    (cause, "give the inner ones names of their own")
}

/// An error at a parser's offset, which may lie inside a character or past the end.
pub fn error_near(places: &Places, offset: usize, cause: impl Into<String>) -> Error {
    places.error(places.text.floor_char_boundary(offset), cause, MALFORMED)
}
