//! The report and the comparison, on rows whose truth is known.

mod comparison;
mod plots;
mod sweeps;
mod tables;
mod tools;
