//! One call of a sweep, from claiming its folder to ending its workers.

use std::time::SystemTime;

use forew_store::{Folder, Journal, Manifest};
use forew_sweep::{Config, Plan};
use forew_worker::capacity::{capacity, raise_soft_limits};
use forew_worker::pinning::Pinning;
use forew_worker::slot::longest_job;
use forew_worker::{Access, Signals, machine};

use crate::address::{Addresses, resolve};
use crate::credentials::{self, Credentials};
use crate::driver::Driver;
use crate::filter::Filter;
use crate::fit::Needs;
use crate::launch::{Demand, LocalWorkers, SlurmWorkers, Submission, cancel_leftovers};
use crate::pace::Pace;
use crate::publisher::Publisher;
use crate::resume::Round;
use crate::roster::Roster;
use crate::scheduler::{Scheduler, Timing};
use crate::service::Texts;
use crate::{Error, Findings, Options, Progress, recorder, service};

/// How a sweep ended. No other coordinator can take its folder while this exists.
#[non_exhaustive]
pub struct Ending {
    /// A signal has ended it.
    pub interrupted: bool,
    /// What speaks against trusting its results.
    pub findings: Findings,
    /// How far it has got.
    pub progress: Progress,
    _folder: Folder,
}

/// What a call settles before it touches the folder.
struct Preparation {
    timing: Timing,
    needs: Needs,
    addresses: Addresses,
    submission: Option<Submission>,
    rerun: Option<Filter>,
}

impl Preparation {
    fn new(config: &Config, options: &Options) -> Result<Self, Error> {
        let longest_job = longest_job(config.limits.time, config.check);
        let needs = Needs { memory_limit_bytes: config.limits.memory, longest_job };
        let submission = Submission::new(config, options, needs)?;
        let rerun = options.rerun.as_ref().map(|text| Filter::parse(text, &config.names()));
        machine::cores_for(options.local_workers, options.pin)?;
        Ok(Preparation {
            addresses: Addresses::choose(options, submission.is_some(), &machine::host(), resolve)?,
            timing: Timing { silence: options.worker_timeout, longest_job },
            needs,
            submission,
            rerun: rerun.transpose().map_err(Error::Filter)?,
        })
    }

    /// How many workers to start on this machine, of the `wanted` ones.
    fn local_workers(&self, wanted: usize, options: &Options) -> Result<usize, Error> {
        let has_others = self.submission.is_some() || options.listen.is_some();
        let workers = match self.needs.slots_within(capacity(), wanted as u32) {
            _ if wanted == 0 => return Ok(0),
            Ok(workers) => workers as usize,
            Err(why) if has_others => {
                tracing::warn!("this machine starts no worker, since {why}");
                return Ok(0);
            }
            Err(why) => return Err(Error::NoRunFits(why)),
        };
        if workers < wanted {
            tracing::warn!("there is the memory for only {workers} of {wanted} local workers");
        }
        if workers > machine::cores() {
            tracing::warn!(
                "more workers than cores: the runs will share caches and slow each other down"
            );
        }
        if self.needs.memory_limit_bytes.saturating_mul(workers as u64) > machine::memory_bytes() {
            tracing::warn!(
                "this machine has less memory than `limits.memory` for each worker, so the \
                 system may kill large runs"
            );
        }
        if self.submission.is_some() {
            tracing::warn!(
                "this machine makes runs too, beside Slurm's; on a login node, add --workers 0"
            );
        }
        Ok(workers)
    }
}

/// Checks all that can be checked without starting anything, and returns the number of instances.
pub fn dry_run(config: &Config, options: &Options) -> Result<usize, Error> {
    Preparation::new(config, options)?;
    Ok(Plan::new(config).len())
}

