//! Group commit: one thread writes whatever results have gathered, with one flush for all of them.

use std::time::Duration;

use forew_store::{Entry, Journal};
use tokio::sync::mpsc;

/// Results wait in memory up to this number. Then a slow disk holds the sweep back.
const QUEUE: usize = 16_384;
/// Flushing more often than this only takes time from the runs.
const PAUSE: Duration = Duration::from_millis(20);

/// Results with their runs.
pub(crate) type Batch = (Vec<u32>, Vec<Entry>);
/// Ends after an error, or when the queue is closed and all of it is written.
pub(crate) type Durable = mpsc::UnboundedReceiver<Result<Batch, forew_store::Error>>;
pub(crate) type Queue = mpsc::Sender<(u32, Entry)>;

pub(crate) fn start(mut journal: Journal) -> Result<(Queue, Durable), forew_worker::Error> {
    let (queue, mut waiting) = mpsc::channel(QUEUE);
    let (confirm, durable) = mpsc::unbounded_channel();
    let started = std::thread::Builder::new().spawn(move || {
        let mut gathered = Vec::new();
        while waiting.blocking_recv_many(&mut gathered, QUEUE) > 0 {
            let batch: Batch = gathered.drain(..).unzip();
            let committed = journal.append(&batch.1).map(|()| batch);
            let failed = committed.is_err();
            if confirm.send(committed).is_err() || failed {
                return;
            }
            std::thread::sleep(PAUSE);
        }
    });
    started.map(|_| (queue, durable)).map_err(forew_worker::Error::cannot("start a thread"))
}
