//! Reads OWL, OBO and SPARQL.
