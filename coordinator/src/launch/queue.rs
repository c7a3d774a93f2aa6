//! Slurm's commands, for the jobs of one sweep.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use forew_store::Error;
use forew_worker::slurm::{self, TIME_FOR_A_CALL};
use forew_worker::{Access, machine};

const FOLDER: &str = "slurm";
/// Exists while the sweep may have jobs in the queue.
const SCRIPT: &str = "worker.sh";
/// The clusters that may have those, one on each line.
const CLUSTERS: &str = "clusters";
const BINARY: &str = "forew";
/// What a call still gets when the sweep stops, so that a submission is seldom cut in half.
const TIME_TO_FINISH: Duration = Duration::from_secs(2);
const TIME_TO_CANCEL: Duration = Duration::from_secs(8);
/// The states of `squeue` in which a job will do no more.
const ENDED: [&str; 12] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "COMPLETING",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "STAGE_OUT",
    "TIMEOUT",
];

/// When the calls are to end, once that is known.
pub(super) type Deadline = Arc<OnceLock<Instant>>;

pub(super) fn stop_calls(deadline: &Deadline) {
    deadline.get_or_init(|| Instant::now() + TIME_TO_FINISH);
}

/// The jobs are known by their name, which comes from the folder's path. So a resumed sweep finds
/// its own.
pub(super) struct Queue {
    folder: PathBuf,
    name: String,
    /// The empty name is that of the default cluster.
    clusters: BTreeSet<String>,
    pub deadline: Deadline,
}

/// A job's number is unique only within its cluster.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct JobId {
    pub number: String,
    cluster: String,
}

pub(super) struct Listing {
    pub state: String,
    /// Where it runs or ran, if it has started.
    pub node: Option<String>,
    /// Why a pending job does not start.
    pub reason: String,
}

impl Listing {
    pub(super) fn has_ended(&self) -> bool {
        ENDED.contains(&self.state.as_str())
    }
}

/// Cancels the jobs that the sweep in `dir` has left, if any.
pub(crate) fn cancel_leftovers(dir: &Path) {
    let queue = Queue::new(dir, &[]);
    if queue.may_have_jobs() {
        queue.deadline.get_or_init(|| Instant::now() + TIME_TO_CANCEL);
        queue.cancel_all();
    }
}

impl Queue {
    /// New jobs will go to one of the `wanted` clusters, or else to the default one.
    pub(super) fn new(dir: &Path, wanted: &[String]) -> Self {
        let folder = dir.canonicalize().unwrap_or(dir.into()).join(FOLDER);
        let hash = blake3::hash(folder.as_os_str().as_encoded_bytes());
        let saved = fs::read_to_string(folder.join(CLUSTERS)).unwrap_or_default();
        let mut clusters: BTreeSet<String> =
            saved.lines().map(Into::into).chain(wanted.to_vec()).collect();
        clusters.extend(clusters.is_empty().then(String::new));
        Queue {
            name: format!("forew-{}", &hash.to_hex()[..12]),
            folder,
            clusters,
            deadline: Deadline::default(),
        }
    }

    /// If not, jobs of this name are those of a folder that was deleted.
    pub(super) fn may_have_jobs(&self) -> bool {
        self.folder.join(SCRIPT).exists()
    }

    /// Puts the script and a copy of this binary where nodes see them. A new build then cannot
    /// disturb the sweep.
    pub(super) fn prepare(&self, worker_arguments: &str) -> Result<(), Error> {
        let (script, binary) = (self.folder.join(SCRIPT), self.folder.join(BINARY));
        fs::create_dir_all(&self.folder).map_err(Error::at(&self.folder))?;
        let draft = binary.with_extension("new");
        fs::copy(machine::OWN_BINARY, &draft)
            .and_then(|_| fs::rename(&draft, &binary))
            .map_err(Error::at(&binary))?;
        // `exec` lets Slurm's signals reach the worker. Relative paths keep the user's text out of
        // the script.
        let access = Access::FILE;
        let text = format!(
            "#!/bin/sh\n\
             if [ -e {BINARY} ] && [ ! -x {BINARY} ]; then\n    \
                 echo 'This node may not run programs in the results folder, which is mounted \
                 noexec. Choose a folder on another file system with --out.'\n    \
                 exit 126\n\
             fi\n\
             exec ./{BINARY} worker --access ../{access} {worker_arguments}\n"
        );
        self.save_clusters()?;
        fs::write(&script, text).map_err(Error::at(&script))
    }

    fn save_clusters(&self) -> Result<(), Error> {
        let path = self.folder.join(CLUSTERS);
        let lines: String = self.clusters.iter().map(|name| format!("{name}\n")).collect();
        fs::write(&path, lines).map_err(Error::at(&path))
    }

