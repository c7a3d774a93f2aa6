//! Errors, warnings and notes, and the places that they name.

use std::fmt;
use std::sync::Arc;

use crate::{Location, Stop};

/// How much a message matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing, and no cause for doubt.
    Note,
    /// The input may not mean what its writer meant.
    Warning,
    /// The input, or one query of it, is refused.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}

/// Something to tell the user. `Display` gives all of it but the severity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// How much it matters.
    pub severity: Severity,
    /// The place that it is about.
    pub location: Option<Location>,
    /// What was found.
    pub cause: String,
    /// What the user can do.
    pub remedy: Option<String>,
    /// The text around the place, and the number of its characters before the place.
    excerpt: Option<(String, usize)>,
}

impl Message {
    /// A message without a remedy.
    pub fn new(severity: Severity, location: Option<&Location>, cause: impl Into<String>) -> Self {
        Message {
            severity,
            location: location.cloned(),
            cause: cause.into(),
            remedy: None,
            excerpt: None,
        }
    }

    /// Sets the remedy.
    pub fn with_remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(formatter, "{location}:{}: ", location.column)?;
        }
        formatter.write_str(&printable(&self.cause))?;
        if let Some((line, before)) = &self.excerpt {
            write!(formatter, "\n  | {}\n  | {}^", printable(line), " ".repeat(*before))?;
        }
        match &self.remedy {
            Some(remedy) => write!(formatter, "\n  help: {}", printable(remedy)),
            None => Ok(()),
        }
    }
}

/// Keeps the control characters of a file from acting on the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `text` in backticks, cut if it is long.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// Why nothing was read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is refused.
    #[error("{0}")]
    Invalid(Box<Message>),
    /// The budget ended the reading.
    #[error("{0} while reading the input")]
    Limit(#[from] Stop),
}

impl From<Message> for Error {
    fn from(message: Message) -> Self {
        Error::Invalid(Box::new(message))
    }
}

impl Error {
    /// A refusal that shows no text.
    pub fn new(
        location: Option<&Location>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Message::new(Severity::Error, location, cause).with_remedy(remedy).into()
    }
}

/// A named text, in which it turns byte offsets into lines and columns.
#[derive(Clone, Debug)]
pub struct Places<'a> {
    /// The whole text.
    pub text: &'a str,
    /// The last place asked for, from which the next is counted, so that a pass over the text stays
    /// linear.
    offset: usize,
    location: Location,
}

impl<'a> Places<'a> {
    /// Starts at the first line of `text`, which messages call `name`.
    pub fn new(name: &str, text: &'a str) -> Self {
        Places { text, offset: 0, location: Location { file: Arc::from(name), line: 1, column: 1 } }
    }

    /// The place of the character at `offset`.
    pub fn locate(&mut self, offset: usize) -> Location {
        if offset < self.offset {
            (self.offset, self.location.line, self.location.column) = (0, 1, 1);
        }
        let bytes = self.text.as_bytes();
        let from = self.offset;
        for line_end in
            memchr::memchr2_iter(b'\n', b'\r', &bytes[from..offset]).map(|index| from + index)
        {
            if !bytes[line_end..].starts_with(b"\r\n") {
                (self.offset, self.location.column) = (line_end + 1, 1);
                self.location.line += 1;
            }
        }
        self.location.column += self.text[self.offset..offset].chars().count() as u32;
        self.offset = offset;
        self.location.clone()
    }

    /// An error that shows the text around `offset`.
    #[cold]
    pub fn error(
        &self,
        offset: usize,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        const CONTEXT: usize = 60;
        let in_line = |character: &char| !matches!(character, '\n' | '\r');
        let mut before: Vec<char> =
            self.text[..offset].chars().rev().take_while(in_line).take(CONTEXT + 1).collect();
        let mut after: Vec<char> =
            self.text[offset..].chars().take_while(in_line).take(CONTEXT + 1).collect();
        for side in [&mut before, &mut after] {
            if let Some(last) = side.get_mut(CONTEXT) {
                *last = '…';
            }
        }
        let mut message = Message::new(Severity::Error, Some(&self.clone().locate(offset)), cause)
            .with_remedy(remedy);
        message.excerpt = Some((before.iter().rev().chain(&after).collect(), before.len()));
        message.into()
    }
}
