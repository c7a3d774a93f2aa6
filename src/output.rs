//! Standard output and error, where a closed pipe is no error.

use std::io::{self, ErrorKind, Write};

/// Writes a result to standard output. Ends the process quietly once nobody reads it.
pub fn print(text: &str) -> miette::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
        Err(error) => Err(miette::miette!("cannot write to standard output: {error}")),
    }
}

/// Writes a line to standard error. There is nowhere to report a failure of that.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr().lock(), "{line}");
}
