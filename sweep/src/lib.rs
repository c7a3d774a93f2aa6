//! Sweep files, and the plan of instances that one describes.

mod config;
mod entry;
mod error;
mod keys;
mod plan;
mod read;
mod schema;
pub mod units;
mod yaml;

pub use config::{Config, Limits, MOST_RUNS, Names, Slurm};
pub use error::Error;
pub use plan::{Input, Plan, Series, Text};
pub use schema::schema;
