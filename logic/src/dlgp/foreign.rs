//! Recognises the formats that get mistaken for DLGP.

use super::lexer::{Kind, Lexer};
use super::message::{Error, Places};

const CONVERT_OWL: &str = "translate it to DLGP rules first, for instance with Graal's owl2dlgp";
const CONVERT_RULES: &str =
    "write `b(?X) -> h(?X,?Y) .` as `h(X,Y) :- b(X).`, and a query as `?(X) :- h(X,Y).`";

/// Says what a text seems to be, given that its first statement, at `start`, is not DLGP.
#[cold]
pub(super) fn recognise(places: &Places, start: usize) -> Option<Error> {
    let text = &places.text[start..];
    let (format, remedy) = format_of(&text[..text.floor_char_boundary(1 << 14)])?;
    Some(places.error(start, format!("this seems to be {format}, not DLGP"), remedy))
}

fn format_of(text: &str) -> Option<(&'static str, &'static str)> {
    let lines = || {
        text.lines()
            .map(str::trim_start)
            .filter(|line| !line.is_empty() && !line.starts_with(['#', '%']))
    };
    let first = lines().next()?;
    let starts = |starts: &[&str]| starts.iter().any(|start| first.starts_with(start));
    let any_line_starts = |start: &str| lines().any(|line| line.starts_with(start));
    let mut lexer = Lexer::new(first);
    let tokens = [(); 3].map(|()| lexer.next_token());
    let has_marked_variable = first.contains("(?") || first.contains("( ?");
    Some(if starts(&["<?xml", "<rdf:RDF", "<Ontology", "<!DOCTYPE", "<!--"]) {
        if text.contains("<html") {
            ("a web page", "download the raw file instead")
        } else {
            ("OWL or RDF in XML", CONVERT_OWL)
        }
    } else if starts(&["Prefix(", "Ontology(", "Declaration(", "SubClassOf("]) {
        ("OWL in functional syntax", CONVERT_OWL)
    } else if starts(&["Prefix:", "Ontology:", "Class:"]) {
        ("OWL in Manchester syntax", CONVERT_OWL)
    } else if starts(&["format-version:", "[Term]"]) {
        ("an OBO ontology", CONVERT_OWL)
    } else if ["SELECT ", "select ", "ASK "].into_iter().any(any_line_starts) {
        ("a SPARQL or SQL query", "write it as `?(X) :- p(X,Y).`")
    } else if has_marked_variable && (text.contains("->") || text.contains("<-")) {
        ("a ChaseBench file", CONVERT_RULES)
    } else if has_marked_variable {
        (
            "a Rulewerk or Nemo file",
            "write variables with a capital and without `?` or `!`, as in `h(X,Y) :- b(X).`",
        )
    } else if tokens[0].text != "{" && tokens[1].text == "{" {
        ("a ChaseBench schema", "give the rules as DLGP, and the data schema as `--data 'p/1,r/2'`")
    } else if starts(&["{"]) {
        ("JSON", "give a file of DLGP rules")
    } else if any_line_starts("sweeps:") {
        ("a sweep", "run it with `forew run`")
    } else if starts(&["PREFIX ", "BASE ", "@prefix"])
        && text.starts_with(['#', 'P', 'B'])
        && !text.contains(":-")
        || starts(&["[ ", "[]"]) && first.contains(':') && !text.contains(":-")
        || matches!(tokens[0].kind, Kind::Iri | Kind::Prefixed)
            && (tokens[1].text == "a" || matches!(tokens[1].kind, Kind::Iri | Kind::Prefixed))
            && tokens[2].kind != Kind::Open
        || lines().any(|line| line.contains(" owl:") && line.ends_with(';'))
    {
        ("Turtle (RDF or OWL)", CONVERT_OWL)
    } else {
        return None;
    })
}
