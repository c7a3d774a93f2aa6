//! `manifest.json`: the format of a folder, and what made its results.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Error;

pub(crate) const FILE: &str = "manifest.json";

/// Rises when older releases would misread a folder. Added fields leave it as it is.
pub const FORMAT_VERSION: u64 = 1;

/// What made the results of a folder.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Manifest {
    /// See [`FORMAT_VERSION`].
    pub format_version: u64,
    /// The sweep's name.
    pub name: String,
    /// The build of the latest coordinator.
    pub build: String,
    /// Every machine that has joined.
    pub machines: BTreeSet<Host>,
    /// The version of forew in `build`. This and what follows are unknown for release 0.1.0.
    pub version: Option<String>,
    /// The Git commit that `build` was made from, if it was made in a checkout.
    pub commit: Option<String>,
    /// When the sweep was first started, in UTC, as in `2025-01-31T12:00:00Z`.
    pub date: Option<String>,
    /// When it was last started with runs to make.
    pub last_date: Option<String>,
    /// What each of the `machines` is.
    pub hardware: BTreeSet<Hardware>,
}

/// What a machine is. One that does not tell has an empty text or 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Hardware {
    /// Its host name.
    pub host: String,
    /// The name of its processor.
    pub cpu_model: String,
    /// Its distribution and kernel.
    pub os: String,
    /// Its logical cores, whether or not the sweep could use them all.
    pub cores: u32,
    /// Its physical memory.
    pub memory_bytes: u64,
}

/// A machine with the build that it ran.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Host {
    /// Its host name.
    pub host: String,
    /// The name of its processor.
    pub cpu_model: String,
    /// The version and a hash of the binary.
    pub build: String,
}

impl Manifest {
    /// Refuses a newer format. A lost manifest reads as an empty one, because no result depends on
    /// it.
    pub(crate) fn read(dir: &Path) -> Result<Self, Error> {
        let bytes = std::fs::read(dir.join(FILE)).unwrap_or_default();
        let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        match json["format_version"].as_u64() {
            Some(found) if found > FORMAT_VERSION => Err(Error::Newer { dir: dir.into(), found }),
            _ => Ok(serde_json::from_value(json).unwrap_or_default()),
        }
    }
}
