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

/// A set of ports as bits. Most goals have few ports, so the first word stands apart.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct PortSet {
    first: u64,
    /// `None` in place of no words. The last word is not zero.
    rest: Option<Box<[u64]>>,
}

impl PortSet {
    /// From 64 ports a word, the lowest first.
    #[inline]
    pub fn from_words(mut words: impl Iterator<Item = u64>) -> Self {
        let first = words.next().unwrap_or(0);
        let mut rest: smallvec::SmallVec<[u64; 8]> = words.collect();
        rest.truncate(rest.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1));
        PortSet { first, rest: (!rest.is_empty()).then(|| rest[..].into()) }
    }

    /// Quicker than [`Self::iter`].
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(Port)) {
        ports_in(self.first, 0).for_each(&mut visit);
        for (&word, at) in self.rest().iter().zip(1..) {
            ports_in(word, 64 * at).for_each(&mut visit);
        }
    }

    #[inline]
    fn rest(&self) -> &[u64] {
        self.rest.as_deref().unwrap_or(&[])
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Port> + '_ {
        let rest = self.rest().iter().zip(1..).flat_map(|(&word, at)| ports_in(word, 64 * at));
        ports_in(self.first, 0).chain(rest)
    }

    #[inline]
    pub fn len(&self) -> u32 {
        self.rest().iter().fold(self.first.count_ones(), |count, word| count + word.count_ones())
    }

    /// As [`signature`] of its ports.
    #[inline]
    pub fn signature(&self) -> u64 {
        self.rest().iter().fold(self.first, |all, word| all | word)
    }

    #[inline]
    pub fn contains(&self, port: Port) -> bool {
        let word =
            (port.index() / 64).checked_sub(1).map_or(Some(&self.first), |at| self.rest().get(at));
        word.is_some_and(|word| word & signature(&[port]) != 0)
    }

    pub fn intersection(&self, other: &PortSet) -> Self {
        let rest = self.rest().iter().zip(other.rest()).map(|(own, others)| own & others);
        PortSet::from_words([self.first & other.first].into_iter().chain(rest))
    }

    #[inline]
    pub fn is_subset(&self, other: &PortSet) -> bool {
        self.first & !other.first == 0
            && self.rest().len() <= other.rest().len()
            && self.rest().iter().zip(other.rest()).all(|(own, all)| own & !all == 0)
    }
}

impl FromIterator<Port> for PortSet {
    #[inline]
    fn from_iter<Ports: IntoIterator<Item = Port>>(ports: Ports) -> Self {
        let (mut first, mut rest) = (0, smallvec::SmallVec::<[u64; 8]>::new());
        ports.into_iter().for_each(|port| match (port.index() / 64).checked_sub(1) {
            None => first |= signature(&[port]),
            Some(at) => {
                rest.resize(rest.len().max(at + 1), 0);
                rest[at] |= signature(&[port]);
            }
        });
        PortSet { first, rest: (!rest.is_empty()).then(|| rest[..].into()) }
    }
}
