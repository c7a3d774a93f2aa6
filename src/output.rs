//! Standard output and error, where a closed pipe is no error.

use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static CLOSED: AtomicBool = AtomicBool::new(false);

/// Writes a result to standard output, or drops it if nobody reads that any more.
pub fn print(text: &str) -> miette::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            CLOSED.store(true, Relaxed);
            Ok(())
        }
        Err(error) => Err(miette::miette!("cannot write to standard output: {error}")),
    }
}

/// Has [`print`] found that nobody reads its results? Further work is then in vain.
pub fn is_closed() -> bool {
    CLOSED.load(Relaxed)
}

/// Writes a line to standard error. There is nowhere to report a failure of that.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr().lock(), "{line}");
}

/// Writes the error that ends a command.
pub fn error(report: &miette::Report) {
    if report.source_code().is_some() {
        return note(&format!("{report:?}"));
    }
    let mut text = format!("error: {report}");
    for cause in report.chain().skip(1).map(ToString::to_string) {
        if !text.contains(&cause) {
            text += &format!(": {cause}");
        }
    }
    if let Some(help) = report.help() {
        text += &format!("\n  help: {help}");
    }
    note(&text);
}

/// A user's text without the control characters that would end a line or act on a terminal.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
