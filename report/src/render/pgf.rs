//! A figure as PGFPlots source, with its data inside.

use std::collections::BTreeSet;

use super::canvas::line_width;
use crate::format::{joined, shortened};
use crate::latex::{breakable, document, escape, shrunk_to_fit};
use crate::plot::style::{Colour, Dash, Glyph, Mark, text_on};
use crate::plot::{Axis, Entry, Figure, Layer, POINTS_PER_PIXEL as POINTS, Panel, Point, Shape};

/// The characters of one text.
const LONGEST: usize = 300;

const PREAMBLE: &str =
    "\\usepackage{pgfplots}\\usepgfplotslibrary{groupplots}\\pgfplotsset{compat=1.16}\n";
/// Alone, the picture becomes a page of its own size.
const OPENING: &str = "\\setbox0\\hbox\\bgroup";
const CLOSING: &str = r"\egroup
\ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
\pdfpagewidth\wd0 \pdfpageheight\dimexpr\ht0+\dp0\relax\hoffset-1in \voffset-1in \shipout\box0";

pub fn render(figure: &Figure) -> String {
    let (panels, columns) = (&figure.sketch.panels, figure.columns());
    let mut tex = format!(
        "\\begin{{tikzpicture}}[font=\\footnotesize, \
         every mark/.style={{solid, line width=0.6pt}}]\n\
         {}\\begin{{groupplot}}[{}]\n",
        palette(figure),
        options(figure).join(",\n")
    );
    for (index, panel) in panels.iter().enumerate() {
        let is_lowest = index + columns >= panels.len();
        let label = if is_lowest { figure.x.label.latex(LONGEST) } else { String::new() };
        tex += &format!("\\nextgroupplot[title={{{}}}, xlabel={{{label}}}]\n", text(&panel.title));
        tex += &contents(figure, panel);
    }
    tex += "\\end{groupplot}\n";
    tex += &surroundings(figure);
    tex += "\\path (current bounding box.south west) +(-1pt,0) \
            (current bounding box.north east) +(1pt,0);\n\\end{tikzpicture}%\n";
    document(PREAMBLE, [OPENING, CLOSING], &shrunk_to_fit(&tex))
}

/// What the panels share.
fn options(figure: &Figure) -> Vec<String> {
    let (panels, columns) = (&figure.sketch.panels, figure.columns());
    let [width, height] = figure.panel_size().map(|side| (side * POINTS).floor());
    let lines = |panel: &Panel| (panel.title.chars().count() as f64 * 4.5 / width).ceil();
    let names = figure.ticks_across().into_iter().map(|tick| tick.1.chars().count());
    let upright = names.max().filter(|_| figure.has_upright_ticks());
    let across = (figure.margins()[1] * POINTS).floor();
    let down = 26.0
        + 10.0 * panels.iter().map(lines).fold(0.0, f64::max)
        + 4.0 * upright.unwrap_or(0) as f64;
    let (rows, has_tiles) = (panels.len().div_ceil(columns), has_tiles(figure));
    let grid = if has_tiles { "none" } else { "major" };
    vec![
        format!("group style={{group size={columns} by {rows}, y descriptions at=edge left"),
        format!("horizontal sep={across}pt, vertical sep={down}pt}}"),
        format!("scale only axis, width={width}pt, height={height}pt, clip=false"),
        format!("axis on top={has_tiles}, grid={grid}, grid style={{black!10}}"),
        "tick align=outside, tick pos=left, tick style={black!60}, major tick length=2pt".into(),
        "scaled ticks=false, axis line style={black!60}, tick label style={font=\\scriptsize}"
            .into(),
        format!(
            "title style={{yshift=-4pt, align=flush center, text width={width}pt, inner xsep=0pt}}"
        ),
        axis('x', &figure.x, &figure.ticks_across())
            + upright.map_or("", |_| ", xticklabel style={rotate=90, anchor=east}"),
        axis('y', &figure.y, &figure.ticks_up()),
        format!("ylabel near ticks, ylabel={{{}}}", figure.y.label.latex(LONGEST)),
    ]
}

/// The legend, the notes and the title.
fn surroundings(figure: &Figure) -> String {
    let (sketch, width) = (&figure.sketch, (figure.width() * POINTS).floor() - 4.0);
    let legend: Vec<_> = sketch.legend.iter().map(entry).collect();
    let notes: Vec<_> = sketch.notes.iter().map(|note| text(note)).collect();
    let blocks = [
        ("below", "south", "", legend.join("\\hskip 1em\n")),
        ("below", "south", ", black!60, font=\\scriptsize", notes.join(" ")),
        ("above", "north", ", font=\\small", text(&sketch.title)),
    ];
    let node = |(side, anchor, style, content)| {
        format!(
            "\\node[{side}, align=flush center, inner xsep=0pt, text width={width}pt{style}] \
             at (current bounding box.{anchor}) {{{content}}};\n"
        )
    };
    blocks.into_iter().filter(|block| !block.3.is_empty()).map(node).collect()
}

fn has_tiles(figure: &Figure) -> bool {
    figure.sketch.panels.iter().any(|panel| !panel.tiles.is_empty())
}

fn text(text: &str) -> String {
    breakable(&shortened(text, LONGEST), 20)
}

/// A count in full, anything else with six digits, and an exponent only where that is shorter.
pub fn coordinate(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return value.to_string();
    }
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The name that [`palette`] gives it.
fn colour([red, green, blue]: Colour) -> String {
    format!("c{red:02X}{green:02X}{blue:02X}")
}

