//! Inside a slot's process: fork for each job, wait for it, and tell how it ended.

use std::io::{self, BufReader, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::OnceLock;

use forew_proto::{Outcome, Status, Task};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::resource::{Resource, setrlimit};
use nix::sys::signal::{SigHandler, Signal, kill, signal};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::time::ClockId;
use nix::unistd::{ForkResult, Pid, fork};
use prost::Message;

use super::job::{self, Part};
use super::limits::OUT_OF_MEMORY;
use crate::machine;

const STACK_BYTES: usize = 256 << 20;
/// Limits count CPU time, so a job that uses none for this long is ended, and tried again.
const STALLED_SECONDS: u32 = 30;
/// A few such messages fit the pipe, which is read only when the job has ended.
const LONGEST_MESSAGE: usize = 2000;

/// In a job's process, the pipe to its slot.
static FINDINGS: OnceLock<PipeWriter> = OnceLock::new();

/// Sends part of an outcome to the slot, which merges the parts. So a job that is cut short keeps what it found.
pub(super) fn send(mut part: Outcome) {
    if let Some(message) = &mut part.message {
        message.truncate(message.floor_char_boundary(LONGEST_MESSAGE));
    }
    if let Some(mut pipe) = FINDINGS.get() {
        let _ = pipe.write_all(&part.encode_to_vec());
    }
}

/// Ends a job's process without running anything that it inherited.
pub(super) fn exit(code: i32) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(code) }
}

/// Becomes a slot and never returns, if a worker started this process as one.
pub fn serve_if_asked() {
    if std::env::args_os().nth(1).is_none_or(|argument| argument != super::ARGUMENT) {
        return;
    }
    // Ctrl-C and Slurm signal every process at once. The worker then ends its slots, and blames no job.
    let handlers = [
        (Signal::SIGINT, SigHandler::SigIgn),
        (Signal::SIGTERM, SigHandler::SigIgn),
        (Signal::SIGHUP, SigHandler::SigIgn),
        (Signal::SIGPROF, SigHandler::SigDfl),
        (Signal::SIGCHLD, SigHandler::SigDfl),
    ];
    for (which, handler) in handlers {
        // SAFETY: neither handler runs code of ours.
        let _ = unsafe { signal(which, handler) };
    }
    let _ = setrlimit(Resource::RLIMIT_CORE, 0, 0);
    let _ = nix::sys::prctl::set_name(c"forew-slot");
    // A fork keeps only the calling thread, and so this thread's large stack. The main thread holds no lock meanwhile.
    let served = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(serve)
        .map(|thread| thread.join());
    match served {
        Ok(Ok(Err(error))) | Err(error) if !is_hang_up(&error) => {
            eprintln!("forew: a slot cannot go on: {error}")
        }
        _ => {}
    }
    exit(0)
}

fn is_hang_up(error: &io::Error) -> bool {
    use io::ErrorKind::{BrokenPipe, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), UnexpectedEof | BrokenPipe | ConnectionReset)
}

fn serve() -> io::Result<()> {
    let worker = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut input = BufReader::new(&worker);
    loop {
        let mut length = [0; 4];
        input.read_exact(&mut length)?;
        let mut request = vec![0; u32::from_be_bytes(length) as usize];
        input.read_exact(&mut request)?;
        let outcome = run(&Task::decode(request.as_slice())?, &worker)?;
        (&worker).write_all(&super::framed(&outcome))?;
    }
}

fn run(task: &Task, worker: &UnixStream) -> io::Result<Outcome> {
    let (mut outcome, ending) = in_child(task, Part::Whole, worker)?;
    let status = match ending {
        WaitStatus::Exited(_, 0) => return Ok(outcome),
        WaitStatus::Exited(_, OUT_OF_MEMORY) => Status::Memout,
        WaitStatus::Signaled(_, Signal::SIGPROF, _) => Status::Timeout,
        WaitStatus::Signaled(_, Signal::SIGKILL, _) => {
            let message =
                "its process hung or was killed, perhaps by the system for lack of memory";
            return Ok(Outcome { message: Some(message.into()), ..Outcome::default() });
        }
        other => {
            let message = outcome.message.take().unwrap_or_else(|| match other {
                WaitStatus::Signaled(_, signal, _) => format!("its process ended with {signal}"),
                _ => "its process ended without a result".into(),
            });
            let status = Status::Crash.into();
            return Ok(Outcome {
                status,
                rewritable: None,
                check: None,
                message: Some(message),
                ..outcome
            });
        }
    };
    // A backstop in a later stage leaves the result as it is.
    if outcome.status() == Status::Killed {
        outcome.set_status(status);
    }
    if outcome.omq_rules.is_some() {
        let (paper, _) = in_child(task, Part::PaperSize, worker)?;
        outcome.paper_states_log2 = paper.paper_states_log2;
        outcome.paper_alphabet_log2 = paper.paper_alphabet_log2;
    }
    Ok(outcome)
}

fn in_child(task: &Task, part: Part, worker: &UnixStream) -> io::Result<(Outcome, WaitStatus)> {
    let job = task.job.as_ref().ok_or(io::ErrorKind::InvalidData)?;
    let (mut findings, pipe) = io::pipe()?;
    let slot = Pid::this();
    // SAFETY: the only other thread sleeps in `join`.
    let ForkResult::Parent { child } = (unsafe { fork() })? else {
        if machine::die_with(slot).is_err() {
            exit(1);
        }
        let _ = nix::sys::prctl::set_name(c"forew-job");
        FINDINGS.get_or_init(|| pipe);
        std::panic::set_hook(Box::new(|panic| {
            send(Outcome {
                message: Some(panic.to_string().replace('\n', " ")),
                ..Outcome::default()
            });
            exit(101)
        }));
        job::run(job, &task.paths, part);
        exit(0)
    };
    drop(pipe);
    let ended = wait(child, &findings, worker);
    if !matches!(ended, Ok(true)) {
        kill(child, Signal::SIGKILL)?;
    }
    let ending = waitpid(child, None)?;
    ended?;
    let mut parts = Vec::new();
    findings.read_to_end(&mut parts)?;
    Ok((Outcome::decode(parts.as_slice()).unwrap_or_default(), ending))
}

/// Waits for the job to close its pipe, or says that it hangs. Fails if the worker hangs up.
fn wait(job: Pid, findings: &PipeReader, worker: &UnixStream) -> io::Result<bool> {
    // Counting polls leaves out the time in which this process is frozen too.
    let (mut used, mut idle_polls) = (None, 0);
    while idle_polls < STALLED_SECONDS {
        let mut watched =
            [findings.as_fd(), worker.as_fd()].map(|file| PollFd::new(file, PollFlags::empty()));
        match poll(&mut watched, 1000u16) {
            Ok(0) => {
                let before = std::mem::replace(
                    &mut used,
                    ClockId::pid_cpu_clock_id(job).and_then(ClockId::now).ok(),
                );
                idle_polls = if used.is_some() && used == before { idle_polls + 1 } else { 0 };
            }
            Err(Errno::EINTR) => {}
            Ok(_) if watched[1].revents().is_some_and(|events| events.is_empty()) => {
                return Ok(true);
            }
            Ok(_) => return Err(io::ErrorKind::BrokenPipe.into()),
            Err(errno) => return Err(errno.into()),
        }
    }
    Ok(false)
}
