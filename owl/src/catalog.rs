//! XML catalogs, as Protégé and ROBOT write them, which say where imports lie.

use std::path::{Path, PathBuf};

use forew_logic::dlgp::{Error, Message, Places};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::File;
use crate::document::error_near;
use crate::read::xml::{Xml, attribute};

/// The catalog that is looked for beside a file.
pub const FILE_NAME: &str = "catalog-v001.xml";

struct Entry {
    iri: String,
    /// It maps every IRI that starts so.
    is_prefix: bool,
    target: String,
}

pub struct Catalog {
    folder: PathBuf,
    entries: Vec<Entry>,
}

impl Catalog {
    pub fn read(file: &File, messages: &mut Vec<Message>) -> Result<Self, Error> {
        let text = file.decode(messages)?;
        let xml = Xml::new(Places::new(text.name, &text.text))?;
        let places = Places::new(text.name, &xml.text);
        let (root, offset) = xml.root(&places)?;
        if root.local_name().as_ref() != b"catalog" {
            let remedy = "a catalog is `<catalog><uri name=\"IRI\" uri=\"FILE\"/></catalog>`";
            return Err(places.error(offset, "this is not an XML catalog", remedy));
        }
        let mut reader = Reader::from_str(&xml.text);
        reader.config_mut().expand_empty_elements = true;
        let (mut entries, mut bases) = (Vec::new(), Vec::new());
        loop {
            let offset = reader.buffer_position() as usize;
            let failed = |cause: String| error_near(&places, offset, cause);
            match reader.read_event().map_err(|error| failed(error.to_string()))? {
                Event::Start(tag) => {
                    bases.push(attribute(&tag, "xml:base").map_err(failed)?.unwrap_or_default());
                    entries.extend(entry(&tag, &bases).map_err(failed)?);
                }
                Event::End(_) => _ = bases.pop(),
                Event::Eof => break,
                _ => {}
            }
        }
        let folder = file.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        Ok(Catalog { folder: folder.to_owned(), entries })
    }

    /// The local files that it gives for `iri`, whether or not they exist.
    pub fn paths<'a>(&'a self, iri: &'a str) -> impl Iterator<Item = PathBuf> + 'a {
        self.entries.iter().filter_map(move |entry| {
            let rest = match entry.is_prefix {
                true => iri.strip_prefix(&entry.iri)?,
                false => (bare(iri) == bare(&entry.iri)).then_some("")?,
            };
            Some(self.folder.join(local_path(&[&entry.target, rest].concat())?))
        })
    }
}

/// An ontology's IRI without the `#` or `/` that people add or drop.
pub fn bare(iri: &str) -> &str {
    iri.trim_end_matches(['#', '/'])
}

fn entry(tag: &BytesStart, bases: &[String]) -> Result<Option<Entry>, String> {
    let (key, value, is_prefix) = match tag.local_name().as_ref() {
        b"uri" => ("name", "uri", false),
        b"system" => ("systemId", "uri", false),
        b"rewriteURI" => ("uriStartString", "rewritePrefix", true),
        _ => return Ok(None),
    };
    let Some((iri, mut target)) = attribute(tag, key)?.zip(attribute(tag, value)?) else {
        return Err(format!("this entry needs both `{key}` and `{value}`"));
    };
    for base in bases.iter().rev() {
        if !target.starts_with('/') && !target.contains(':') {
            target.insert_str(0, &base[..base.rfind('/').map_or(0, |slash| slash + 1)]);
        }
    }
    Ok(Some(Entry { iri, is_prefix, target }))
}

/// The path that a URI names, unless it is not on this machine.
fn local_path(uri: &str) -> Option<PathBuf> {
    let path = match uri.strip_prefix("file:") {
        Some(path) => path.strip_prefix("//localhost").or(path.strip_prefix("//")).unwrap_or(path),
        None if uri.contains("://") => return None,
        None => uri,
    };
    let mut parts = path.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([&[byte], &part.as_bytes()[2..]].concat()),
            None => bytes.extend([b"%", part.as_bytes()].concat()),
        }
    }
    String::from_utf8(bytes).ok().map(|path| path.replace('\\', "/").into())
}
