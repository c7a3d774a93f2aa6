//! Sweep files as users write them.

mod files;
mod mistakes;
mod own;
mod plans;
mod spellings;

use std::path::Path;

use forew_store::Instance;
use forew_sweep::{Config, Plan};

fn config(text: &str) -> Config {
    Config::parse(text, Path::new("sweep.yaml")).unwrap_or_else(|error| panic!("{error}"))
}

fn instances(config: &Config) -> Vec<Instance> {
    let plan = Plan::new(config);
    (0..plan.len()).map(|index| plan.instance(index)).collect()
}
