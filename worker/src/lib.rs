//! Takes jobs from a coordinator, runs each in its own process under its limits, and measures it.
//!
//! A worker has one small process per slot, which forks once per job. Each of them dies with its
//! parent. The hidden modules are shared with the coordinator, and may change in any release.

mod access;
#[doc(hidden)]
pub mod capacity;
mod error;
pub mod machine;
pub mod memory;
#[doc(hidden)]
pub mod pinning;
mod session;
mod signals;
pub mod slot;
#[doc(hidden)]
pub mod slurm;
mod texts;
mod tool;
mod work;

pub use access::{Access, Client};
pub use error::Error;
pub use signals::Signals;
pub use work::{Ending, Options, work};
