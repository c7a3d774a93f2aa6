//! Tables for programs, through Polars, and tables for people.

mod display;
mod frame;
mod latex;
pub mod runs;
pub mod summary;

pub use display::Table;
pub use frame::{Cell, Field, inert, write_csv, write_csv_batches, write_parquet};
