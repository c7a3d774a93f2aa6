//! Expands the entities that a document declares, within the limits, and never an external one.
//!
//! What comes out has neither an XML declaration nor a document type, and every line keeps its
//! number. So the XML parsers see plain UTF-8 with the five built-in entities alone.

use std::borrow::Cow;

use forew_logic::dlgp::{Error, Places};
use rustc_hash::FxHashMap;

use crate::document::MALFORMED;
use crate::limits;

const SPELL_OUT: &str = "write the text out in place of the entity";

pub fn expand<'a>(places: &Places<'a>) -> Result<Cow<'a, str>, Error> {
    let text = places.text;
    let mut entities =
        Entities { places, declared: FxHashMap::default(), values: FxHashMap::default(), bytes: 0 };
    let root = entities.read_prolog()?;
    if root == 0 {
        return Ok(Cow::Borrowed(text));
    }
    let mut out = "\n".repeat(text[..root].matches('\n').count());
    let mut offset = root;
    while let Some(found) =
        text[offset..].find(['&', '<']).filter(|_| !entities.declared.is_empty())
    {
        let start = offset + found;
        out.push_str(&text[offset..start]);
        let rest = &text[start..];
        offset = start + literal_length(rest).unwrap_or(1);
        match reference(rest).filter(|name| entities.declared.contains_key(name)) {
            Some(name) => {
                out.push_str(entities.value(name, start, 0)?);
                offset = start + name.len() + 2;
            }
            None => out.push_str(&text[start..offset]),
        }
        if out.len() > limits::expanded(text.len()) {
            let cause = format!(
                "entities expand the file past the limit of {} times its size",
                limits::EXPANSION
            );
            return Err(places.error(start, cause, SPELL_OUT));
        }
    }
    Ok(Cow::Owned(out + &text[offset..]))
}

/// The length of the comment, CDATA section or instruction that `text` starts with.
fn literal_length(text: &str) -> Option<usize> {
    let (start, end) = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
        .into_iter()
        .find(|(start, _)| text.starts_with(start))?;
    Some(text[start.len()..].find(end).map_or(text.len(), |at| start.len() + at + end.len()))
}

/// The name in the `&name;` that `text` starts with.
fn reference(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('&')?;
    let end = rest.find(|mark: char| matches!(mark, ';' | '&' | '<') || mark.is_whitespace())?;
    rest[end..].starts_with(';').then_some(&rest[..end])
}

struct Entities<'a, 'b> {
    places: &'b Places<'a>,
    /// Each value as written, or `None` for an external entity.
    declared: FxHashMap<&'a str, Option<&'a str>>,
    values: FxHashMap<&'a str, String>,
    bytes: usize,
}

impl<'a> Entities<'a, '_> {
    /// Reads the declarations, and returns where the root element starts.
    fn read_prolog(&mut self) -> Result<usize, Error> {
        let text = self.places.text;
        let mut rest = text;
        let mut open_subset = None;
        loop {
            rest = rest.trim_start_matches(|mark: char| mark.is_whitespace() || mark == '\u{feff}');
            let offset = text.len() - rest.len();
            let cut = |at| self.places.error(at, "this declaration is not closed", MALFORMED);
            let length = if let Some(length) = literal_length(rest) {
                length
            } else if rest.starts_with("<!") {
                let length = declaration_length(rest).ok_or_else(|| cut(offset))?;
                open_subset =
                    if rest[..length].ends_with('[') { Some(offset) } else { open_subset };
                self.declare(&rest[..length]);
                length
            } else if let Some(start) = open_subset {
                // A parameter entity is passed over, or the subset ends.
                let end = if rest.starts_with('%') { ';' } else { '>' };
                open_subset = open_subset.filter(|_| end == ';');
                rest.find(end).filter(|_| rest.starts_with(['%', ']'])).ok_or_else(|| cut(start))?
                    + 1
            } else {
                return Ok(offset);
            };
            rest = &rest[length..];
        }
    }

    fn declare(&mut self, declaration: &'a str) {
        let parts = declaration.strip_prefix("<!ENTITY").map(str::trim_start);
        let Some((name, rest)) = parts.and_then(|rest| rest.split_once(char::is_whitespace)) else {
            return;
        };
        let rest = rest.trim_start();
        let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''));
        if !["%", "lt", "gt", "amp", "apos", "quot"].contains(&name) {
            self.declared.entry(name).or_insert(quote.and_then(|quote| rest.split(quote).nth(1)));
        }
    }

    /// The expanded value of a declared entity, which the text refers to at `offset`.
    fn value(&mut self, name: &'a str, offset: usize, depth: usize) -> Result<&str, Error> {
        if !self.values.contains_key(name) {
            let value = self.expanded(name, offset, depth)?;
            self.values.insert(name, value);
        }
        Ok(&self.values[name])
    }

    fn expanded(&mut self, name: &'a str, offset: usize, depth: usize) -> Result<String, Error> {
        let places = self.places;
        let refuse =
            |why: String| places.error(offset, format!("the entity `&{name};` {why}"), SPELL_OUT);
        let written = self.declared[name]
            .ok_or_else(|| refuse("is external, and forew loads no external entity".into()))?;
        if depth == limits::ENTITY_NESTING {
            return Err(refuse(format!(
                "refers to itself, or is nested past the limit of {depth}"
            )));
        }
        let is_markup = written.contains('<');
        let (mut value, mut rest) = (String::new(), written);
        while let Some(first) = rest.chars().next() {
            let inner = reference(rest).filter(|inner| self.declared.contains_key(inner));
            let before = value.len();
            match (inner, first) {
                (Some(inner), _) => value.push_str(self.value(inner, offset, depth + 1)?),
                (_, '\n') => value.push(' '),
                (_, '"') if !is_markup => value.push_str("&quot;"),
                (_, '\'') if !is_markup => value.push_str("&apos;"),
                _ => value.push(first),
            }
            rest = &rest[inner.map_or(first.len_utf8(), |inner| inner.len() + 2)..];
            self.bytes += value.len() - before;
            if self.bytes > limits::ENTITY_BYTES {
                let limit = limits::ENTITY_BYTES >> 20;
                return Err(refuse(format!("expands past the limit of {limit} MiB")));
            }
        }
        Ok(value)
    }
}

/// Up to the `>` that closes a declaration, or the `[` that opens a document type's subset.
fn declaration_length(text: &str) -> Option<usize> {
    let mut quote = None;
    for (index, mark) in text.char_indices() {
        match (quote, mark) {
            (None, '>' | '[') => return Some(index + 1),
            (None, '"' | '\'') => quote = Some(mark),
            _ => quote = quote.filter(|&open| open != mark),
        }
    }
    None
}
