//! Why a worker stops before its sweep does.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("cannot read the access file {}: {cause}. `forew run` writes it as DIR/access.json", path.display())]
    Access { path: PathBuf, cause: String },
    #[error("the coordinator refused this worker: {0}")]
    Refused(String),
    #[error(
        "gave up after {} without a coordinator at {address}: {cause}. Check that `forew run` is running, and that \
         its --listen and --advertise name an address that this machine can reach",
        humantime::format_duration(*patience)
    )]
    GaveUp { address: String, patience: Duration, cause: String },
    #[error(
        "cannot pin {slots} slots to the {cores} cores that this process may use: ask for fewer, or leave out --pin"
    )]
    TooFewCores { slots: usize, cores: usize },
    #[error("cannot {action}: {cause}")]
    System { action: &'static str, cause: io::Error },
}

impl Error {
    /// For `map_err`: says what could not be done.
    pub fn cannot<E: Into<io::Error>>(action: &'static str) -> impl Fn(E) -> Error {
        move |cause| Error::System { action, cause: cause.into() }
    }
}

/// The innermost cause, which says more than the "transport error" around it.
pub(crate) fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    let root = std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error);
    root.downcast_ref::<tonic::Status>()
        .map_or_else(|| root.to_string(), |status| status.message().into())
}
