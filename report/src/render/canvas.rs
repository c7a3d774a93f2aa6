//! Draws a figure with plotters.

use std::io;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::layout::{Anchor, Label, Layout, SAMPLE, words};
use super::text::Span;
use crate::plot::style::{self, Colour, Dash, GREY, GRID, Glyph, Mark};
use crate::plot::{Layer, Panel, Shape};

/// Plotters takes whole coordinates, so it draws this many times larger than the figure is shown.
const UNITS_PER_PIXEL: f64 = 3.0;
/// Plotters' size of a font whose em is 1.
const FONT_SIZE_PER_EM: f64 = 1.24;
const FONT_FAMILY: &str = "DejaVu Sans,Verdana,sans-serif";
const HAIRLINE: f64 = 0.67;

type Pixel = [f64; 2];

pub fn draw(backend: impl DrawingBackend, layout: &Layout) -> io::Result<()> {
    let canvas = Canvas { area: backend.into_drawing_area(), layout };
    canvas.rectangle([0.0; 2], layout.size, style::WHITE)?;
    for (panel, &corner) in layout.figure.sketch.panels.iter().zip(&layout.corners) {
        canvas.panel(panel, corner)?;
    }
    for &(entry, [left, middle]) in &layout.legend {
        let end = left + SAMPLE - 5.0;
        if let Some(dash) = entry.line {
            canvas.line(
                &[[left, middle], [end, middle]],
                entry.colour,
                line_width(entry.colour),
                dash,
            )?;
        }
        let centre = if entry.line.is_some() { left.midpoint(end) } else { end - 5.0 };
        entry.mark.map_or(Ok(()), |mark| canvas.marks(&[[centre, middle]], entry.colour, mark))?;
    }
    layout.labels.iter().try_for_each(|label| canvas.text(label))?;
    checked(canvas.area.present())
}

pub fn line_width(colour: Colour) -> f64 {
    if colour == GREY { 1.0 } else { 1.67 }
}

pub fn units(pixels: f64) -> i32 {
    (pixels * UNITS_PER_PIXEL).round() as i32
}

fn point([x, y]: Pixel) -> (i32, i32) {
    (units(x), units(y))
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

fn checked(outcome: Result<(), impl std::fmt::Display>) -> io::Result<()> {
    outcome.map_err(|error| io::Error::other(error.to_string()))
}

struct Canvas<'a, Backend: DrawingBackend> {
    area: DrawingArea<Backend, Shift>,
    layout: &'a Layout<'a>,
}

