//! Takes jobs from a coordinator, runs each in its own process under its limits, and measures it.
//!
//! A worker has one small process per slot, which forks once per job. Each of them dies with its parent.

mod access;
mod error;
pub mod machine;
pub mod memory;
mod session;
mod signals;
pub mod slot;
mod texts;
mod work;

pub use access::{Access, Client};
pub use error::Error;
pub use signals::Signals;
pub use work::{Ending, Options, work};
