//! Checks proofs about ontology-mediated queries.
