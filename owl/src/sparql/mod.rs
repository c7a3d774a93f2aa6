//! SPARQL queries that are unions of basic graph patterns. Any other is refused, and it alone.

mod patterns;
mod tokens;

use std::ops::Range;
use std::path::Path;

use forew_logic::dlgp::{Error, Loader, Message, Places, Severity, Source, Writer};
use forew_logic::{Cq, Location, Symbols};
use spargebra::algebra::GraphPattern;
use spargebra::{Query, SparqlParser};

use self::patterns::Obstacle;
use self::tokens::{Token, features, tokens};
use crate::limits::{QUERY_NESTING, QUERY_PATTERNS, QUERY_TOKENS};
use crate::vocabulary::{DEFAULT_BASE, PREFIXES};

const PLAIN: &str = "forew asks SELECT or ASK over triple patterns, joins and UNION, \
                     with a fixed property in each pattern and a fixed class after `a`";

/// The parser and its trees recurse once for each `UNION` or operator, within the limit on tokens.
const STACK_BYTES: usize = 256 << 20;

/// Adds the queries of `source`. With `is_file`, one without a header is called like its file.
pub fn read(source: Source, is_file: bool, loader: &mut Loader) {
    let mut read_all = || {
        let mut places = Places::new(source.name, source.text);
        let stem = Path::new(source.name).file_stem().and_then(|stem| stem.to_str());
        for (header, range) in sections(source.text) {
            let tokens = tokens(&source.text[range.clone()], QUERY_TOKENS + 1);
            let Some(first) = tokens.first() else { continue };
            let location = places.locate(range.start + first.offset);
            let content =
                Section { places: &places, range, tokens: &tokens }.ucq(loader, &location);
            let label = header.or(stem.filter(|_| is_file && source.name != "<stdin>"));
            loader.add_query(label, content, location);
        }
    };
    let has_run = std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, &mut read_all)
            .is_ok()
    });
    // A limit on address space may not allow the big stack.
    if !has_run {
        read_all();
    }
}

/// The parts of a file whose queries stand under headers such as `^[query1]`, as LUBM's do.
fn sections(text: &str) -> Vec<(Option<&str>, Range<usize>)> {
    let mut sections = vec![(None, 0..text.len())];
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        if let Some(header) = line.trim().strip_prefix("^[").and_then(|rest| rest.strip_suffix(']'))
        {
            sections.last_mut().expect("there is a first").1.end = offset;
            sections.push((Some(header.trim()), offset + line.len()..text.len()));
        }
        offset += line.len();
    }
    sections
}

/// One query in its file.
struct Section<'a> {
    places: &'a Places<'a>,
    range: Range<usize>,
    tokens: &'a [Token<'a>],
}

