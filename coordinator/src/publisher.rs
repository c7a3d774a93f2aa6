//! Writes `status.json` and the manifest from a thread of its own, so that a slow disk holds up no
//! worker.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use forew_store::{Folder, Manifest};

use crate::{Error, Progress};

const PAUSE: Duration = Duration::from_secs(1);

enum Update {
    Progress(Progress),
    Manifest(Manifest),
}

pub(crate) struct Publisher {
    updates: mpsc::Sender<Update>,
    thread: JoinHandle<Result<(), forew_store::Error>>,
}

impl Publisher {
    pub(crate) fn start(folder: Folder) -> Result<Self, Error> {
        let (updates, received) = mpsc::channel();
        let thread = std::thread::Builder::new().spawn(move || publish(&folder, &received));
        Ok(Publisher {
            updates,
            thread: thread.map_err(forew_worker::Error::cannot("start a thread"))?,
        })
    }

    pub(crate) fn progress(&self, progress: &Progress) {
        let _ = self.updates.send(Update::Progress(progress.clone()));
    }

    pub(crate) fn manifest(&self, manifest: &Manifest) {
        let _ = self.updates.send(Update::Manifest(manifest.clone()));
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits until the last manifest is written.
    pub(crate) fn stop(self) -> Result<(), Error> {
        drop(self.updates);
        Ok(self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?)
    }
}

/// Of the updates that gather during a pause, only the last of each kind is written.
fn publish(folder: &Folder, updates: &mpsc::Receiver<Update>) -> Result<(), forew_store::Error> {
    let (mut due, mut is_open) = (Instant::now() + PAUSE / 10, true);
    while is_open {
        let (mut progress, mut manifest) = (None, None);
        while is_open && (progress.is_none() || Instant::now() < due) {
            match updates.recv_timeout(PAUSE / 10) {
                Ok(Update::Progress(latest)) => progress = Some(latest),
                Ok(Update::Manifest(latest)) => manifest = Some(latest),
                Err(error) => is_open = error == RecvTimeoutError::Timeout,
            }
        }
        if !folder.is_held() {
            return Err(forew_store::Error::Lost(folder.path().into()));
        }
        manifest.iter().try_for_each(|manifest| folder.write_manifest(manifest))?;
        progress.iter().filter(|_| is_open).for_each(|progress| progress.publish(folder.path()));
        due = Instant::now() + PAUSE;
    }
    Ok(())
}
