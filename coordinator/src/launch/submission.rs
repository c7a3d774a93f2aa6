//! What to ask of Slurm for the workers of a sweep.

use std::time::Duration;

use forew_sweep::Config;

use crate::{Error, Options};

/// What a worker needs to start and to connect.
const START_UP: Duration = Duration::from_secs(5);

pub(crate) struct Submission {
    pub workers: usize,
    pub slots: usize,
    pub sbatch_arguments: Vec<String>,
    pub worker_arguments: String,
    /// A job that runs for this long without joining gets a warning.
    pub time_to_join: Duration,
}

impl Submission {
    /// `None` where the sweep has no workers on Slurm.
    pub(crate) fn new(
        config: &Config,
        options: &Options,
        longest_job: Duration,
    ) -> Result<Option<Self>, Error> {
        let in_config = config.slurm.as_ref().map(|slurm| slurm.workers.unwrap_or(1) as usize);
        let Some(workers @ 1..) = options.slurm.or(in_config) else { return Ok(None) };
        let slurm = config.slurm.clone().unwrap_or_default();

        let minutes = slurm.time.map(|time| (time.as_secs_f64() / 60.0).ceil() as u64);
        let needed = (longest_job + START_UP).as_secs_f64().ceil() as u64;
        if minutes.is_some_and(|minutes| minutes * 60 < needed) {
            return Err(Error::AllocationTooShort { needed });
        }
        let slots = slurm.cpus.unwrap_or(1);
        if slurm
            .memory
            .is_some_and(|memory| memory < config.limits.memory.saturating_mul(slots.into()))
        {
            tracing::warn!(
                "`slurm.memory` is less than `limits.memory` for each of a worker's CPUs, so Slurm may kill a run \
                 before it reaches its limit, which then counts as a crash"
            );
        }

        let settings = [
            slurm.partition.map(|partition| format!("--partition={partition}")),
            slurm.account.map(|account| format!("--account={account}")),
            minutes.map(|minutes| format!("--time={minutes}")),
            slurm.cpus.map(|cpus| format!("--cpus-per-task={cpus}")),
            slurm.memory.map(|bytes| format!("--mem={}M", bytes.div_ceil(1 << 20))),
        ];
        let mut worker_arguments = format!("--patience {}s", options.patience.as_secs_f64());
        worker_arguments.extend(slurm.cpus.map(|cpus| format!(" --slots {cpus}")));
        worker_arguments.extend(options.pin.then_some(" --pin"));
        Ok(Some(Submission {
            workers,
            slots: slots as usize,
            sbatch_arguments: settings.into_iter().flatten().chain(slurm.args).collect(),
            worker_arguments,
            time_to_join: 2 * options.worker_timeout,
        }))
    }
}
