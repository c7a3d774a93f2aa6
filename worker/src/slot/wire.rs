//! What a worker and the process of its slot agree on.
//!
//! The slot sends an empty outcome once it is ready, and then one outcome for each order.

use prost::Message;

/// The first argument of a slot's process.
pub(super) const ARGUMENT: &str = "__slot";

/// A message behind its length.
pub(super) fn framed(message: &impl Message) -> Vec<u8> {
    [&(message.encoded_len() as u32).to_be_bytes(), message.encode_to_vec().as_slice()].concat()
}
