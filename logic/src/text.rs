//! From the bytes of a file to its text, however an editor saved it.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A text without its byte-order mark. Line ends are as they were.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded<'a> {
    /// The characters.
    pub text: Cow<'a, str>,
    /// Set where the bytes do not tell their encoding. Show it to the user.
    pub guess: Option<Guess>,
}

/// Some lines were not UTF-8, and were read as Windows-1252. `Display` gives the warning, without
/// the place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guess {
    /// The first such line, counted from 1.
    pub line: usize,
}

impl fmt::Display for Guess {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(
            "this is not UTF-8, so it was read as Windows-1252 (Latin-1); \
             if it is in another code page, its names are misread: save the file as UTF-8",
        )
    }
}

/// Why some bytes are no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// They are compressed in the format of this name.
    #[error("this seems to be a {0} archive, not text; unpack it first")]
    Archive(&'static str),
    /// They hold a zero byte.
    #[error("this is not a text file: line {line} holds a zero byte; save it as plain UTF-8 text")]
    Binary {
        /// Where the first stands, counted from 1.
        line: usize,
    },
    /// They break the rules of the encoding of this name.
    #[error("this starts as {0} text, but is damaged or cut short; save it again as UTF-8")]
    Damaged(&'static str),
}

const ARCHIVES: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "gzip"),
    (b"PK\x03\x04", "zip"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"BZh91AY&SY", "bzip2"),
];

/// Reads UTF-8 and UTF-16 with or without a byte-order mark, UTF-32 with one, and else
/// Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Decoded<'_>, DecodeError> {
    if let Some((_, name)) = ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(DecodeError::Archive(name));
    }
    let certain = |text| Decoded { text, guess: None };
    let decoded = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => certain(utf32(rest, u32::from_le_bytes)?),
        [0, 0, 0xfe, 0xff, rest @ ..] => certain(utf32(rest, u32::from_be_bytes)?),
        [0xff, 0xfe, rest @ ..] => certain(utf16(rest, UTF_16LE)?),
        [0xfe, 0xff, rest @ ..] => certain(utf16(rest, UTF_16BE)?),
        [0xef, 0xbb, 0xbf, rest @ ..] => single_bytes(rest),
        _ => match unmarked_utf16(bytes) {
            Some(encoding) => certain(utf16(bytes, encoding)?),
            None => single_bytes(bytes),
        },
    };
    match memchr::memchr(0, decoded.text.as_bytes()) {
        Some(offset) => Err(DecodeError::Binary { line: line_at(decoded.text.as_bytes(), offset) }),
        None => Ok(decoded),
    }
}

/// Like [`decode`], but makes no copy of plain UTF-8.
pub fn decode_owned(bytes: Vec<u8>) -> Result<(String, Option<Guess>), DecodeError> {
    let Decoded { text, guess } = decode(&bytes)?;
    let text = match text {
        Cow::Borrowed(text) if text.len() == bytes.len() => {
            String::from_utf8(bytes).expect("it was decoded as UTF-8")
        }
        text => text.into_owned(),
    };
    Ok((text, guess))
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &bytes[..offset]).count()
}

/// Punctuation is ASCII in any script, and in UTF-16 its zero bytes all fall on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let zeros = |side: usize| units.iter().filter(|unit| unit[side] == 0).count();
    let holds_the_zeros =
        |side: usize| zeros(side) * 5 > units.len() && zeros(side) > 10 * zeros(1 - side);
    [UTF_16BE, UTF_16LE]
        .into_iter()
        .enumerate()
        .find_map(|(side, encoding)| holds_the_zeros(side).then_some(encoding))
}

fn utf16<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>, DecodeError> {
    encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .ok_or(DecodeError::Damaged("UTF-16"))
}

fn utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> Result<Cow<'_, str>, DecodeError> {
    let (units, rest) = bytes.as_chunks::<4>();
    let text: Option<String> = units.iter().map(|&unit| char::from_u32(read(unit))).collect();
    text.filter(|_| rest.is_empty()).map(Cow::Owned).ok_or(DecodeError::Damaged("UTF-32"))
}

/// Decides line by line, so that one stray byte in a comment does not garble the UTF-8 names around
/// it.
fn single_bytes(bytes: &[u8]) -> Decoded<'_> {
    let first_fault = match str::from_utf8(bytes) {
        Ok(text) => return Decoded { text: Cow::Borrowed(text), guess: None },
        Err(error) => error.valid_up_to(),
    };
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0),
        }
    }
    Decoded { text: Cow::Owned(text), guess: Some(Guess { line: line_at(bytes, first_fault) }) }
}
