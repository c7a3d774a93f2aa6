//! This machine, this binary, and the processes that it starts.

use std::fs::File;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use nix::sched::{CpuSet, sched_getaffinity};
use nix::sys::prctl;
use nix::sys::signal::Signal;
use nix::unistd::{Pid, getppid};

use crate::Error;

/// The running binary, also after a new build has taken its name.
pub const OWN_BINARY: &str = "/proc/self/exe";

/// The version and a hash of the binary. Nothing less tells that two sets of timings are comparable.
pub fn build() -> Result<String, Error> {
    let mut hasher = blake3::Hasher::new();
    File::open(OWN_BINARY)
        .and_then(|file| hasher.update_reader(file))
        .map_err(Error::cannot("read its own binary"))?;
    Ok(format!("{}+{}", env!("CARGO_PKG_VERSION"), &hasher.finalize().to_hex()[..12]))
}

pub fn host() -> String {
    nix::unistd::gethostname()
        .map_or_else(|_| "localhost".into(), |name| name.to_string_lossy().into())
}

pub(crate) fn cpu_model() -> String {
    let text = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        text.lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value)
    };
    match (field("model name").or(field("cpu")), field("CPU part")) {
        (Some(name), _) => name.trim().into(),
        (None, part) => format!("{}{}", std::env::consts::ARCH, part.unwrap_or_default()),
    }
}

/// The number of cores to use: within a Slurm job, those that it was given.
pub fn cores() -> usize {
    let usable = std::thread::available_parallelism().map_or(1, usize::from);
    let given = std::env::var("SLURM_CPUS_ON_NODE").ok().and_then(|count| count.parse().ok());
    given.unwrap_or(usable).clamp(1, usable)
}

/// Per slot, the core to `pin` it to: the first ones that this process may run on.
pub fn cores_for(slots: usize, pin: bool) -> Result<Vec<Option<usize>>, Error> {
    if !pin {
        return Ok(vec![None; slots]);
    }
    let set =
        sched_getaffinity(Pid::from_raw(0)).map_err(Error::cannot("read its CPU affinity"))?;
    let cores: Vec<_> = (0..CpuSet::count())
        .filter(|&core| set.is_set(core) == Ok(true))
        .take(slots)
        .map(Some)
        .collect();
    if cores.len() < slots {
        Err(Error::TooFewCores { slots, cores: cores.len() })
    } else {
        Ok(cores)
    }
}

/// Kills this process when the thread that started it ends, or fails if `parent` is gone already.
pub(crate) fn die_with(parent: Pid) -> io::Result<()> {
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if getppid() == parent { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) }
}

/// This binary again, on one `core` if given. It dies with the calling thread, so call this from a lasting one.
pub fn own_command(core: Option<usize>) -> Command {
    let mut command = Command::new(OWN_BINARY);
    command
        .arg0(std::env::args_os().next().unwrap_or_default())
        .stdin(Stdio::null())
        .stdout(Stdio::null());
    let parent = Pid::this();
    let prepare = move || {
        if let Some(core) = core {
            let mut set = CpuSet::new();
            set.set(core)?;
            nix::sched::sched_setaffinity(Pid::from_raw(0), &set)?;
        }
        die_with(parent)
    };
    // SAFETY: `prepare` only makes system calls.
    unsafe { command.pre_exec(prepare) };
    command
}

/// What remains of the Slurm job that this process runs in, if that has an end.
pub(crate) fn allocation_left(job: Option<&str>) -> Option<Duration> {
    // Slurm sets this since version 23.02.
    if let Some(end) = std::env::var("SLURM_JOB_END_TIME").ok().and_then(|end| end.parse().ok()) {
        return Some(
            Duration::from_secs(end).saturating_sub(SystemTime::UNIX_EPOCH.elapsed().ok()?),
        );
    }
    let output =
        Command::new("squeue").args(["--noheader", "--format=%L", "--jobs", job?]).output().ok()?;
    slurm_time(String::from_utf8_lossy(&output.stdout).lines().next()?.trim())
}

/// Reads `[days-][hours:]minutes:seconds`, as `squeue` prints it.
fn slurm_time(text: &str) -> Option<Duration> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let seconds =
        clock.split(':').try_fold(0, |sum, part| Some(sum * 60 + part.parse::<u64>().ok()?))?;
    Some(Duration::from_secs(days.parse::<u64>().ok()? * 86_400 + seconds))
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_the_times_of_squeue() {
        let seconds = |text| super::slurm_time(text).map(|time| time.as_secs());
        assert_eq!(
            ["0:07", "59:01", "2:00:03", "1-00:00:05"].map(seconds),
            [7, 3541, 7203, 86_405].map(Some)
        );
        assert_eq!(["UNLIMITED", "NOT_SET", ""].map(seconds), [None; 3]);
    }
}
