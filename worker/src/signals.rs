//! The signals that ask for a clean stop: Ctrl-C, SIGTERM, and a hang-up unless `nohup` has turned
//! that off.

use std::future::poll_fn;
use std::task::Poll;

use libc::c_int;
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::Error;

const INTERRUPTED: c_int = 130;

/// Catches them from its creation on.
pub struct Signals(Vec<Signal>);

fn stop_signals() -> impl Iterator<Item = c_int> {
    // SAFETY: all zeros are a valid `sigaction`, and the call only fills it in.
    let hang_up_is_ignored = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    };
    [libc::SIGINT, libc::SIGTERM].into_iter().chain((!hang_up_is_ignored).then_some(libc::SIGHUP))
}

fn handle_with(handler: libc::sighandler_t) {
    for number in stop_signals() {
        // SAFETY: each handler in this file is the default or only calls `_exit`.
        unsafe { libc::signal(number, handler) };
    }
}

impl Signals {
    /// Call it once in a process.
    pub fn new() -> Result<Self, Error> {
        // Tokio would go on calling an earlier handler.
        handle_with(libc::SIG_DFL);
        let caught = stop_signals().map(|number| signal(SignalKind::from_raw(number)));
        caught.collect::<Result<_, _>>().map(Signals).map_err(Error::cannot("catch signals"))
    }

    /// From now on they end the process with exit code 130, for the phases that leave nothing to
    /// clean up.
    pub fn exit_at_once() {
        extern "C" fn exit(_: c_int) {
            // SAFETY: `_exit` may be called in a signal handler.
            unsafe { libc::_exit(INTERRUPTED) }
        }
        handle_with(exit as extern "C" fn(c_int) as libc::sighandler_t);
    }

    /// Waits for the next of them.
    pub async fn stop_requested(&mut self) {
        poll_fn(|context| {
            match self.0.iter_mut().any(|signal| signal.poll_recv(context).is_ready()) {
                true => Poll::Ready(()),
                false => Poll::Pending,
            }
        })
        .await
    }
}
