//! From text to certificates. `docs/evidence.md` describes the format.
//!
//! This module knows the order of the lines. What stands in them is DLGP, and is read as such.

use std::iter::Peekable;

use super::lines::{FIRST_LINE, Line, ReadError, VERSION};
use super::statements::{Statements, Unknown};
use super::{Certificate, Fold};
use crate::{Budget, Symbols};

/// The longest tail or period that is read.
const MAX_FOLD: usize = 10_000;

/// One certificate of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The line where it starts, counted from 1.
    pub line: usize,
    /// The label of the query that it is for.
    pub label: String,
    /// A certificate for other rules may be well-formed, and yet not fit the symbols.
    pub certificate: Result<Certificate, Unknown>,
}

/// Reads one or more certificates, over the predicates and constants of `symbols`.
pub fn read_certificates(
    text: &str,
    symbols: &Symbols,
    budget: &mut Budget,
) -> Result<Vec<Written>, ReadError> {
    let text = text.replace("\r\n", "\n");
    let lines = (1..).zip(text.split(['\n', '\r'])).map(|(number, text)| Line {
        number,
        text: text.trim_matches(|blank: char| blank.is_whitespace() || blank == '\u{feff}'),
    });
    let lines = lines.filter(|line| !line.text.is_empty() && !line.text.starts_with('%'));
    let mut reader = Reader { lines: lines.peekable(), last: 1 };
    let mut all = Vec::new();
    while all.is_empty() || reader.lines.peek().is_some() {
        all.push(reader.certificate(&mut Statements::new(symbols, budget))?);
    }
    Ok(all)
}

struct Reader<'a, I: Iterator<Item = Line<'a>>> {
    lines: Peekable<I>,
    /// The number of the last line that was taken.
    last: usize,
}

impl<'a, I: Iterator<Item = Line<'a>>> Reader<'a, I> {
    fn certificate(&mut self, statements: &mut Statements<'a, '_>) -> Result<Written, ReadError> {
        let line = self.first_line()?;
        while let Some(line) = self.next_if(|line| line.text.starts_with("@prefix")) {
            statements.declare_prefix(line)?;
        }
        let label = statements.label(self.value("query")?)?;
        statements.declare_names(self.value("names")?)?;
        let answer = statements.terms(self.value("answer")?)?;
        let upper = statements.cut(self.value("upper")?)?;
        let lower = statements.cut(self.value("lower")?)?;
        let top = self.section("top", |line| statements.fact(line))?;
        let segment = self.section("segment", |line| statements.fact(line))?;
        let bottom = self.section("bottom", |line| statements.fact(line))?;
        let invariant = self.section("invariant", |line| statements.implication(line, &upper))?;
        let fold = fold(self.value("fold")?)?;
        self.expect("`end`", |line| (line.text == "end").then_some(line))?;
        let read = Certificate { answer, top, segment, bottom, upper, lower, invariant, fold };
        Ok(Written { line, label, certificate: statements.unknown.take().map_or(Ok(read), Err) })
    }

    fn first_line(&mut self) -> Result<usize, ReadError> {
        let expected = format!("`{FIRST_LINE} {VERSION}`, which starts a certificate");
        let version = self.expect(&expected, |line| {
            let text = line.text.strip_prefix(FIRST_LINE)?.trim();
            text.parse::<u32>().is_ok().then_some(Line { text, ..line })
        })?;
        if version.text != VERSION {
            let cause = format!("this is version {}, and only {VERSION} is known", version.text);
            return Err(version.malformed(cause + "; use the forew that wrote it"));
        }
        Ok(version.number)
    }

    fn value(&mut self, key: &str) -> Result<Line<'a>, ReadError> {
        self.expect(&format!("`{key}:`"), |line| line.after(key))
    }

    fn section<T>(
        &mut self,
        key: &str,
        read: impl FnMut(Line<'a>) -> Result<T, ReadError>,
    ) -> Result<Vec<T>, ReadError> {
        let rest = self.value(key)?;
        if !rest.text.is_empty() {
            return Err(rest.malformed(format!("`{key}:` stands alone on its line")));
        }
        std::iter::from_fn(|| self.next_if(|line| line.is_statement())).map(read).collect()
    }

    fn expect(
        &mut self,
        expected: &str,
        take: impl FnOnce(Line<'a>) -> Option<Line<'a>>,
    ) -> Result<Line<'a>, ReadError> {
        let Some(line) = self.next_if(|_| true) else {
            let cause = format!("the text ends before {expected}; it may have been cut short");
            return Err(ReadError::Malformed { line: self.last, cause });
        };
        take(line).ok_or_else(|| line.malformed(format!("expected {expected}")))
    }

    fn next_if(&mut self, is_wanted: impl FnOnce(&Line<'a>) -> bool) -> Option<Line<'a>> {
        self.lines.next_if(is_wanted).inspect(|line| self.last = line.number)
    }
}

fn fold(line: Line) -> Result<Fold, ReadError> {
    let words = line.text.split(|at: char| at == ',' || at.is_whitespace());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let (tail, period) = match words[..] {
        ["tail", tail, "period", period] if is_number(tail) && is_number(period) => (tail, period),
        _ => return Err(line.malformed("expected two numbers, as in `fold: tail 0, period 1`")),
    };
    match (tail.parse(), period.parse()) {
        (Ok(_), Ok(0)) => Err(line.malformed("the period is 0, and has to be at least 1")),
        (Ok(tail @ ..=MAX_FOLD), Ok(period @ ..=MAX_FOLD)) => Ok(Fold { tail, period }),
        _ => Err(line.malformed(format!(
            "the fold is too large: its tail and its period may each be at most {MAX_FOLD}"
        ))),
    }
}
