mod checks;
mod homomorphisms;
mod rewriter;
#[path = "../evidence_support/mod.rs"]
mod support;
