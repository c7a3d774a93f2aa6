//! Which cores to pin to, so that no two workers of one machine take the same.

use std::io::ErrorKind;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use crate::{Error, machine};

/// A core for each slot, which no other worker takes while this exists.
pub struct Pinning {
    /// `None` for a slot that is not pinned.
    pub cores: Vec<Option<usize>>,
    /// A core is claimed by binding a socket to its name. Such a name is shared by all users, needs
    /// no folder, and is free again however its process ends.
    _claims: Vec<UnixDatagram>,
}

impl Pinning {
    /// With `pin`, claims the first free cores that this process may run on.
    pub fn new(slots: usize, pin: bool) -> Result<Self, Error> {
        if !pin {
            return Ok(Pinning { cores: vec![None; slots], _claims: Vec::new() });
        }
        let (mut cores, mut claims, mut taken) = (Vec::new(), Vec::new(), 0);
        for core in machine::usable_cores()? {
            if cores.len() == slots {
                break;
            }
            let name = SocketAddr::from_abstract_name(format!("forew-core-{core}"));
            match name.and_then(|name| UnixDatagram::bind_addr(&name)) {
                Ok(claim) => {
                    cores.push(Some(core));
                    claims.push(claim);
                }
                Err(error) if error.kind() == ErrorKind::AddrInUse => taken += 1,
                Err(error) => return Err(Error::cannot("claim a core")(error)),
            }
        }
        match cores.len() {
            free if free == slots => Ok(Pinning { cores, _claims: claims }),
            free if taken == 0 => Err(Error::TooFewCores { slots, cores: free }),
            free => Err(Error::CoresTaken { slots, free }),
        }
    }
}
