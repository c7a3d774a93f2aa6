//! Homomorphisms, the chase and piece rewriting.
