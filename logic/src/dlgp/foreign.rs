//! Recognises the formats that get mistaken for DLGP.

use super::lexer::{Kind, Lexer, Token, is_blank};
use super::message::{Error, Places};

/// What a text that is not DLGP seems to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// RDF/XML, OWL/XML or any other XML.
    Xml,
    /// A web page.
    Html,
    /// OWL in functional syntax.
    Functional,
    /// OWL in Manchester syntax.
    Manchester,
    /// Turtle or N-Triples.
    Turtle,
    /// An OBO ontology.
    Obo,
    /// One SPARQL query, or several under headers.
    Sparql,
    /// An SQL query.
    Sql,
    /// JSON-LD.
    JsonLd,
    /// Any other JSON.
    Json,
    /// The rule language of Rulewerk and Nemo.
    Nemo,
    /// ChaseBench's dependencies or queries.
    ChaseBench,
    /// ChaseBench's list of tables.
    ChaseBenchSchema,
    /// A sweep file.
    Sweep,
    /// The stub that Git LFS leaves in place of a file.
    GitLfsPointer,
}

impl Format {
    /// Its name in a sentence, and what to do with such a file.
    fn words(self) -> (&'static str, &'static str) {
        const AS_ONTOLOGY: &str = "`forew convert` translates it to DLGP";
        const SAVE_AS: &str = "save it as RDF/XML, Turtle, OWL/XML or functional syntax, \
                               for instance with Protégé or `robot convert`";
        match self {
            Format::Xml => ("OWL or RDF in XML", AS_ONTOLOGY),
            Format::Html => ("a web page (HTML)", "download the raw file instead"),
            Format::Functional => ("OWL in functional syntax", AS_ONTOLOGY),
            Format::Manchester => ("OWL in Manchester syntax", SAVE_AS),
            Format::Turtle => ("Turtle (RDF or OWL)", AS_ONTOLOGY),
            Format::Obo => ("an OBO ontology", AS_ONTOLOGY),
            Format::Sparql => ("a SPARQL query", AS_ONTOLOGY),
            Format::Sql => ("an SQL query", "write it as `?(X) :- p(X,Y).`"),
            Format::JsonLd => ("JSON-LD", SAVE_AS),
            Format::Json => ("JSON", "give a file of DLGP rules, or an OWL or OBO ontology"),
            Format::Nemo => (
                "a Rulewerk or Nemo file",
                "write variables with a capital and without `?` or `!`, as in `h(X,Y) :- b(X).`",
            ),
            Format::ChaseBench => (
                "a ChaseBench file",
                "write `b(?X) -> h(?X,?Y) .` as `h(X,Y) :- b(X).`, and a query as `?(X) :- \
                 h(X,Y).`",
            ),
            Format::ChaseBenchSchema => (
                "a ChaseBench schema",
                "give the rules as DLGP, and the data schema as `--data 'p/1,r/2'`",
            ),
            Format::Sweep => ("a sweep", "run it with `forew run`"),
            Format::GitLfsPointer => ("a Git LFS pointer", "get the file with `git lfs pull`"),
        }
    }

    /// The refusal of a text in this format, which stops being DLGP at `offset`.
    pub fn refusal(self, places: &Places, offset: usize) -> Error {
        let (name, remedy) = self.words();
        places.error(offset, format!("this seems to be {name}, not DLGP"), remedy)
    }
}

/// The format of `text`, given that its first statement, at `start`, is not DLGP.
#[cold]
pub(super) fn of_first_statement(text: &str, start: usize) -> Option<Format> {
    let (first, has_prologue) = after_prologue(&text[start..]);
    let first = &first[..first.floor_char_boundary(1 << 14)];
    let has_prefixes =
        has_prologue || ["@prefix", "@base"].iter().any(|it| text[..start].contains(it));
    let has_only_prefixes = has_prefixes && first.is_empty() && !text[start..].starts_with('@');
    markup(first)
        .filter(|_| !has_prefixes)
        .or_else(|| by_keyword(first, has_prefixes))
        .or_else(|| (is_triple(first) || has_only_prefixes).then_some(Format::Turtle))
        .or_else(|| of_rules(text, true))
        .or_else(|| by_layout(first))
}

