//! Keeps a second coordinator out of a folder, also where `flock` is missing or local to a node.
//!
//! The invariant: the folder belongs to whoever wrote the file `lease.N` with the highest number.
//! Such a file is created exclusively, which network file systems do atomically, so of several
//! contenders for a number one wins. A contender takes the next number only if the holder seems
//! dead: its process is gone, or it is on another machine and has stopped touching its file. That
//! can mistake a frozen holder for a dead one, so a holder looks at its lease before each write.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};

use crate::Error;

const PREFIX: &str = "lease.";
/// How often a holder touches its file.
const BEAT: Duration = Duration::from_secs(2);
/// A holder on another machine is dead once it has not done so for this long.
const SILENCE: Duration = Duration::from_secs(30);
/// A file of this age is watched for a few beats only, which rules out that the clocks disagree.
const LONG_AGO: Duration = Duration::from_secs(300);

/// What a lease file holds.
#[derive(PartialEq, Serialize, Deserialize)]
struct Holder {
    /// The boot and the namespace within which `pid` means something.
    system: Option<String>,
    pid: u32,
    /// Tells the process from a later one with its id.
    started: Option<String>,
    /// Tells the folder from a copy.
    folder_inode: u64,
}

impl Holder {
    fn this_process(dir: &Path) -> Holder {
        let system = || {
            let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
            Some(format!("{} {}", boot.trim(), fs::read_link("/proc/self/ns/pid").ok()?.display()))
        };
        let (pid, folder_inode) = (std::process::id(), dir.metadata().map_or(0, |it| it.ino()));
        Holder { system: system(), pid, started: start_time(pid), folder_inode }
    }

    fn read(path: &Path) -> Option<Holder> {
        serde_json::from_slice(&fs::read(path).ok()?).ok()
    }
}

/// `None` for a process that has ended.
fn start_time(pid: u32) -> Option<String> {
    let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
    fields.get(19).filter(|_| fields[0] != "Z").map(ToString::to_string)
}

fn path_of(dir: &Path, number: u64) -> PathBuf {
    dir.join(format!("{PREFIX}{number}"))
}

fn numbers(dir: &Path) -> impl Iterator<Item = u64> {
    let names = fs::read_dir(dir).into_iter().flatten().flatten().map(|entry| entry.file_name());
    names.filter_map(|name| name.to_str()?.strip_prefix(PREFIX)?.parse::<u32>().ok()).map(u64::from)
}

/// Opening the file makes NFS ask its server, and not its cache.
fn last_beat(path: &Path) -> Option<SystemTime> {
    File::open(path).and_then(|file| file.metadata()?.modified()).ok()
}

/// Whether the holder of a lease is running, if it is on this machine.
fn runs_here(dir: &Path, path: &Path) -> Option<bool> {
    let (holder, own) = (Holder::read(path)?, Holder::this_process(dir));
    (own.system.is_some() && holder.system == own.system).then(|| {
        holder.folder_inode == own.folder_inode && start_time(holder.pid) == holder.started
    })
}

/// Watches the lease of a holder on another machine.
fn keeps_beating(path: &Path) -> bool {
    let Some(first) = last_beat(path) else { return false };
    let patience = if first.elapsed().is_ok_and(|age| age > LONG_AGO) { 3 * BEAT } else { SILENCE };
    let started = Instant::now();
    while started.elapsed() < patience {
        std::thread::sleep(BEAT / 10);
        match last_beat(path) {
            Some(beat) if beat == first => {}
            other => return other.is_some(),
        }
    }
    false
}

/// Does the folder seem to have a live holder? It answers at once, so it has to trust the clocks.
pub(crate) fn seems_held(dir: &Path) -> bool {
    numbers(dir).max().map(|number| path_of(dir, number)).is_some_and(|path| {
        let is_recent = |beat: SystemTime| !beat.elapsed().is_ok_and(|age| age > SILENCE);
        runs_here(dir, &path).unwrap_or_else(|| last_beat(&path).is_some_and(is_recent))
    })
}

pub(crate) struct Lease {
    dir: PathBuf,
    number: u64,
    holder: Holder,
    /// Dropping it ends the beats.
    _beating: mpsc::Sender<()>,
}

