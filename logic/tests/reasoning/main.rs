mod checks;
mod homomorphisms;
mod rewriter;
