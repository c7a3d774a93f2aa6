//! Sets of ports that a derivation assumes from above.

use smallvec::SmallVec;

use super::port::{Port, ports_in, signature};

pub(super) trait Premise: Clone + Ord + Default {
    fn single(port: Port) -> Self;
    fn union(&self, other: &Self) -> Self;
    fn is_subset(&self, other: &Self) -> bool;
    /// A number that is smaller for each proper subset.
    fn rank(&self) -> u64;
    /// Ascending.
    fn ports(&self) -> impl Iterator<Item = Port>;
}

/// For goals that read at most 64 ports.
impl Premise for u64 {
    fn single(port: Port) -> Self {
        1 << port.index()
    }

    fn union(&self, other: &Self) -> Self {
        self | other
    }

    fn is_subset(&self, other: &Self) -> bool {
        self & !other == 0
    }

    fn rank(&self) -> u64 {
        *self
    }

    fn ports(&self) -> impl Iterator<Item = Port> {
        ports_in(*self, 0)
    }
}

/// For goals that read many ports, of which one premise holds few.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sparse {
    signature: u64,
    ports: SmallVec<[Port; 6]>,
}

impl Premise for Sparse {
    fn single(port: Port) -> Self {
        Sparse { signature: signature(&[port]), ports: SmallVec::from_slice(&[port]) }
    }

    fn union(&self, other: &Self) -> Self {
        let mut ports = SmallVec::from_slice(&self.ports);
        for &port in &other.ports {
            if let Err(at) = ports.binary_search(&port) {
                ports.insert(at, port);
            }
        }
        Sparse { signature: self.signature | other.signature, ports }
    }

    #[inline]
    fn is_subset(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0
            && self.ports.iter().all(|port| other.ports.contains(port))
    }

    fn rank(&self) -> u64 {
        self.ports.len() as u64
    }

    fn ports(&self) -> impl Iterator<Item = Port> {
        self.ports.iter().copied()
    }
}
