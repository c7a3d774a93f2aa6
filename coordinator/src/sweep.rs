//! One call of a sweep, from claiming its folder to ending its workers.

use std::sync::Arc;

use forew_store::Folder;
use forew_sweep::Config;
use forew_worker::slot::longest_job;
use forew_worker::{Access, Signals, machine};

use crate::address::{Addresses, resolve};
use crate::credentials::{self, Credentials};
use crate::driver::{Driver, Pace};
use crate::jobs::Jobs;
use crate::launch::{LocalWorkers, SlurmWorkers, Submission, cancel_leftovers};
use crate::resume::{Resumed, resume};
use crate::roster::Roster;
use crate::scheduler::Timing;
use crate::{Error, Findings, Options, Progress, recorder, service};

/// How a sweep ended. No other coordinator can take its folder while this exists.
#[non_exhaustive]
pub struct Ending {
    pub interrupted: bool,
    pub findings: Findings,
    pub progress: Progress,
    _folder: Folder,
}

/// What a call settles before it touches the folder.
struct Preparation {
    jobs: Arc<Jobs>,
    timing: Timing,
    addresses: Addresses,
    submission: Option<Submission>,
    /// Per local worker, the core that it is pinned to.
    cores: Vec<Option<usize>>,
}

impl Preparation {
    fn new(config: &Config, options: &Options) -> Result<Self, Error> {
        let longest_job = longest_job(config.limits.time, config.check);
        let submission = Submission::new(config, options, longest_job)?;
        Ok(Preparation {
            addresses: Addresses::choose(options, submission.is_some(), &machine::host(), resolve)?,
            cores: machine::cores_for(options.local_workers, options.pin)?,
            timing: Timing { silence: options.worker_timeout, longest_job },
            submission,
            jobs: Jobs::new(config).into(),
        })
    }
}

/// Checks all that can be checked without starting anything, and returns the number of instances.
pub fn dry_run(config: &Config, options: &Options) -> Result<usize, Error> {
    Ok(Preparation::new(config, options)?.jobs.plan.len())
}

/// Makes the runs of `config` that the folder lacks. Call it on the main thread, with which local workers die.
pub fn run(
    config: &Config,
    options: &Options,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<Ending, Error> {
    let Preparation { jobs, timing, mut addresses, submission, mut cores } =
        Preparation::new(config, options)?;
    let build = machine::build()?;
    let (folder, mut manifest, journal) = Folder::claim(&options.dir, &config.text)?;
    Progress::withdraw(folder.path());
    let Resumed { scheduler, mut audit, mut progress } =
        resume(&folder, config, options, &jobs, &build, timing)?;
    let runs_left = scheduler.unsettled() as usize;
    if runs_left > 0 || manifest.build.is_empty() {
        manifest.build = build;
    }
    let previous = std::mem::replace(&mut manifest.name, config.name.clone());
    if !previous.is_empty() && previous != config.name {
        tracing::warn!(
            "the folder held the sweep {previous}. The journal keeps its results, but the tables will not"
        );
    }
    folder.write_manifest(&manifest)?;
    tracing::info!(
        "{}: {} runs, {runs_left} to make, in {}",
        config.name,
        progress.planned,
        options.dir.display()
    );
    cores.truncate(runs_left);
    if cores.len() > machine::cores() {
        tracing::warn!(
            "more workers than cores: the runs will share caches and slow each other down"
        );
    }
    if submission.is_some() && !cores.is_empty() {
        tracing::warn!(
            "this machine makes runs too, beside Slurm's; on a login node, add --workers 0"
        );
    }

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(forew_worker::Error::cannot("start"))?;
    let interrupted = runtime.block_on(async {
        let signals = Signals::new()?;
        let mut credentials = Credentials::load_or_make(&folder)?;
        let listener = addresses.bind(credentials.port)?;
        credentials.port = addresses.listen.port();
        let notices = service::serve(listener, &credentials, jobs.clone())?;
        credentials.publish(&folder, addresses.advertised(), &manifest.build)?;
        let access = options.dir.join(Access::FILE);
        let submission = submission.filter(|_| runs_left > 0);
        if runs_left > 0 {
            let (listen, access) = (addresses.listen, access.display());
            tracing::info!(
                "listening on {listen}; `forew worker` can join with the access file {access}"
            );
        }
        let (queue, durable) = recorder::start(journal);
        let driver = Driver {
            folder: &folder,
            manifest,
            jobs,
            timing,
            scheduler,
            audit: &mut audit,
            progress: &mut progress,
            on_progress,
            queue,
            local: LocalWorkers::new(&access, addresses.local(), cores),
            slurm: submission.map(|it| {
                SlurmWorkers::start(folder.path(), it, addresses.likely_trouble(), runs_left)
            }),
            roster: Roster::new(),
            pace: Pace::new(),
        };
        driver.run(notices, durable, signals).await
    });
    credentials::mark_ended(&folder);
    drop(runtime);
    cancel_leftovers(folder.path());
    Progress::withdraw(folder.path());
    Ok(Ending { interrupted: interrupted?, findings: audit.findings, progress, _folder: folder })
}
