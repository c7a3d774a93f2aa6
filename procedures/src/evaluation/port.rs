//! Ports: the atoms that cross the top of a goal's subtrees, by their numbers in that goal.

use crate::collections::id;

id!(pub(super) Port);

/// The query is the first port of every goal.
pub(super) const QUERY_PORT: Port = Port::from_raw_unchecked(0);

/// One bit per port, modulo 64. A subset's signature lies within its superset's.
#[inline]
pub(super) fn signature(ports: &[Port]) -> u64 {
    ports.iter().fold(0, |bits, port| bits | 1 << (port.index() % 64))
}

/// The ports whose bits are set in `word`, ascending, where its lowest bit is the port `first`.
#[inline]
pub(super) fn ports_in(mut word: u64, first: usize) -> impl Iterator<Item = Port> {
    std::iter::from_fn(move || {
        let port = (word != 0).then(|| Port::new(first + word.trailing_zeros() as usize));
        word &= word.wrapping_sub(1);
        port
    })
}
