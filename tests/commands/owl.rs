//! OWL, OBO and SPARQL as input.
