//! The data schema, from `% @data` comments or from an option.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::document::Document;
use super::lexer::{Kind, Token, is_blank, sole_token};
use super::limits;
use super::message::{Error, Places, quoted};
use super::names::Scope;
use crate::{Budget, Location, Predicate};

/// One entry of a list, such as `r/2`.
pub(super) struct Entry {
    name: String,
    /// Without one, it stands for each predicate of that name.
    arity: Option<usize>,
    location: Location,
}

/// Reads the list in `range`. Entries stand between blanks or commas.
pub(super) fn read_list(
    places: &mut Places,
    range: Range<usize>,
    scope: &Scope,
    budget: &mut Budget,
) -> Result<Vec<Entry>, Error> {
    let separates = |character: char| character == ',' || is_blank(character);
    let mut entries = Vec::new();
    let mut rest = &places.text[range.clone()];
    loop {
        rest = rest.trim_start_matches(separates);
        if rest.is_empty() || rest.starts_with('%') {
            return Ok(entries);
        }
        let bracketed =
            if rest.starts_with('<') { rest.find('>').unwrap_or(rest.len()) } else { 0 };
        let length =
            bracketed + rest[bracketed..].find(separates).unwrap_or(rest.len() - bracketed);
        entries.push(entry(places, &rest[..length], range.end - rest.len(), scope)?);
        rest = &rest[length..];
        if entries.len() % 4096 == 0 {
            budget.charge(4096)?;
        }
    }
}

fn entry(places: &mut Places, written: &str, start: usize, scope: &Scope) -> Result<Entry, Error> {
    let (text, arity) = match written.rsplit_once('/').map(|(name, arity)| (name, arity.parse())) {
        Some((name, Ok(arity))) => (name, Some(arity)),
        _ => (written, None),
    };
    let name = match sole_token(text) {
        Some(kind @ (Kind::Word | Kind::Variable | Kind::Iri | Kind::Prefixed)) => {
            Some(scope.resolve(Token { kind, text, start }, places)?.into_owned())
        }
        _ => (text.contains("://") && !text.starts_with('<')).then(|| text.to_owned()),
    };
    match name.filter(|_| arity <= Some(limits::ARITY)) {
        Some(name) => Ok(Entry { name, arity, location: places.locate(start) }),
        None => Err(places.error(
            start,
            format!("{} is not a predicate with its arity", quoted(written)),
            format!(
                "list the data schema as `p/1 ex:r/2 <iri>/3`, with arities up to {}",
                limits::ARITY
            ),
        )),
    }
}

/// The predicates that `entries` name. Those that no statement has are added to the symbols.
pub(super) fn resolve(entries: &[Entry], document: &mut Document) -> Result<FixedBitSet, Error> {
    let mut data = FixedBitSet::new();
    let mut by_name: FxHashMap<&str, Vec<Predicate>> = FxHashMap::default();
    if entries.iter().any(|entry| entry.arity.is_none()) {
        for predicate in document.symbols.predicates() {
            by_name.entry(document.symbols.name(predicate)).or_default().push(predicate);
        }
    }
    for entry in entries.iter().filter(|entry| entry.arity.is_none()) {
        let Some(predicates) = by_name.get(entry.name.as_str()) else {
            let cause = format!(
                "the data schema names {}, which no rule or query has",
                quoted(&entry.name)
            );
            return Err(Error::new(
                Some(&entry.location),
                cause,
                "check its spelling, or give its arity, as in `p/1`",
            ));
        };
        data.extend(predicates.iter().map(|predicate| predicate.index()));
    }
    for Entry { name, arity, location } in entries {
        if let Some(arity) = *arity {
            data.grow_and_insert(document.predicate(name, arity, location).index());
        }
    }
    data.grow(document.symbols.predicates().len());
    Ok(data)
}
