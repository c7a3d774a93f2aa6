//! Text to tokens. It never fails: what is not DLGP becomes [`Kind::Other`], for the parser to
//! explain.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A plain name, such as `p`.
    Word,
    Variable,
    /// `<…>`
    Iri,
    /// `ex:Name`
    Prefixed,
    /// A string in any of Turtle's four kinds of quotes.
    String,
    Integer,
    Decimal,
    Double,
    /// `[…]`
    Label,
    /// A directive or a language tag.
    At,
    /// `^^`
    Carets,
    Open,
    Close,
    Comma,
    Dot,
    /// `:-`
    If,
    Question,
    Bang,
    Equals,
    /// One character that starts no token.
    Other,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Can it name a predicate or a constant?
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Iri | Kind::Prefixed)
    }

    /// Is it a word for negation in other languages?
    pub fn is_negation(&self) -> bool {
        ["not", "naf", "neg"].iter().any(|word| self.text.eq_ignore_ascii_case(word))
    }
}

/// The kind of the token that is all of `text`, if there is one.
pub(super) fn sole_token(text: &str) -> Option<Kind> {
    let token = Lexer::new(text).next_token();
    (token.text.len() == text.len()).then_some(token.kind)
}

/// White space, with the invisible marks that editors, web pages and joined files leave behind.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}')
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    reads_labels: bool,
    /// The lists of the `% @data` comments passed so far.
    pub data_comments: Vec<Range<usize>>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Lexer::at(text, 0)
    }

    pub fn at(text: &'a str, offset: usize) -> Self {
        Lexer { text, offset, reads_labels: true, data_comments: Vec::new() }
    }

    /// Makes `[` a token of its own.
    pub fn without_labels(self) -> Self {
        Lexer { reads_labels: false, ..self }
    }

    pub fn skip_line(&mut self) {
        let rest = &self.text.as_bytes()[self.offset..];
        self.offset += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
    }

    pub fn next_token(&mut self) -> Token<'a> {
        self.skip_blanks_and_comments();
        let start = self.offset;
        let (kind, length) = match &self.text[start..] {
            rest if !self.reads_labels && rest.starts_with('[') => (Kind::Other, 1),
            rest => token_at(rest),
        };
        self.offset += length;
        Token { kind, text: &self.text[start..self.offset], start }
    }

    fn skip_blanks_and_comments(&mut self) {
        loop {
            let rest = &self.text[self.offset..];
            match rest.chars().next() {
                Some('%') => {
                    let comment = &rest
                        [..memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())];
                    self.offset += comment.len();
                    if let Some(list) = data_list(comment) {
                        self.data_comments.push(self.offset - list.len()..self.offset);
                    }
                }
                Some(character) if is_blank(character) => self.offset += character.len_utf8(),
                _ => return,
            }
        }
    }
}

fn data_list(comment: &str) -> Option<&str> {
    let rest =
        comment.trim_start_matches('%').trim_start_matches(is_blank).strip_prefix("@data")?;
    let list = rest.strip_prefix(':').unwrap_or(rest);
    list.chars().next().is_none_or(is_blank).then_some(list)
}

/// The kind and the length of the token that `text` starts with.
fn token_at(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let found = match bytes {
        [] => Some((Kind::End, 0)),
        [b'(', ..] => Some((Kind::Open, 1)),
        [b')', ..] => Some((Kind::Close, 1)),
        [b',', ..] => Some((Kind::Comma, 1)),
        [b'0'..=b'9' | b'+' | b'-', ..] | [b'.', b'0'..=b'9', ..] => number(bytes),
        [b'.', ..] => Some((Kind::Dot, 1)),
        [b':', b'-', ..] => Some((Kind::If, 2)),
        [b'?', ..] => Some((Kind::Question, 1)),
        [b'!', ..] => Some((Kind::Bang, 1)),
        [b'=', ..] => Some((Kind::Equals, 1)),
        [b'^', b'^', ..] => Some((Kind::Carets, 2)),
        [b'<', ..] => iri(bytes).map(|length| (Kind::Iri, length)),
        [b'[', ..] => label(bytes).map(|length| (Kind::Label, length)),
        [b'"' | b'\'', ..] => string(bytes).map(|length| (Kind::String, length)),
        [b'@', ..] => Some((Kind::At, 1 + word_length(&text[1..], b"-"))),
        _ => name(text),
    };
    found.unwrap_or_else(|| (Kind::Other, text.chars().next().map_or(0, char::len_utf8)))
}

