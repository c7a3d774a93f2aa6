//! Homomorphisms, the chase and piece rewriting.

pub mod chase;
pub mod check;
mod cores;
mod hierarchy;
mod homomorphism;
mod index;
mod rewriter;
pub(crate) mod shape;
mod union;

pub use cores::core;
pub use homomorphism::maps_to;
pub use rewriter::{Rewriter, Rewriting};
pub use union::MinimalUnion;
