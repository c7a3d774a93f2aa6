//! A results folder in the hands of its one coordinator.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crate::lease::{self, Lease};
use crate::outline::Positions;
use crate::{
    Agenda, Entry, Error, FORMAT_VERSION, Instance, Journal, Manifest, Outline, Record, Sources,
    journal, manifest, outline, sources,
};

const LOCK: &str = "lock";
const CONFIG: &str = "config.yaml";

/// Keeps other coordinators out of the folder while it exists. A clone shares the claim.
#[derive(Clone)]
pub struct Folder {
    dir: PathBuf,
    lease: Arc<Lease>,
    /// Release 0.1.0 knows no lease, so the system's lock is held too, where it has one.
    _lock: Arc<File>,
}

/// Is a coordinator running on this folder?
pub fn is_live(dir: &Path) -> bool {
    File::open(dir.join(LOCK))
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
        || lease::seems_held(dir)
}

/// The journal is made first, right after the lock. A copy of the folder may lack the lock.
pub(crate) fn holds_a_sweep(dir: &Path) -> bool {
    dir.join(journal::FILE).is_file()
        && [LOCK, outline::FILE, manifest::FILE].iter().any(|name| dir.join(name).exists())
}

fn lock(dir: &Path) -> Result<File, Error> {
    let path = dir.join(LOCK);
    let file = File::options()
        .create(true)
        .append(true)
        .read(true)
        .open(&path)
        .map_err(Error::at(&path))?;
    // `is_live` holds the lock for a moment.
    for _ in 0..25 {
        match file.try_lock() {
            Ok(()) | Err(TryLockError::Error(_)) => return Ok(file),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
        }
    }
    Err(Error::Locked(dir.into()))
}

impl Folder {
    /// Creates or reopens the folder of a sweep with this `config`.
    pub fn claim(dir: &Path, config: &str) -> Result<(Folder, Manifest, Journal), Error> {
        let mut manifest = Manifest::read(dir)?;
        if manifest.format_version == 0 && !holds_a_sweep(dir) {
            for path in
                [manifest::FILE, outline::FILE, journal::FILE, CONFIG].map(|name| dir.join(name))
            {
                if path.exists() && !fs::read(&path).is_ok_and(|bytes| bytes == config.as_bytes()) {
                    return Err(Error::Foreign(path));
                }
            }
        }
        manifest.format_version = FORMAT_VERSION;
        fs::create_dir_all(dir).map_err(Error::at(dir))?;
        let (_lock, lease) = (lock(dir)?.into(), Arc::new(Lease::take(dir)?));
        let journal = Journal::open(dir, Arc::downgrade(&lease))?;
        Ok((Folder { dir: dir.into(), lease, _lock }, manifest, journal))
    }

    /// False once the folder was deleted, or another coordinator has taken this one for dead.
    pub fn is_held(&self) -> bool {
        self.lease.check().is_ok()
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.dir
    }

    /// Visits the journalled results that `outline` can use, given the `ids` of its instances. Of
    /// several results of one run, the last counts. Returns the number of damaged stretches.
    pub fn replay(
        &self,
        outline: &Outline,
        ids: impl Iterator<Item = String>,
        mut visit: impl FnMut(u32, Record),
    ) -> Result<u64, Error> {
        self.recall(&outline.clone().into(), ids, |run, entry| visit(run, entry.record))
    }

    /// [`Folder::replay`], with all that plans and results hold.
    pub fn recall(
        &self,
        agenda: &Agenda,
        ids: impl Iterator<Item = String>,
        visit: impl FnMut(u32, Entry),
    ) -> Result<u64, Error> {
        let positions: Positions = ids.map(String::into_boxed_str).zip(0..).collect();
        agenda.replay(&self.dir, &positions, visit)
    }

    /// The plan that was written last, unless there is none or it is damaged.
    pub fn agenda(&self) -> Option<Agenda> {
        Agenda::read(&self.dir, drop).ok()
    }

    /// Makes this the plan whose runs the table holds.
    pub fn write_plan(
        &self,
        outline: &Outline,
        instances: impl Iterator<Item = Instance>,
    ) -> Result<(), Error> {
        self.write_agenda(&outline.clone().into(), instances)
    }

    /// [`Folder::write_plan`], with all that a plan holds.
    pub fn write_agenda(
        &self,
        agenda: &Agenda,
        instances: impl Iterator<Item = Instance>,
    ) -> Result<(), Error> {
        self.replace(outline::FILE, 0o666, |output| agenda.write(instances, output))?;
        self.replace(CONFIG, 0o666, |output| output.write_all(agenda.outline.config.as_bytes()))
    }

    /// Notes where the files that the sweep was read from lie.
    pub fn write_sources(&self, sources: &Sources) -> Result<(), Error> {
        self.write_json(sources::FILE, 0o666, sources)
    }

    /// Replaces `manifest.json`.
    pub fn write_manifest(&self, manifest: &Manifest) -> Result<(), Error> {
        self.write_json(manifest::FILE, 0o666, manifest)
    }

    /// Replaces a file of the folder, durably and in one step. It has the permissions `mode` from
    /// the start.
    pub fn write_json(
        &self,
        name: &str,
        mode: u32,
        value: &impl serde::Serialize,
    ) -> Result<(), Error> {
        self.replace(name, mode, |output| {
            serde_json::to_writer_pretty(&mut *output, value)?;
            output.write_all(b"\n")
        })
    }

    fn replace(
        &self,
        name: &str,
        mode: u32,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.lease.check()?;
        let (path, draft) = (self.dir.join(name), self.dir.join(format!(".{name}.new")));
        let _ = fs::remove_file(&draft);
        let written =
            File::options().write(true).create_new(true).mode(mode).open(&draft).and_then(|file| {
                let mut output = BufWriter::with_capacity(1 << 16, &file);
                fill(&mut output)?;
                output.flush()?;
                file.sync_all()?;
                fs::rename(&draft, &path)
            });
        if written.is_err() {
            let _ = fs::remove_file(&draft);
        }
        // Some network file systems cannot flush a directory.
        let _ = File::open(&self.dir).and_then(|dir| dir.sync_all());
        written.map_err(Error::at(&path))
    }
}
