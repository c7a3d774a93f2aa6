//! The functional syntax of OWL 2, with the rules of SWRL.

use forew_logic::Budget;
use forew_logic::dlgp::{Error, Places};
use forew_words::nearest;
use rustc_hash::FxHashMap;

use super::Pace;
use crate::document::{Document, Interner, MALFORMED, too_deep};
use crate::expr::Expr;
use crate::grammar::{Keyword, Sort};
use crate::limits;
use crate::vocabulary::PREFIXES;

pub fn read(places: Places, budget: &mut Budget) -> Result<Document, Error> {
    let mut parser = Parser {
        places,
        offset: 0,
        prefixes: PREFIXES.into_iter().collect(),
        interner: Interner::default(),
        document: Document::default(),
    };
    let mut pace = Pace::default();
    while parser.take_keyword("Prefix") {
        parser.prefix()?;
    }
    // Bare axioms are no OWL document, but people write them.
    let is_wrapped = parser.take_keyword("Ontology");
    while !(if is_wrapped { parser.take(")") } else { parser.rest().is_empty() }) {
        parser.statement()?;
        pace.reach(parser.offset, budget)?;
    }
    match parser.rest() {
        "" => Ok(parser.document),
        _ => Err(parser.error("this stands after the `)` that ends the ontology")),
    }
}

/// What is wrong with a constructor that we do not know.
pub fn unknown_keyword(name: &str) -> String {
    match nearest(name, Keyword::NAMES.iter().map(|&known| (known, known))) {
        Some(near) => format!("OWL 2 has no `{name}`; did you mean `{near}`?"),
        None => format!("OWL 2 has no `{name}`"),
    }
}

struct Parser<'a> {
    places: Places<'a>,
    offset: usize,
    prefixes: FxHashMap<&'a str, &'a str>,
    interner: Interner,
    document: Document,
}

