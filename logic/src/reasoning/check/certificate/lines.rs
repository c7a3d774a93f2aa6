//! The lines of a certificate's text, and the errors that name one.

use crate::Stop;

/// The first line is these words and the version.
pub(super) const FIRST_LINE: &str = "forew certificate";
pub(super) const VERSION: &str = "1";

/// The words that start the lines between the first and `end`, each with a colon after it.
const KEYS: [&str; 10] =
    ["query", "names", "answer", "upper", "lower", "top", "segment", "bottom", "invariant", "fold"];

/// Why a text holds no certificates.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The text is cut short, or breaks the format.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    Malformed {
        /// It is counted from 1.
        line: usize,
        /// What is wrong there. It holds no control character.
        cause: String,
    },
    /// The budget ran out.
    #[error("{0} while reading the certificate")]
    Limit(#[from] Stop),
}

/// A line, or what is left of it, without blanks at its ends.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    pub fn malformed(self, cause: impl AsRef<str>) -> ReadError {
        let cause = cause.as_ref().replace(char::is_control, " ");
        ReadError::Malformed { line: self.number, cause }
    }

    /// What follows `key` and its colon. A name with that prefix, as in `top:a`, is no key.
    pub fn after(self, key: &str) -> Option<Line<'a>> {
        let rest = self.text.strip_prefix(key)?.strip_prefix(':')?;
        let is_key = rest.chars().next().is_none_or(char::is_whitespace);
        is_key.then_some(Line { text: rest.trim(), ..self })
    }

    pub fn is_statement(self) -> bool {
        self.text != "end"
            && !self.text.starts_with(FIRST_LINE)
            && KEYS.iter().all(|key| self.after(key).is_none())
    }
}
