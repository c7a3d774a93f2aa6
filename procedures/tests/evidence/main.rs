//! Rewritings and witnesses, against the labels, the chase, piece rewriting and real SQL engines.

mod ask;
mod paper;
mod random_omqs;
mod rewritings;
mod witnesses;
