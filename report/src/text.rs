//! Words with maths among them, for the terminal, the page and LaTeX.

use std::fmt;
use std::ops::Add;

use forew_store::Markup;

use crate::format::{printable, raised, shortened};
use crate::latex::escape;

/// A plain string becomes words, whatever signs it holds. Maths has to be asked for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(Vec<Markup>);

impl Text {
    /// From plain notation, such as `2^(n/3)`.
    pub fn formula(formula: &str) -> Self {
        let mut plain = String::new();
        let mut is_raised = false;
        for letter in formula.chars().chain([' ']) {
            let lowered = raised().find(|pair| pair.1 == letter).map(|pair| pair.0);
            match (std::mem::replace(&mut is_raised, lowered.is_some()), lowered) {
                (false, Some(_)) => plain += "^(",
                (true, None) => plain += ")",
                _ => {}
            }
            plain.push(lowered.unwrap_or(letter));
        }
        Text(Markup::of_formula(&plain))
    }

    /// From a label with maths between two `$`. One that cannot be set stays as it was written.
    pub fn label(label: &str) -> Self {
        Markup::of_label(label).map_or_else(|_| label.into(), Text)
    }

    /// The parts that are not empty.
    pub fn joined(parts: impl IntoIterator<Item = Text>, separator: &str) -> Self {
        let parts = parts.into_iter().filter(|part| !part.is_empty());
        parts.reduce(|whole, part| whole + separator + part).unwrap_or_default()
    }

    pub fn pieces(&self) -> &[Markup] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The words, if there is no maths among them.
    pub fn as_words(&self) -> Option<&str> {
        match &self.0[..] {
            [] => Some(""),
            [Markup::Text(words)] => Some(words),
            _ => None,
        }
    }

    /// Each stretch of words is cut to `limit` characters.
    pub fn latex(&self, limit: usize) -> String {
        self.latex_with(|words| escape(&shortened(words, limit)))
    }

    /// `set` turns a stretch of words into LaTeX.
    pub fn latex_with(&self, set: impl Fn(&str) -> String) -> String {
        let is_words = |piece: &Markup| matches!(piece, Markup::Text(_));
        let stretch = |pieces: &[Markup]| match pieces {
            [Markup::Text(words)] => set(words),
            _ => format!("${}$", latex_maths(pieces)),
        };
        self.0.chunk_by(|a, b| !is_words(a) && !is_words(b)).map(stretch).collect()
    }
}

fn latex_maths(pieces: &[Markup]) -> String {
    let mut tex = String::new();
    // TeX refuses a second script of one kind on the same base.
    let mut scripts = Vec::new();
    for piece in pieces {
        let (sign, inner) = match piece {
            Markup::Raised(inner) => ('^', inner),
            Markup::Lowered(inner) => ('_', inner),
            Markup::Symbol { latex, .. } => {
                scripts = Vec::from_iter(latex.contains('^').then_some('^'));
                tex += latex;
                continue;
            }
            Markup::Text(words) => {
                scripts.clear();
                tex += &format!("\\textrm{{{}}}", escape(words));
                continue;
            }
        };
        if scripts.contains(&sign) {
            scripts.clear();
            tex += "{}";
        }
        scripts.push(sign);
        tex += &format!("{sign}{{{}}}", latex_maths(inner));
    }
    tex
}

/// Whether a symbol is a variable, which is set in italics.
pub fn is_variable(shown: &str) -> bool {
    let is_slanted = |letter: char| letter.is_ascii_alphabetic() || ('α'..='ω').contains(&letter);
    shown.chars().count() == 1 && shown.chars().all(is_slanted)
}

fn html(pieces: &[Markup]) -> String {
    let escaped = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let piece = |piece: &Markup| match piece {
        Markup::Symbol { shown, .. } if is_variable(shown) => format!("<var>{shown}</var>"),
        Markup::Text(text) | Markup::Symbol { shown: text, .. } => escaped(text),
        Markup::Raised(inner) => format!("<sup>{}</sup>", html(inner)),
        Markup::Lowered(inner) => format!("<sub>{}</sub>", html(inner)),
    };
    pieces.iter().map(piece).collect()
}

fn plain(pieces: &[Markup]) -> String {
    let script = |sign: char, inner: &[Markup]| match inner {
        [_] => format!("{sign}{}", plain(inner)),
        _ => format!("{sign}({})", plain(inner)),
    };
    let piece = |piece: &Markup| match piece {
        Markup::Text(text) | Markup::Symbol { shown: text, .. } => text.clone(),
        Markup::Raised(inner) => script('^', inner),
        Markup::Lowered(inner) => script('_', inner),
    };
    pieces.iter().map(piece).collect()
}

/// In plain notation.
impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&plain(&self.0))
    }
}

/// As HTML that is safe between two tags.
impl serde::Serialize for Text {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&printable(&html(&self.0)))
    }
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        Text(Vec::from_iter((!words.is_empty()).then_some(Markup::Text(words))))
    }
}

impl From<&str> for Text {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl<T: Into<Text>> Add<T> for Text {
    type Output = Text;

    fn add(mut self, more: T) -> Text {
        for piece in more.into().0 {
            match (self.0.last_mut(), piece) {
                (Some(Markup::Text(words)), Markup::Text(more)) => *words += &more,
                (_, piece) => self.0.push(piece),
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maths_is_set_and_words_stay_words() {
        let text = Text::from("<a> $x^2$, ") + Text::formula("2×10⁻⁷·n^2");
        assert_eq!(text.to_string(), "<a> $x^2$, 2×10^(−7)·n^2");
        assert_eq!(
            text.latex(99),
            concat!(
                r"\textless{}a\textgreater{} \$x\textasciicircum{}2\$, ",
                r"$2\times \mathrm{10}^{-7}\cdot n^{2}$"
            )
        );
        assert_eq!(html(&text.0), "&lt;a&gt; $x^2$, 2×10<sup>−7</sup>·<var>n</var><sup>2</sup>");
        assert_eq!(Text::label("$a^b_c^d$").latex(99), "$a^{b}_{c}{}^{d}$");
    }
}
