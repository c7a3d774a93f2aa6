//! A slot: a small process that forks once for each job, which costs a fraction of starting the
//! binary anew.

mod check;
mod findings;
mod job;
mod limits;
mod omq;
mod process;
mod stopwatch;
mod wire;
mod yardstick;

use std::io;
use std::os::fd::OwnedFd;
use std::process::Child;

use forew_proto::Status;
use forew_proto::v2::{Order, Outcome};
use prost::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;

pub use limits::longest_job;
#[doc(hidden)]
pub use limits::{address_space_needed, memory_needed};
pub use process::serve_if_asked;

use crate::{Error, machine};
use wire::{ARGUMENT, framed};

/// The worker's end of a slot. Its process starts with the first job.
pub(crate) struct Slot {
    core: Option<usize>,
    process: Option<Process>,
}

struct Process {
    // The order matters: the closed socket tells the process to end its job and itself, and then it
    // is reaped.
    socket: BufReader<UnixStream>,
    _child: Reaped,
}

struct Reaped(Child);

impl Drop for Reaped {
    fn drop(&mut self) {
        let pid = nix::unistd::Pid::from_raw(self.0.id() as i32);
        let _ = nix::sys::signal::kill(pid, nix::sys::signal::SIGCONT);
        let _ = self.0.wait();
    }
}

impl Process {
    fn start(core: Option<usize>) -> io::Result<Self> {
        let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
        ours.set_nonblocking(true)?;
        let socket = BufReader::new(UnixStream::from_std(ours)?);
        let child =
            machine::own_command(core).arg(ARGUMENT).stdin(OwnedFd::from(theirs)).spawn()?;
        Ok(Process { socket, _child: Reaped(child) })
    }

    async fn reply(&mut self) -> io::Result<Outcome> {
        let mut reply = vec![0; self.socket.read_u32().await? as usize];
        self.socket.read_exact(&mut reply).await?;
        Ok(Outcome::decode(reply.as_slice())?)
    }

    async fn run(&mut self, order: &Order) -> io::Result<Outcome> {
        self.socket.write_all(&framed(order)).await?;
        self.reply().await
    }
}

impl Slot {
    pub(crate) fn new(core: Option<usize>) -> Self {
        Slot { core, process: None }
    }

    /// What goes wrong before the process is ready cannot be the job's fault.
    pub(crate) async fn run(&mut self, order: &Order) -> Result<Outcome, Error> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => {
                let mut process =
                    Process::start(self.core).map_err(Error::cannot("start a process"))?;
                match process.reply().await {
                    Ok(Outcome { unfit: None, .. }) => process,
                    Ok(unfit) => return Ok(unfit),
                    Err(_) => {
                        return Ok(Outcome::declined(
                            "its process died as it started; see `ulimit -a`",
                        ));
                    }
                }
            }
        };
        let Ok(outcome) = process.run(order).await else {
            return Ok(Outcome::ended(Status::Killed, "the process of its slot died"));
        };
        self.process = Some(process);
        Ok(outcome)
    }
}
