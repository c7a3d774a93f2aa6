mod sparql;
mod sql;
#[path = "../evidence_support/mod.rs"]
mod support;
mod tables;
