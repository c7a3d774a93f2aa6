//! A rough cut of a query into tokens. It gives the places that the parser does not, and bounds the
//! input before the parser recurses on it.

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub offset: usize,
    /// How many brackets are open around it.
    pub depth: usize,
}

/// The first `most` words, IRIs, strings and signs of `text`, without its comments.
pub fn tokens(text: &str, most: usize) -> Vec<Token<'_>> {
    let (mut tokens, mut depth) = (Vec::new(), 0usize);
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next().filter(|_| tokens.len() < most) {
        let length = match first {
            '#' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            '"' | '\'' => string_length(rest),
            '<' => iri_length(rest).unwrap_or(1),
            _ => word_length(rest).max(first.len_utf8()),
        };
        depth = depth.saturating_sub(usize::from(matches!(first, '}' | ')' | ']')));
        if first != '#' {
            tokens.push(Token { text: &rest[..length], offset: text.len() - rest.len(), depth });
        }
        depth += usize::from(matches!(first, '{' | '(' | '['));
        rest = rest[length..].trim_start();
    }
    tokens
}

fn word_length(text: &str) -> usize {
    let sigil = usize::from(text.starts_with(['?', '$']));
    let goes_on =
        |mark: char| mark.is_alphanumeric() || mark == '_' || sigil == 0 && ":-.%".contains(mark);
    let end = text[sigil..].find(|mark| !goes_on(mark)).map_or(text.len(), |end| sigil + end);
    if text.starts_with(['-', '.']) { 1 } else { text[..end].trim_end_matches('.').len() }
}

fn iri_length(text: &str) -> Option<usize> {
    let end = 1 + text[1..].find(|mark: char| mark.is_whitespace() || "<>\"{}".contains(mark))?;
    text[end..].starts_with('>').then_some(end + 1)
}

fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let quotes = &bytes[..if bytes.starts_with(&[bytes[0]; 3]) { 3 } else { 1 }];
    let mut index = quotes.len();
    while index < bytes.len() && !bytes[index..].starts_with(quotes) {
        index += if bytes[index] == b'\\' { 2 } else { 1 };
    }
    (index + quotes.len()).min(text.len())
}

/// The features beyond plain graph patterns that `tokens` use, each with its first offset.
pub fn features(tokens: &[Token]) -> Vec<(&'static str, usize)> {
    const KEYWORDS: [&str; 17] = [
        "FILTER",
        "OPTIONAL",
        "MINUS",
        "BIND",
        "VALUES",
        "GRAPH",
        "SERVICE",
        "FROM",
        "GROUP BY",
        "HAVING",
        "ORDER BY",
        "LIMIT",
        "OFFSET",
        "CONSTRUCT",
        "DESCRIBE",
        "INSERT",
        "DELETE",
    ];
    const AGGREGATES: [&str; 7] = ["COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"];
    let mut found: Vec<(&str, usize)> = Vec::new();
    for token in tokens {
        let is = |keyword: &&str| keyword.trim_end_matches(" BY").eq_ignore_ascii_case(token.text);
        let feature = match KEYWORDS.into_iter().chain(AGGREGATES).find(is) {
            None if is(&"SELECT") && token.depth > 0 => "a subquery",
            None if is(&"AS") && token.depth == 1 => "an expression in SELECT",
            None => continue,
            Some(keyword) => keyword,
        };
        if found.iter().all(|(known, _)| *known != feature) {
            found.push((feature, token.offset));
        }
    }
    found
}