/// Passes over comments, and over the prefixes of Turtle and SPARQL. Says whether it met a prefix.
fn after_prologue(mut text: &str) -> (&str, bool) {
    let mut has_prefixes = false;
    loop {
        text = text.trim_start_matches(is_blank);
        let word = &text[..text.find([' ', '\t', '\n', '\r', '<']).unwrap_or(text.len())];
        let is = |keyword| word.trim_start_matches('@').eq_ignore_ascii_case(keyword);
        text = if text.starts_with('#') || text.starts_with("! ") && !text.starts_with("! :-") {
            text.split_once(['\n', '\r']).map_or("", |(_, rest)| rest)
        } else if let Some(end) = (is("prefix") || is("base")).then(|| text.find('>')).flatten() {
            has_prefixes = true;
            text[end + 1..].trim_start_matches([' ', '\t', '.'])
        } else {
            return (text, has_prefixes);
        };
    }
}

fn markup(text: &str) -> Option<Format> {
    let tag = text.strip_prefix('<')?.split('>').next()?;
    let name = tag.split(char::is_whitespace).next()?.to_ascii_lowercase();
    let is_markup = name.starts_with(['?', '!'])
        || tag.split(char::is_whitespace).skip(1).any(|attribute| attribute.starts_with("xmlns"))
        || ["rdf:rdf", "ontology", "html", "head", "body"].contains(&&*name);
    let lower = text.to_ascii_lowercase();
    let root = ["<rdf:rdf", "<ontology"].iter().filter_map(|root| lower.find(root)).min();
    let page = ["<!doctype html", "<html", "<head>", "<body"];
    let is_page = page.iter().any(|mark| lower[..root.unwrap_or(lower.len())].contains(mark));
    is_markup.then_some(if is_page { Format::Html } else { Format::Xml })
}

fn by_keyword(text: &str, has_prefixes: bool) -> Option<Format> {
    const OBO_TAGS: [&str; 8] = [
        "format-version",
        "data-version",
        "ontology",
        "default-namespace",
        "date",
        "idspace",
        "import",
        "remark",
    ];
    let is_in_word = |character: char| character.is_ascii_alphabetic() || character == '-';
    let (word, rest) = text.split_at(text.find(|other| !is_in_word(other)).unwrap_or(text.len()));
    let rest = rest.trim_start();
    let has_tag = rest.starts_with(':') && !rest.starts_with(":-");
    let is_query = ["SELECT", "ASK", "CONSTRUCT", "DESCRIBE", "INSERT", "DELETE"]
        .iter()
        .any(|keyword| word.eq_ignore_ascii_case(keyword) && !has_rule_arrow(text));
    Some(match word {
        "Prefix" | "Ontology" | "Declaration" | "SubClassOf" if rest.starts_with('(') => {
            (!has_rule_arrow(text.lines().next()?)).then_some(Format::Functional)?
        }
        "Prefix" | "Ontology" | "Class" | "ObjectProperty" if has_tag => Format::Manchester,
        _ if has_tag && OBO_TAGS.contains(&word) => Format::Obo,
        "version" if rest.starts_with("https://git-lfs") => Format::GitLfsPointer,
        _ if is_query && (has_prefixes || text.contains(['{', '?', '<'])) => Format::Sparql,
        _ if is_query && !rest.starts_with('(') => Format::Sql,
        _ if text.starts_with("^[") => Format::Sparql,
        _ if text.lines().any(|line| matches!(line.trim(), "[Term]" | "[Typedef]")) => {
            (!has_rule_arrow(text) || text.contains("\nid:")).then_some(Format::Obo)?
        }
        _ if text.trim_start_matches(|mark| mark == '[' || is_blank(mark)).starts_with('{') => {
            let keys = ["\"@context\"", "\"@id\"", "\"@graph\""];
            if keys.iter().any(|key| text.contains(key)) { Format::JsonLd } else { Format::Json }
        }
        _ => return None,
    })
}

