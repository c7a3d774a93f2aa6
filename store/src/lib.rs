//! The results folder: its rows, manifest and journal.

mod plot_spec;
mod results;
mod row;

pub use plot_spec::*;
pub use results::Results;
pub use row::{Instance, Machine, Measures, Row, Status, Value, Verdict};
