//! One look for all plots. The colours are Okabe and Ito's, which the colour-blind can tell apart.
//! In grey, series differ by their marks, and the procedures also by lightness.

pub type Colour = [u8; 3];

pub const INK: Colour = [0x00; 3];
pub const GREY: Colour = [0x66; 3];
pub const GRID: Colour = [0xE4; 3];
pub const WHITE: Colour = [0xFF; 3];

const COLOURS: [Colour; 7] = [
    [0x00, 0x72, 0xB2],
    [0xE6, 0x9F, 0x00],
    [0x22, 0x22, 0x22],
    [0x00, 0x9E, 0x73],
    [0xCC, 0x79, 0xA7],
    [0xD5, 0x5E, 0x00],
    [0x56, 0xB4, 0xE9],
];
const GLYPHS: [Glyph; 4] = [Glyph::Square, Glyph::Circle, Glyph::Diamond, Glyph::Down];

/// The procedures keep their style from one sweep to the next.
pub const PROCEDURES: [(&str, usize); 5] =
    [("2ata", 0), ("2ata-lazy", 10), ("cost", 1), ("2ata-full", 2), ("auto", 11)];
pub const VERDICTS: [(&str, usize); 3] =
    [("rewritable", 3), ("not-rewritable", 5), ("undecided", 6)];

/// Steps of the viridis map from light to dark, so that they keep their order in grey.
pub const SHADES: [Colour; 8] = [
    [0xFD, 0xE7, 0x25],
    [0xB5, 0xDE, 0x2B],
    [0x6E, 0xCE, 0x58],
    [0x35, 0xB7, 0x79],
    [0x1F, 0x9E, 0x89],
    [0x26, 0x82, 0x8E],
    [0x31, 0x68, 0x8E],
    [0x3E, 0x49, 0x89],
];

#[derive(Clone, Copy, PartialEq)]
pub enum Dash {
    Solid,
    Dashed,
    Dotted,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Glyph {
    Square,
    Circle,
    Diamond,
    Down,
    Up,
    Cross,
    Plus,
    Right,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Mark {
    pub glyph: Glyph,
    pub is_hollow: bool,
    /// In pixels.
    pub radius: f64,
}

impl Mark {
    pub const fn filled(glyph: Glyph, radius: f64) -> Self {
        Mark { glyph, is_hollow: false, radius }
    }

    pub const fn hollow(glyph: Glyph, radius: f64) -> Self {
        Mark { glyph, is_hollow: true, radius }
    }
}

#[derive(Clone, Copy)]
pub struct Style {
    pub colour: Colour,
    pub glyph: Glyph,
}

impl Style {
    /// The number of styles that differ.
    pub const COUNT: usize = COLOURS.len() * GLYPHS.len();

    /// A style for each series: its `own` if it has one, and else the first that is free, if
    /// possible in a colour that is free too.
    pub fn assign(own: &[Option<usize>]) -> Vec<Style> {
        let mut taken: Vec<usize> = own.iter().flatten().copied().collect();
        let mut next_free = || {
            let shares_colour =
                |index: usize| taken.iter().any(|it| it % COLOURS.len() == index % COLOURS.len());
            let free = (0..Self::COUNT).filter(|index| !taken.contains(index));
            let index = free.min_by_key(|&index| shares_colour(index)).unwrap_or(0);
            taken.push(index);
            index
        };
        own.iter().map(|index| Style::nth(index.unwrap_or_else(&mut next_free))).collect()
    }

    fn nth(index: usize) -> Self {
        Style { colour: COLOURS[index % COLOURS.len()], glyph: GLYPHS[index % GLYPHS.len()] }
    }
}

/// The colour of text on a background.
pub fn text_on([red, green, blue]: Colour) -> Colour {
    if 3 * u32::from(red) + 6 * u32::from(green) + u32::from(blue) > 1300 { INK } else { WHITE }
}
