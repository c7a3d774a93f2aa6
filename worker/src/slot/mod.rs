//! A slot: a small process that forks once for each job, which costs a fraction of starting the binary anew.

mod job;
mod limits;
mod process;
mod stopwatch;

use std::io;
use std::os::fd::OwnedFd;
use std::process::Child;

use forew_proto::{Outcome, Task};
use prost::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;

pub use limits::longest_job;
pub use process::serve_if_asked;

use crate::{Error, machine};

/// The first argument of a slot's process.
const ARGUMENT: &str = "__slot";

/// A message behind its length.
fn framed(message: &impl Message) -> Vec<u8> {
    [&(message.encoded_len() as u32).to_be_bytes(), message.encode_to_vec().as_slice()].concat()
}

/// The worker's end of a slot. Its process starts with the first job.
pub(crate) struct Slot {
    core: Option<usize>,
    process: Option<Process>,
}

struct Process {
    // The order matters: the closed socket tells the process to end its job and itself, and then it is reaped.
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

    async fn run(&mut self, task: &Task) -> io::Result<Outcome> {
        self.socket.write_all(&framed(task)).await?;
        let mut reply = vec![0; self.socket.read_u32().await? as usize];
        self.socket.read_exact(&mut reply).await?;
        Ok(Outcome::decode(reply.as_slice())?)
    }
}

impl Slot {
    pub(crate) fn new(core: Option<usize>) -> Self {
        Slot { core, process: None }
    }

    pub(crate) async fn run(&mut self, task: &Task) -> Result<Outcome, Error> {
        let started = self.process.take().map_or_else(|| Process::start(self.core), Ok);
        let mut process = started.map_err(Error::cannot("start a process"))?;
        let Ok(outcome) = process.run(task).await else {
            return Ok(Outcome {
                message: Some("the process of its slot died".into()),
                ..Outcome::default()
            });
        };
        self.process = Some(process);
        Ok(outcome)
    }
}
