//! Sweep files, and the plan of instances that one describes.

mod config;
mod entry;
mod error;
mod input;
mod keys;
mod plan;
mod read;
mod schema;
mod sizes;
mod template;
mod tool;
pub mod units;
mod yaml;

pub use config::{Config, Limits, MOST_RUNS, Names, Slurm};
pub use error::Error;
pub use input::{Input, Text};
pub use plan::{Plan, Series};
pub use read::plots::read_plots;
pub use schema::schema;
pub use template::render_template;
pub use tool::{Competitor, Tool};

/// Programs may rely on these traits, which a new field can take away unnoticed.
const _: () = {
    const fn has_auto_traits<
        T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe,
    >() {
    }
    has_auto_traits::<Config>();
    has_auto_traits::<Plan>();
};
