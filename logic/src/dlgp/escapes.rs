//! Backslash escapes, both ways.

use std::borrow::Cow;
use std::fmt::Write;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Each character that has a short escape in strings, with its letter.
const SHORT: [(char, char); 8] = [
    ('\t', 't'),
    ('\u{8}', 'b'),
    ('\n', 'n'),
    ('\r', 'r'),
    ('\u{c}', 'f'),
    ('"', '"'),
    ('\\', '\\'),
    ('\'', '\''),
];

/// One spelling for a name, whether an editor saved `é` as one character or as two.
pub(super) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        Cow::Borrowed(name)
    } else {
        Cow::Owned(name.nfc().collect())
    }
}

/// The text of a string between its quotes.
pub(super) fn read_string(raw: &str) -> String {
    let short = |letter| SHORT.iter().find(|pair| pair.1 == letter).map(|pair| pair.0);
    unescape(&raw.replace("\r\n", "\n"), short)
}

/// The text of an IRI or a label between its brackets.
pub(super) fn read_bracketed(raw: &str) -> Cow<'_, str> {
    let name = composed(raw);
    if memchr::memchr(b'\\', name.as_bytes()).is_some() {
        Cow::Owned(unescape(&name, |_| None))
    } else {
        name
    }
}

/// An escape that is neither `\u`, `\U` nor known to `short` stays as it stands.
fn unescape(raw: &str, short: impl Fn(char) -> Option<char>) -> String {
    let mut text = String::with_capacity(raw.len());
    let mut rest = raw;
    while let Some((before, after)) = rest.split_once('\\') {
        let escape = match after.chars().next() {
            Some('u') => utf16_escape(after),
            Some('U') => hex(after, 8).and_then(char::from_u32).map(|character| (character, 9)),
            letter => letter.and_then(&short).map(|character| (character, 1)),
        };
        let (character, length) = escape.unwrap_or(('\\', 0));
        text.push_str(before);
        text.push(character);
        rest = &after[length..];
    }
    text + rest
}

/// The number that follows the first letter of `text`.
fn hex(text: &str, digits: usize) -> Option<u32> {
    text.get(1..=digits)?
        .chars()
        .try_fold(0, |number, digit| Some(number << 4 | digit.to_digit(16)?))
}

/// `uXXXX`, or the pair of them that Java writes for a character beyond the basic plane.
fn utf16_escape(text: &str) -> Option<(char, usize)> {
    let first = hex(text, 4)?;
    if let Some(character) = char::from_u32(first) {
        return Some((character, 5));
    }
    let second = hex(text[5..].strip_prefix('\\').filter(|rest| rest.starts_with('u'))?, 4)?;
    Some((char::decode_utf16([first as u16, second as u16]).next()?.ok()?, 11))
}

fn push_code(out: &mut String, character: char) {
    let _ = match u32::from(character) {
        code @ ..0x10000 => write!(out, "\\u{code:04X}"),
        code => write!(out, "\\U{code:08X}"),
    };
}

pub(super) fn write_string(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match SHORT.iter().find(|pair| pair.0 == character && character != '\'') {
            Some(&(_, letter)) => out.extend(['\\', letter]),
            None if character.is_control() => push_code(out, character),
            None => out.push(character),
        }
    }
    out.push('"');
}

/// Writes an IRI or a label. The reader trims labels, so blanks at either end are escaped.
pub(super) fn write_bracketed(out: &mut String, text: &str, [open, close]: [char; 2]) {
    let reader_would_compose = composed(text) != text;
    out.push(open);
    for (index, character) in text.char_indices() {
        let at_an_end = index == 0 || index + character.len_utf8() == text.len();
        if character.is_control()
            || [open, close, '\\'].contains(&character)
            || (at_an_end && character.is_whitespace())
            // A mark after an escape could compose with its last digit.
            || (!character.is_ascii() && (reader_would_compose || is_mark(character)))
        {
            push_code(out, character);
        } else {
            out.push(character);
        }
    }
    out.push(close);
}

/// The combining marks of the Latin script.
fn is_mark(character: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&character)
}
