//! The decision procedures for first-order rewritability. Nothing in this crate does I/O.
//!
//! ```
//! use forew_logic::{Budget, dlgp};
//! use forew_procedures::{Procedure, Reasoner, Verdict};
//!
//! let omq = dlgp::parse_omq("a(X) :- r(X,Y), a(Y). ?(X) :- a(X).")?;
//! let reasoner = Reasoner::new(omq.ontology);
//! let outcome = reasoner.decide(&omq.query, Procedure::Cost, &mut Budget::unlimited());
//! assert_eq!(outcome.result, Ok(Verdict::NotRewritable));
//! # Ok::<(), dlgp::Error>(())
//! ```

mod atoms;
mod auto;
pub mod automata;
mod beyond;
mod certificate;
mod collections;
mod cost;
mod evaluation;
mod evidence;
mod grammar;
mod matching;
mod outcome;
mod pausable;
mod preparation;
mod procedure;
mod program;
mod reasoner;
mod reduce;
mod single;
mod term;
mod two_ata;
mod weights;

pub use outcome::{Evidence, Outcome, Sizes, Undecided, Verdict, Witness};
pub use procedure::{Method, Procedure};
pub use reasoner::Reasoner;
pub use reduce::Reduced;
