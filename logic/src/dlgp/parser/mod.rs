//! Tokens to statements. The grammar does not nest, so nothing here recurses.

mod outline;
mod recovery;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::document::Document;
use super::equality::Conjunction;
use super::escapes::{composed, read_bracketed, read_string};
use super::foreign::{self, Format};
use super::lexer::{Kind, Lexer, Token, quotes};
use super::limits;
use super::message::{Error, Places, quoted};
use super::mistakes::{self, Expected};
use super::names::{XSD, bare_datatype};
use super::schema::{self, Entry};
use crate::{Atom, Budget, ConstantName, Location, Rule, Term, Variable};

/// The budget is charged once in this many bytes, so a small file is read under any limit.
const BYTES_BETWEEN_CHARGES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    File,
    /// A file whose `% @data` comments are mere comments.
    FileWithoutSchema,
    /// Queries alone, and the last needs no dot.
    QueryOption,
}

/// Adds the statements of a text to `document`, and returns the entries of its `% @data` comments.
pub(super) fn parse(
    places: Places,
    mode: Mode,
    document: &mut Document,
    budget: &mut Budget,
) -> Result<Option<Vec<Entry>>, Error> {
    let mut parser = Parser::new(places, mode, document, budget);
    while parser.token.kind != Kind::End {
        let start = parser.token.start;
        let result =
            if parser.token.kind == Kind::At { parser.directive() } else { parser.statement() };
        match result {
            Err(Error::Invalid(message)) => parser.recover(start, *message)?,
            other => other?,
        }
        parser.charge()?;
    }
    parser.read_data_comments()?;
    Ok(parser.schema)
}

/// What a text seems to be, if its first statement is not DLGP.
pub(super) fn foreign_format(places: Places) -> Option<Format> {
    let (text, document, budget) =
        (places.text, &mut Document::default(), &mut Budget::unlimited());
    let mut parser = Parser::new(places, Mode::FileWithoutSchema, document, budget);
    loop {
        let Token { kind, start, .. } = parser.token;
        let result = match kind {
            Kind::End => return None,
            Kind::At => parser.directive(),
            _ => parser.statement(),
        };
        if result.is_err() {
            return foreign::of_first_statement(text, start);
        } else if kind != Kind::At {
            return None;
        }
    }
}

/// How sure it is that a text is DLGP.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    NoStatement,
    /// Other rule languages have the same.
    Facts,
    RulesOrQueries,
}

/// The variables of the current statement. Their names are shared between statements.
#[derive(Default)]
struct Variables {
    /// Per name, its number in the last statement that had it.
    numbers: FxHashMap<Arc<str>, (Arc<str>, usize)>,
    names: Vec<Arc<str>>,
}

impl Variables {
    fn named(&mut self, name: &str) -> Variable {
        let (shared, number) = match self.numbers.get_mut(name) {
            Some(entry) => entry,
            None => {
                let shared = Arc::<str>::from(name);
                self.numbers.entry(shared.clone()).or_insert((shared, 0))
            }
        };
        if name == "_" || !self.names.get(*number).is_some_and(|known| Arc::ptr_eq(known, shared)) {
            *number = self.names.len();
            self.names.push(shared.clone());
        }
        Variable(*number as u32)
    }
}

struct Parser<'a, 'b> {
    places: Places<'a>,
    /// A second count of places, since comments are read later than the statements around them.
    comments: Places<'a>,
    mode: Mode,
    lexer: Lexer<'a>,
    token: Token<'a>,
    previous: Token<'a>,
    /// Of the current statement.
    location: Location,
    variables: Variables,
    charged: usize,
    seen: Seen,
    has_looked_for_marks: bool,
    /// The prefixes that this text has declared.
    declared: FxHashSet<String>,
    schema: Option<Vec<Entry>>,
    document: &'b mut Document,
    budget: &'b mut Budget,
}

