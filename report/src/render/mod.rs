//! From figures to files.

mod canvas;
mod data;
mod layout;
mod pgf;
mod raster;
mod svg;
mod text;

use std::io;

use crate::Error;
use crate::folder::Folder;
use crate::plot::Figure;

/// Writes a figure in every format, and returns its SVG.
pub fn write(figure: &Figure, folder: &Folder) -> Result<String, Error> {
    let path = |extension: &str| format!("plots/{}.{extension}", figure.name);
    let layout = layout::Layout::new(figure);
    let mut drawing = String::new();
    folder.write_with(&path("svg"), |file| {
        drawing = svg::render(&layout)?;
        io::Write::write_all(file, drawing.as_bytes())
    })?;
    folder.write_with(&path("png"), |file| raster::render(&layout, file))?;
    folder.write(&path("tex"), pgf::render(figure))?;
    folder.write_with(&path("csv"), |file| data::render(figure, file))?;
    Ok(drawing)
}
