mod checks;
mod factored;
mod homomorphisms;
mod rewriter;
