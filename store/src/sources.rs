//! `sources.json`: where the files that a sweep was read from lie.
//!
//! It is the only file of a folder that holds the absolute paths of the user's inputs, and no
//! result depends on it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) const FILE: &str = "sources.json";

/// The files that a sweep file names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Sources {
    /// The sweep file's folder, as an absolute path.
    pub folder: PathBuf,
    /// Each file once.
    pub files: Vec<SourceFile>,
}

/// One file that a sweep file names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceFile {
    /// Relative to the sweep file's folder, unless the sweep file gives an absolute path.
    pub path: PathBuf,
    /// What the sweep uses it for.
    pub role: Role,
    /// The BLAKE3 hash of its content when the sweep was read, in hexadecimal.
    pub hash: String,
}

/// What a sweep uses a file for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Role {
    /// Rules or queries, or what these import.
    Omq,
    /// The template of a family.
    Template,
    /// A file that a tool's command names by its path. A program on the `PATH` is none.
    Tool,
}

impl SourceFile {
    /// See the fields.
    pub fn new(path: PathBuf, role: Role, hash: String) -> Self {
        SourceFile { path, role, hash }
    }
}

impl Sources {
    /// `None` where the folder does not say, as those of release 0.1.0 do not.
    pub(crate) fn read(dir: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(dir.join(FILE)).ok()?).ok()
    }
}
