//! Group commit: one thread writes whatever results have gathered, with one flush for all of them.

use std::time::Duration;

use forew_store::{Journal, Record};
use tokio::sync::mpsc;

/// Results wait in memory up to this number. Then a slow disk holds the sweep back.
const QUEUE: usize = 16_384;
/// Flushing more often than this only takes time from the runs.
const PAUSE: Duration = Duration::from_millis(20);

/// Results with their runs.
pub(crate) type Batch = (Vec<u32>, Vec<Record>);
/// Ends after an error, or when the queue is closed and all of it is written.
pub(crate) type Durable = mpsc::UnboundedReceiver<Result<Batch, forew_store::Error>>;
pub(crate) type Queue = mpsc::Sender<(u32, Record)>;

pub(crate) fn start(mut journal: Journal) -> (Queue, Durable) {
    let (queue, mut waiting) = mpsc::channel(QUEUE);
    let (confirm, durable) = mpsc::unbounded_channel();
    std::thread::spawn(move || {
        let mut gathered = Vec::new();
        while waiting.blocking_recv_many(&mut gathered, QUEUE) > 0 {
            let batch: Batch = gathered.drain(..).unzip();
            let committed = journal.commit(&batch.1).map(|()| batch);
            let failed = committed.is_err();
            if confirm.send(committed).is_err() || failed {
                return;
            }
            std::thread::sleep(PAUSE);
        }
    });
    (queue, durable)
}
