//! The way from a job's process to its slot.

use std::io::{PipeWriter, Write};
use std::sync::OnceLock;

use forew_proto::v2::Outcome;
use prost::Message;

/// The exit code of a process that asked for far more memory than its limit.
pub(super) const OUT_OF_MEMORY: i32 = 75;
/// A few such messages fit the pipe, which is read only when the job has ended.
const LONGEST_MESSAGE: usize = 2000;

/// Set in a job's process.
pub(super) static PIPE: OnceLock<PipeWriter> = OnceLock::new();

/// Sends part of an outcome to the slot, which merges the parts. So a job that is cut short keeps
/// what it found.
pub(super) fn send(mut part: Outcome) {
    if let Some(message) = &mut part.message {
        message.truncate(message.floor_char_boundary(LONGEST_MESSAGE));
    }
    if let Some(mut pipe) = PIPE.get() {
        let _ = pipe.write_all(&part.encode_to_vec());
    }
}

/// Ends a job's process without running anything that it inherited.
pub(super) fn exit(code: i32) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(code) }
}
