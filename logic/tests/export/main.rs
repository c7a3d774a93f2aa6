//! SQL, SPARQL and Datalog, read back or run on real engines.

mod datalog;
mod shapes;
mod sparql;
mod sql;
mod tables;
