//! Checks the evidence for a verdict against the user's own rules.
//!
//! This crate has its own terms, its own matching, its own chase and its own textbook piece
//! rewriting. It depends on no crate that reasons, so a fault in the procedures or in the fast
//! rewriter cannot also be in their check. Most programs call it through
//! `forew_logic::reasoning::check`, which only translates the types.
//!
//! | module | answers |
//! |---|---|
//! | [`chase`] | which facts follow from a database? |
//! | `entailment` | does a database give an answer? |
//! | [`certificate`] | is this a proof of "not rewritable"? |
//! | [`rewriting`] | is this union of CQs a sound and complete rewriting? |
//! | [`witnesses`] | are these databases minimal witnesses? |
//!
//! A "not rewritable" that is called proved rests on the first three alone. A check bounds its own
//! effort, so it ends under any budget, and it fails only with a proof that a claim is wrong.

mod budget;
pub mod certificate;
pub mod chase;
mod entailment;
mod omq;
mod report;
pub mod rewriting;
mod syntax;
pub mod witnesses;

pub use budget::{Budget, Stop};
pub use omq::{Omq, Ontology};
pub use report::{Level, Report};
pub use syntax::{Atom, Cq, Predicate, Rule, Term, Variable};
