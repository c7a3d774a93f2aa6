//! Workers on this machine, each with one slot. They die with the coordinator.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::Child;
use std::time::{Duration, Instant};

use forew_proto::Hello;
use forew_worker::machine;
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

pub(crate) struct LocalWorkers {
    access: PathBuf,
    address: SocketAddr,
    seats: Vec<Seat>,
}

impl LocalWorkers {
    pub(crate) fn new(access: &Path, address: SocketAddr, cores: Vec<Option<usize>>) -> Self {
        let seats =
            cores.into_iter().map(|core| Seat { core, worker: None, failures: 0 }).collect();
        LocalWorkers { access: access.into(), address, seats }
    }

    pub(crate) fn includes(&self, hello: &Hello) -> bool {
        self.seats.iter().flat_map(|seat| &seat.worker).any(|worker| worker.id() == hello.pid)
            && hello.host == machine::host()
    }

    /// Starts a worker for each empty seat.
    pub(crate) fn replenish(&mut self) -> Result<(), Error> {
        for seat in &mut self.seats {
            match seat.worker.as_mut().map(Child::try_wait) {
                Some(Ok(None)) => continue,
                Some(Ok(Some(status))) if matches!(status.code(), Some(1..128)) => {
                    seat.failures += 1
                }
                _ => {}
            }
            seat.worker = None;
            if seat.failures == FAILURES {
                return Err(Error::LocalWorkers);
            }
            let mut command = machine::own_command(seat.core);
            command.args([
                "worker",
                "--slots=1",
                "--quiet",
                "--connect",
                &self.address.to_string(),
                "--access",
            ]);
            // Within a Slurm job, these workers have as long as the coordinator has.
            let started = command
                .arg(&self.access)
                .env_remove("SLURM_JOB_ID")
                .env_remove("SLURM_JOB_END_TIME")
                .spawn();
            seat.worker = Some(started.map_err(forew_worker::Error::cannot("start a worker"))?);
        }
        Ok(())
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
