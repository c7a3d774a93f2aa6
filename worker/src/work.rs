//! A worker's life: join, work, and join again when the connection breaks.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use forew_proto::v2::Hello;
use forew_words::counted;

use crate::error::Break;
use crate::pinning::Pinning;
use crate::session::Session;
use crate::signals::Signals;
use crate::texts::Texts;
use crate::{Access, Error, capacity, machine, slurm};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// A worker that starts together with a resumed sweep may first read the access file of the last
/// coordinator.
const WAIT_FOR_A_RESUME: Duration = Duration::from_secs(5);

/// How a worker works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The sweep's access file.
    pub access: PathBuf,
    /// Host and port to dial in place of those in the access file.
    pub connect: Option<String>,
    /// How many runs it makes at once, at most.
    pub slots: usize,
    /// Whether each slot gets a core of its own.
    pub pin: bool,
    /// How long to go on trying without a coordinator.
    pub patience: Duration,
    /// How long this worker may run. Within a Slurm job, the default is what remains of that.
    pub lifetime: Option<Duration>,
    /// Whether it runs the programs that the sweep names as tools.
    pub allow_tools: bool,
}

/// Why a worker has stopped in good order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With the coordinator's reason.
    Dismissed(String),
    /// By a signal.
    Interrupted,
}

/// Works for a sweep until it ends. The binary must call [`crate::slot::serve_if_asked`] first
/// thing.
pub fn work(options: &Options) -> Result<Ending, Error> {
    capacity::raise_soft_limits();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(Error::cannot("start"))?;
    let ending = runtime.block_on(async {
        let mut signals = Signals::new()?;
        let mut session = None;
        let ending = tokio::select! {
            reason = keep_working(options, &mut session) => reason.map(Ending::Dismissed),
            () = signals.stop_requested() => Ok(Ending::Interrupted),
        };
        if let Some(session) = session {
            session.leave().await;
        }
        ending
    });
    // A name lookup may still hang in its thread.
    runtime.shutdown_background();
    ending
}

async fn keep_working(options: &Options, session: &mut Option<Session>) -> Result<String, Error> {
    let mut access = Access::read(&options.access)?;
    let pinning = Pinning::new(options.slots, options.pin)?;
    let started = Instant::now();
    let slurm_job = std::env::var("SLURM_JOB_ID").ok();
    let lifetime =
        options.lifetime.into_iter().chain(slurm::allocation_left(slurm_job.as_deref())).min();
    let mut hello = hello(options, slurm_job)?;
    let mut texts = Texts::default();
    let (mut alone_since, mut pause) = (Instant::now(), FIRST_PAUSE);
    loop {
        if let Some(address) = &options.connect {
            access.address.clone_from(address);
        }
        hello.base.get_or_insert_default().seconds_left =
            lifetime.map(|lifetime| lifetime.saturating_sub(started.elapsed()).as_secs_f64());
        let cause = match stay(&access, hello.clone(), session, &pinning.cores, &mut texts).await {
            Ok(reason) => return Ok(reason),
            Err(Break::Fatal(error)) => return Err(error),
            Err(Break::Connection(cause)) => cause,
        };
        if session.take().is_some() {
            (alone_since, pause) = (Instant::now(), FIRST_PAUSE);
        }
        if pause == FIRST_PAUSE {
            let patience = humantime::format_duration(options.patience);
            tracing::warn!(
                "no coordinator at {}: {cause}. Trying again for {patience}",
                access.address
            );
        }
        if alone_since.elapsed() >= options.patience {
            return Err(Error::GaveUp {
                address: access.address,
                patience: options.patience,
                cause,
            });
        }
        tokio::time::sleep(pause).await;
        pause = LONGEST_PAUSE.min(pause * 2);
        // A shared file system may be away for as long as the network is.
        access = Access::read(&options.access).unwrap_or(access);
        if access.ended && started.elapsed() > WAIT_FOR_A_RESUME {
            return Ok("the sweep has ended".into());
        }
    }
}

fn hello(options: &Options, slurm_job: Option<String>) -> Result<Hello, Error> {
    let base = forew_proto::Hello {
        host: machine::host(),
        pid: std::process::id(),
        cpu_model: machine::cpu_model(),
        build: machine::build()?,
        slots: options.slots as u32,
        seconds_left: None,
        slurm_job,
    };
    Ok(Hello {
        base: Some(base),
        allows_tools: options.allow_tools,
        capacity: Some(capacity::capacity()),
        os: machine::os(),
        cores: machine::all_cores(),
        memory_bytes: machine::memory_bytes(),
    })
}

async fn stay(
    access: &Access,
    hello: Hello,
    session: &mut Option<Session>,
    cores: &[Option<usize>],
    texts: &mut Texts,
) -> Result<String, Break> {
    if access.ended {
        return Err(Break::Connection("its sweep has ended".into()));
    }
    let session = session.insert(Session::open(access, hello).await?);
    tracing::info!(
        "joined the sweep at {} with {}",
        access.address,
        counted(cores.len(), "slot", "slots")
    );
    session.serve(cores, texts).await
}
