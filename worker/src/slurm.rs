//! Calls of Slurm's commands that end in time, and that the user's defaults cannot change.

use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant, SystemTime};

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

/// A busy controller answers within its `MessageTimeout`, which is 10 s by default.
pub const TIME_FOR_A_CALL: Duration = Duration::from_secs(30);

/// One of Slurm's commands, without the variables that hide jobs, ask questions, or change what it
/// prints or waits for. Those that choose an account, a partition and the like stay.
pub fn command(program: &str) -> Command {
    const SUBMISSION: [&str; 5] =
        ["SBATCH_WAIT", "SBATCH_ARRAY_INX", "SBATCH_DEBUG", "SBATCH_ERROR", "SLURM_DEBUG_FLAGS"];
    let mut command = Command::new(program);
    for (variable, _) in std::env::vars_os() {
        let name = variable.to_string_lossy();
        if name.starts_with("SQUEUE_")
            || name.starts_with("SCANCEL_")
            || SUBMISSION.contains(&&*name)
            || (name == "SLURM_CLUSTERS" && program != "sbatch")
        {
            command.env_remove(variable);
        }
    }
    command
}

/// Returns what the command printed, or its own words on why it failed. It is killed once
/// `is_over` holds for the time that it has taken.
pub fn call(command: &mut Command, is_over: impl Fn(Duration) -> bool) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    // In a group of its own, Ctrl-C cannot cut a submission in half.
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!("cannot run {program}: {error}. Is Slurm on the PATH?"),
        _ => format!("cannot run {program}: {error}"),
    })?;
    let (started, mut printed) = (Instant::now(), [Vec::new(), Vec::new()]);
    let ending = wait(&mut child, &mut printed, || is_over(started.elapsed()));
    if !matches!(ending, Ok(Some(_))) {
        let _ = killpg(Pid::from_raw(child.id() as i32), Signal::SIGKILL);
        let _ = child.wait();
    }
    let [output, errors] = printed.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    match ending {
        Ok(Some(status)) if status.success() => Ok(output),
        Ok(Some(_)) => Err(format!("{program} failed: {}", errors.trim())),
        Ok(None) => {
            let seconds = started.elapsed().as_secs();
            Err(format!("{program} gave no answer in {seconds} s {}", errors.trim()).trim().into())
        }
        Err(error) => Err(format!("cannot follow {program}: {error}")),
    }
}

fn wait(
    child: &mut Child,
    [output, errors]: &mut [Vec<u8>; 2],
    is_over: impl Fn() -> bool,
) -> io::Result<Option<ExitStatus>> {
    loop {
        let ending = child.try_wait()?;
        read_what_is_there(child.stdout.as_mut(), output)?;
        read_what_is_there(child.stderr.as_mut(), errors)?;
        if ending.is_some() || is_over() {
            return Ok(ending);
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn read_what_is_there(pipe: Option<&mut (impl Read + AsFd)>, to: &mut Vec<u8>) -> io::Result<()> {
    let Some(pipe) = pipe else { return Ok(()) };
    fcntl(pipe.as_fd(), FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    match pipe.read_to_end(to) {
        Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error),
        _ => Ok(()),
    }
}

/// What remains of the Slurm job that this process runs in, if that has an end.
pub(crate) fn allocation_left(job: Option<&str>) -> Option<Duration> {
    // Slurm sets this since version 23.02.
    if let Some(end) = std::env::var("SLURM_JOB_END_TIME").ok().and_then(|end| end.parse().ok()) {
        let now = SystemTime::UNIX_EPOCH.elapsed().ok()?;
        return Some(Duration::from_secs(end).saturating_sub(now));
    }
    let mut squeue = command("squeue");
    squeue.args(["--noheader", "--all", "--states=all", "--format=%L", "--jobs", job?]);
    let printed = call(&mut squeue, |taken| taken > TIME_FOR_A_CALL)
        .inspect_err(|why| tracing::warn!("the end of this allocation is not known: {why}"));
    printed.ok()?.lines().find_map(|line| slurm_time(line.trim()))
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
