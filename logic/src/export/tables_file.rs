//! The file that maps predicates to a user's own tables: one `predicate = table(column, …)` a line.
//! With `by column` after it, the table is shared, and `*` can stand for all other predicates.

use rustc_hash::FxHashMap;

use super::tables::{Table, Tables, local_name};
use crate::{Ontology, Predicate};

const EXAMPLE: &str = "write a line like `worksFor = employment(person, company)`";
const SHARED_EXAMPLE: &str = "`*` needs the columns of the arguments, and one that names the \
    predicate; write a line like `* = member(id) by class`";

/// The characters with which a terminal's control codes start.
const ESCAPES: [char; 2] = ['\u{1b}', '\u{9b}'];
const COLOUR_CODES: &str = "this line holds terminal colour codes, as the saved output of a \
    program may; save it again with colours off, as by `--color=never`";

/// A fault in a file of table names. Its text names the file, the line, the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}:{line}: {problem}")]
pub struct TablesError {
    file: String,
    line: usize,
    problem: String,
}

impl Tables {
    /// With the user's own tables from `text`, the decoded content of `file`.
    pub fn parse(ontology: &Ontology, file: &str, text: &str) -> Result<Self, TablesError> {
        let names = Names::new(ontology);
        let mut tables = FxHashMap::default();
        let mut lines = FxHashMap::default();
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        for (line, content) in (1..).zip(text.split(['\n', '\r'])) {
            let fault = |problem| TablesError { file: file.to_owned(), line, problem };
            let mut cursor = Cursor(content);
            if cursor.is_at_end() {
                continue;
            }
            if content.contains(ESCAPES) {
                return Err(fault(COLOUR_CODES.to_owned()));
            }
            let (subject, table) = cursor.entry(&names).map_err(fault)?;
            if let Some(first) = lines.insert(subject, line) {
                let name = names.describe_subject(subject);
                return Err(fault(format!(
                    "{name} already has a table, on line {first}; remove one of the two lines"
                )));
            }
            tables.insert(subject, table);
        }
        if tables.is_empty() {
            let problem = format!("the file maps no predicate to a table; {EXAMPLE}");
            return Err(TablesError { file: file.to_owned(), line: 1, problem });
        }
        let table_of = |predicate| {
            let others = Subject::Others { arity: ontology.symbols().arity(predicate) };
            let table = tables.get(&Subject::One(predicate)).or_else(|| tables.get(&others))?;
            Some((predicate, table.clone()))
        };
        Ok(Tables::around(ontology, ontology.data().filter_map(table_of).collect()))
    }
}

/// What a line gives a table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    One(Predicate),
    /// The predicates that no line names.
    Others {
        arity: usize,
    },
}

/// The predicates by full name and by local name.
struct Names<'a> {
    ontology: &'a Ontology,
    full: FxHashMap<&'a str, Vec<Predicate>>,
    local: FxHashMap<&'a str, Vec<Predicate>>,
}

impl<'a> Names<'a> {
    fn new(ontology: &'a Ontology) -> Self {
        let symbols = ontology.symbols();
        let mut names = Names { ontology, full: FxHashMap::default(), local: FxHashMap::default() };
        for predicate in symbols.predicates() {
            names.full.entry(symbols.name(predicate)).or_default().push(predicate);
            names.local.entry(local_name(symbols, predicate)).or_default().push(predicate);
        }
        names
    }

    fn describe(&self, predicate: Predicate) -> String {
        let symbols = self.ontology.symbols();
        let (name, arity) = (symbols.name(predicate), symbols.arity(predicate));
        if name.contains([':', '/', '#', ' ']) {
            format!("`<{name}>/{arity}`")
        } else {
            format!("`{name}/{arity}`")
        }
    }

    fn describe_subject(&self, subject: Subject) -> String {
        match subject {
            Subject::One(predicate) => self.describe(predicate),
            Subject::Others { arity } => format!("`*/{arity}`"),
        }
    }

    fn resolve(&self, name: &str, arity: Option<usize>) -> Result<Predicate, String> {
        let symbols = self.ontology.symbols();
        let expanded = name.split_once(':').and_then(|(prefix, local)| {
            symbols
                .prefixes
                .iter()
                .rfind(|(known, _)| known == prefix)
                .map(|(_, iri)| format!("{iri}{local}"))
        });
        let full = expanded.and_then(|iri| self.full.get(&*iri)).or_else(|| self.full.get(name));
        let Some(named) = full.or_else(|| self.local.get(name)) else {
            return Err(self.unknown(name));
        };
        let list = |found: &[Predicate]| {
            found.iter().map(|&at| self.describe(at)).collect::<Vec<_>>().join(" or ")
        };
        let mut fitting = named.clone();
        fitting.retain(|&predicate| arity.is_none_or(|arity| arity == symbols.arity(predicate)));
        if let (Some(arity), []) = (arity, &fitting[..]) {
            return Err(format!(
                "`{name}` does not have arity {arity}; give one column per argument of {}",
                list(named)
            ));
        }
        fitting.retain(|&predicate| self.ontology.is_data(predicate));
        match fitting[..] {
            [predicate] => Ok(predicate),
            [] => Err(format!(
                "`{name}` is not in the data schema, so it has no table; remove the line, or add \
                 it there"
            )),
            _ => Err(format!("`{name}` is ambiguous; write {}", list(&fitting))),
        }
    }