    fn call(&self, command: &mut Command) -> Result<String, String> {
        let is_due = || self.deadline.get().is_some_and(|deadline| Instant::now() > *deadline);
        slurm::call(command, |taken| taken > TIME_FOR_A_CALL || is_due())
    }

    pub(super) fn submit(&mut self, arguments: &[String]) -> Result<JobId, String> {
        let mut command = slurm::command("sbatch");
        // Slurm reads `%` as a pattern anywhere in this path.
        let log = format!("--output={}/%j.log", self.folder.to_string_lossy().replace('%', "%%"));
        command.args(["--nodes=1", "--ntasks=1", "--no-requeue", &log]).args(arguments);
        command.args(["--parsable", "--job-name", &self.name, "--chdir"]).arg(&self.folder);
        let printed = self.call(command.arg(self.folder.join(SCRIPT)))?;
        // A site's wrapper may print lines of its own.
        let job = printed.lines().rev().find_map(|line| {
            let (number, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
            number
                .parse::<u64>()
                .ok()
                .map(|_| JobId { number: number.into(), cluster: cluster.into() })
        });
        let job = job.ok_or_else(|| format!("sbatch printed no job id, but {printed:?}"))?;
        if self.clusters.insert(job.cluster.clone()) {
            self.save_clusters().unwrap_or_else(|error| tracing::warn!("{error}"));
        }
        Ok(job)
    }

    fn own_jobs(&self, program: &str, cluster: &str) -> Command {
        let mut command = slurm::command(program);
        command.args((!cluster.is_empty()).then(|| format!("--clusters={cluster}")));
        command.args(["--name", &self.name, "--user", &nix::unistd::getuid().to_string()]);
        command
    }

    /// The jobs that Slurm knows, which includes those that have ended in the last minutes.
    pub(super) fn list(&self) -> Result<BTreeMap<JobId, Listing>, String> {
        let mut jobs = BTreeMap::new();
        // A job on the default cluster is listed again under that cluster's name, which counts.
        for cluster in self.clusters.iter().rev() {
            let mut squeue = self.own_jobs("squeue", cluster);
            squeue.args(["--all", "--noheader", "--states=all", "--format=%A|%T|%N|%r"]);
            for line in self.call(&mut squeue)?.lines() {
                // With `--clusters` there are headings all the same.
                let [number, state, node, reason] =
                    line.trim().splitn(4, '|').collect::<Vec<_>>()[..]
                else {
                    continue;
                };
                if cluster.is_empty() && jobs.keys().any(|job: &JobId| job.number == number) {
                    continue;
                }
                let node = Some(node.into()).filter(|node: &String| !node.is_empty());
                let listing = Listing { state: state.into(), node, reason: reason.into() };
                jobs.insert(JobId { number: number.into(), cluster: cluster.clone() }, listing);
            }
        }
        Ok(jobs)
    }

    /// The end of a job's log, on one line.
    pub(super) fn last_words(&self, job: &JobId) -> String {
        let path = self.folder.join(format!("{}.log", job.number));
        let Ok(log) = fs::read(&path) else {
            return format!(
                "It wrote no {}, so the node may not share that folder",
                path.display()
            );
        };
        let log = String::from_utf8_lossy(&log);
        let words: Vec<&str> = log.split_whitespace().collect();
        format!("{} ends: {}", path.display(), words[words.len().saturating_sub(80)..].join(" "))
    }

    pub(super) fn cancel(&self, job: &JobId) -> Result<(), String> {
        self.call(self.own_jobs("scancel", &job.cluster).arg(&job.number)).map(drop)
    }

    fn cancel_all(&self) {
        let failures = self.clusters.iter().filter_map(|cluster| {
            let message = self.call(&mut self.own_jobs("scancel", cluster)).err()?;
            let place =
                if cluster.is_empty() { String::new() } else { format!(" --clusters={cluster}") };
            tracing::warn!(
                "{message}. To end any jobs that are left: scancel{place} --name {}",
                self.name
            );
            Some(())
        });
        if failures.count() > 0 {
            return;
        }
        let is_there = |job: &Listing| !job.has_ended() || job.state == "COMPLETING";
        while self.list().is_ok_and(|jobs| jobs.values().any(is_there))
            && self.deadline.get().is_some_and(|deadline| Instant::now() < *deadline)
        {
            std::thread::sleep(Duration::from_millis(300));
        }
        for name in [SCRIPT, BINARY, CLUSTERS] {
            let _ = fs::remove_file(self.folder.join(name));
        }
    }
}
