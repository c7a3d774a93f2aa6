//! Where the parts of a figure go, in pixels. All text is measured first, so that none is cut or
//! lies on the data.

use super::text::{Line, width, wrap};
use crate::plot::style::{Colour, GREY, INK};
use crate::plot::{Entry, Figure};
use crate::text::Text;

const MARGIN: f64 = 6.0;
const TITLE: f64 = 13.0;
const LABEL: f64 = 12.0;
const SMALL: f64 = 11.0;
const LINE: f64 = 1.35;
/// The width of the sample before a label of the legend.
pub const SAMPLE: f64 = 26.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read upwards.
    Upright,
}

/// `at` is halfway up its small letters.
pub struct Label {
    pub line: Line,
    pub at: [f64; 2],
    pub anchor: Anchor,
    pub colour: Colour,
}

pub struct Layout<'a> {
    pub figure: &'a Figure,
    pub size: [f64; 2],
    /// The upper left corner of each panel.
    pub corners: Vec<[f64; 2]>,
    /// Where the sample of each entry starts.
    pub legend: Vec<(&'a Entry, [f64; 2])>,
    pub labels: Vec<Label>,
}

impl<'a> Layout<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        let (sketch, columns) = (&figure.sketch, figure.columns());
        let [panel_width, panel_height] = figure.panel_size();
        let [left, gap] = figure.margins();
        let names = figure.ticks_across().into_iter().filter(|_| figure.has_upright_ticks());
        let depth = names.map(|tick| width(&tick.1, SMALL) - SMALL).fold(0.0, f64::max);
        let mut layout = Layout {
            figure,
            size: [figure.width(), MARGIN],
            corners: Vec::new(),
            legend: Vec::new(),
            labels: Vec::new(),
        };
        layout.paragraph(&sketch.title, TITLE, INK);
        layout.size[1] += 4.0;
        for (row, panels) in sketch.panels.chunks(columns).enumerate() {
            let titles: Vec<_> =
                panels.iter().map(|panel| wrap(&panel.title, LABEL, panel_width)).collect();
            let lines = titles.iter().map(Vec::len).max().unwrap_or(0);
            let top = (layout.size[1] + lines as f64 * LABEL * LINE + 6.0).round();
            for (column, title) in titles.into_iter().enumerate() {
                let corner = [left + column as f64 * (panel_width + gap), top];
                for (line, text) in title.into_iter().rev().enumerate() {
                    let at = [
                        corner[0] + panel_width / 2.0,
                        top - 6.0 - (line as f64 + 0.5) * LABEL * LINE,
                    ];
                    layout.label(words(&text, LABEL), at, Anchor::Middle);
                }
                layout.axes(
                    corner,
                    depth,
                    column == 0,
                    (row + 1) * columns + column >= sketch.panels.len(),
                );
                layout.corners.push(corner);
            }
            let is_above_last = (row + 2) * columns > sketch.panels.len();
            layout.size[1] = top + panel_height + depth + if is_above_last { 42.0 } else { 26.0 };
        }
        layout.place_legend();
        layout.size[1] += 3.0;
        layout.paragraph(&sketch.notes.join(" "), SMALL - 1.0, GREY);
        layout.size[1] = (layout.size[1] + MARGIN / 2.0).ceil();
        layout
    }

    /// The pixel of a point of the data, in the panel with this corner.
    pub fn locate(&self, corner: [f64; 2], x: f64, y: f64) -> [f64; 2] {
        let [width, height] = self.figure.panel_size();
        [
            corner[0] + width * self.figure.x.share(x),
            corner[1] + height * (1.0 - self.figure.y.share(y)),
        ]
    }

    fn label(&mut self, line: Line, at: [f64; 2], anchor: Anchor) {
        self.labels.push(Label { line, at, anchor, colour: INK });
    }

    fn paragraph(&mut self, text: &str, size: f64, colour: Colour) {
        for text in wrap(text, size, self.size[0] - 2.0 * MARGIN) {
            let at = [self.size[0] / 2.0, self.size[1] + size * LINE / 2.0];
            self.labels.push(Label {
                line: words(&text, size),
                at,
                anchor: Anchor::Middle,
                colour,
            });
            self.size[1] += size * LINE;
        }
    }

    /// `depth` is how much further down than one line the labels of the ticks reach.
    fn axes(&mut self, corner: [f64; 2], depth: f64, is_leftmost: bool, is_lowest: bool) {
        let figure = self.figure;
        let (Figure { x, y, .. }, [width, height]) = (figure, figure.panel_size());
        for (value, text) in figure.ticks_across() {
            let ([across, bottom], line) = (self.locate(corner, *value, y.min), words(text, SMALL));
            let (down, anchor) = match figure.has_upright_ticks() {
                true => (6.0 + line.width / 2.0, Anchor::Upright),
                false => (12.0, Anchor::Middle),
            };
            self.label(line, [across, bottom + down], anchor);
        }
        if is_lowest {
            let at = [corner[0] + width / 2.0, corner[1] + height + depth + 29.0];
            self.label(Line::new(&x.label, LABEL, width), at, Anchor::Middle);
        }
        if is_leftmost {
            let room = corner[0] - MARGIN - LABEL - 6.0;
            for (value, text) in figure.ticks_up() {
                let [left, up] = self.locate(corner, x.min, *value);
                let line = Line::new(&text.as_str().into(), SMALL, room);
                self.label(line, [left - 6.0, up], Anchor::End);
            }
            let at = [MARGIN + LABEL / 2.0, corner[1] + height / 2.0];
            // A long label gets smaller before it loses its middle.
            let size =
                if Line::new(&y.label, LABEL, f64::MAX).width > height { 10.0 } else { LABEL };
            self.label(Line::new(&y.label, size, height + 30.0), at, Anchor::Upright);
        }
    }

    /// In centred rows under the panels.
    fn place_legend(&mut self) {
        const GAP: f64 = 14.0;
        let room = self.size[0] - 2.0 * MARGIN;
        let extent = |row: &[(&Entry, Line)]| {
            row.iter().map(|(_, line)| SAMPLE + line.width + GAP).sum::<f64>()
        };
        let mut rows: Vec<Vec<(&Entry, Line)>> = Vec::new();
        for entry in &self.figure.sketch.legend {
            let line = Line::new(&entry.label, SMALL, room - SAMPLE);
            match rows.last_mut() {
                Some(row) if extent(row) + SAMPLE + line.width <= room => row.push((entry, line)),
                _ => rows.push(vec![(entry, line)]),
            }
        }
        for row in rows {
            let (mut left, middle) =
                ((self.size[0] + GAP - extent(&row)) / 2.0, self.size[1] + 8.0);
            for (entry, line) in row {
                self.legend.push((entry, [left, middle]));
                let start = left + SAMPLE;
                left = start + line.width + GAP;
                self.label(line, [start, middle], Anchor::Start);
            }
            self.size[1] += 17.0;
        }
    }
}

/// Text that is known to fit.
pub fn words(text: &str, size: f64) -> Line {
    Line::new(&Text::from(text), size, f64::MAX)
}
