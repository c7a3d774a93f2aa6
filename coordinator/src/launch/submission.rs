//! What to ask of Slurm for the workers of a sweep.

use std::time::Duration;

use forew_proto::v2::Capacity;
use forew_sweep::Config;

use crate::fit::Needs;
use crate::{Error, Options};

/// What a worker needs to start and to connect.
const START_UP: Duration = Duration::from_secs(5);
/// With these, `sbatch` does not return at once with the id of a job.
const UNUSABLE: [&str; 5] = ["--wait", "-W", "--test-only", "--quiet", "-Q"];

pub(crate) struct Submission {
    pub workers: usize,
    /// What a worker is expected to have.
    pub slots: u32,
    /// Those that the jobs may go to, unless it is the default one.
    pub clusters: Vec<String>,
    arguments: Vec<String>,
    pub worker_arguments: String,
    /// A job that runs for this long without joining gets a warning.
    pub time_to_join: Duration,
}

/// The last value of an option of `sbatch`, in any of the ways to write it.
fn value_of<'a>(arguments: &'a [String], short: &str, long: &[&str]) -> Option<&'a str> {
    (0..arguments.len()).rev().find_map(|index| {
        let argument = arguments[index].as_str();
        if argument == short || long.contains(&argument) {
            return arguments.get(index + 1).map(String::as_str);
        }
        let joined = argument.split_once('=').filter(|(name, _)| long.contains(name));
        joined.map(|(_, value)| value).or(argument.strip_prefix(short))
    })
}

impl Submission {
    /// `None` where the sweep has no workers on Slurm.
    pub(crate) fn new(
        config: &Config,
        options: &Options,
        needs: Needs,
    ) -> Result<Option<Self>, Error> {
        let in_config = config.slurm.as_ref().map(|slurm| slurm.workers.unwrap_or(1) as usize);
        let Some(workers @ 1..) = options.slurm.or(in_config) else { return Ok(None) };
        let slurm = config.slurm.clone().unwrap_or_default();
        if let Some(argument) =
            slurm.args.iter().find(|argument| UNUSABLE.contains(&argument.as_str()))
        {
            return Err(Error::SlurmArgument(argument.clone()));
        }
        let minutes = slurm.time.map(|time| (time.as_secs_f64() / 60.0).ceil() as u64);
        let needed = (needs.longest_job + START_UP).as_secs_f64().ceil() as u64;
        if minutes.is_some_and(|minutes| minutes * 60 < needed) {
            return Err(Error::AllocationTooShort { needed });
        }
        let capacity = Capacity { memory_bytes: slurm.memory, ..Capacity::default() };
        let slots = needs.slots_within(capacity, slurm.cpus.unwrap_or(1));
        let slots = slots
            .map_err(|why| Error::NoRunFits(format!("`slurm.memory` is too small, so {why}")))?;

        let variable = |name| std::env::var(name).ok();
        let clusters = value_of(&slurm.args, "-M", &["--clusters", "--cluster"]).map(String::from);
        let clusters = clusters
            .or(variable("SBATCH_CLUSTERS"))
            .or(variable("SLURM_CLUSTERS"))
            .unwrap_or_default();
        // A worker that has a node to itself counts the cores there.
        let is_exclusive = slurm.args.iter().any(|it| it == "--exclusive")
            || variable("SBATCH_EXCLUSIVE")
                .is_some_and(|it| !["user", "mcs"].contains(&it.as_str()));
        let mut worker_arguments = format!("--patience {}s", options.patience.as_secs_f64());
        worker_arguments
            .extend(slurm.cpus.filter(|_| !is_exclusive).map(|cpus| format!(" --slots {cpus}")));
        worker_arguments.extend(options.pin.then_some(" --pin"));
        worker_arguments.extend((!config.tools.is_empty()).then_some(" --allow-tools"));

        let settings = [
            slurm.partition.map(|partition| format!("--partition={partition}")),
            slurm.account.map(|account| format!("--account={account}")),
            minutes.map(|minutes| format!("--time={minutes}")),
            slurm.cpus.map(|cpus| format!("--cpus-per-task={cpus}")),
            slurm.memory.map(|bytes| format!("--mem={}M", bytes.div_ceil(1 << 20))),
        ];
        Ok(Some(Submission {
            workers,
            slots,
            clusters: clusters
                .split(',')
                .filter(|it| !["", "all"].contains(it))
                .map(Into::into)
                .collect(),
            arguments: settings.into_iter().flatten().chain(slurm.args).collect(),
            worker_arguments,
            time_to_join: 2 * options.worker_timeout,
        }))
    }

    /// For a job that keeps off the `avoided` nodes, and off those that the user excludes.
    pub(super) fn sbatch_arguments(&self, avoided: &[&str]) -> Vec<String> {
        let excluded =
            value_of(&self.arguments, "-x", &["--exclude"]).into_iter().chain(avoided.to_vec());
        let exclusion = format!("--exclude={}", Vec::from_iter(excluded).join(","));
        self.arguments.iter().cloned().chain((!avoided.is_empty()).then_some(exclusion)).collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_option_is_found_however_it_is_written() {
        let value = |text: &str| {
            let arguments: Vec<String> = text.split(' ').map(Into::into).collect();
            super::value_of(&arguments, "-M", &["--clusters"]).map(String::from)
        };
        for text in ["--clusters=b", "--clusters b", "-Mb", "-M b", "-Ma --hold --clusters=b"] {
            assert_eq!(value(text).as_deref(), Some("b"), "{text}");
        }
        assert_eq!(value("--cluster-constraint=b --mem=1G"), None);
    }
}
