//! The decision procedures for first-order rewritability. Nothing in this crate does I/O.

pub mod automata;
mod outcome;
mod procedure;
mod reasoner;

pub use outcome::{Outcome, Sizes, Undecided, Verdict, Witness};
pub use procedure::{Method, Procedure};
pub use reasoner::{Evidence, Reasoner, Reduced};
