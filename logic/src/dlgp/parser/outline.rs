//! Reads the outline of a statement that has negation, disjunction, arithmetic or the like.
//!
//! The outline says which predicates the statement reads and which it may derive, so that it blocks
//! only the queries that depend on it. In doubt, a name counts as a predicate. A statement whose
//! end is in doubt has no outline, and so remains an error of the whole input.

use crate::dlgp::lexer::{Kind, Lexer, Token};

pub(super) struct Outline<'a> {
    pub label: Option<Token<'a>>,
    pub form: Form,
    /// The predicates with their arities.
    pub head: Vec<(Token<'a>, usize)>,
    pub body: Vec<(Token<'a>, usize)>,
    pub head_has_equality: bool,
    /// The offset after its final dot.
    pub end: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Rule,
    Query,
    Constraint,
}

/// The outline of the statement at `start`. With `may_end`, the end of the text stands for a dot.
pub(super) fn outline(text: &str, start: usize, may_end: bool) -> Option<Outline<'_>> {
    let (label, tokens, end) = tokens(text, start, may_end)?;
    let (head, body) = match *tokens.split(|token| token.kind == Kind::If).collect::<Vec<_>>() {
        [head] => (head, &[][..]),
        [head, body] => (head, body),
        _ => return None,
    };
    let (form, head) = match head {
        [Token { kind: Kind::Question, .. }, ..] => (Form::Query, &[][..]),
        [Token { kind: Kind::Bang, .. }] => (Form::Constraint, &[][..]),
        _ => (Form::Rule, head),
    };
    let head_has_equality = head.iter().any(|token| token.kind == Kind::Equals);
    let (head, body) = (predicates(head)?, predicates(body)?);
    Some(Outline { label, form, head, body, head_has_equality, end })
}

/// The label, the other tokens up to the dot, and the end. Brackets that are no label are dropped.
fn tokens(
    text: &str,
    start: usize,
    may_end: bool,
) -> Option<(Option<Token<'_>>, Vec<Token<'_>>, usize)> {
    let mut lexer = Lexer::at(text, start);
    let first = lexer.next_token();
    let mut token = lexer.next_token();
    let is_label = first.kind == Kind::Label && !matches!(token.kind, Kind::If | Kind::Dot);
    if !is_label {
        token = first;
    }
    // From here on, a bracket opens a disjunction.
    lexer = Lexer::at(text, token.start).without_labels();
    let mut tokens = Vec::new();
    loop {
        let token = lexer.next_token();
        match (token.kind, token.text) {
            (Kind::End, _) if !may_end => return None,
            (Kind::Dot | Kind::End, _) => {
                return Some((is_label.then_some(first), tokens, token.end()));
            }
            (Kind::Other, "\"" | "'") => return None,
            _ => tokens.push(token),
        }
    }
}

fn is_operator(token: &Token) -> bool {
    matches!(token.kind, Kind::Equals) || matches!(token.text, "<" | ">" | "≠" | "≤" | "≥")
}

/// The names that stand where atoms do. `None` if the parentheses or the atoms are malformed.
fn predicates<'a>(tokens: &[Token<'a>]) -> Option<Vec<(Token<'a>, usize)>> {
    let mut found = Vec::new();
    let mut open_groups = 0usize;
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        let before = index.checked_sub(1).map(|before| &tokens[before]);
        index += 1;
        let is_applied = tokens.get(index).is_some_and(|next| next.kind == Kind::Open);
        match token.kind {
            Kind::Open => open_groups += 1,
            Kind::Close => open_groups = open_groups.checked_sub(1)?,
            Kind::Question => return None,
            Kind::Variable if is_applied && !token.is_negation() => return None,
            _ if token.is_name() => {
                let (arity, length, nests) =
                    if is_applied { arguments(&tokens[index..])? } else { (0, 0, false) };
                let follows_an_atom =
                    before.is_some_and(|before| before.kind == Kind::Close && !is_applied);
                if (token.is_negation() && (nests || !is_applied)) || follows_an_atom {
                    continue;
                }
                index += length;
                if !before.into_iter().chain(tokens.get(index)).any(is_operator) {
                    found.push((*token, arity));
                }
            }
            _ => {}
        }
    }
    (open_groups == 0).then_some(found)
}

/// For `(…)` at the start of `tokens`: its arguments, its tokens, and whether it holds another.
fn arguments(tokens: &[Token]) -> Option<(usize, usize, bool)> {
    const DEEPEST: usize = 64;
    let (mut depth, mut commas, mut nests) = (0, 0, false);
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open if depth == DEEPEST => return None,
            Kind::Open => (depth, nests) = (depth + 1, nests || depth > 0),
            Kind::Close if depth == 1 => {
                return Some((commas + usize::from(index > 1), index + 1, nests));
            }
            Kind::Close => depth -= 1,
            Kind::Comma if depth == 1 => commas += 1,
            Kind::Question => return None,
            _ => {}
        }
    }
    None
}
