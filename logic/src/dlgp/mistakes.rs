//! What to say about a token that the parser cannot use: where possible, what its writer meant.

use forew_words::nearest;

use super::lexer::{Kind, Lexer, Token};
use super::message::{Error, Message, Places, quoted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expected {
    AfterBodyAtom,
    AfterHead,
    AfterTerm,
    Atom,
    Datatype,
    Equals,
    If,
    Iri,
    Prefix,
    Query,
    Term,
    TopName,
}

impl Expected {
    /// What should have stood there, and how to write it.
    fn words(self) -> (&'static str, &'static str) {
        const STATEMENTS: &str =
            "a rule is `h(X) :- b(X,Y), c(Y).`, and a query is `?(X) :- h(X).`";
        const TERMS: &str = "a term is a variable `X`, a constant `a`, `ex:a` or `<iri>`, or a \
            literal `\"text\"` or `42`";
        match self {
            Expected::AfterBodyAtom => {
                ("`,` or `.`", "put `,` between atoms, and end each statement with `.`")
            }
            Expected::AfterHead => ("`,`, `:-` or `.`", STATEMENTS),
            Expected::AfterTerm => (
                "`,` or `)`",
                "put `,` between terms, and other characters inside `<…>` or `\"…\"`",
            ),
            Expected::Atom => ("an atom", STATEMENTS),
            Expected::Datatype => ("a datatype", "write a typed literal as `\"1\"^^xsd:int`"),
            Expected::Equals => {
                ("`=`", "an atom starts with its predicate, as in `p(X)`; an equality is `X = a`")
            }
            Expected::If => {
                ("`:-`", "a query is `?(X) :- p(X).`, and a constraint is `! :- p(X).`")
            }
            Expected::Iri => ("an IRI in angle brackets", "write it as `<http://example.org/>`"),
            Expected::Prefix => {
                ("a prefix with its colon", "write `@prefix ex: <http://example.org/>`")
            }
            Expected::Query => {
                ("a query", "write it as `?(X) :- p(X)`, or as `? :- p(X)` for a Boolean one")
            }
            Expected::Term => ("a term", TERMS),
            Expected::TopName => ("the name of a predicate", "write `@top top`"),
        }
    }
}

type Advice = (&'static str, &'static str);

const NEGATION: Advice = (
    "negation is not supported",
    "remove the negated atom: rules and queries are conjunctions of positive atoms",
);
const DISJUNCTION: Advice = (
    "disjunction is not supported",
    "`,` joins atoms; for a choice of bodies, write one rule for each, or several queries with \
     one label",
);
const COMPARISON: Advice =
    ("comparisons other than `=` are not supported", "remove it, or make it a data predicate");

const INEQUALITY: Advice =
    ("inequality is a form of negation, which is not supported", "remove the inequality");
const FUNCTION: Advice = (
    "function terms are not supported",
    "use an existential variable, or close the atom before it with `)`",
);
const ARITHMETIC: Advice =
    ("arithmetic is not supported", "compute the value in your data, and give it a predicate");

/// The feature that `message` refuses, if its statement is meaningful and only beyond our rules.
pub(super) fn unsupported_feature(message: &Message) -> Option<&'static str> {
    let features = [
        (NEGATION, "negation"),
        (DISJUNCTION, "disjunction"),
        (COMPARISON, "a comparison"),
        (INEQUALITY, "inequality"),
        (FUNCTION, "a function term"),
        (ARITHMETIC, "arithmetic"),
    ];
    features.into_iter().find(|((cause, _), _)| message.cause == *cause).map(|(_, name)| name)
}

/// Signs from other languages. The first that fits counts.
const SIGNS: &[(&[&str], Advice)] = &[
    (&["!=", "\\=", "<>", "≠"], INEQUALITY),
    (
        &["->"],
        ("this is ChaseBench's arrow, not DLGP's", "write `body -> head .` as `head :- body.`"),
    ),
    (
        &["=>", "<-", "→", "←", "⇒", ":–", ":−", ":="],
        ("this is not DLGP's arrow", "write `head :- body.`"),
    ),
    (&["\\+", "~", "¬"], NEGATION),
    (&[";", "|", "∨"], DISJUNCTION),
    (&["&", "∧"], ("this is not DLGP's conjunction", "put `,` between atoms")),
    (
        &["∃", "∀"],
        ("DLGP has no quantifiers", "a head variable that is not in the body is existential"),
    ),
    (&["\u{1b}["], ("this is a terminal's colour code", "save the text without colours")),
    (&["//", "/*", "#"], ("this is not a DLGP comment", "start a comment with `%`")),
    (&["<=", "< ", ">", "≤", "≥"], COMPARISON),
    (
        &["“", "”", "„", "‘", "’"],
        ("typographic quotes do not make a string", "write plain quotes: `\"text\"`"),
    ),
];

/// The error for `not(p(X))`, whose terms did not parse.
pub(super) fn negated_call(places: &Places, name: Token) -> Option<Error> {
    name.is_negation().then(|| places.error(name.start, NEGATION.0, NEGATION.1))
}