/// Makes the runs of `config` that the folder lacks. Call it on the main thread, with which local
/// workers die.
pub fn run(
    config: &Config,
    options: &Options,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<Ending, Error> {
    raise_soft_limits();
    let preparation = Preparation::new(config, options)?;
    let build = machine::build()?;
    if forew_store::is_live(&options.dir) {
        tracing::info!("the folder seems to have a coordinator; looking whether that still runs");
    }
    let (folder, mut manifest, journal) = Folder::claim(&options.dir, &config.text)?;
    Progress::withdraw(folder.path());
    let (mut round, backlog) =
        Round::first(&folder, config, options, preparation.rerun.as_ref(), &build)?;
    let runs_left = backlog.unsettled() as usize;
    sign(&mut manifest, config, build, runs_left > 0);
    folder.write_manifest(&manifest)?;
    // JSON cannot hold a path that is not Unicode, and no result depends on this file.
    if let Err(error) = folder.write_sources(&config.sources) {
        tracing::warn!("{error}");
    }
    let (name, runs, dir) = (&config.name, round.progress.planned, options.dir.display());
    let more = if config.is_open_ended() { " for the first sizes" } else { "" };
    tracing::info!("{name}: {runs} runs{more}, {runs_left} to make, in {dir}");

    let most = if config.is_open_ended() && runs_left > 0 { usize::MAX } else { runs_left };
    let workers = preparation.local_workers(options.local_workers.min(most), options)?;
    let start = Start {
        pinning: Pinning::new(workers, options.pin)?,
        scheduler: Scheduler::new(backlog, config.is_open_ended(), preparation.timing),
        preparation,
        manifest,
        journal,
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(forew_worker::Error::cannot("start"))?;
    let interrupted = runtime.block_on(start.drive(&folder, &mut round, on_progress));
    credentials::mark_ended(&folder);
    drop(runtime);
    if folder.is_held() {
        cancel_leftovers(folder.path());
        Progress::withdraw(folder.path());
    }
    for tool in config.tools.iter().filter(|tool| tool.has_changed()) {
        let name = &tool.name;
        tracing::warn!(
            "a file of the tool `{name}` changed during the sweep. The same command makes its \
             runs again"
        );
    }
    let Round { audit, progress, .. } = round;
    Ok(Ending { interrupted: interrupted?, findings: audit.findings, progress, _folder: folder })
}

/// A build that makes no run leaves the manifest to the one that did.
fn sign(manifest: &mut Manifest, config: &Config, build: String, makes_runs: bool) {
    if makes_runs || manifest.build.is_empty() {
        let now = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        manifest.build = build;
        manifest.version = Some(env!("CARGO_PKG_VERSION").into());
        manifest.commit = option_env!("FOREW_COMMIT").map(Into::into);
        manifest.date.get_or_insert(now.clone());
        manifest.last_date = Some(now);
    }
    let previous = std::mem::replace(&mut manifest.name, config.name.clone());
    if !previous.is_empty() && previous != config.name {
        tracing::warn!(
            "the folder held the sweep {previous}. The journal keeps its results, but the tables \
             will not"
        );
    }
}

/// All that is ready before the coordinator listens.
struct Start {
    preparation: Preparation,
    pinning: Pinning,
    scheduler: Scheduler,
    manifest: Manifest,
    journal: Journal,
}

impl Start {
    async fn drive(
        self,
        folder: &Folder,
        round: &mut Round,
        on_progress: &mut dyn FnMut(&Progress),
    ) -> Result<bool, Error> {
        let Start { preparation, pinning, scheduler, manifest, journal } = self;
        let Preparation { timing, needs, mut addresses, submission, .. } = preparation;
        let signals = Signals::new()?;
        let mut credentials = Credentials::load_or_make(folder)?;
        let listener = addresses.bind(credentials.port)?;
        credentials.port = addresses.listen.port();
        let texts = Texts::new(round.jobs.clone());
        let notices = service::serve(listener, &credentials, texts.clone())?;
        credentials.publish(folder, addresses.advertised(), &manifest.build)?;
        let (access, has_work) =
            (folder.path().join(Access::FILE), scheduler.backlog().unsettled() > 0);
        if has_work {
            let (listen, access) = (addresses.listen, access.display());
            tracing::info!(
                "listening on {listen}; `forew worker` can join with the access file {access}"
            );
        }
        let (queue, durable) = recorder::start(journal)?;
        let publisher = Publisher::start(folder.clone())?;
        let slurm = submission.filter(|_| has_work).map(|submission| {
            SlurmWorkers::start(
                folder.path(),
                submission,
                addresses.likely_trouble(),
                Demand::of(&scheduler, 0),
            )
        });
        let driver = Driver {
            local: LocalWorkers::new(
                &access,
                addresses.local(),
                pinning,
                !round.config.tools.is_empty(),
            ),
            slurm: slurm.transpose()?,
            folder,
            manifest,
            round,
            texts,
            timing,
            needs,
            scheduler,
            on_progress,
            queue,
            unrecorded: 0,
            publisher,
            roster: Roster::new(),
            pace: Pace::new(),
        };
        driver.run(notices, durable, signals).await
    }
}
