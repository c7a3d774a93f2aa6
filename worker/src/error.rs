//! Why a worker stops before its sweep does.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use tonic::{Code, Status};

/// `Display` gives the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The access file cannot be read.
    #[error("cannot read the access file {}: {cause}. `forew run` writes it as \
     DIR/access.json", path.display())]
    Access {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: String,
    },
    /// The coordinator will not have this worker, for this reason.
    #[error("the coordinator refused this worker: {0}")]
    Refused(String),
    /// No coordinator answered in time.
    #[error(
        "gave up after {} without a coordinator at {address}: {cause}. Check that `forew run` is \
         running, and that its --listen and --advertise name an address that this machine can \
         reach",
        humantime::format_duration(*patience)
    )]
    GaveUp {
        /// What it dialled.
        address: String,
        /// How long it tried.
        patience: Duration,
        /// What went wrong.
        cause: String,
    },
    /// The process may not use a core for each slot.
    #[error(
        "cannot pin {slots} slots to the {cores} cores that this process may use: ask for fewer, \
         or leave out --pin"
    )]
    TooFewCores {
        /// The slots to pin.
        slots: usize,
        /// The cores that it may use.
        cores: usize,
    },
    /// A system call failed.
    #[error("cannot {action}: {cause}{}", hint(cause))]
    System {
        /// What it tried to do.
        action: &'static str,
        /// What went wrong.
        cause: io::Error,
    },
    /// Other pinned workers leave too few cores.
    #[error(
        "cannot pin {slots} slots, since other workers on this machine leave {free} of the cores \
         free: ask for fewer, or leave out --pin"
    )]
    CoresTaken {
        /// The slots to pin.
        slots: usize,
        /// The cores that are left.
        free: usize,
    },
    /// No slot can start a run, for this reason.
    #[error("this worker can make no run, and has handed its runs back: {0}")]
    Unfit(String),
}

impl Error {
    /// For `map_err`: says what could not be done.
    pub fn cannot<E: Into<io::Error>>(action: &'static str) -> impl Fn(E) -> Error {
        move |cause| Error::System { action, cause: cause.into() }
    }
}

/// Names the limit behind an error, to be appended to it.
pub(crate) fn hint(error: &io::Error) -> &'static str {
    match error.raw_os_error() {
        Some(libc::EAGAIN) => "; see the limit on processes, `ulimit -u`",
        Some(libc::EMFILE) => "; see the limit on open files, `ulimit -n`",
        Some(libc::ENOMEM) => "; see the limit on memory, `ulimit -v`",
        _ => "",
    }
}

/// Why a stay with the coordinator broke off.
pub(crate) enum Break {
    /// Worth another try.
    Connection(String),
    Fatal(Error),
}

impl From<Error> for Break {
    fn from(error: Error) -> Self {
        Break::Fatal(error)
    }
}

impl From<Status> for Break {
    fn from(status: Status) -> Self {
        match status.code() {
            Code::Unauthenticated | Code::FailedPrecondition => {
                Error::Refused(status.message().into()).into()
            }
            Code::Unimplemented => Error::Refused("it is an older release of forew".into()).into(),
            _ => Break::Connection(root_cause(&status)),
        }
    }
}

/// The innermost cause, which says more than the "transport error" around it.
pub(crate) fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    let root = std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error);
    root.downcast_ref::<Status>().map_or_else(|| root.to_string(), |status| status.message().into())
}
