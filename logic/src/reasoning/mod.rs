//! Homomorphisms, the chase, piece rewriting, and the factoring of its results.

mod adjacency;
pub mod chase;
pub mod check;
mod cores;
pub(crate) mod factored;
mod hierarchy;
mod homomorphism;
mod index;
mod joints;
mod parts;
mod rewriter;
pub(crate) mod shape;
mod union;

pub use cores::core;
pub use factored::Factored;
pub use homomorphism::maps_to;
pub use rewriter::{Rewriter, Rewriting};
pub use union::MinimalUnion;