    fn unknown(&self, name: &str) -> String {
        let local = name.rsplit(['#', '/', ':']).next().unwrap_or(name);
        let symbols = self.ontology.symbols();
        let names: Vec<_> = self
            .ontology
            .data()
            .map(|predicate| (local_name(symbols, predicate), predicate))
            .collect();
        match forew_words::nearest(
            local,
            names.iter().map(|(name, predicate)| (&name[..], *predicate)),
        ) {
            Some(near) => {
                format!("no rule or query mentions `{name}`; did you mean {}?", self.describe(near))
            }
            None => {
                format!("no rule or query mentions `{name}`; correct the name, or remove the line")
            }
        }
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_$".contains(character)
}

/// The rest of a line.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn is_at_end(&self) -> bool {
        let rest = self.0.trim_start();
        rest.is_empty() || rest.starts_with(['#', '%']) || rest.starts_with("--")
    }

    fn eat(&mut self, token: char) -> bool {
        self.0.trim_start().strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let mut rest = Cursor(self.0);
        let is_there = rest.take_while(is_in_name).eq_ignore_ascii_case(word);
        if is_there {
            *self = rest;
        }
        is_there
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.0.trim_start();
        let (taken, rest) =
            rest.split_at(rest.find(|character| !test(character)).unwrap_or(rest.len()));
        self.0 = rest;
        taken
    }

    fn expected(&self, what: &str) -> String {
        match self.0.trim() {
            "" => format!("expected {what}, but the line ends; {EXAMPLE}"),
            rest => {
                format!(
                    "expected {what} at `{}`; {EXAMPLE}",
                    super::one_line(&rest[..rest.floor_char_boundary(30)])
                )
            }
        }
    }

    fn entry(&mut self, names: &Names) -> Result<(Subject, Table), String> {
        let is_for_others = self.0.trim_start().starts_with('*');
        let (name, arity) = self.predicate()?;
        let mut path = vec![self.identifier("a table")?];
        while self.eat('.') {
            path.push(self.identifier("a table")?);
        }
        let columns = if self.eat('(') { Some(self.columns()?) } else { None };
        let tag = if self.eat_word("by") { Some(self.identifier("a column")?) } else { None };
        if !self.is_at_end() {
            return Err(self.expected("the end of the line"));
        }
        let arity = arity.or(columns.as_ref().map(Vec::len));
        let (subject, arity) = if is_for_others && name == "*" {
            let arity = arity.filter(|_| tag.is_some()).ok_or(SHARED_EXAMPLE)?;
            if !names.ontology.data().any(|each| names.ontology.symbols().arity(each) == arity) {
                return Err(format!("no predicate of the data has arity {arity}; remove the line"));
            }
            (Subject::Others { arity }, arity)
        } else {
            let predicate = names.resolve(name, arity)?;
            (Subject::One(predicate), names.ontology.symbols().arity(predicate))
        };
        let columns =
            columns.unwrap_or_else(|| (1..=arity).map(|number| format!("c{number}")).collect());
        if columns.len() != arity {
            return Err(format!(
                "{} needs one column per argument, and has {}",
                names.describe_subject(subject),
                columns.len()
            ));
        }
        if let Some(tag) = tag.as_ref().filter(|tag| columns.contains(tag)) {
            let tag = super::one_line(tag);
            return Err(format!("`{tag}` names the predicate, so it cannot hold an argument too"));
        }
        Ok((subject, Table::Own { path, columns, tag }))
    }

    /// A name, an optional arity, and the `=`. A `:` in its place is as clear, and is how YAML has
    /// it.
    fn predicate(&mut self) -> Result<(&'a str, Option<usize>), String> {
        let name = if self.eat('<') {
            let iri = self.take_while(|character| character != '>');
            if !self.eat('>') {
                return Err(self.expected("`>`"));
            }
            iri
        } else {
            let name = self
                .take_while(|character| !character.is_whitespace() && !"=/(,".contains(character));
            if let Some(name) = name.strip_suffix(':').filter(|_| !self.0.starts_with('/')) {
                return Ok((name, None));
            }
            name
        };
        if name.is_empty() {
            return Err(self.expected("a predicate"));
        }
        let mut arity = None;
        if self.eat('/') {
            let digits = self.take_while(|character| character.is_ascii_digit());
            arity = Some(
                digits
                    .parse()
                    .map_err(|_| self.expected("an arity (a full IRI goes in `<` and `>`)"))?,
            );
        }
        if self.eat('=') || self.eat(':') { Ok((name, arity)) } else { Err(self.expected("`=`")) }
    }

    fn columns(&mut self) -> Result<Vec<String>, String> {
        let mut columns = Vec::new();
        while !self.eat(')') {
            if !columns.is_empty() && !self.eat(',') {
                return Err(self.expected("`,` or `)`"));
            }
            columns.push(self.identifier("a column")?);
        }
        Ok(columns)
    }

    /// As in SQL: a name in double quotes is exact, and any other is read in lower case.
    fn identifier(&mut self, what: &str) -> Result<String, String> {
        if !self.eat('"') {
            let name = self.take_while(is_in_name);
            return if name.is_empty() {
                Err(self.expected(what))
            } else {
                Ok(name.to_ascii_lowercase())
            };
        }
        let mut name = String::new();
        loop {
            let (part, rest) = self
                .0
                .split_once('"')
                .ok_or_else(|| self.expected("a closing `\"` for the name"))?;
            name.push_str(part);
            self.0 = rest.strip_prefix('"').unwrap_or(rest);
            if !rest.starts_with('"') {
                break;
            }
            name.push('"');
        }
        if name.is_empty() || name.contains('\0') {
            Err(format!("{name:?} cannot name {what}; {EXAMPLE}"))
        } else {
            Ok(name)
        }
    }
}