impl<'a> Parser<'a> {
    /// The text from the next token on.
    fn rest(&mut self) -> &'a str {
        let mut rest = &self.places.text[self.offset..];
        loop {
            rest = rest.trim_start_matches(|mark: char| mark.is_whitespace() || mark == '\u{1a}');
            if !rest.starts_with('#') {
                self.offset = self.places.text.len() - rest.len();
                return rest;
            }
            rest = rest.split_once('\n').map_or("", |(_, next)| next);
        }
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        self.places.error(self.offset.min(self.places.text.trim_end().len()), cause, MALFORMED)
    }

    fn expected(&mut self, what: &str) -> Error {
        match self.rest() {
            "" => self.error(format!("the file ends where {what} should stand")),
            _ => self.error(format!("expected {what}")),
        }
    }

    fn take(&mut self, sign: &str) -> bool {
        let is_next = self.rest().starts_with(sign);
        self.offset += if is_next { sign.len() } else { 0 };
        is_next
    }

    fn word(&mut self) -> &'a str {
        let ends = |mark: char| mark.is_whitespace() || "()<>\"=^@".contains(mark);
        let rest = self.rest();
        let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
        self.offset += word.len();
        word
    }

    fn take_keyword(&mut self, keyword: &str) -> bool {
        let start = self.offset;
        let is_next = self.word() == keyword && self.take("(");
        self.offset = if is_next { self.offset } else { start };
        is_next
    }

    fn full_iri(&mut self) -> Result<&'a str, Error> {
        let Some(rest) = self.rest().strip_prefix('<') else {
            return Err(self.expected("an IRI in angle brackets"));
        };
        let end = rest.find(['>', '<', '\n']).filter(|&end| rest[end..].starts_with('>'));
        let end = end.ok_or_else(|| self.error("this IRI is not closed"))?;
        self.offset += end + 2;
        Ok(&rest[..end])
    }

    fn prefix(&mut self) -> Result<(), Error> {
        let Some(prefix) = self.word().strip_suffix(':').filter(|_| self.take("=")) else {
            return Err(self.expected("a declaration such as `Prefix(ex:=<http://example.org/>)`"));
        };
        let iri = self.full_iri()?;
        self.prefixes.insert(prefix, iri);
        self.document.prefixes.push((prefix.into(), iri.into()));
        if self.take(")") { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn statement(&mut self) -> Result<(), Error> {
        self.rest();
        let start = self.offset;
        let location = self.places.locate(start);
        match self.expression(0)? {
            Expr::Name(iri) if self.document.axioms.is_empty() && self.document.iris.len() < 2 => {
                self.document.iris.push(iri.to_string());
            }
            Expr::Form(Keyword::Annotation, _) => {}
            Expr::Form(Keyword::Import, iri) => {
                self.document.imports.extend(iri[0].as_name().map(|iri| (iri.into(), location)));
            }
            axiom if axiom.fits(Sort::Axiom) => self.document.axioms.push((axiom, location)),
            _ => return Err(self.places.error(start, "expected an axiom", MALFORMED)),
        }
        Ok(())
    }

    fn expression(&mut self, depth: usize) -> Result<Expr, Error> {
        if self.rest().starts_with('"') {
            return self.literal();
        }
        let start = self.offset;
        let word = self.word();
        if let Some(label) = word.strip_prefix("_:") {
            Ok(self.interner.blank(label))
        } else if word.is_empty() || word.contains(':') {
            self.offset = start;
            self.name()
        } else if word.bytes().all(|byte| byte.is_ascii_digit()) {
            // Any number above one means the same to us.
            Ok(Expr::Number(word.parse().unwrap_or(u32::MAX)))
        } else if !self.take("(") {
            Err(self.expected(&format!("`(` after `{word}`, or a prefix before it")))
        } else {
            let keyword = Keyword::from_name(word)
                .ok_or_else(|| self.places.error(start, unknown_keyword(word), MALFORMED))?;
            self.form(keyword, start, depth)
        }
    }

    /// From after `(` to after `)`.
    fn form(&mut self, keyword: Keyword, start: usize, depth: usize) -> Result<Expr, Error> {
        if depth == limits::NESTING {
            let (cause, remedy) = too_deep();
            return Err(self.places.error(start, cause, remedy));
        }
        let mut arguments = Vec::new();
        let mut key_lists = [Keyword::ObjectKeys, Keyword::DataKeys].into_iter();
        while !self.take(")") {
            let list = (keyword == Keyword::HasKey && self.take("(")).then(|| key_lists.next());
            arguments.push(match list {
                Some(Some(list)) => self.form(list, start, depth + 1)?,
                Some(None) => return Err(self.error("a key has two lists of properties")),
                None => self.expression(depth + 1)?,
            });
        }
        Expr::checked(keyword, arguments)
            .map_err(|cause| self.places.error(start, cause, MALFORMED))
    }

    fn name(&mut self) -> Result<Expr, Error> {
        let name = if self.rest().starts_with('<') {
            let iri = self.full_iri()?;
            self.interner.name(iri)
        } else {
            let start = self.offset;
            let Some((prefix, local)) = self.word().split_once(':') else {
                self.offset = start;
                return Err(self.expected("a name, an expression or `)`"));
            };
            let iri = self.prefixes.get(prefix).ok_or_else(|| {
                let cause = format!("the prefix `{prefix}:` is not declared");
                self.places.error(
                    start,
                    cause,
                    "declare it as in `Prefix(ex:=<http://example.org/>)`",
                )
            })?;
            self.interner.name(&[iri, local].concat())
        };
        name.map_err(|cause| self.error(cause))
    }

    fn literal(&mut self) -> Result<Expr, Error> {
        let quoted = &self.rest()[1..];
        let mut text = String::new();
        let mut characters = quoted.char_indices().peekable();
        let length = loop {
            match characters.next().ok_or_else(|| self.error("this string is not closed"))? {
                (index, '"') => break index + 2,
                (_, '\\') => {
                    let escaped = characters.next_if(|(_, next)| matches!(next, '"' | '\\'));
                    text.push(escaped.map_or('\\', |(_, next)| next));
                }
                (_, character) => text.push(character),
            }
        };
        self.offset += length;
        let language = self.take("@").then(|| self.word());
        let datatype = self.take("^^").then(|| self.name()).transpose()?;
        Ok(Expr::literal(&text, datatype.as_ref().and_then(Expr::as_name), language))
    }
}
