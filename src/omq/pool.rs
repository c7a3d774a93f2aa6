//! Threads with big stacks, whose owner never waits for one that has overrun its time or its
//! memory.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use crate::exit::Exit;
use crate::output;

/// Address space only: a page costs memory once it is used.
const STACK_BYTES: usize = 512 << 20;
const TICK: Duration = Duration::from_millis(50);

static AT_CEILING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IN_POOL: Cell<bool> = const { Cell::new(false) };
}

/// The allocator's handler. A thread of a pool stays here for good, and its owner reports what is
/// known.
pub fn at_ceiling() -> ! {
    AT_CEILING.store(true, SeqCst);
    if !IN_POOL.get() {
        output::note("error: the memory limit was reached\n  help: raise `--memory`");
        Exit::Undecided.now();
    }
    loop {
        thread::sleep(Duration::MAX);
    }
}

/// Why a job has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lost {
    Overran,
    AtCeiling,
    /// Another job holds all the memory.
    NotTried,
    Panicked,
}

pub enum Event<T> {
    Ended(usize, Result<T, Lost>),
    /// Nothing has happened for a moment.
    Tick,
}

enum Message<T> {
    Started(usize, Instant),
    Ended(usize, Result<T, Lost>),
}

struct Jobs<T> {
    count: usize,
    next: AtomicUsize,
    work: Box<dyn Fn(usize) -> T + Send + Sync>,
}

pub struct Pool<T> {
    jobs: Arc<Jobs<T>>,
    patience: Option<Duration>,
    sender: Sender<Message<T>>,
    receiver: Receiver<Message<T>>,
    unreported: BTreeSet<usize>,
    running: BTreeMap<usize, Instant>,
    /// The threads, but for those that are still busy with a job that overran.
    useful_threads: usize,
}

impl<T: Send + 'static> Pool<T> {
    /// Starts on the jobs `0..count`, in that order. Each may take as long as `patience`.
    pub fn start(
        count: usize,
        threads: usize,
        patience: Option<Duration>,
        work: impl Fn(usize) -> T + Send + Sync + 'static,
    ) -> miette::Result<Self> {
        let (sender, receiver) = channel();
        let jobs = Arc::new(Jobs { count, next: AtomicUsize::new(0), work: Box::new(work) });
        let unreported = (0..count).collect();
        let mut pool = Pool {
            jobs,
            patience,
            sender,
            receiver,
            unreported,
            running: BTreeMap::new(),
            useful_threads: 0,
        };
        for _ in 0..threads.min(count) {
            if let Err(error) = pool.add_thread()
                && pool.useful_threads == 0
            {
                return Err(error);
            }
        }
        Ok(pool)
    }

    fn add_thread(&mut self) -> miette::Result<()> {
        if AT_CEILING.load(SeqCst) {
            return Ok(());
        }
        let spawn = |stack_bytes| {
            let (jobs, sender) = (self.jobs.clone(), self.sender.clone());
            thread::Builder::new().stack_size(stack_bytes).spawn(move || jobs.serve(&sender))
        };
        // A limit on address space, as clusters set it, may not allow the big stack.
        let spawned = spawn(STACK_BYTES).or_else(|_| spawn(STACK_BYTES / 32));
        spawned.map_err(|error| miette::miette!("cannot start a thread: {error}"))?;
        self.useful_threads += 1;
        Ok(())
    }

    /// `None` once every job has been reported, which each is once.
    pub fn next_event(&mut self) -> miette::Result<Option<Event<T>>> {
        while !self.unreported.is_empty() {
            // Results come first: the owner may have been kept from reading them for a long time.
            let message = match self.receiver.try_recv() {
                Ok(message) => message,
                Err(_) => match self.hopeless_job()? {
                    Some((job, lost)) => Message::Ended(job, Err(lost)),
                    None => match self.receiver.recv_timeout(TICK) {
                        Ok(message) => message,
                        Err(_) => return Ok(Some(Event::Tick)),
                    },
                },
            };
            match message {
                Message::Started(job, at) => drop(self.running.insert(job, at)),
                Message::Ended(job, result) => {
                    self.running.remove(&job);
                    if self.unreported.remove(&job) {
                        return Ok(Some(Event::Ended(job, result)));
                    }
                    self.useful_threads += 1;
                }
            }
        }
        Ok(None)
    }

    /// The result of the next job to end.
    pub fn wait(&mut self) -> miette::Result<Result<T, Lost>> {
        loop {
            match self.next_event()? {
                Some(Event::Ended(_, result)) => return Ok(result),
                Some(Event::Tick) => {}
                None => return Ok(Err(Lost::NotTried)),
            }
        }
    }

    /// Frees what the work holds, once the threads have left it. It does not wait long for one that
    /// overran.
    pub fn close(self) {
        let started = Instant::now();
        while Arc::strong_count(&self.jobs) > 1 && started.elapsed() < 10 * TICK {
            thread::sleep(Duration::from_millis(1));
        }
    }

    /// The job that has been running for the longest, and for how long.
    pub fn slowest(&self) -> Option<(usize, Duration)> {
        self.running.first_key_value().map(|(&job, start)| (job, start.elapsed()))
    }

    fn hopeless_job(&mut self) -> miette::Result<Option<(usize, Lost)>> {
        if AT_CEILING.load(SeqCst) {
            let lost =
                |job| if self.running.contains_key(job) { Lost::AtCeiling } else { Lost::NotTried };
            return Ok(self.unreported.first().map(|job| (*job, lost(job))));
        }
        let Some((job, _)) =
            self.slowest().filter(|&(_, time)| self.patience.is_some_and(|most| time > most))
        else {
            return Ok(None);
        };
        self.useful_threads -= 1;
        if self.useful_threads == 0 {
            self.add_thread()?;
        }
        Ok(Some((job, Lost::Overran)))
    }
}

impl<T> Jobs<T> {
    fn serve(&self, sender: &Sender<Message<T>>) {
        IN_POOL.set(true);
        loop {
            let job = self.next.fetch_add(1, SeqCst);
            if job >= self.count || AT_CEILING.load(SeqCst) {
                return;
            }
            let _ = sender.send(Message::Started(job, Instant::now()));
            let result = catch_unwind(AssertUnwindSafe(|| (self.work)(job)));
            let _ = sender.send(Message::Ended(job, result.map_err(|_| Lost::Panicked)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_hangs_or_panics_costs_only_itself() {
        let work = |job| match job {
            0 => loop {
                thread::park();
            },
            // Without the panic hook, whose backtrace may take longer than the pool's patience.
            1 => std::panic::resume_unwind(Box::new("a bug")),
            _ => job,
        };
        let mut pool = Pool::start(3, 1, Some(Duration::from_secs(1)), work).unwrap();
        assert_eq!(
            [(); 3].map(|()| pool.wait().unwrap()),
            [Err(Lost::Overran), Err(Lost::Panicked), Ok(2)]
        );
        assert!(pool.next_event().unwrap().is_none());
    }
}
