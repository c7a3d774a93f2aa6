//! Inside a slot's process: fork for each job, wait for it, and tell how it ended.

use std::io::{self, BufReader, PipeReader, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use forew_proto::Status;
use forew_proto::v2::{Order, Outcome, Tool};
use forew_store::Measure;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::prctl;
use nix::sys::resource::{Resource, setrlimit};
use nix::sys::signal::{SigHandler, Signal, kill, signal};
use nix::sys::wait::WaitStatus;
use nix::time::ClockId;
use nix::unistd::{ForkResult, Pid, fork};
use prost::Message;

use super::findings::{self, OUT_OF_MEMORY, exit, send};
use super::job::{self, Part};
use super::omq::{Assignment, describe};
use super::wire::{ARGUMENT, framed};
use super::yardstick::Yardstick;
use crate::error::hint;
use crate::{machine, tool};

const STACK_BYTES: usize = 256 << 20;
/// Limits count CPU time, so a job that uses none for this long is ended, and tried again.
const STALLED_SECONDS: u32 = 30;

/// Becomes a slot and never returns, if a worker started this process as one.
pub fn serve_if_asked() {
    if std::env::args_os().nth(1).is_none_or(|argument| argument != ARGUMENT) {
        return;
    }
    // Ctrl-C and Slurm signal every process at once. The worker then ends its slots, and blames no
    // job.
    let handlers = [
        (Signal::SIGINT, SigHandler::SigIgn),
        (Signal::SIGTERM, SigHandler::SigIgn),
        (Signal::SIGHUP, SigHandler::SigIgn),
        (Signal::SIGXFSZ, SigHandler::SigIgn),
        (Signal::SIGPROF, SigHandler::SigDfl),
        (Signal::SIGCHLD, SigHandler::SigDfl),
    ];
    for (which, handler) in handlers {
        // SAFETY: neither handler runs code of ours.
        let _ = unsafe { signal(which, handler) };
    }
    let _ = setrlimit(Resource::RLIMIT_CORE, 0, 0);
    let _ = prctl::set_name(c"forew-slot");
    let _ = prctl::set_child_subreaper(true);
    let Ok(worker) = io::stdin().as_fd().try_clone_to_owned().map(UnixStream::from) else {
        exit(1)
    };
    // A fork keeps only the calling thread, and so this thread's large stack. The main thread holds
    // no lock meanwhile. An error means that the worker has hung up.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        if let Err(error) = thread.spawn_scoped(scope, || serve(&worker)) {
            let _ = (&worker).write_all(&framed(&cannot("start a thread", error)));
        }
    });
    exit(0)
}

fn cannot(action: &str, error: io::Error) -> Outcome {
    Outcome::declined(format!("cannot {action}: {error}{}", hint(&error)))
}

fn serve(mut worker: &UnixStream) -> io::Result<()> {
    let mut input = BufReader::new(worker);
    let (mut outcome, mut yardstick) = (Outcome::default(), Yardstick::new());
    loop {
        worker.write_all(&framed(&outcome))?;
        let mut length = [0; 4];
        input.read_exact(&mut length)?;
        let mut request = vec![0; u32::from_be_bytes(length) as usize];
        input.read_exact(&mut request)?;
        let order = Order::decode(request.as_slice())?;
        let job = order.job.as_ref().ok_or(io::ErrorKind::InvalidData)?;
        let base = job.base.as_ref().ok_or(io::ErrorKind::InvalidData)?;
        let assignment = Assignment { job, base, paths: &order.paths };
        let (ended, seconds) = yardstick.around(|| match &job.tool {
            None => run_procedure(&assignment, worker),
            Some(tool) => run_tool(&assignment, tool, worker),
        });
        outcome = ended?;
        outcome.set(Measure::YARDSTICK_SECONDS.name, Some(seconds));
    }
}

fn run_procedure(assignment: &Assignment, worker: &UnixStream) -> io::Result<Outcome> {
    let part = |part| in_child(Role::Job, worker, || job::run(assignment, part));
    let whole = part(Part::Whole)?;
    let was_stopped = whole.ending.is_some();
    let mut outcome = whole.outcome(assignment);
    if was_stopped && outcome.omq_rules.is_some() && outcome.status() != Status::Crash {
        outcome.measures.extend(part(Part::PaperSize)?.found.measures);
    }
    Ok(outcome)
}

