//! Plotters' SVG, at its intended size and without what it repeats.

use std::io;

use plotters::prelude::SVGBackend;

use super::canvas::{self, FONT_FAMILY, units};
use super::layout::Layout;

/// Those of most labels, which inherit them.
const TEXT_SIZE: &str = " font-size=\"33\"";
const TEXT_ANCHOR: &str = " text-anchor=\"middle\"";

pub fn render(layout: &Layout) -> io::Result<String> {
    let [width, height] = layout.size;
    let mut drawn = String::new();
    canvas::draw(
        SVGBackend::with_string(&mut drawn, (units(width) as u32, units(height) as u32)),
        layout,
    )?;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {} {}\" \
         font-family=\"{FONT_FAMILY}\"{TEXT_SIZE}{TEXT_ANCHOR} stroke-linecap=\"round\" stroke-linejoin=\"round\">\n",
        units(width),
        units(height)
    );
    // Text is escaped, quotes too, so none of these patterns can match inside it.
    let font = format!(" font-family=\"{FONT_FAMILY}\"");
    let defaults = [
        &font,
        " opacity=\"1\"",
        " fill=\"#000000\"",
        " stroke=\"none\"",
        " stroke-width=\"1\"",
        TEXT_SIZE,
        TEXT_ANCHOR,
    ];
    let drawn = defaults.iter().fold(drawn, |drawn, default| drawn.replace(default, ""));
    // Successive lines or polygons of one style become one path.
    let mut open = None;
    for line in drawn.lines().skip(1) {
        let shape = line
            .split_once(" points=\"")
            .and_then(|(tag, points)| Some((tag.split_once(' ')?.1, points)));
        let style = shape.map(|(style, _)| style);
        if open != style {
            svg += if open.is_some() { "\"/>\n" } else { "" };
            svg.extend(style.map(|style| format!("<path {style} d=\"")));
            open = style;
        }
        match shape {
            Some((_, points)) => svg.extend(["M", points.trim_end_matches([' ', '"', '/', '>'])]),
            None => svg.extend([
                line,
                if line.ends_with("/>") || line.starts_with("</") { "\n" } else { "" },
            ]),
        }
    }
    Ok(svg)
}