/// A second `<` ends the search, or a forgotten `>` would swallow half a rule.
fn iri(bytes: &[u8]) -> Option<usize> {
    let end = 1 + memchr::memchr3(b'>', b'<', b'\n', &bytes[1..])?;
    (bytes[end] == b'>' && memchr::memchr(b'\r', &bytes[..end]).is_none()).then_some(end + 1)
}

fn label(bytes: &[u8]) -> Option<usize> {
    memchr::memchr3(b']', b'\n', b'\r', bytes).filter(|&end| bytes[end] == b']').map(|end| end + 1)
}

/// The quotes that open and close the string that `bytes` starts with.
pub(super) fn quotes(bytes: &[u8]) -> &[u8] {
    &bytes[..if bytes.starts_with(&[bytes[0]; 3]) { 3 } else { 1 }]
}

fn string(bytes: &[u8]) -> Option<usize> {
    let quotes = quotes(bytes);
    let mut index = quotes.len();
    loop {
        match bytes.get(index..)? {
            [] => return None,
            [b'\n' | b'\r', ..] if quotes.len() == 1 => return None,
            [b'\\', b'\\' | b'"' | b'\'', ..] => index += 2,
            rest if rest.starts_with(quotes) => return Some(index + quotes.len()),
            _ => index += 1,
        }
    }
}

fn number(bytes: &[u8]) -> Option<(Kind, usize)> {
    let sign = |at: usize| usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let digits = |at: usize| bytes.iter().skip(at).take_while(|byte| byte.is_ascii_digit()).count();
    let mut kind = Kind::Integer;
    let mut end = sign(0) + digits(sign(0));
    if bytes.get(end) == Some(&b'.') && digits(end + 1) > 0 {
        (kind, end) = (Kind::Decimal, end + 1 + digits(end + 1));
    }
    if end == sign(0) {
        return None;
    }
    let exponent = end + 1 + sign(end + 1);
    if matches!(bytes.get(end), Some(b'e' | b'E')) && digits(exponent) > 0 {
        (kind, end) = (Kind::Double, exponent + digits(exponent));
    }
    Some((kind, end))
}

/// The length of the run of letters, digits, `_` and `also` that `text` starts with.
fn word_length(text: &str, also: &[u8]) -> usize {
    let continues = |character: char| match u8::try_from(character) {
        Ok(byte) if byte.is_ascii() => {
            byte.is_ascii_alphanumeric() || byte == b'_' || also.contains(&byte)
        }
        _ => unicode_ident::is_xid_continue(character),
    };
    text.find(|character| !continues(character)).unwrap_or(text.len())
}

fn name(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    if !(matches!(first, ':' | '_') || unicode_ident::is_xid_start(first)) {
        return None;
    }
    let word = word_length(text, b"-");
    if let Some(colon) = prefix_length(text, word) {
        return Some((Kind::Prefixed, colon + 1 + local_length(&text[colon + 1..])));
    }
    Some(if first == '_' || first.is_uppercase() {
        (Kind::Variable, word_length(text, b""))
    } else {
        (Kind::Word, word)
    })
}

/// Where the colon stands, if the first `word` bytes start a prefix.
fn prefix_length(text: &str, word: usize) -> Option<usize> {
    // A prefix may hold dots. The bound keeps `a.b.c.…`, a row of facts, linear.
    const LOOKAHEAD: usize = 64;
    let mut end = word;
    if text[word..].starts_with('.') {
        end += word_length(&text[word..text.floor_char_boundary(word + LOOKAHEAD)], b"-.");
    }
    let (prefix, rest) = text.split_at(end);
    (rest.starts_with(':') && !rest.starts_with(":-") && !prefix.ends_with('.')).then_some(end)
}

/// Turtle's local names, which hold dots but do not end in one. `:-` ends them too.
fn local_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut end = 0;
    loop {
        let dots = if end == 0 {
            0
        } else {
            bytes[end..].iter().take_while(|&&byte| byte == b'.').count()
        };
        let part = match &bytes[end + dots..] {
            [b':', b'-', ..] => 0,
            [b':', ..] => 1,
            [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => 3,
            [b'\\', escaped, ..] if b"_~.-!$&'()*+,;=/?#@%".contains(escaped) => 2,
            _ => word_length(&text[end + dots..], b"-"),
        };
        if part == 0 {
            return end;
        }
        end += dots + part;
    }
}
