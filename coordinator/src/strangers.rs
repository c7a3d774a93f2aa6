//! Connections that have not shown the token yet. They are few and short-lived, so they cannot
//! starve the sweep.

use std::collections::VecDeque;
use std::io;
use std::net::{Shutdown, SocketAddr};
use std::os::fd::AsFd;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;

const TIME_TO_SHOW_THE_TOKEN: Duration = Duration::from_secs(20);
const MOST_STRANGERS: u64 = 2048;

struct Stranger {
    address: SocketAddr,
    since: Instant,
    /// A second handle, by which to close the connection under the server.
    socket: std::net::TcpStream,
}

/// Oldest first.
#[derive(Default)]
pub(crate) struct Strangers(Mutex<VecDeque<Stranger>>);

/// Each worker takes a file descriptor, and the usual soft limit is 1024.
fn raise_descriptor_limit() -> u64 {
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE).unwrap_or((1024, 1024));
    setrlimit(Resource::RLIMIT_NOFILE, hard, hard).map_or(soft, |()| hard)
}

impl Strangers {
    fn list(&self) -> MutexGuard<'_, VecDeque<Stranger>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn trust(&self, address: SocketAddr) {
        let mut list = self.list();
        if let Some(index) = list.iter().rposition(|stranger| stranger.address == address) {
            list.remove(index);
        }
    }

    fn admit(&self, socket: TcpStream, address: SocketAddr) -> io::Result<TcpStream> {
        socket.set_nodelay(true)?;
        let handle = socket.as_fd().try_clone_to_owned()?;
        self.list().push_back(Stranger { address, since: Instant::now(), socket: handle.into() });
        Ok(socket)
    }

    fn close_all_but(&self, most: usize) {
        let mut list = self.list();
        while list.len() > most
            || list.front().is_some_and(|first| first.since.elapsed() > TIME_TO_SHOW_THE_TOKEN)
        {
            if let Some(stranger) = list.pop_front() {
                let _ = stranger.socket.shutdown(Shutdown::Both);
            }
        }
    }

    /// Passes new connections to the server for as long as it takes them.
    pub(crate) async fn accept(
        &self,
        listener: TcpListener,
        server: mpsc::Sender<io::Result<TcpStream>>,
    ) {
        let most = MOST_STRANGERS.min(raise_descriptor_limit() / 8) as usize;
        while !server.is_closed() {
            if let Ok(accepted) =
                tokio::time::timeout(Duration::from_secs(1), listener.accept()).await
            {
                match accepted.and_then(|(socket, address)| self.admit(socket, address)) {
                    Ok(socket) => drop(server.send(Ok(socket)).await),
                    Err(_) => tokio::time::sleep(Duration::from_millis(20)).await,
                }
            }
            self.close_all_but(most);
        }
    }
}
