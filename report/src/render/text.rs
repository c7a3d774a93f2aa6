//! The embedded font, and text measured in it. Most fonts that a viewer may put in its place are
//! narrower.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};
use forew_store::Markup;

use crate::format::{printable, shortened};
use crate::text::{Text, is_variable};

static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

pub fn has_glyph(letter: char) -> bool {
    FONT.glyph_id(letter).0 != 0
}

pub fn width(text: &str, size: f64) -> f64 {
    let unit = size / f64::from(FONT.units_per_em().unwrap_or(2048.0));
    let advance = |letter| match has_glyph(letter) {
        true => f64::from(FONT.h_advance_unscaled(FONT.glyph_id(letter))) * unit,
        // It comes from another font, where it may be a whole em wide.
        false => size,
    };
    text.chars().map(advance).sum()
}

/// A stretch of a line in one size and style.
pub struct Span {
    pub text: String,
    /// From the start of the line, and above its middle.
    pub offset: [f64; 2],
    pub size: f64,
    pub is_italic: bool,
}

/// One line, set.
#[derive(Default)]
pub struct Line {
    pub spans: Vec<Span>,
    pub width: f64,
}

impl Line {
    /// No wider than `room`: words lose their middle, and maths gets smaller.
    pub fn new(text: &Text, size: f64, room: f64) -> Self {
        let set = |text: &Text, size| {
            let mut line = Line::default();
            line.add(text.pieces(), size, 0.0);
            line
        };
        match (set(text, size), text.as_words()) {
            (line, _) if line.width <= room => line,
            (_, Some(words)) => set(&fit(words, size, room).into(), size),
            (line, None) => set(text, size * room / line.width),
        }
    }

    fn add(&mut self, pieces: &[Markup], size: f64, rise: f64) {
        const SCRIPT: f64 = 0.75;
        for piece in pieces {
            match piece {
                Markup::Raised(inner) => self.add(inner, size * SCRIPT, rise + 0.35 * size),
                Markup::Lowered(inner) => self.add(inner, size * SCRIPT, rise - 0.3 * size),
                Markup::Symbol { shown, .. } => self.append(shown, size, rise, is_variable(shown)),
                Markup::Text(words) => self.append(&printable(words), size, rise, false),
            }
        }
    }

    fn append(&mut self, text: &str, size: f64, rise: f64, is_italic: bool) {
        // SVG drops the spaces at both ends of a text.
        let indent = width(&text[..text.len() - text.trim_start().len()], size);
        let offset = [self.width + indent, rise];
        self.spans.push(Span { text: text.trim().into(), offset, size, is_italic });
        self.width += width(text, size);
    }
}

/// One line no wider than `room`.
fn fit(text: &str, size: f64, room: f64) -> String {
    let text = printable(text);
    let candidates =
        (2..=text.chars().count().clamp(2, 200)).rev().map(|limit| shortened(&text, limit));
    candidates.into_iter().find(|line| width(line, size) <= room).unwrap_or_default()
}

/// Lines no wider than `room`, broken at spaces.
pub fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in shortened(&printable(text), 1000).split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(&format!("{line} {word}"), size) <= room => {
                *line = format!("{line} {word}")
            }
            _ => lines.push(fit(word, size, room)),
        }
    }
    lines
}
