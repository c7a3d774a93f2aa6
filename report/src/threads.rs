//! Threads where few may be started, as on the login node of a cluster.
//!
//! Polars panics if it cannot start its pool, and so does rayon's global one. So the threads are
//! counted out first, Polars gets its own, and the report takes what is left.

use std::sync::{Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::Error;
use crate::data::tally;

const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// How many more threads can run at once, up to `wanted`.
pub fn spare_threads(wanted: usize) -> usize {
    let gate = RwLock::new(());
    let entries: Vec<_> = thread::scope(|scope| {
        let closed = gate.write();
        let wait = || {
            drop(gate.read());
            fs::canonicalize("/proc/thread-self").ok()
        };
        let start = |_| thread::Builder::new().spawn_scoped(scope, wait).ok();
        let threads: Vec<_> = (0..wanted).map_while(start).collect();
        drop(closed);
        threads.into_iter().map(|thread| thread.join().ok().flatten()).collect()
    });
    // Linux counts a thread after it has been joined, for as long as it has an entry.
    let deadline = Instant::now() + LONGEST_WAIT;
    while entries.iter().flatten().any(|entry| entry.exists()) && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(1));
    }
    entries.len()
}

/// Does `work` on as many threads as there are cores, or as may be started.
pub fn with_pool<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    start_polars(cores)?;
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    match spare_threads(cores) {
        0 => Err(Error::TooFewThreads),
        threads => pool(threads).map_err(|_| Error::TooFewThreads)?.install(work),
    }
}

fn start_polars(cores: usize) -> Result<(), Error> {
    static IS_STARTED: Mutex<bool> = Mutex::new(false);
    let mut is_started = IS_STARTED.lock().unwrap_or_else(PoisonError::into_inner);
    if !*is_started {
        let setting = std::env::var("POLARS_MAX_THREADS").ok().and_then(|it| it.parse().ok());
        // One is left for the report itself.
        let needed = setting.unwrap_or(cores) + 1;
        if spare_threads(needed + 1) < needed {
            return Err(Error::TooFewThreads);
        }
        // Its first use starts the pool.
        tally::sums([(1, [0.0]), (0, [0.0])].into_iter())?;
        *is_started = true;
    }
    Ok(())
}
