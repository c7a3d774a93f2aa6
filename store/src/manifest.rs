//! `manifest.json`: the format of a folder, and what made its results.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Error;

pub(crate) const FILE: &str = "manifest.json";

/// Rises when older releases would misread a folder. Added fields leave it as it is.
pub const FORMAT_VERSION: u64 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Manifest {
    pub format_version: u64,
    pub name: String,
    /// The build of the latest coordinator.
    pub build: String,
    /// Every machine that has joined.
    pub machines: BTreeSet<Host>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Host {
    pub host: String,
    pub cpu_model: String,
    pub build: String,
}

impl Manifest {
    /// Refuses a newer format. A lost manifest reads as an empty one, because no result depends on it.
    pub(crate) fn read(dir: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(dir.join(FILE)).unwrap_or_default();
        let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        match json["format_version"].as_u64() {
            Some(found) if found > FORMAT_VERSION => Err(Error::Newer { dir: dir.into(), found }),
            _ => Ok(serde_json::from_value(json).unwrap_or_default()),
        }
    }
}
