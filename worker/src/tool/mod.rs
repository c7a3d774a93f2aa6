//! Runs a program of the user's under the limits of a run, in a process that does nothing else.
//!
//! That process, the keeper, adopts the orphans of the tool, so every process that the tool starts
//! stays its descendant whatever session it moves to. The keeper ends them all before it ends
//! itself: when the tool's first process ends, at a limit, or when the slot is gone.

mod cgroup;
mod output;
mod tree;

use std::ffi::{OsStr, OsString};
use std::io::{self, PipeReader, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use forew_proto::Status;
use forew_proto::v2::{Job, Outcome, Tool};
use forew_store::Measure;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::{SigHandler, SigSet, Signal, signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::sys::wait::WaitStatus;
use nix::unistd::{Pid, setsid};

use crate::machine;
use cgroup::Cgroup;
use output::Output;
use tree::Tree;
pub(crate) use tree::end_all_descendants;

/// The tree is looked at after a tenth of the time so far, but within these bounds.
const SHORTEST_GAP: Duration = Duration::from_millis(5);
const LONGEST_GAP: Duration = Duration::from_millis(50);

/// `slot` is a pipe that fails once the slot is gone. An error is the worker's, and not the tool's.
pub(crate) fn run(job: &Job, tool: &Tool, file: &Path, slot: BorrowedFd) -> io::Result<Outcome> {
    let base = job.base.as_ref().ok_or(io::ErrorKind::InvalidData)?;
    let limits = Usage {
        time: Duration::try_from_secs_f64(base.time_limit_seconds).unwrap_or(Duration::MAX),
        bytes: base.memory_limit_bytes,
    };
    // In a session of its own, the keeper survives a signal to the worker's whole group.
    setsid()?;
    nix::sys::prctl::set_child_subreaper(true)?;
    let deaths = SigSet::from(Signal::SIGCHLD);
    deaths.thread_block()?;
    let deaths = SignalFd::with_flags(&deaths, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC)?;
    let output = Output::new(tool).map_err(io::Error::other)?;

    let start = |cgroup| start(command(tool, &job.task, file)?, cgroup);
    let (tree, pipes) = match Cgroup::new(limits.bytes) {
        // A cgroup that can be made may still refuse to take a process.
        Some(cgroup) => start(Some(cgroup)).or_else(|_| start(None))?,
        None => start(None)?,
    };
    let pipes = pipes.map(Some);
    Keeper { tree, pipes, output, limits, started: Instant::now() }.keep(&deaths, slot)
}

/// No shell reads the words, so each stays one argument whatever takes the place of `{file}`.
fn command(tool: &Tool, task: &str, file: &Path) -> io::Result<Command> {
    let (folder, file) = (Path::new(OsStr::from_bytes(&tool.folder)), std::path::absolute(file)?);
    let (program, arguments) = tool.command.split_first().ok_or(io::ErrorKind::InvalidData)?;
    let filled = |word: &String| {
        let word = word.replace("{task}", task);
        word.split("{file}").map(OsString::from).collect::<Vec<_>>().join(file.as_os_str())
    };
    let path = if program.contains('/') { folder.join(program) } else { program.into() };
    let mut command = Command::new(path);
    command.args(arguments.iter().map(filled)).current_dir(folder).stdin(Stdio::null());
    // What the tool leaves there goes with the file.
    command.envs(file.parent().map(|scratch| ("TMPDIR", scratch)));
    Ok(command)
}

fn start(mut command: Command, cgroup: Option<Cgroup>) -> io::Result<(Tree, [PipeReader; 2])> {
    let ((output, to_output), (errors, to_errors)) = (io::pipe()?, io::pipe()?);
    let (keeper, entrance) = (Pid::this(), cgroup.as_ref().map(Cgroup::entrance).transpose()?);
    let prepare = move || {
        if let Some(entrance) = &entrance {
            nix::unistd::write(entrance, b"0")?;
        }
        for ignored in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGXFSZ] {
            // SAFETY: the default handler runs no code of ours.
            unsafe { signal(ignored, SigHandler::SigDfl) }?;
        }
        SigSet::empty().thread_set_mask()?;
        machine::die_with(keeper)
    };
    // SAFETY: `prepare` only makes system calls.
    unsafe { command.pre_exec(prepare) };
    let first = command.stdout(to_output).stderr(to_errors).process_group(0).spawn()?.id();
    Ok((Tree::new(Pid::from_raw(first as i32), cgroup), [output, errors]))
}

#[derive(Clone, Copy)]
struct Usage {
    time: Duration,
    bytes: u64,
}

struct Keeper {
    tree: Tree,
    /// Standard output and error, while they are open.
    pipes: [Option<PipeReader>; 2],
    output: Output,
    limits: Usage,
    started: Instant,
}

impl Keeper {
    fn keep(mut self, deaths: &SignalFd, slot: BorrowedFd) -> io::Result<Outcome> {
        let ending = self.watch(deaths, slot);
        let wall = self.started.elapsed();
        self.tree.end();
        let ending = ending?;
        while self.read(Duration::ZERO, &[])?.contains(&true) {}

        let exceeded = self.exceeded();
        let mut outcome = match (exceeded, ending) {
            (None, Some(ending)) => self.output.outcome(ending),
            _ => Outcome { status: exceeded.unwrap_or_default().into(), ..Outcome::default() },
        };
        let (cpu, waited) = (self.tree.cpu, self.tree.waited);
        outcome.set(Measure::SECONDS.name, Some(wall.min(cpu + waited).as_secs_f64()));
        outcome.set(Measure::CPU_SECONDS.name, Some(cpu.as_secs_f64()));
        outcome.set(Measure::PEAK_BYTES.name, Some(self.tree.peak_bytes as f64));
        Ok(outcome)
    }

    /// How the first process ended, or `None` at a limit or without a slot.
    fn watch(&mut self, deaths: &SignalFd, slot: BorrowedFd) -> io::Result<Option<WaitStatus>> {
        let mut next_look = SHORTEST_GAP;
        loop {
            let until_then = next_look.saturating_sub(self.started.elapsed());
            let slot_is_gone = self.read(until_then, &[slot, deaths.as_fd()])?[0];
            while deaths.read_signal()?.is_some() {}
            if let Some(ending) = self.tree.reap() {
                return Ok(Some(ending));
            }
            let now = self.started.elapsed();
            if now >= next_look {
                self.tree.look();
                next_look = now + (now / 10).clamp(SHORTEST_GAP, LONGEST_GAP);
            }
            if slot_is_gone || self.exceeded().is_some() {
                return Ok(None);
            }
        }
    }

    /// Waits for output or for one of `others`, and takes in the output. Says which of `others`,
    /// and then which of the open pipes, were ready.
    fn read(&mut self, patience: Duration, others: &[BorrowedFd]) -> io::Result<Vec<bool>> {
        let files = others.iter().copied().chain(self.pipes.iter().flatten().map(AsFd::as_fd));
        let mut watched: Vec<_> = files.map(|file| PollFd::new(file, PollFlags::POLLIN)).collect();
        match poll(&mut watched, patience.as_micros().div_ceil(1000) as u16) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        let ready: Vec<bool> = watched.iter().map(|file| file.any() == Some(true)).collect();
        let open = self.pipes.iter_mut().enumerate().filter(|(_, pipe)| pipe.is_some());
        for ((stream, pipe), _) in open.zip(&ready[others.len()..]).filter(|(_, ready)| **ready) {
            let mut buffer = [0; 1 << 16];
            match pipe.as_mut().map_or(Ok(0), |pipe| pipe.read(&mut buffer))? {
                0 => *pipe = None,
                length => self.output.take(stream, &buffer[..length]),
            }
        }
        Ok(ready)
    }

    fn exceeded(&self) -> Option<Status> {
        if self.tree.peak_bytes > self.limits.bytes || self.tree.ran_out_of_memory {
            return Some(Status::Memout);
        }
        (self.tree.cpu + self.tree.waited >= self.limits.time).then_some(Status::Timeout)
    }
}
