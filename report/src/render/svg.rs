//! A figure as SVG.

use std::io;

use plotters::prelude::SVGBackend;

use super::canvas::{self, units};
use super::layout::Layout;

pub fn render(layout: &Layout) -> io::Result<String> {
    let [width, height] = layout.size;
    let [across, down] = layout.size.map(|side| units(side) as u32);
    let mut drawing = String::new();
    canvas::draw(SVGBackend::with_string(&mut drawing, (across, down)), layout)?;
    // The outer element gives the drawing its true size, and its lines their round ends.
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {across} {down}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         {drawing}</svg>\n"
    ))
}
