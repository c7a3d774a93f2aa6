//! From figures to files.

mod canvas;
mod convert;
mod data;
mod layout;
mod pgf;
mod svg;
mod text;

use std::io::{self, Write};

use crate::Error;
use crate::folder::Folder;
use crate::plot::Figure;

pub fn svg(figure: &Figure) -> io::Result<String> {
    svg::render(&layout::Layout::new(figure))
}

/// Writes a figure in every format, and returns its SVG.
pub fn write(figure: &Figure, folder: &Folder) -> Result<String, Error> {
    let path = |extension: &str| format!("plots/{}.{extension}", figure.name);
    let failed = |source| Error::Write { path: folder.root.join(path("svg")), source };
    let drawing = svg(figure).map_err(failed)?;
    let tree = convert::parse(&drawing).map_err(failed)?;
    folder.write(&path("svg"), &drawing)?;
    folder.write_with(&path("png"), |file| file.write_all(&convert::png(&tree)?))?;
    folder.write_with(&path("pdf"), |file| file.write_all(&convert::pdf(&tree)?))?;
    folder.write(&path("tex"), pgf::render(figure))?;
    folder.write_with(&path("csv"), |file| data::render(figure, file))?;
    Ok(drawing)
}
