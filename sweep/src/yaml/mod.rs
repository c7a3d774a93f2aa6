//! YAML as a tree whose nodes can be found again in the text.
//!
//! serde_yaml tells a position only with an error. So each node gets a number as it is read, and a
//! mistake is placed by reading the text once more and failing at that number.

mod node;
mod walk;

use std::path::Path;

pub(crate) use node::{Content, Fields, Mistake, Node};
use walk::Walk;

use crate::Error;

/// The parser takes quadratic time in open brackets before any node is seen, so they are counted
/// first.
const MOST_OPEN_BRACKETS: usize = 1000;

pub(crate) struct Document<'a> {
    path: &'a Path,
    text: String,
    pub root: Node,
}

impl<'a> Document<'a> {
    pub fn parse(text: &str, path: &'a Path) -> Result<Self, Error> {
        let text = with_plain_spaces(text);
        if let Some(position) = too_many_brackets(&text) {
            return Err(Error::at(path, &text, position, &walk::too_deep()));
        }
        let mut walk = Walk::new(None);
        match walk.read(&text) {
            Ok(root) => Ok(Document { path, text, root }),
            Err(error) => {
                let message = walk.refusal.unwrap_or_else(|| syntax_message(&text, &error));
                Err(placed(path, &text, Some(error), &message))
            }
        }
    }

    pub fn place(&self, mistake: Mistake) -> Error {
        placed(
            self.path,
            &self.text,
            Walk::new(Some(mistake.node)).read(&self.text).err(),
            &mistake.message,
        )
    }
}

fn placed(path: &Path, text: &str, error: Option<serde_yaml::Error>, message: &str) -> Error {
    match error.and_then(|error| error.location()) {
        Some(location) => Error::at(path, text, (location.line(), location.column()), message),
        None => Error::new(path, message),
    }
}

/// Text pasted from a page has non-breaking spaces where YAML needs plain ones. Those in quotes
/// stay.
fn with_plain_spaces(text: &str) -> String {
    let (mut quote, mut previous) = (None, ' ');
    let plain = |character: char| {
        let character = match (character, quote) {
            ('\r', _) => '\n',
            ('\u{a0}' | '\u{2007}' | '\u{202f}' | '\u{3000}', None) => ' ',
            _ => character,
        };
        if character == '\n' || quote == Some(character) {
            quote = None;
        } else if quote.is_none() && "\"'".contains(character) && " [{,".contains(previous) {
            quote = Some(character);
        }
        previous = character;
        character
    };
    text.replace("\r\n", "\n").chars().map(plain).collect()
}

fn too_many_brackets(text: &str) -> Option<(usize, usize)> {
    let mut open = 0usize;
    text.lines().zip(1..).find_map(|(line, number)| {
        let column = line.chars().position(|character| {
            open = (open + usize::from("[{".contains(character)))
                .saturating_sub(usize::from("]}".contains(character)));
            open > MOST_OPEN_BRACKETS
        })?;
        Some((number, column + 1))
    })
}

fn syntax_message(text: &str, error: &serde_yaml::Error) -> String {
    let problem = error.to_string();
    let line = error
        .location()
        .and_then(|location| text.lines().nth(location.line() - 1))
        .unwrap_or_default();
    if line[..line.len() - line.trim_start().len()].contains('\t') {
        return "this line is indented with a tab, which YAML forbids; indent it with spaces"
            .into();
    }
    if line.trim_start().starts_with("```") {
        return "this is a Markdown code fence, not YAML; remove it".into();
    }
    if problem.contains("repetition limit") {
        return walk::too_large();
    }
    let remedy = if problem.contains("alias") || problem.contains("anchor") {
        "a value that starts with `*` or `&`, such as the glob \"*.dlgp\", needs quotes"
    } else if problem.contains("flow") || problem.contains("quoted") {
        "close each bracket and quote, and put commas between the items"
    } else {
        "write each key as `key: value`, and indent the keys of one block alike"
    };
    format!("this is not valid YAML: {problem}; {remedy}")
}