impl<'a, 'b> Parser<'a, 'b> {
    fn new(
        mut places: Places<'a>,
        mode: Mode,
        document: &'b mut Document,
        budget: &'b mut Budget,
    ) -> Self {
        let mut lexer = Lexer::new(places.text);
        let token = lexer.next_token();
        Parser {
            location: places.locate(0),
            comments: places.clone(),
            places,
            mode,
            lexer,
            token,
            previous: token,
            variables: Variables::default(),
            charged: 0,
            seen: if mode == Mode::QueryOption { Seen::RulesOrQueries } else { Seen::NoStatement },
            has_looked_for_marks: false,
            declared: FxHashSet::default(),
            schema: None,
            document,
            budget,
        }
    }

    fn text_from(&self, start: usize) -> Arc<str> {
        one_line(&self.places.text[start..self.previous.end()])
    }

    fn ignore_constraint(&mut self, start: usize) {
        self.document.constraints.add(1, &self.location);
        self.document.ignored.push((self.location.clone(), self.text_from(start)));
    }

    /// Resolves the names in the `% @data` comments so far.
    fn read_data_comments(&mut self) -> Result<(), Error> {
        for list in std::mem::take(&mut self.lexer.data_comments) {
            if self.mode == Mode::File {
                let scope = &self.document.scope;
                let entries = schema::read_list(&mut self.comments, list, scope, self.budget)?;
                self.schema.get_or_insert_default().extend(entries);
            }
        }
        Ok(())
    }

    /// Comments may use a prefix that is declared after them, but not one that replaces another.
    fn settle_data_comments(&mut self, before: usize) -> Result<(), Error> {
        let comments = &mut self.lexer.data_comments;
        let later = comments.split_off(comments.partition_point(|list| list.start < before));
        self.read_data_comments()?;
        self.lexer.data_comments = later;
        Ok(())
    }