impl Lease {
    pub fn take(dir: &Path) -> Result<Lease, Error> {
        let latest = numbers(dir).max();
        if let Some(path) = latest.map(|number| path_of(dir, number))
            && runs_here(dir, &path).unwrap_or_else(|| keeps_beating(&path))
        {
            return Err(Error::Locked(dir.into()));
        }
        let number = latest.unwrap_or(0) + 1;
        let (path, holder) = (path_of(dir, number), Holder::this_process(dir));
        let file = File::create_new(&path).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Error::Locked(dir.into()),
            _ => Error::at(&path)(error),
        })?;
        let beating = start_beating(file, &holder).map_err(|error| {
            let _ = fs::remove_file(&path);
            Error::at(&path)(error)
        })?;
        let lease = Lease { dir: dir.into(), number, holder, _beating: beating };
        if numbers(dir).any(|other| other > number) {
            return Err(Error::Locked(dir.into()));
        }
        for older in numbers(dir).filter(|&other| other < number) {
            let _ = fs::remove_file(path_of(dir, older));
        }
        Ok(lease)
    }

    fn has_its_file(&self) -> bool {
        match fs::read(path_of(&self.dir, self.number)) {
            Ok(bytes) => serde_json::from_slice(&bytes).is_ok_and(|it: Holder| it == self.holder),
            // Such as too many open files, which says nothing about the lease.
            Err(error) => {
                !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
            }
        }
    }

    /// Fails if the folder is no longer this holder's.
    pub fn check(&self) -> Result<(), Error> {
        let is_held = self.has_its_file() && !path_of(&self.dir, self.number + 1).exists();
        is_held.then_some(()).ok_or_else(|| Error::Lost(self.dir.clone()))
    }
}

fn start_beating(mut file: File, holder: &Holder) -> io::Result<mpsc::Sender<()>> {
    file.write_all(&serde_json::to_vec(holder)?)?;
    file.sync_all()?;
    let (beating, stopped) = mpsc::channel();
    std::thread::Builder::new()
        .spawn(move || {
            while stopped.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                let _ = file.set_modified(SystemTime::now());
            }
        })
        .map_err(|error| {
            io::Error::other(format!("no thread starts ({error}); see `ulimit -u`"))
        })?;
    Ok(beating)
}

impl Drop for Lease {
    fn drop(&mut self) {
        if self.has_its_file() {
            let _ = fs::remove_file(path_of(&self.dir, self.number));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Makes the lease look as if it were written on another machine.
    fn move_away(lease: &mut Lease) {
        lease.holder.system = Some("elsewhere".into());
        let json = serde_json::to_vec(&lease.holder).unwrap();
        fs::write(path_of(&lease.dir, lease.number), json).unwrap();
    }

    #[test]
    fn a_live_holder_on_any_machine_keeps_others_out() {
        let dir = tempfile::tempdir().unwrap();
        let mut lease = Lease::take(dir.path()).unwrap();
        assert!(matches!(Lease::take(dir.path()), Err(Error::Locked(_))));
        move_away(&mut lease);
        assert!(matches!(Lease::take(dir.path()), Err(Error::Locked(_))));
        assert!(seems_held(dir.path()) && lease.check().is_ok());
        drop(lease);
        assert!(!seems_held(dir.path()) && Lease::take(dir.path()).is_ok());
    }

    #[test]
    fn of_many_contenders_one_takes_over_from_a_frozen_holder_who_then_cannot_write() {
        let dir = tempfile::tempdir().unwrap();
        let mut frozen = Lease::take(dir.path()).unwrap();
        frozen._beating = mpsc::channel().0;
        move_away(&mut frozen);
        let file = File::open(path_of(dir.path(), 1)).unwrap();
        file.set_modified(SystemTime::now() - 2 * LONG_AGO).unwrap();
        let taken = std::thread::scope(|scope| {
            [(); 8].map(|()| scope.spawn(|| Lease::take(dir.path()))).map(|it| it.join().unwrap())
        });
        let winners: Vec<&Lease> = taken.iter().flatten().collect();
        assert_eq!(winners.len(), 1);
        assert!(matches!(frozen.check(), Err(Error::Lost(_))));
        drop(frozen);
        assert!(winners[0].check().is_ok());
    }
}