fn palette(figure: &Figure) -> String {
    let panels = || figure.sketch.panels.iter();
    let tiles = panels()
        .flat_map(|panel| &panel.tiles)
        .flat_map(|tile| [tile.colour, text_on(tile.colour)]);
    let layers = panels().flat_map(|panel| &panel.layers).map(|layer| layer.colour);
    let legend = figure.sketch.legend.iter().map(|entry| entry.colour);
    let names: BTreeSet<_> = tiles.chain(layers).chain(legend).map(colour).collect();
    names
        .iter()
        .map(|name| format!("\\definecolor{{{name}}}{{HTML}}{{{}}}\n", &name[1..]))
        .collect()
}

fn axis(name: char, axis: &Axis, ticks: &[&(f64, String)]) -> String {
    let list = |item: &dyn Fn(&(f64, String)) -> String| {
        ticks.iter().map(|tick| item(tick)).collect::<Vec<_>>().join(",")
    };
    format!(
        "{name}mode={}, {name}min={}, {name}max={}, {name}minorticks=false, \
         {name}tick={{{}}}, {name}ticklabels={{{}}}",
        if axis.is_log { "log" } else { "normal" },
        coordinate(axis.min),
        coordinate(axis.max),
        list(&|tick| coordinate(tick.0)),
        list(&|tick| format!("{{{}}}", escape(&tick.1))),
    )
}

fn line(ink: Colour, dash: Dash) -> String {
    let pattern = match dash {
        Dash::Solid => "",
        Dash::Dashed => "densely dashed",
        Dash::Dotted => "densely dotted",
    };
    joined(&[&format!("line width={:.1}pt", line_width(ink) * POINTS), pattern], ", ")
}

fn mark(mark: Mark) -> String {
    let (name, size) = match mark.glyph {
        Glyph::Square => ("square", 1.0),
        Glyph::Circle => (if mark.is_hollow { "o" } else { "" }, 1.0),
        Glyph::Diamond => ("diamond", 1.35),
        Glyph::Up | Glyph::Down | Glyph::Right => ("triangle", 1.25),
        Glyph::Cross => ("x", 1.4),
        Glyph::Plus => ("+", 1.1),
    };
    let fill = if mark.is_hollow { "" } else { "*" };
    let turn = match mark.glyph {
        Glyph::Down => ", mark options={solid, line width=0.6pt, rotate=180}",
        Glyph::Right => ", mark options={solid, line width=0.6pt, rotate=-90}",
        _ => "",
    };
    format!("mark={name}{fill}, mark size={:.1}pt{turn}", mark.radius * size * POINTS * 0.9)
}

fn contents(figure: &Figure, panel: &Panel) -> String {
    let mut tex = String::new();
    for tile in &panel.tiles {
        let [x, y] = [tile.x, tile.y];
        tex += &format!(
            "\\fill[{}] ({},{}) rectangle ({},{});",
            colour(tile.colour),
            x - 0.5,
            y - 0.5,
            x + 0.5,
            y + 0.5
        );
        if figure.tiles_have_room() {
            tex += &format!(
                " \\node[{}, font=\\tiny] at ({x},{y}) {{{}}};",
                colour(text_on(tile.colour)),
                text(&tile.text)
            );
        }
        tex += "\n";
    }
    if panel.layers.is_empty() {
        // PGFPlots ignores the limits of an axis that has no plot.
        tex += &format!(
            "\\addplot[draw=none] coordinates {{({},{})}};\n",
            coordinate(figure.x.min),
            coordinate(figure.y.min)
        );
    }
    tex.extend(panel.layers.iter().map(|layer| plot(figure, layer)));
    tex
}

fn plot(figure: &Figure, layer: &Layer) -> String {
    let bar = |point: &Point| {
        if let Shape::Marks(mark) = layer.shape { figure.bar(point, mark) } else { None }
    };
    let has_bars = layer.points.iter().any(|point| bar(point).is_some());
    let style = match layer.shape {
        Shape::Line(dash) => line(layer.colour, dash),
        Shape::Marks(glyph) => format!("only marks, {}", mark(glyph)),
    };
    let shift = if layer.shift == 0.0 {
        String::new()
    } else {
        format!("xshift={:.1}pt", layer.shift * POINTS)
    };
    let bars = if has_bars { "error bars/.cd, y dir=both, y explicit" } else { "" };
    let point = |point: &Point| {
        let y = figure.y.clamp(point.y);
        let bar = bar(point).map(|ends| {
            let [below, above] = ends.map(|end| coordinate((figure.y.clamp(end) - y).abs()));
            format!("-=(0,{below})+=(0,{above})")
        });
        format!(
            "({},{}){}",
            coordinate(figure.x.clamp(point.x)),
            coordinate(y),
            bar.unwrap_or_default()
        )
    };
    let rows: Vec<String> = layer
        .points
        .chunks(8)
        .map(|points| points.iter().map(point).collect::<Vec<_>>().join(" "))
        .collect();
    let name = if layer.role.is_empty() {
        String::new()
    } else {
        format!("% {}: {}\n", escape(&shortened(&layer.series, LONGEST)), layer.role)
    };
    format!(
        "{name}\\addplot[{}] coordinates {{{}}};\n",
        joined(&[&colour(layer.colour), &style, &shift, bars], ", "),
        rows.join("\n")
    )
}

fn entry(entry: &Entry) -> String {
    let ink = colour(entry.colour);
    let stroke = entry
        .line
        .map(|dash| format!("\\draw[{ink}, {}] (-7pt,0) -- (7pt,0);", line(entry.colour, dash)));
    let sign = entry
        .mark
        .map(|glyph| format!("\\draw[{ink}] plot[{}] coordinates {{(0,0)}};", mark(glyph)));
    let label = entry.label.latex(44);
    format!(
        "\\mbox{{\\tikz[baseline=-0.6ex]{{{}{}}} {label}}}",
        stroke.unwrap_or_default(),
        sign.unwrap_or_default()
    )
}
