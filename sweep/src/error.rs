//! What is wrong with a sweep file, and where.

use std::path::Path;

/// `Display` gives the place, the cause and the remedy, and shows the line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{report}")]
pub struct Error {
    report: String,
}

/// How many characters of a line are shown on each side of a mistake.
const CONTEXT: usize = 60;

impl Error {
    pub(crate) fn new(path: &Path, message: impl AsRef<str>) -> Self {
        Error { report: printable(&format!("{}: {}", path.display(), message.as_ref())) }
    }

    /// For a message that names its place itself.
    pub(crate) fn plain(message: &str) -> Self {
        Error { report: printable(message) }
    }

    /// Lines and columns count from 1.
    pub(crate) fn at(
        path: &Path,
        text: &str,
        (line, column): (usize, usize),
        message: &str,
    ) -> Self {
        let mut report = format!("{}:{line}:{column}: {message}", path.display());
        if let Some(source) = text.lines().nth(line - 1) {
            let hidden = (column - 1).saturating_sub(CONTEXT);
            let shown: String = source.chars().skip(hidden).take(2 * CONTEXT).collect();
            report += &format!("\n  | {shown}\n  | {}^", " ".repeat(column - 1 - hidden));
        }
        Error { report: printable(&report) }
    }

    pub(crate) fn with_note(mut self, note: Option<&str>) -> Self {
        self.report.extend(note.map(|note| format!("\n  note: {}", printable(note))));
        self
    }
}

/// Keeps the control characters of a file from acting on the terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', " ")
}
