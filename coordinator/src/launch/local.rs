//! Workers on this machine, each with one slot. They die with the coordinator.

use std::net::SocketAddr;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use forew_proto::Hello;
use forew_worker::machine;
use forew_worker::pinning::Pinning;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::Error;

/// A worker that ends with an error of its own this often will not do better.
const FAILURES: u32 = 3;
const TIME_TO_END: Duration = Duration::from_secs(3);

struct Seat {
    core: Option<usize>,
    worker: Option<Child>,
    failures: u32,
}

impl Seat {
    /// Collects a worker that has ended, and says whether to start one.
    fn is_vacant(&mut self) -> bool {
        match self.worker.as_mut().map(Child::try_wait) {
            Some(Ok(None)) => return false,
            Some(Ok(Some(status))) => {
                let has_aborted = status.signal() == Some(Signal::SIGABRT as i32);
                self.failures += u32::from(has_aborted || matches!(status.code(), Some(1..128)));
            }
            _ => {}
        }
        self.worker = None;
        self.failures < FAILURES
    }
}

pub(crate) struct LocalWorkers {
    access: PathBuf,
    address: SocketAddr,
    allow_tools: bool,
    seats: Vec<Seat>,
    /// Keeps the cores of the seats from other workers.
    _pinning: Pinning,
}

impl LocalWorkers {
    pub(crate) fn new(
        access: &Path,
        address: SocketAddr,
        pinning: Pinning,
        allow_tools: bool,
    ) -> Self {
        let seats =
            pinning.cores.iter().map(|&core| Seat { core, worker: None, failures: 0 }).collect();
        LocalWorkers { access: access.into(), address, allow_tools, seats, _pinning: pinning }
    }

    pub(crate) fn seats(&self) -> u64 {
        self.seats.len() as u64
    }

    pub(crate) fn includes(&self, hello: &Hello) -> bool {
        self.seats.iter().flat_map(|seat| &seat.worker).any(|worker| worker.id() == hello.pid)
            && hello.host == machine::host()
    }

    /// Starts a worker for each empty seat that is worth one. Fails when no seat is, unless the
    /// sweep `has_others`.
    pub(crate) fn replenish(&mut self, has_others: bool) -> Result<(), Error> {
        for index in 0..self.seats.len() {
            if !self.seats[index].is_vacant() {
                continue;
            }
            let started = self.command(self.seats[index].core).spawn();
            let seat = &mut self.seats[index];
            match started.map_err(forew_worker::Error::cannot("start a worker")) {
                Ok(worker) => seat.worker = Some(worker),
                Err(error) => {
                    tracing::warn!("{error}");
                    seat.failures += 1;
                }
            }
        }
        let all_failed =
            !self.seats.is_empty() && self.seats.iter().all(|it| it.failures >= FAILURES);
        if all_failed && !has_others { Err(Error::LocalWorkers) } else { Ok(()) }
    }

    fn command(&self, core: Option<usize>) -> Command {
        let mut command = machine::own_command(core);
        command.args(["worker", "--slots=1", "--quiet", "--connect", &self.address.to_string()]);
        command.args(self.allow_tools.then_some("--allow-tools")).arg("--access").arg(&self.access);
        // Within a Slurm job, these workers have as long as the coordinator has.
        command.env_remove("SLURM_JOB_ID").env_remove("SLURM_JOB_END_TIME");
        command
    }

    /// Asks the workers to end, frozen ones too, and waits a moment for that.
    pub(crate) async fn stop(mut self) {
        let mut workers: Vec<&mut Child> =
            self.seats.iter_mut().filter_map(|seat| seat.worker.as_mut()).collect();
        for worker in &workers {
            let pid = Pid::from_raw(worker.id() as i32);
            let _ = kill(pid, Signal::SIGTERM).and_then(|()| kill(pid, Signal::SIGCONT));
        }
        let asked = Instant::now();
        while !workers.is_empty() && asked.elapsed() < TIME_TO_END {
            tokio::time::sleep(Duration::from_millis(2)).await;
            workers.retain_mut(|worker| matches!(worker.try_wait(), Ok(None)));
        }
        for worker in workers {
            let _ = worker.kill().and_then(|()| worker.wait());
        }
    }
}
