//! PNG and PDF, from the SVG.

use std::io;
use std::sync::{Arc, LazyLock};

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{Options, Tree};
use svg2pdf::{ConversionOptions, PageOptions};

use super::text::has_glyph;
use crate::plot::POINTS_PER_PIXEL;

/// The dots of a PNG to one pixel of the figure.
const DOTS: f32 = 1.5;

/// The same on every machine, so that the same results give the same files.
static OWN_FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    for font in [dejavu::sans::regular(), dejavu::sans::oblique()] {
        fonts.load_font_source(Source::Binary(Arc::new(font)));
    }
    Arc::new(fonts)
});

/// With the system's after ours. Finding them is slow, so it waits for a letter that ours lack.
static ALL_FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::clone(&OWN_FONTS);
    fonts.load_system_fonts();
    Arc::new(fonts)
});

pub fn parse(svg: &str) -> io::Result<Tree> {
    let is_covered = svg.chars().all(|letter| letter.is_ascii() || has_glyph(letter));
    let fontdb = Arc::clone(if is_covered { &OWN_FONTS } else { &ALL_FONTS });
    // Clipping the inner drawing to its own size would cost more than drawing it.
    let style_sheet = Some("svg { overflow: visible }".into());
    Tree::from_str(svg, &Options { fontdb, style_sheet, ..Options::default() })
        .map_err(io::Error::other)
}

pub fn png(tree: &Tree) -> io::Result<Vec<u8>> {
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| side * DOTS);
    let mut image = Pixmap::new(width as u32, height as u32)
        .ok_or_else(|| io::Error::other("the figure has no area"))?;
    resvg::render(tree, Transform::from_scale(DOTS, DOTS), &mut image.as_mut());
    image.encode_png().map_err(io::Error::other)
}

/// At the size that the figure has in a paper.
pub fn pdf(tree: &Tree) -> io::Result<Vec<u8>> {
    let page = PageOptions { dpi: 72.0 / POINTS_PER_PIXEL as f32 };
    let convert = |embed_text| {
        svg2pdf::to_pdf(tree, ConversionOptions { embed_text, ..Default::default() }, page)
    };
    // Some of the system's fonts cannot be embedded, and are then drawn as outlines.
    convert(true).or_else(|_| convert(false)).map_err(|error| io::Error::other(error.to_string()))
}
