//! Terms, rules and ontology-mediated queries, and the reasoning on them that needs no automaton.
//!
//! Nothing in this crate does I/O.

mod budget;
pub mod dlgp;
pub mod export;
mod left_out;
mod omq;
pub mod reasoning;
mod symbols;
mod syntax;
pub mod text;

pub use budget::{Budget, Rival, Stop};
pub use left_out::{Constraint, Effect, Forbidden, LeftOut, Omissions};
pub use omq::{Omq, Ontology, Query};
pub use symbols::{Constant, ConstantName, Predicate, Symbols};
pub use syntax::{Atom, Cq, Location, Rule, RuleClass, Term, Variable};