impl Section<'_> {
    fn refusal(&self, offset: usize, cause: impl Into<String>, remedy: &str) -> Message {
        match self.places.error(self.range.start + offset, cause, remedy) {
            Error::Invalid(message) => *message,
            other => Message::new(Severity::Error, None, other.to_string()),
        }
    }

    fn ucq(&self, loader: &mut Loader, location: &Location) -> Result<(usize, Vec<Cq>), Message> {
        let query = self.parse(loader)?;
        let (Query::Select { pattern, .. }
        | Query::Ask { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }) = &query;
        let pattern = match pattern {
            GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => inner,
            other => other,
        };
        let (pattern, selected) = match (pattern, &query) {
            (GraphPattern::Project { inner, variables }, Query::Select { .. }) => {
                (&**inner, &variables[..])
            }
            (GraphPattern::Project { inner, .. }, _) => (&**inner, &[][..]),
            _ => (pattern, &[][..]),
        };
        let mut obstacles = Vec::new();
        let union = patterns::union(pattern, &mut obstacles);
        let found = self.locate(&obstacles);
        if let Some(&(_, offset)) = found.first() {
            return Err(self.refusal(offset, self.cause(&found), &instead(&union, loader)));
        }
        let cqs = union.iter().map(|triples| patterns::cq(triples, selected, loader, location));
        let cqs = cqs.collect::<Result<_, _>>().map_err(|name| {
            let cause =
                format!("`?{name}` is selected, but not every branch of the pattern binds it");
            self.refusal(self.offset_of(name), cause, "use it in each branch, or do not select it")
        })?;
        Ok((selected.len(), cqs))
    }

    /// The query knows the prefixes of the other files, and they get to know its own.
    fn parse(&self, loader: &mut Loader) -> Result<Query, Message> {
        let past = |token: &Token, what: String| {
            self.refusal(token.offset, format!("the query is past the limit of {what}"), "split it")
        };
        if let Some(token) = self.tokens.get(QUERY_TOKENS) {
            return Err(past(token, format!("{QUERY_TOKENS} words and signs")));
        }
        if let Some(token) = self.tokens.iter().find(|token| token.depth > QUERY_NESTING) {
            return Err(past(token, format!("{QUERY_NESTING} nested brackets")));
        }
        let mut parser = SparqlParser::new().with_base_iri(DEFAULT_BASE).expect("it is an IRI");
        for (prefix, iri) in PREFIXES.into_iter().chain(loader.prefixes()) {
            parser = parser.clone().with_prefix(prefix, iri).unwrap_or(parser);
        }
        let query = parser.parse_query(&self.places.text[self.range.clone()]);
        let query = query.map_err(|error| self.syntax_error(&error.to_string(), loader))?;
        for (prefix, iri) in self.declared_prefixes() {
            loader.offer_prefix(prefix, iri);
        }
        Ok(query)
    }

    fn declared_prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.tokens.windows(3).filter_map(|tokens| {
            let iri = tokens[2].text.strip_prefix('<')?.strip_suffix('>')?;
            tokens[1]
                .text
                .strip_suffix(':')
                .filter(|_| tokens[0].text.eq_ignore_ascii_case("PREFIX"))
                .zip(Some(iri))
        })
    }

    /// The parser says `error at LINE:COLUMN: expected …`, with a list that helps nobody.
    fn syntax_error(&self, error: &str, loader: &Loader) -> Message {
        let known = |prefix| {
            PREFIXES
                .into_iter()
                .chain(loader.prefixes())
                .chain(self.declared_prefixes())
                .any(|(known, _)| known == prefix)
        };
        let undeclared = self.tokens.iter().find_map(|token| {
            let (prefix, _) = token
                .text
                .split_once(':')
                .filter(|_| !token.text.starts_with(['<', '"', '\'', '_']))?;
            (!known(prefix)).then_some((token.offset, prefix))
        });
        if let Some((offset, prefix)) = undeclared {
            let remedy = "declare it as in `PREFIX ex: <http://example.org/>`";
            return self.refusal(offset, format!("the prefix `{prefix}:` is not declared"), remedy);
        }
        if let Some(&(update, offset)) =
            features(self.tokens).iter().find(|(name, _)| matches!(*name, "INSERT" | "DELETE"))
        {
            return self.refusal(offset, format!("{update} is not supported"), PLAIN);
        }
        let text = &self.places.text[self.range.clone()];
        let mut numbers = error
            .trim_start_matches("error at ")
            .split(':')
            .map(|part| part.parse().unwrap_or(1usize));
        let (line, column) = (numbers.next().unwrap_or(1), numbers.next().unwrap_or(1));
        let start: usize =
            text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let offset = text[start..]
            .char_indices()
            .nth(column.saturating_sub(1))
            .map_or(text.len(), |(at, _)| start + at);
        self.refusal(
            offset.min(text.trim_end().len()),
            "this is not valid SPARQL",
            "correct the query here, or just before",
        )
    }

    fn offset_of(&self, end: &str) -> usize {
        let is_it = |token: &&Token| {
            let before = token.text.trim_end_matches('>').strip_suffix(end);
            before.is_some_and(|before| before.is_empty() || before.ends_with(['?', '$', ':', '#']))
        };
        let inner = self.tokens.iter().filter(|token| token.depth > 0);
        inner.chain(self.tokens).find(is_it).unwrap_or(&self.tokens[0]).offset
    }

    /// The name and the offset of each obstacle, in the order of the text.
    fn locate(&self, obstacles: &[Obstacle]) -> Vec<(String, usize)> {
        let keywords = features(self.tokens).into_iter();
        let mut found: Vec<_> = keywords.map(|(name, offset)| (name.to_owned(), offset)).collect();
        let start = self.tokens[0].offset;
        for obstacle in obstacles {
            let (name, offset) = match obstacle {
                Obstacle::Keyword if !found.is_empty() => continue,
                Obstacle::Keyword => ("a feature beyond graph patterns".to_owned(), start),
                Obstacle::TooLarge => {
                    (format!("a union past the limit of {QUERY_PATTERNS} patterns"), start)
                }
                Obstacle::Pattern(name, end) => (name.clone(), self.offset_of(end)),
                Obstacle::Path => {
                    let is_sign = |token: &&Token| {
                        token.depth > 0 && ["*", "+", "?", "|", "!"].contains(&token.text)
                    };
                    (
                        "a property path".to_owned(),
                        self.tokens.iter().find(is_sign).map_or(start, |sign| sign.offset),
                    )
                }
            };
            if found.iter().all(|(known, _)| *known != name) {
                found.push((name, offset));
            }
        }
        found.sort_by_key(|&(_, offset)| offset);
        found
    }

    fn cause(&self, found: &[(String, usize)]) -> String {
        let mut places = self.places.clone();
        let later = found[1..].iter().map(|(name, offset)| {
            format!("{name} (line {})", places.locate(self.range.start + offset).line)
        });
        match later.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => format!("{} is not supported", found[0].0),
            later => format!("{} is not supported, nor is {later}", found[0].0),
        }
    }
}

/// What can be asked, and the part of this query that can.
fn instead(union: &patterns::Union, loader: &Loader) -> String {
    const MOST_SHOWN: usize = 40;
    if union.iter().any(Vec::is_empty) || union.iter().map(Vec::len).sum::<usize>() > MOST_SHOWN {
        return PLAIN.to_owned();
    }
    let mut symbols = Symbols::default();
    symbols.prefixes = loader.prefixes().map(|(prefix, iri)| (prefix.into(), iri.into())).collect();
    let plain = patterns::written(union, |name| Writer::new(&symbols).name(name));
    format!(
        "{PLAIN}; these patterns can be asked instead, with the rest applied to their answers: \
         {plain}"
    )
}
