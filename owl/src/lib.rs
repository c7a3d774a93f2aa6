//! Reads OWL, OBO, SPARQL and DLGP, in any mix, as one set of rules with its queries.
//!
//! Every syntax of OWL is first read into the same trees, those of the functional syntax. Each
//! axiom is then translated, kept as a constraint, ignored as data or annotation, or left out, and
//! [`Input::axioms`] says which. Imports are read from local files only.
//!
//! ```
//! use forew_logic::Budget;
//! use forew_owl::{File, Options, load};
//!
//! let ontology = "Prefix(:=<http://example.org/>) Ontology(SubClassOf(:Cat :Animal))";
//! let query = "SELECT ?x { ?x a :Animal }";
//! let files = [File::new("pets.ofn", ontology), File::new("animals.rq", query)];
//! let input = load(&files, &Options::default(), &mut Budget::unlimited())?;
//! assert!(input.to_dlgp().contains(":Animal(X0) :- :Cat(X0)."));
//! assert_eq!(input.loaded.queries[0].label, "animals");
//! # Ok::<(), forew_logic::dlgp::Error>(())
//! ```

mod catalog;
mod document;
mod expr;
mod file;
mod grammar;
mod imports;
mod input;
pub mod limits;
mod load;
mod names;
mod rdf;
mod read;
mod sparql;
mod translate;
mod vocabulary;

pub use file::File;
pub use input::{Axiom, Fate, Input};
pub use load::{Options, load};
