//! Rewritings as SQL, SPARQL and Datalog.
