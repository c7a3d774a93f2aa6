//! A results folder, read into memory.

use crate::{PlotSpec, Row};

#[derive(Clone, Debug, Default)]
pub struct Results {
    pub name: String,
    /// The config as the user wrote it.
    pub config: String,
    pub plots: Vec<PlotSpec>,
    /// The number of runs in the plan. The sweep is unfinished while there are fewer rows.
    pub planned: u64,
    /// One row per finished run, in the order of the plan.
    pub rows: Vec<Row>,
}