#[cold]
pub(super) fn unexpected(
    places: &Places,
    previous: Token,
    found: Token,
    expected: Expected,
) -> Error {
    if let Some((offset, (cause, remedy))) = known_mistake(places.text, previous, found, expected) {
        return places.error(offset, cause, remedy);
    }
    if expected == Expected::Equals && previous.kind == Kind::Variable && found.kind == Kind::Open {
        let cause = format!(
            "{} starts like a variable, so it cannot be a predicate",
            quoted(previous.text)
        );
        let remedy = format!(
            "start it with a small letter, or write {}",
            quoted(&format!("<{}>", previous.text))
        );
        return places.error(previous.start, cause, remedy);
    }
    let (wanted, remedy) = expected.words();
    let what = match found.text.chars().next() {
        None => "the end of the text".to_owned(),
        Some(first) if found.kind == Kind::Other && !first.is_ascii_graphic() => {
            format!("{} (U+{:04X})", quoted(found.text), u32::from(first))
        }
        Some(_) => quoted(found.text),
    };
    // What is missing at the end of a line belongs to that line, not to the next statement.
    let between = places.text.get(previous.end()..found.start).unwrap_or_default();
    let ends_line =
        found.kind == Kind::End || (found.kind != Kind::Other && between.contains(['\n', '\r']));
    let offset = if ends_line && previous.kind != Kind::Dot { previous.end() } else { found.start };
    places.error(offset, format!("expected {wanted}, but found {what}"), remedy)
}

fn known_mistake(
    text: &str,
    previous: Token,
    found: Token,
    expected: Expected,
) -> Option<(usize, Advice)> {
    let rest = &text[found.start..];
    if let Some((_, advice)) =
        SIGNS.iter().find(|(signs, _)| signs.iter().any(|sign| rest.starts_with(sign)))
    {
        return Some((found.start, *advice));
    }
    let next = Lexer::new(&text[found.end()..]).next_token();
    let line = rest[..rest.floor_char_boundary(1024)].lines().next().unwrap_or_default();
    let after_atom =
        matches!(expected, Expected::AfterHead | Expected::AfterBodyAtom | Expected::Equals);
    if (after_atom && previous.is_negation() && found.kind != Kind::End)
        || (previous.text == "!" && found.is_name())
    {
        return Some((previous.start, NEGATION));
    }
    let is_number = |kind| matches!(kind, Kind::Integer | Kind::Decimal | Kind::Double);
    let after_operand = (previous.kind == Kind::Variable || is_number(previous.kind))
        && matches!(expected, Expected::AfterTerm | Expected::AfterBodyAtom | Expected::Equals);
    // In `p(X -1)`, a comma may be missing.
    let is_operator = rest.starts_with(['+', '-', '*', '/'])
        && (!is_number(found.kind) || found.start == previous.end());
    let advice = match (found.kind, found.text, expected) {
        _ if after_operand && is_operator => ARITHMETIC,
        (_, "is", Expected::Equals) if after_operand => ARITHMETIC,
        (Kind::Equals, _, Expected::Term) if previous.kind == Kind::Equals => COMPARISON,
        (_, "-" | "!", Expected::Atom) => NEGATION,
        (_, "or" | "OR" | "v", _) if after_atom => DISJUNCTION,
        (Kind::If | Kind::Dot, _, Expected::Atom)
            if previous.kind == Kind::Label && previous.text.contains(['(', ',']) =>
        {
            return Some((previous.start, DISJUNCTION));
        }
        (Kind::Label, _, Expected::Atom) if found.text.contains(['(', ',']) => DISJUNCTION,
        (Kind::Other, "[", Expected::Atom) if opens_atoms(&text[found.end()..]) => DISJUNCTION,
        (Kind::Open, _, Expected::Atom) if line.contains([';', '|', '∨']) => DISJUNCTION,
        (Kind::If, _, Expected::Atom)
            if found.start == previous.start
                || !matches!(previous.kind, Kind::Comma | Kind::If) =>
        {
            (
                "this statement has no head",
                "write a constraint as `! :- body.`, and a Boolean query as `? :- body.`",
            )
        }
        (Kind::Question, _, Expected::Term) if matches!(next.kind, Kind::Word | Kind::Variable) => {
            ("DLGP variables have no `?`", "start a variable with a capital letter, as in `p(X)`")
        }
        (Kind::Open, _, Expected::AfterTerm) => FUNCTION,
        (Kind::Open, _, Expected::AfterBodyAtom) if previous.is_name() => FUNCTION,
        (Kind::Other | Kind::Iri, _, Expected::Equals) if rest.starts_with('<') => COMPARISON,
        (Kind::Other, "<", _) => ("this IRI is not closed", "end it with `>` on the same line"),
        (Kind::Other, "[", _) => ("this label is not closed", "end it with `]` on the same line"),
        (Kind::Other, "\"" | "'", _) => (
            "this string is not closed",
            "end it on the same line, or put a string of several lines in `\"\"\"`",
        ),
        _ => return None,
    };
    Some((found.start, advice))
}

/// Does `text` start with an atom or with a group of atoms, as no label does?
fn opens_atoms(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    let first = lexer.next_token();
    first.kind == Kind::Open || first.is_name() && lexer.next_token().kind == Kind::Open
}

pub(super) fn unknown_directive(places: &Places, directive: Token) -> Error {
    const KNOWN: [&str; 8] =
        ["@base", "@prefix", "@top", "@una", "@facts", "@rules", "@constraints", "@queries"];
    let remedy = match nearest(&directive.text[1..], KNOWN.map(|known| (&known[1..], known))) {
        _ if directive.text == "@data" => {
            "the data schema stands in a comment: `% @data p/1 r/2`".to_owned()
        }
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("the directives are {}", KNOWN.join(", ")),
    };
    places.error(directive.start, format!("unknown directive {}", quoted(directive.text)), remedy)
}
