//! Durations and sizes in sweep files, which are written as on the command line.

use std::time::Duration;

use forew_limits::units::{self, UnitError as Cause};

/// `Display` gives the cause and the remedy. Each variant holds the text at fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnitError {
    /// The text is no duration.
    #[error("{}", Cause::Duration(.0.clone()))]
    Duration(String),
    /// The text is no size.
    #[error("{}", Cause::Size(.0.clone()))]
    Size(String),
    /// The text is a number that is too small to mean bytes.
    #[error("{}", Cause::NoUnit(.0.clone()))]
    NoUnit(String),
}

impl UnitError {
    fn new(cause: Cause) -> Self {
        match cause {
            Cause::Duration(text) => UnitError::Duration(text),
            Cause::Size(text) => UnitError::Size(text),
            Cause::NoUnit(text) => UnitError::NoUnit(text),
        }
    }
}

/// See [`units::parse_duration`].
pub fn parse_duration(text: &str) -> Result<Duration, UnitError> {
    units::parse_duration(text).map_err(UnitError::new)
}

/// See [`units::parse_size`].
pub fn parse_size(text: &str) -> Result<u64, UnitError> {
    units::parse_size(text).map_err(UnitError::new)
}
