//! Homomorphisms, piece rewriting and the checks of evidence.

mod checks;
mod factored;
mod homomorphisms;
mod rewriter;