    fn advance(&mut self) -> Token<'a> {
        self.previous = std::mem::replace(&mut self.token, self.lexer.next_token());
        self.previous
    }

    fn take(&mut self, kind: Kind) -> Option<Token<'a>> {
        (self.token.kind == kind).then(|| self.advance())
    }

    fn expect(&mut self, kind: Kind, expected: Expected) -> Result<Token<'a>, Error> {
        self.take(kind).ok_or_else(|| self.unexpected(expected))
    }

    fn unexpected(&self, expected: Expected) -> Error {
        mistakes::unexpected(&self.places, self.previous, self.token, expected)
    }

    fn charge(&mut self) -> Result<(), Error> {
        let bytes = self.token.start - self.charged;
        if bytes >= BYTES_BETWEEN_CHARGES {
            self.charged = self.token.start;
            self.budget.charge(bytes)?;
        }
        Ok(())
    }

    /// The full name that stands next, which `accepts` must agree to.
    fn name(&mut self, accepts: fn(&Token) -> bool, expected: Expected) -> Result<String, Error> {
        if !accepts(&self.token) {
            return Err(self.unexpected(expected));
        }
        let token = self.advance();
        Ok(self.document.scope.resolve(token, &self.places)?.into_owned())
    }

    fn directive(&mut self) -> Result<(), Error> {
        let is_iri = |token: &Token| token.kind == Kind::Iri;
        let directive = self.advance();
        match directive.text {
            "@facts" | "@rules" | "@constraints" | "@queries" | "@una" => {}
            "@base" => {
                if self.document.scope.base.is_some() {
                    self.settle_data_comments(directive.start)?;
                }
                self.document.scope.base = Some(self.name(is_iri, Expected::Iri)?);
            }
            "@top" => {
                let name = self.name(|token| token.is_name(), Expected::TopName)?;
                self.document.tops.push(name);
            }
            "@prefix" => {
                let Some((prefix, "")) =
                    self.token.text.split_once(':').filter(|_| self.token.kind == Kind::Prefixed)
                else {
                    return Err(self.unexpected(Expected::Prefix));
                };
                self.advance();
                let iri = self.name(is_iri, Expected::Iri)?;
                let prefix = composed(prefix).into_owned();
                let is_again = !self.declared.insert(prefix.clone());
                if is_again && self.document.scope.prefixes.get(&prefix) != Some(&iri) {
                    self.settle_data_comments(directive.start)?;
                }
                self.document.scope.prefixes.insert(prefix, iri);
            }
            _ => return Err(mistakes::unknown_directive(&self.places, directive)),
        }
        self.take(Kind::Dot);
        Ok(())
    }

    fn statement(&mut self) -> Result<(), Error> {
        let first = self.token.start;
        self.location = self.places.locate(first);
        self.variables.names.clear();
        let label = self.take(Kind::Label).and_then(label_of);
        if self.take(Kind::Question).is_some() {
            let answer =
                if self.token.kind == Kind::Open { self.terms()?.into_vec() } else { Vec::new() };
            let body = self.body(Expected::If)?;
            let (names, location) = (&self.variables.names, self.location.clone());
            self.document.add_query(label, answer, body, names, location);
            self.seen = Seen::RulesOrQueries;
            return Ok(());
        }
        if self.mode == Mode::QueryOption {
            return Err(self.unexpected(Expected::Query));
        }
        if self.take(Kind::Bang).is_some() {
            self.body(Expected::If)?;
            self.ignore_constraint(first);
            self.seen = Seen::RulesOrQueries;
            return Ok(());
        }
        let start = self.token.start;
        let head = self.conjunction(usize::MAX)?;
        if self.take(Kind::Dot).is_some() {
            self.document.add_facts(head, self.variables.names.len(), &self.location);
            self.seen = self.seen.max(Seen::Facts);
            return Ok(());
        }
        if head.atoms.len() > limits::ATOMS && self.token.kind == Kind::If {
            return Err(self.too_many_atoms(start));
        }
        let body = self.body(Expected::AfterHead)?;
        let mut rule = Rule::new(Vec::new(), Vec::new());
        rule.label = label;
        rule.variable_names = self.variables.names.clone();
        rule.location = Some(self.location.clone());
        let is_ground = rule.variable_names.is_empty();
        self.seen = self.seen.max(if is_ground { Seen::Facts } else { Seen::RulesOrQueries });
        let text = &self.places.text[first..self.previous.end()];
        self.document.add_rule(rule, head, body, || one_line(text));
        Ok(())
    }

    /// From `:-` to the final dot.
    fn body(&mut self, expected: Expected) -> Result<Conjunction, Error> {
        self.expect(Kind::If, expected)?;
        let body = if self.token.kind == Kind::Dot {
            Conjunction::default()
        } else {
            self.conjunction(limits::ATOMS)?
        };
        if !(self.mode == Mode::QueryOption && self.token.kind == Kind::End) {
            self.expect(Kind::Dot, Expected::AfterBodyAtom)?;
        }
        Ok(body)
    }

    fn too_many_atoms(&self, offset: usize) -> Error {
        let cause =
            format!("this is past the limit of {} atoms in one body or head", limits::ATOMS);
        self.places.error(offset, cause, "check that each statement ends with `.`, or split it")
    }

    fn too_wide(&self, offset: usize) -> Error {
        let cause = format!("this is past the limit of {} on arity", limits::ARITY);
        self.places.error(offset, cause, "split the predicate into narrower ones")
    }

    fn conjunction(&mut self, most: usize) -> Result<Conjunction, Error> {
        let mut atoms = SmallVec::<[Atom; 4]>::new();
        let mut equalities = Vec::new();
        loop {
            if atoms.len() + equalities.len() == most {
                return Err(self.too_many_atoms(self.token.start));
            }
            if !starts_term(self.token) {
                return Err(self.unexpected(Expected::Atom));
            }
            let first = self.advance();
            if first.is_name() && self.token.kind != Kind::Equals {
                atoms.push(self.atom(first)?);
            } else {
                let left = self.term_from(first)?;
                self.expect(Kind::Equals, Expected::Equals)?;
                let right = self.term()?;
                // `_` occurs once, so it must not take the other side's place under its own name.
                equalities.push(match [first.text, self.previous.text] {
                    ["_", _] => [right, right],
                    [_, "_"] => [left, left],
                    _ => [left, right],
                });
            }
            if self.take(Kind::Comma).is_none() {
                atoms.shrink_to_fit();
                return Ok(Conjunction { atoms: atoms.into_vec(), equalities });
            }
            self.charge()?;
        }
    }

    fn atom(&mut self, name: Token) -> Result<Atom, Error> {
        let full_name = self.document.scope.resolve(name, &self.places)?;
        let terms = match self.token.kind {
            Kind::Open => self
                .terms()
                .map_err(|error| mistakes::negated_call(&self.places, name).unwrap_or(error))?,
            _ if bare_datatype(name.kind, name.text).is_some() => {
                let cause = format!("{} is a literal, not an atom", quoted(name.text));
                let remedy =
                    "write a body that always holds as `:- .`, and a constraint as `! :- body.`";
                return Err(self.places.error(name.start, cause, remedy));
            }
            _ => SmallVec::new(),
        };
        Ok(Atom {
            predicate: self.document.predicate(&full_name, terms.len(), &self.location),
            terms,
        })
    }

    /// From `(` to `)`.
    fn terms(&mut self) -> Result<SmallVec<[Term; 2]>, Error> {
        self.advance();
        let mut terms = SmallVec::new();
        if self.take(Kind::Close).is_some() {
            return Ok(terms);
        }
        loop {
            if terms.len() == limits::ARITY {
                return Err(self.too_wide(self.token.start));
            }
            terms.push(self.term()?);
            if self.take(Kind::Comma).is_none() {
                self.expect(Kind::Close, Expected::AfterTerm)?;
                return Ok(terms);
            }
        }
    }

    fn term(&mut self) -> Result<Term, Error> {
        if !starts_term(self.token) {
            return Err(self.unexpected(Expected::Term));
        }
        let first = self.advance();
        self.term_from(first)
    }

    fn term_from(&mut self, first: Token) -> Result<Term, Error> {
        let name = match first.kind {
            Kind::Variable => {
                return Ok(Term::Variable(self.variables.named(&composed(first.text))));
            }
            Kind::String => self.string_literal(first)?,
            kind => match bare_datatype(kind, first.text) {
                Some(datatype) => {
                    let datatype = Some([XSD, datatype].concat().into());
                    ConstantName::Literal { text: first.text.into(), datatype, language: None }
                }
                None => ConstantName::Iri(self.document.scope.resolve(first, &self.places)?.into()),
            },
        };
        let constant = self.document.symbols.constant(name);
        if let (Kind::Word, Some(base)) = (first.kind, &self.document.scope.base) {
            self.document.base_lengths.insert(constant, base.len());
        }
        Ok(Term::Constant(constant))
    }

    fn string_literal(&mut self, string: Token) -> Result<ConstantName, Error> {
        let quotes = quotes(string.text.as_bytes()).len();
        let text = read_string(&string.text[quotes..string.text.len() - quotes]).into();
        let (mut datatype, mut language) = (None, None);
        if self.token.kind == Kind::At && self.token.text.len() > 1 {
            language = Some(self.advance().text[1..].to_ascii_lowercase().into());
        } else if self.take(Kind::Carets).is_some() {
            let name = self.name(|token| token.is_name(), Expected::Datatype)?;
            datatype = (name.strip_prefix(XSD) != Some("string")).then(|| name.into());
        }
        Ok(ConstantName::Literal { text, datatype, language })
    }
}

fn label_of(token: Token) -> Option<Box<str>> {
    let label = read_bracketed(token.text[1..token.text.len() - 1].trim());
    (!label.is_empty()).then(|| label.into())
}

fn one_line(text: &str) -> Arc<str> {
    text.split_whitespace().collect::<Vec<_>>().join(" ").into()
}

fn starts_term(token: Token) -> bool {
    token.is_name()
        || matches!(
            token.kind,
            Kind::Variable | Kind::String | Kind::Integer | Kind::Decimal | Kind::Double
        )
}
