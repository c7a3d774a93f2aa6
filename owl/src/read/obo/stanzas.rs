//! The lines of an OBO file: a header and stanzas, each a list of `tag: value {qualifiers}`.

use forew_logic::dlgp::{Error, Places};
use forew_logic::{Budget, Location};

use crate::document::MALFORMED;
use crate::read::Pace;

pub struct Stanza<'a> {
    /// Such as `Term`. The header's is empty.
    pub kind: &'a str,
    pub offset: usize,
    pub clauses: Vec<Clause<'a>>,
}

pub struct Clause<'a> {
    pub tag: &'a str,
    /// All that follows the tag, with its escapes, qualifiers and comment.
    pub raw: &'a str,
    pub offset: usize,
    pub location: Location,
}

/// The header, and then the stanzas.
pub fn read<'a>(places: &mut Places<'a>, budget: &mut Budget) -> Result<Vec<Stanza<'a>>, Error> {
    let mut stanzas = vec![Stanza { kind: "", offset: 0, clauses: Vec::new() }];
    let (mut end, mut pace) = (0, Pace::default());
    for line in places.text.split_inclusive('\n') {
        end += line.len();
        let offset = end - line.trim_start().len();
        let line = line.trim_matches(|mark: char| mark.is_whitespace() || mark == '\u{1a}');
        if line.is_empty() || line.starts_with(['!', '#']) {
            continue;
        }
        if let Some((kind, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            if !["Term", "Typedef", "Instance"].contains(&kind) {
                let remedy = "a stanza starts with `[Term]`, `[Typedef]` or `[Instance]`";
                return Err(places.error(offset, "this kind of stanza is unknown", remedy));
            }
            stanzas.push(Stanza { kind, offset, clauses: Vec::new() });
            continue;
        }
        let (tag, raw) = line
            .split_once(':')
            .map(|(tag, raw)| (tag.trim_end(), raw.trim_start()))
            .filter(|(tag, _)| !tag.is_empty() && !tag.contains(char::is_whitespace))
            .ok_or_else(|| places.error(offset, "expected `tag: value` or `[Term]`", MALFORMED))?;
        if matches!(tag, "def" | "synonym")
            && raw.starts_with('"')
            && find(&raw[1..], &['"']).is_none()
        {
            return Err(places.error(offset, "the string in this line is not closed", MALFORMED));
        }
        let clause = Clause { tag, raw, offset, location: places.locate(offset) };
        stanzas.last_mut().expect("the header is there").clauses.push(clause);
        pace.reach(offset, budget)?;
    }
    Ok(stanzas)
}

impl<'a> Stanza<'a> {
    pub fn all(&self, tag: &str) -> impl Iterator<Item = &Clause<'a>> {
        self.clauses.iter().filter(move |clause| clause.tag == tag)
    }

    /// The first word of the first clause with this tag.
    pub fn word(&self, tag: &str) -> Option<&'a str> {
        self.all(tag).next()?.value().split_whitespace().next()
    }
}

impl<'a> Clause<'a> {
    /// What stands before any qualifiers and comment, with its escapes.
    pub fn value(&self) -> &'a str {
        self.raw[..find(self.raw, &['{', '!']).unwrap_or(self.raw.len())].trim_end()
    }

    /// Each `name="value"` in the braces. `None` if those are not closed.
    pub fn qualifiers(&self) -> Option<Vec<(&'a str, &'a str)>> {
        let Some(mut rest) = self.raw[self.value().len()..].trim_start().strip_prefix('{') else {
            return Some(Vec::new());
        };
        let mut qualifiers = Vec::new();
        loop {
            rest = rest.trim_start_matches([' ', '\t', ',']);
            if rest.starts_with('}') {
                return Some(qualifiers);
            }
            let (name, after) = rest.split_once('=')?;
            let (value, after) = match after.trim_start().strip_prefix('"') {
                Some(quoted) => {
                    find(quoted, &['"']).map(|end| (&quoted[..end], &quoted[end + 1..]))?
                }
                None => after.split_at(find(after, &[',', '}'])?),
            };
            qualifiers.push((name.trim(), value.trim()));
            rest = after;
        }
    }
}

/// The offset of the first of `marks` that no backslash escapes.
fn find(text: &str, marks: &[char]) -> Option<usize> {
    let mut is_escaped = false;
    text.find(|mark| {
        let counts = !is_escaped && marks.contains(&mark);
        is_escaped = !is_escaped && mark == '\\';
        counts
    })
}

pub fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    let mut out = String::with_capacity(text.len());
    while let Some(character) = characters.next() {
        out.push(match (character == '\\').then(|| characters.next()).flatten() {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('W') => ' ',
            escaped => escaped.unwrap_or(character),
        });
    }
    out
}
