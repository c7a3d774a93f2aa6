//! Slurm's commands, for the jobs of one sweep.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use forew_store::Error;
use forew_worker::{Access, machine};

const FOLDER: &str = "slurm";
/// Exists while the sweep may have jobs in the queue.
const SCRIPT: &str = "worker.sh";
const BINARY: &str = "forew";
const TIME_TO_CANCEL: Duration = Duration::from_secs(10);

/// The jobs are known by their name, which comes from the folder's path. So a resumed sweep finds its own.
pub(super) struct Queue {
    folder: PathBuf,
    name: String,
}

pub(super) struct Listing {
    pub state: String,
    /// Why a pending job does not start.
    pub reason: String,
}

/// Returns what the command printed, or its own words on why it failed.
fn call(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    // In a group of its own, Ctrl-C cannot cut a submission in half.
    let output = command.stdin(Stdio::null()).process_group(0).output();
    let output =
        output.map_err(|error| format!("cannot run {program}: {error}. Is Slurm on the PATH?"))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => {
            Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim()))
        }
    }
}

/// Cancels the jobs that an earlier coordinator of the sweep in `dir` left, if any.
pub(crate) fn cancel_leftovers(dir: &Path) {
    let queue = Queue::new(dir);
    if queue.folder.join(SCRIPT).exists() {
        queue.cancel();
    }
}

impl Queue {
    pub(super) fn new(dir: &Path) -> Self {
        let folder = dir.canonicalize().unwrap_or(dir.into()).join(FOLDER);
        let hash = blake3::hash(folder.as_os_str().as_encoded_bytes());
        Queue { name: format!("forew-{}", &hash.to_hex()[..12]), folder }
    }

    /// Puts the script and a copy of this binary where nodes see them. A new build then cannot disturb the sweep.
    pub(super) fn prepare(&self, worker_arguments: &str) -> Result<(), Error> {
        let (script, binary) = (self.folder.join(SCRIPT), self.folder.join(BINARY));
        fs::create_dir_all(&self.folder).map_err(Error::at(&self.folder))?;
        let draft = binary.with_extension("new");
        fs::copy(machine::OWN_BINARY, &draft)
            .and_then(|_| fs::rename(&draft, &binary))
            .map_err(Error::at(&binary))?;
        // `exec` lets Slurm's signals reach the worker. Relative paths keep the user's text out of the script.
        let text = format!(
            "#!/bin/sh\nexec ./{BINARY} worker --access ../{} {worker_arguments}\n",
            Access::FILE
        );
        fs::write(&script, text).map_err(Error::at(&script))
    }

    /// Returns the job's id.
    pub(super) fn submit(&self, arguments: &[String]) -> Result<String, String> {
        let mut command = Command::new("sbatch");
        // Slurm reads `%` as a pattern anywhere in this path.
        let log = format!("--output={}/%j.log", self.folder.to_string_lossy().replace('%', "%%"));
        command.args(["--nodes=1", "--ntasks=1", "--no-requeue", &log]).args(arguments);
        command.args(["--parsable", "--job-name", &self.name, "--chdir"]).arg(&self.folder);
        let printed = call(command.arg(self.folder.join(SCRIPT)))?;
        let id = printed.lines().last().and_then(|line| line.trim().split(';').next());
        let id = id.filter(|id| id.parse::<u64>().is_ok());
        id.map(Into::into).ok_or_else(|| format!("sbatch printed no job id, but {printed:?}"))
    }

    fn own_jobs(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(["--name", &self.name, "--user", &nix::unistd::getuid().to_string()]);
        // These hold the user's defaults, which could hide jobs or ask questions.
        for (variable, _) in std::env::vars_os() {
            if ["SQUEUE_", "SCANCEL_"]
                .iter()
                .any(|start| variable.to_string_lossy().starts_with(start))
            {
                command.env_remove(variable);
            }
        }
        command
    }

    /// The jobs that have not ended, by id.
    pub(super) fn list(&self) -> Result<BTreeMap<String, Listing>, String> {
        let printed =
            call(self.own_jobs("squeue").args(["--all", "--noheader", "--format=%A %T %r"]))?;
        let job = |line: &str| {
            let mut fields = line.trim().splitn(3, ' ').map(String::from);
            Some((
                fields.next()?,
                Listing { state: fields.next()?, reason: fields.next().unwrap_or_default() },
            ))
        };
        Ok(printed.lines().filter_map(job).collect())
    }

    /// The end of a job's log, on one line.
    pub(super) fn last_words(&self, job: &str) -> String {
        let path = self.folder.join(format!("{job}.log"));
        let Ok(log) = fs::read(&path) else {
            return format!(
                "It wrote no {}, so the nodes may not share that folder",
                path.display()
            );
        };
        let log = String::from_utf8_lossy(&log);
        let words: Vec<&str> = log.split_whitespace().collect();
        format!("{} ends: {}", path.display(), words[words.len().saturating_sub(80)..].join(" "))
    }

    pub(super) fn cancel(&self) {
        if let Err(message) = call(&mut self.own_jobs("scancel")) {
            return tracing::warn!(
                "{message}. To end any jobs that are left: scancel --name {}",
                self.name
            );
        }
        let asked = Instant::now();
        while self.list().is_ok_and(|jobs| !jobs.is_empty()) && asked.elapsed() < TIME_TO_CANCEL {
            std::thread::sleep(Duration::from_millis(300));
        }
        for name in [SCRIPT, BINARY] {
            let _ = fs::remove_file(self.folder.join(name));
        }
    }
}
