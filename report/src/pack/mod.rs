//! A copy of a sweep that is safe to publish.
//!
//! Only files that are named here or by the sweep itself are copied, so no token or key can get
//! into it, whatever else the folder holds.

mod inputs;
mod readme;

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use forew_store::Sweep;

use crate::Error;
use inputs::Inputs;

/// What `forew report` needs. The last may be missing.
const RECORDS: [&str; 3] = ["journal", "plan", "manifest.json"];
const CONFIG: &str = "config.yaml";

/// Copies `sweep`, which was opened from `dir`, to the new folder `out`, with the files that it
/// was read from and a README. Returns the paths of those files within `out`.
///
/// `out` is written whole or not at all.
pub fn pack(sweep: &Sweep, dir: &Path, out: &Path) -> Result<Vec<PathBuf>, Error> {
    if out.exists() && !fs::read_dir(out).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(Error::Pack(format!("{} is in use: name a new folder", out.display())));
    }
    // The folder's own copy may have newer plots.
    let config = fs::read_to_string(dir.join(CONFIG)).unwrap_or_else(|_| sweep.config.clone());
    let inputs = Inputs::new(sweep, dir, config)?;
    let name = out.file_name().unwrap_or_default().to_string_lossy();
    let draft = out.with_file_name(format!(".{name}.{}.tmp", std::process::id()));
    let packed = fill(&draft, sweep, dir, &inputs)
        .and_then(|()| fs::rename(&draft, out).map_err(|error| failed("write", out, &error)));
    if packed.is_err() {
        let _ = fs::remove_dir_all(&draft);
    }
    packed.map(|()| inputs.files.into_iter().map(|file| file.packed.path).collect())
}

fn fill(out: &Path, sweep: &Sweep, dir: &Path, inputs: &Inputs) -> Result<(), Error> {
    for name in RECORDS.into_iter().filter(|name| dir.join(name).exists()) {
        let path = dir.join(name);
        let mut original = File::open(&path).map_err(|error| failed("read", &path, &error))?;
        create(&out.join(name), false, |file| io::copy(&mut original, file).map(drop))?;
    }
    let sources = serde_json::to_string_pretty(&inputs.sources()).unwrap_or_default() + "\n";
    let readme = readme::write(sweep, inputs);
    for (name, text) in
        [(CONFIG, &inputs.config), ("README.md", &readme), ("sources.json", &sources)]
    {
        create(&out.join(name), false, |file| file.write_all(text.as_bytes()))?;
    }
    for input in &inputs.files {
        let path = &input.original;
        let bytes = fs::read(path).map_err(|error| failed("read the input", path, &error))?;
        let hash = &input.packed.hash;
        if !hash.is_empty() && *hash != blake3::hash(&bytes).to_hex().as_str() {
            return Err(Error::Pack(format!(
                "{} has changed since the sweep read it: restore it, or run the sweep again",
                path.display()
            )));
        }
        let is_program = path.metadata().is_ok_and(|it| it.permissions().mode() & 0o100 != 0);
        create(&out.join(&input.packed.path), is_program, |file| file.write_all(&bytes))?;
    }
    Ok(())
}

fn create(
    path: &Path,
    is_program: bool,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Error> {
    let mode = if is_program { 0o777 } else { 0o666 };
    let write = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fill(&mut File::options().write(true).create_new(true).mode(mode).open(path)?)
    };
    write().map_err(|error| failed("write", path, &error))
}

fn failed(action: &str, path: &Path, error: &io::Error) -> Error {
    Error::Pack(format!("cannot {action} {}: {error}", path.display()))
}