/// Does `:-` stand anywhere but in an IRI, a string or a comment?
fn has_rule_arrow(text: &str) -> bool {
    let mut lexer = Lexer::at(text, 0).without_labels();
    loop {
        match lexer.next_token() {
            Token { kind: kind @ (Kind::If | Kind::End), .. } => return kind == Kind::If,
            Token { text: "#", .. } => lexer.skip_line(),
            _ => {}
        }
    }
}

/// Does it start with a subject and a verb, or with a blank node?
fn is_triple(text: &str) -> bool {
    let mut lexer = Lexer::at(text, 0).without_labels();
    let mut next = || {
        let mut token = lexer.next_token();
        while token.text == "#" {
            lexer.skip_line();
            token = lexer.next_token();
        }
        token
    };
    let is_iri = |token: Token| matches!(token.kind, Kind::Iri | Kind::Prefixed);
    let subject = next();
    let mut verb = next();
    if (subject.text, verb.text) == ("[", "]") {
        verb = next();
    }
    let object = next();
    let has_object = match object.kind {
        Kind::Open => object.start > verb.end() && !has_rule_arrow(text),
        Kind::Variable | Kind::Comma | Kind::If | Kind::Equals => false,
        _ => object.text != "]",
    };
    (is_iri(subject) || subject.text == "[") && (verb.text == "a" || is_iri(verb)) && has_object
}

/// Looks all through `text` for the marks of other rule languages.
///
/// A variable such as `?X` counts only with `by_variables`: among DLGP's own, it is a slip.
#[cold]
pub(super) fn of_rules(text: &str, by_variables: bool) -> Option<Format> {
    const DIRECTIVES: [&str; 6] =
        ["@import", "@export", "@source", "@output", "@parameter", "@declare"];
    let mut lexer = Lexer::at(text, 0).without_labels();
    let (mut has_marked_variable, mut has_arrow, mut has_if) = (false, false, false);
    let mut previous = Kind::Dot;
    loop {
        let token = lexer.next_token();
        let rest = &text[token.start..];
        match token.kind {
            Kind::End => break,
            Kind::At if previous != Kind::String && DIRECTIVES.contains(&token.text) => {
                return Some(Format::Nemo);
            }
            Kind::Question if matches!(previous, Kind::Open | Kind::Comma) => {
                has_marked_variable |= rest[1..].starts_with(char::is_alphanumeric);
            }
            // Before an atom, `!` is a negation.
            Kind::Bang if matches!(previous, Kind::Open | Kind::Comma) => {
                let mut ahead = Lexer::at(text, token.end());
                has_marked_variable |= ahead.next_token().kind == Kind::Variable
                    && matches!(ahead.next_token().kind, Kind::Comma | Kind::Close);
            }
            Kind::If => has_if = true,
            Kind::Other if rest.starts_with("\"\"\"") || rest.starts_with("'''") => break,
            Kind::Other if rest.starts_with(['"', '\'']) => lexer.skip_line(),
            _ => has_arrow |= rest.starts_with("->") || rest.starts_with("<-"),
        }
        previous = token.kind;
    }
    let format = if has_arrow && !has_if { Format::ChaseBench } else { Format::Nemo };
    (by_variables && has_marked_variable).then_some(format)
}

/// A file of facts or of rules without variables has no mark but its name.
pub(super) fn of_file_name(name: &str) -> Option<Format> {
    name.ends_with(".rls").then_some(Format::Nemo)
}

fn by_layout(text: &str) -> Option<Format> {
    let mut lexer = Lexer::at(text, 0);
    if [lexer.next_token(), lexer.next_token()][1].text == "{" {
        return Some(Format::ChaseBenchSchema);
    }
    text.lines().map(str::trim).find_map(|line| match line {
        _ if line.starts_with("sweeps:") => Some(Format::Sweep),
        _ if line.contains(" owl:") && line.ends_with(';') => Some(Format::Turtle),
        _ => None,
    })
}
