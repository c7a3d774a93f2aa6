//! The embedded font, and text measured in it. Most fonts that a viewer may put in its place are narrower.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, GlyphId};

use crate::format::{printable, shortened};

pub static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// Each glyph with its distance from the start, and the whole width, for a font of this size.
pub fn set(text: &str, size: f64) -> (Vec<(GlyphId, f64)>, f64) {
    let unit = size / f64::from(FONT.units_per_em().unwrap_or(2048.0));
    let mut width = 0.0;
    let glyphs = text.chars().map(|letter| {
        let (glyph, start) = (FONT.glyph_id(letter), width);
        // A viewer takes a missing letter from another font, where it may be a whole em wide.
        width += if glyph.0 == 0 { size } else { f64::from(FONT.h_advance_unscaled(glyph)) * unit };
        (glyph, start)
    });
    (glyphs.collect(), width)
}

pub fn width(text: &str, size: f64) -> f64 {
    set(text, size).1
}

/// One line no wider than `room`.
pub fn fit(text: &str, size: f64, room: f64) -> String {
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