/// One process writes the tool's file, so that the one that watches the tool never held the OMQ.
fn run_tool(assignment: &Assignment, tool: &Tool, worker: &UnixStream) -> io::Result<Outcome> {
    const WRITE: &str = "write to the temporary folder (TMPDIR names another)";
    let scratch = match tempfile::Builder::new().prefix("forew-").tempdir() {
        Ok(scratch) => scratch,
        Err(error) => return Ok(cannot(WRITE, error)),
    };
    let file = scratch.path().join("omq.dlgp");
    let write = || {
        let written = |omq| assignment.write(&omq, &file).map(|()| describe(&omq));
        match assignment.load().map(written) {
            Ok(written) => send(written.unwrap_or_else(|error| cannot(WRITE, error))),
            Err(outcome) => send(*outcome),
        }
    };
    let omq = in_child(Role::Job, worker, write)?.outcome(assignment);
    if omq.omq_rules.is_none() {
        return Ok(omq);
    }
    let keep = || {
        let Some(slot) = findings::PIPE.get() else { return };
        let outcome = tool::run(assignment.job, tool, &file, slot.as_fd());
        // The slot may be gone.
        let _ = std::fs::remove_dir_all(scratch.path());
        send(omq.clone());
        send(outcome.unwrap_or_else(|error| cannot(&format!("run {}", tool.command[0]), error)));
    };
    let kept = in_child(Role::Keeper, worker, keep);
    if !kept.as_ref().is_ok_and(|kept| kept.ending.is_none()) {
        tool::end_all_descendants();
    }
    Ok(kept?.outcome(assignment))
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It dies with the slot.
    Job,
    /// It has a tool to end first, which it does when the slot closes its pipe.
    Keeper,
}

struct Child {
    found: Outcome,
    /// `None` where it ended by itself, or never started.
    ending: Option<WaitStatus>,
    resident_bytes: u64,
}

impl Child {
    fn outcome(self, assignment: &Assignment) -> Outcome {
        let Child { mut found, ending: Some(ending), resident_bytes } = self else {
            return self.found;
        };
        // Beside the heap, a process holds the binary and its stack.
        let limit = assignment.base.memory_limit_bytes.saturating_add(64 << 20);
        let status = match ending {
            WaitStatus::Exited(_, OUT_OF_MEMORY) => Status::Memout,
            WaitStatus::Signaled(_, Signal::SIGKILL, _) if resident_bytes > limit => Status::Memout,
            WaitStatus::Signaled(_, Signal::SIGPROF, _) => Status::Timeout,
            WaitStatus::Signaled(_, Signal::SIGKILL, _) => {
                let why =
                    "its process hung or was killed, perhaps by the system for lack of memory";
                return Outcome::ended(Status::Killed, why);
            }
            other => {
                let message = found.message.take().or_else(|| match other {
                    WaitStatus::Signaled(_, it, _) => Some(format!("its process ended with {it}")),
                    _ => Some("its process ended without a result".into()),
                });
                let status = Status::Crash.into();
                return Outcome { status, rewritable: None, check: None, message, ..found };
            }
        };
        // A backstop in a later stage leaves the result as it is.
        if found.status() == Status::Killed {
            found.set_status(status);
        }
        found
    }
}

/// Fails if the worker hangs up.
fn in_child(role: Role, worker: &UnixStream, work: impl FnOnce()) -> io::Result<Child> {
    let (child, mut findings) = match start(role, work) {
        Ok(started) => started,
        Err(error) => {
            let found = cannot("start a process", error);
            return Ok(Child { found, ending: None, resident_bytes: 0 });
        }
    };
    let (ended, mut parts) = (wait(child, &findings, worker), Vec::new());
    match ended {
        Ok(true) => drop(findings.read_to_end(&mut parts)),
        Err(_) if role == Role::Keeper => kill(child, Signal::SIGCONT)?,
        _ => kill(child, Signal::SIGKILL)?,
    }
    drop(findings);
    let (ending, resident_bytes) = reap(child)?;
    ended?;
    let ending = Some(ending).filter(|ending| !matches!(ending, WaitStatus::Exited(_, 0)));
    Ok(Child {
        found: Outcome::decode(parts.as_slice()).unwrap_or_default(),
        ending,
        resident_bytes,
    })
}

fn start(role: Role, work: impl FnOnce()) -> io::Result<(Pid, PipeReader)> {
    let (findings, pipe) = io::pipe()?;
    let slot = Pid::this();
    // SAFETY: the only other thread sleeps until this one ends.
    if let ForkResult::Parent { child } = unsafe { fork() }? {
        return Ok((child, findings));
    }
    drop(findings);
    if role == Role::Job && machine::die_with(slot).is_err() {
        exit(1);
    }
    let _ = prctl::set_name(if role == Role::Job { c"forew-job" } else { c"forew-keeper" });
    findings::PIPE.get_or_init(|| pipe);
    std::panic::set_hook(Box::new(|panic| {
        send(Outcome { message: Some(panic.to_string().replace('\n', " ")), ..Outcome::default() });
        exit(101)
    }));
    work();
    exit(0)
}

/// How the child ended, and the most memory that it had resident.
fn reap(child: Pid) -> io::Result<(WaitStatus, u64)> {
    // SAFETY: all zeros are a valid `rusage`, and the call only fills in its two arguments.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    Errno::result(unsafe { libc::wait4(child.as_raw(), &mut status, 0, &mut usage) })?;
    Ok((WaitStatus::from_raw(child, status)?, usage.ru_maxrss as u64 * 1024))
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
