//! A file's bytes, and the way from there to its text and its format.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use forew_logic::dlgp::limits::FILE_BYTES;
use forew_logic::dlgp::{Error, Format, Message, Severity, Source};
use forew_logic::{Location, text};

/// One file of the input, in any format and encoding.
#[derive(Clone, Debug)]
pub struct File {
    pub(crate) name: String,
    bytes: Vec<u8>,
    pub(crate) path: Option<PathBuf>,
}

impl File {
    /// Bytes that messages call `name`.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        File { name: name.into(), bytes: bytes.into(), path: None }
    }

    /// Says where it lies, so that the `catalog-v001.xml` beside it resolves its imports.
    pub fn at(self, path: impl Into<PathBuf>) -> Self {
        File { path: Some(path.into()), ..self }
    }

    /// Reads the file at `path`, unless it is larger than the limit.
    pub fn read(path: &Path) -> io::Result<Self> {
        let file = std::fs::File::open(path)?;
        let size = file.metadata()?.len();
        let name = path.to_string_lossy().replace(char::is_control, " ");
        Ok(File::new(name, read_within_limit(file, size)?).at(path))
    }

    /// Reads `stream` to its end, unless it is longer than the limit.
    pub fn from_stream(name: impl Into<String>, stream: impl Read) -> io::Result<Self> {
        Ok(File::new(name, read_within_limit(stream, 0)?))
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its content as it was saved.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn decode(&self, messages: &mut Vec<Message>) -> Result<Text<'_>, Error> {
        let text = match self.in_declared_encoding() {
            Some(text) => text,
            None => {
                let decoded = text::decode(&self.bytes).map_err(|error| {
                    Message::new(Severity::Error, None, format!("{}: {error}", self.name))
                })?;
                messages.extend(decoded.guess.map(|guess| {
                    let place = format!("{}:{}: {guess}", self.name, guess.line);
                    Message::new(Severity::Warning, None, place)
                }));
                decoded.text
            }
        };
        let format = Source { name: &self.name, text: &text }.foreign_format();
        let text = match format {
            Some(_) if text.contains('\r') => text.replace("\r\n", "\n").replace('\r', "\n").into(),
            _ => text,
        };
        Ok(Text { name: &self.name, text, format })
    }

    /// XML may name its encoding. That counts unless the bytes are UTF-8, as after an editor has
    /// saved the file again.
    fn in_declared_encoding(&self) -> Option<Cow<'_, str>> {
        let start = String::from_utf8_lossy(&self.bytes[..self.bytes.len().min(200)]);
        let declaration = start.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
        let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
        let encoding = Encoding::for_label(label.as_bytes())?;
        (encoding.is_ascii_compatible() && str::from_utf8(&self.bytes).is_err())
            .then(|| encoding.decode_without_bom_handling_and_without_replacement(&self.bytes))?
    }
}

/// A decoded file. Unless it is DLGP, its lines end in `\n`.
pub(crate) struct Text<'a> {
    pub name: &'a str,
    pub text: Cow<'a, str>,
    /// `None` for DLGP.
    pub format: Option<Format>,
}

impl Text<'_> {
    pub fn source(&self) -> Source<'_> {
        Source { name: self.name, text: &self.text }
    }

    pub fn start(&self) -> Location {
        Location { file: self.name.into(), line: 1, column: 1 }
    }
}

fn read_within_limit(reader: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let limit = FILE_BYTES as u64;
    if expected <= limit {
        let mut bytes = Vec::with_capacity(expected as usize);
        if reader.take(limit + 1).read_to_end(&mut bytes)? <= FILE_BYTES {
            return Ok(bytes);
        }
    }
    let cause = format!("it is larger than the limit of {} GiB", limit >> 30);
    Err(io::Error::new(io::ErrorKind::FileTooLarge, cause))
}
