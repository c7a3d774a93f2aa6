//! Rewritings and witnesses, against the labels, the chase, piece rewriting and real SQL engines.

mod ask;
mod paper;
mod random_omqs;
mod rewritings;
#[path = "../../../logic/tests/evidence_support/mod.rs"]
mod support;
mod witnesses;
