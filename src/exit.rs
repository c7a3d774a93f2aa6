//! Exit codes.

/// Ordered by precedence: where outcomes differ, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Done,
    Undecided,
    Failed,
    BadInput,
    Interrupted,
}

impl Exit {
    fn code(self) -> u8 {
        match self {
            Exit::Done => 0,
            Exit::Failed => 1,
            Exit::BadInput => 2,
            Exit::Undecided => 3,
            Exit::Interrupted => 130,
        }
    }

    /// Ends the process with no clean-up, which is safe in a signal handler and inside the
    /// allocator.
    pub fn now(self) -> ! {
        // SAFETY: `_exit` touches no state of the process.
        unsafe { libc::_exit(self.code().into()) }
    }
}

impl From<Exit> for std::process::ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit.code())
    }
}

/// Makes Ctrl-C end the process with its exit code, for commands that have nothing to save.
pub fn exit_on_interrupt() {
    extern "C" fn handler(_signal: libc::c_int) {
        Exit::Interrupted.now()
    }
    // SAFETY: the handler only calls `_exit`.
    unsafe { libc::signal(libc::SIGINT, handler as *const () as libc::sighandler_t) };
}
