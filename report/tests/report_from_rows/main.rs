//! The report and the comparison, on rows whose truth is known.

mod comparison;
mod figures;
mod plots;
mod ranking;
mod studies;
mod sweeps;
mod tables;
mod tools;
