//! Where the coordinator listens, and what it tells workers to dial.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

use tokio::net::{TcpListener, TcpSocket};

use crate::{Error, Options};

/// Room for a whole cluster that reconnects at once.
const BACKLOG: u32 = 4096;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Addresses {
    /// Port 0 leaves the choice open.
    pub listen: SocketAddr,
    host: String,
    /// Where the advertised port is not the one that is bound.
    port: Option<u16>,
}

/// Reads `HOST` or `HOST:PORT`. An IPv6 address needs brackets only before a port.
fn split(flag: &'static str, text: &str) -> Result<(String, Option<u16>), Error> {
    let bare = |host: &str| host.trim_start_matches('[').trim_end_matches(']').to_string();
    let (host, port) = match text.rsplit_once(':') {
        Some((host, port)) if bare(text).parse::<IpAddr>().is_err() => {
            (bare(host), Some(port.parse::<u16>()))
        }
        _ => (bare(text), None),
    };
    let is_name =
        host.chars().all(|letter| letter.is_ascii_alphanumeric() || "-._".contains(letter))
            && host.chars().any(|letter| letter.is_ascii_alphabetic());
    match port.transpose() {
        Ok(port) if is_name || host.parse::<IpAddr>().is_ok() => Ok((host, port)),
        _ => Err(Error::Address { flag, text: text.into() }),
    }
}

pub(crate) fn resolve(host: &str) -> io::Result<Vec<IpAddr>> {
    Ok((host, 0).to_socket_addrs()?.map(|address| address.ip()).collect())
}

impl Addresses {
    /// Loopback unless told otherwise. For Slurm, the address of the machine's `own_name`.
    pub(crate) fn choose(
        options: &Options,
        slurm: bool,
        own_name: &str,
        resolve: impl Fn(&str) -> io::Result<Vec<IpAddr>>,
    ) -> Result<Self, Error> {
        let (name, port) = match &options.listen {
            Some(text) => split("--listen", text)?,
            None if slurm => (own_name.into(), None),
            None => (Ipv4Addr::LOCALHOST.to_string(), None),
        };
        let best = |found: Vec<IpAddr>| {
            found.into_iter().min_by_key(|ip| (ip.is_loopback(), ip.is_ipv6()))
        };
        let ip = resolve(&name)
            .and_then(|found| best(found).ok_or(io::ErrorKind::NotFound.into()))
            .map_err(|cause| Error::Listen { address: name.clone(), cause })?;
        let (host, advertised_port) = match &options.advertise {
            Some(text) => split("--advertise", text)?,
            None if ip.is_unspecified() => (own_name.into(), None),
            None => (name, None),
        };
        Ok(Addresses {
            listen: SocketAddr::new(ip, port.unwrap_or(0)),
            host,
            port: advertised_port,
        })
    }

    /// Where no port is given, the `previous` one is kept if it is free.
    pub(crate) fn bind(&mut self, previous: u16) -> Result<TcpListener, Error> {
        let bind = |port| {
            let socket =
                if self.listen.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            socket.set_reuseaddr(true)?;
            socket.bind(SocketAddr::new(self.listen.ip(), port))?;
            Ok((socket.local_addr()?, socket.listen(BACKLOG)?))
        };
        let bound = match self.listen.port() {
            0 => bind(previous).or_else(|_| bind(0)),
            port => bind(port),
        };
        let (address, listener) =
            bound.map_err(|cause| Error::Listen { address: self.listen.to_string(), cause })?;
        self.listen = address;
        Ok(listener)
    }

    pub(crate) fn advertised(&self) -> String {
        let port = self.port.unwrap_or(self.listen.port());
        if self.host.contains(':') {
            format!("[{}]:{port}", self.host)
        } else {
            format!("{}:{port}", self.host)
        }
    }

    /// Why workers on other machines might not get through.
    pub(crate) fn likely_trouble(&self) -> String {
        let (listen, advertised) = (self.listen, self.advertised());
        let cause = match listen.ip().is_loopback() {
            true => {
                format!(
                    "this coordinator listens on {listen}, a loopback address that other \
                     machines cannot reach"
                )
            }
            false => {
                format!(
                    "a firewall blocks port {}, or the nodes know this machine by another name",
                    listen.port()
                )
            }
        };
        format!(
            "Workers dial {advertised}. Most likely {cause}: give --listen an address and an \
             open port on the cluster's network, and --advertise the name that the nodes know"
        )
    }

    /// What a worker on this machine dials.
    pub(crate) fn local(&self) -> SocketAddr {
        match self.listen.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => (Ipv4Addr::LOCALHOST, self.listen.port()).into(),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => (Ipv6Addr::LOCALHOST, self.listen.port()).into(),
            _ => self.listen,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Opens no socket and asks no name server.
    fn choose(
        listen: Option<&str>,
        advertise: Option<&str>,
        slurm: bool,
    ) -> Result<[String; 3], Error> {
        let options = Options {
            listen: listen.map(Into::into),
            advertise: advertise.map(Into::into),
            ..Options::default()
        };
        let resolve = |name: &str| match name {
            "login1" => {
                Ok(["127.0.1.1", "2001:db8::7", "192.0.2.7"].map(|ip| ip.parse().unwrap()).into())
            }
            _ => name.parse().map(|ip| vec![ip]).map_err(io::Error::other),
        };
        let chosen = Addresses::choose(&options, slurm, "login1", resolve)?;
        Ok([chosen.listen.to_string(), chosen.advertised(), chosen.local().to_string()])
    }

    #[test]
    fn listens_on_loopback_unless_told_otherwise() {
        assert_eq!(choose(None, None, false).unwrap(), ["127.0.0.1:0"; 3]);
        assert_eq!(
            choose(None, Some("gate:9"), false).unwrap(),
            ["127.0.0.1:0", "gate:9", "127.0.0.1:0"]
        );
        assert_eq!(
            choose(Some("0.0.0.0:7"), None, false).unwrap(),
            ["0.0.0.0:7", "login1:7", "127.0.0.1:7"]
        );
        assert_eq!(choose(Some("[::1]:7"), None, false).unwrap(), ["[::1]:7"; 3]);
        assert_eq!(choose(Some("::1"), None, false).unwrap(), ["[::1]:0"; 3]);
    }

    #[test]
    fn slurm_listens_on_the_address_of_the_host_name() {
        assert_eq!(choose(None, None, true).unwrap(), ["192.0.2.7:0", "login1:0", "192.0.2.7:0"]);
        assert_eq!(
            choose(None, Some("login1-ib"), true).unwrap()[..2],
            ["192.0.2.7:0", "login1-ib:0"]
        );
        assert_eq!(choose(Some("127.0.0.1"), None, true).unwrap(), ["127.0.0.1:0"; 3]);
    }

    #[test]
    fn a_malformed_address_is_refused() {
        for text in ["", "7000", ":7000", "login1:http", "login1:70000", "http://login1:7", "a b"] {
            assert!(
                matches!(choose(Some(text), None, false), Err(Error::Address { .. })),
                "{text}"
            );
            assert!(
                matches!(choose(None, Some(text), false), Err(Error::Address { .. })),
                "{text}"
            );
        }
    }
}
