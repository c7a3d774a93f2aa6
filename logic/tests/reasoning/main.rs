//! Homomorphisms, piece rewriting and the checks of evidence.

mod checks;
mod factored;
mod firing;
mod homomorphisms;
mod rewriter;