impl<Backend: DrawingBackend> Canvas<'_, Backend> {
    fn panel(&self, panel: &Panel, corner: Pixel) -> io::Result<()> {
        let figure = self.layout.figure;
        let (x, y) = (&figure.x, &figure.y);
        let at = |across, up| self.layout.locate(corner, across, up);
        let across = figure
            .ticks_across()
            .into_iter()
            .map(|tick| ([at(tick.0, y.min), at(tick.0, y.max)], [0.0, 3.0]));
        let up = figure
            .ticks_up()
            .into_iter()
            .map(|tick| ([at(x.min, tick.0), at(x.max, tick.0)], [-3.0, 0.0]));
        let ticks: Vec<_> = across.chain(up).collect();
        for (ends, _) in ticks.iter().filter(|_| panel.tiles.is_empty()) {
            self.line(ends, GRID, HAIRLINE, Dash::Solid)?;
        }
        for tile in &panel.tiles {
            self.rectangle(
                at(tile.x - 0.5, tile.y + 0.5),
                at(tile.x + 0.5, tile.y - 0.5),
                tile.colour,
            )?;
        }
        for tile in panel.tiles.iter().filter(|_| figure.tiles_have_room()) {
            let (line, colour) = (words(&tile.text, 9.5), style::text_on(tile.colour));
            self.text(&Label { line, at: at(tile.x, tile.y), anchor: Anchor::Middle, colour })?;
        }
        for ([start, _], outwards) in ticks {
            self.line(
                &[start, [start[0] + outwards[0], start[1] + outwards[1]]],
                GREY,
                HAIRLINE,
                Dash::Solid,
            )?;
        }
        let frame = [
            at(x.min, y.min),
            at(x.max, y.min),
            at(x.max, y.max),
            at(x.min, y.max),
            at(x.min, y.min),
        ];
        self.line(&frame, GREY, HAIRLINE, Dash::Solid)?;
        panel.layers.iter().try_for_each(|layer| self.layer(layer, corner))
    }

    fn layer(&self, layer: &Layer, corner: Pixel) -> io::Result<()> {
        let at = |x, y| {
            let [across, up] = self.layout.locate(corner, x, y);
            [across + layer.shift, up]
        };
        let pixels: Vec<Pixel> = layer.points.iter().map(|point| at(point.x, point.y)).collect();
        let mark = match layer.shape {
            Shape::Line(dash) => {
                return self.line(&pixels, layer.colour, line_width(layer.colour), dash);
            }
            Shape::Marks(mark) => mark,
        };
        let bar = |point| Some(self.layout.figure.bar(point, mark)?.map(|end| at(point.x, end)));
        for [[x, low], [_, high]] in layer.points.iter().filter_map(bar) {
            let bar = [
                [x - 2.5, low],
                [x + 2.5, low],
                [x, low],
                [x, high],
                [x - 2.5, high],
                [x + 2.5, high],
            ];
            self.line(&bar, layer.colour, 1.0, Dash::Solid)?;
        }
        self.marks(&pixels, layer.colour, mark)
    }

    fn marks(&self, centres: &[Pixel], colour: Colour, mark: Mark) -> io::Result<()> {
        let outline: &[Pixel] = match mark.glyph {
            Glyph::Circle => &[],
            Glyph::Square => &[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]],
            Glyph::Diamond => &[[0.0, -1.3], [1.1, 0.0], [0.0, 1.3], [-1.1, 0.0]],
            Glyph::Down => &[[-1.1, -0.8], [1.1, -0.8], [0.0, 1.2]],
            Glyph::Up => &[[0.0, -1.1], [1.0, 0.7], [-1.0, 0.7]],
            Glyph::Cross => {
                &[[0.0, 0.0], [-1.0, -1.0], [1.0, 1.0], [0.0, 0.0], [1.0, -1.0], [-1.0, 1.0]]
            }
            Glyph::Plus => {
                &[[0.0, 0.0], [-1.0, 0.0], [1.0, 0.0], [0.0, 0.0], [0.0, -1.0], [0.0, 1.0]]
            }
            Glyph::Right => &[[-0.7, -1.0], [1.1, 0.0], [-0.7, 1.0]],
        };
        for &[x, y] in centres {
            let corners = outline
                .iter()
                .map(|corner| [x + corner[0] * mark.radius, y + corner[1] * mark.radius]);
            if outline.is_empty() {
                let style =
                    if mark.is_hollow { rgb(colour).stroke_width(4) } else { rgb(colour).filled() };
                checked(self.area.draw(&Circle::new(point([x, y]), units(mark.radius), style)))?;
            } else if mark.is_hollow {
                self.line(
                    &corners.clone().chain(corners.take(1)).collect::<Vec<_>>(),
                    colour,
                    1.33,
                    Dash::Solid,
                )?;
            } else {
                checked(
                    self.area
                        .draw(&Polygon::new(corners.map(point).collect::<Vec<_>>(), rgb(colour))),
                )?;
            }
        }
        Ok(())
    }

    fn line(&self, pixels: &[Pixel], colour: Colour, width: f64, dash: Dash) -> io::Result<()> {
        let mut points: Vec<_> = pixels.iter().copied().map(point).collect();
        points.dedup();
        let style = rgb(colour).stroke_width(units(width) as u32);
        checked(match dash {
            Dash::Solid => self.area.draw(&PathElement::new(points, style)),
            Dash::Dashed => {
                self.area.draw(&DashedPathElement::new(points, units(6.0), units(5.0), style))
            }
            Dash::Dotted => {
                self.area.draw(&DashedPathElement::new(points, units(1.0), units(4.5), style))
            }
        })
    }

    fn rectangle(&self, from: Pixel, to: Pixel, colour: Colour) -> io::Result<()> {
        checked(self.area.draw(&Rectangle::new([point(from), point(to)], rgb(colour).filled())))
    }

    fn text(&self, label: &Label) -> io::Result<()> {
        let Label { line, at: [x, y], anchor, colour } = label;
        let (side, share) = match anchor {
            Anchor::Start => (HPos::Left, 0.0),
            Anchor::Middle | Anchor::Upright => (HPos::Center, 0.5),
            Anchor::End => (HPos::Right, 1.0),
        };
        let is_upright = *anchor == Anchor::Upright;
        // A line in one piece is aligned by the viewer, whose font may differ from ours.
        let (side, start) =
            if line.spans.len() == 1 { (side, 0.0) } else { (HPos::Left, -share * line.width) };
        for Span { text, offset: [along, up], size, is_italic } in &line.spans {
            let along = start + along;
            let at = if is_upright { [x - up, y - along] } else { [x + along, y - up] };
            let font = (FONT_FAMILY, (size * UNITS_PER_PIXEL).round() * FONT_SIZE_PER_EM)
                .into_font()
                .style(if *is_italic { FontStyle::Oblique } else { FontStyle::Normal })
                .transform(if is_upright { FontTransform::Rotate270 } else { FontTransform::None });
            let style = font.color(&rgb(*colour)).pos(Pos::new(side, VPos::Center));
            checked(self.area.draw_text(text, &style, point(at)))?;
        }
        Ok(())
    }
}
