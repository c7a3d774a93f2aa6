//! Where the parts of a figure go, in pixels. All text is measured first, so that none is cut or lies on the data.

use super::text::{fit, width, wrap};
use crate::plot::style::{Colour, GREY, INK};
use crate::plot::{Entry, Figure};

const MARGIN: f64 = 10.0;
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
    pub text: String,
    pub at: [f64; 2],
    pub size: f64,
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
        let widest = |ticks: Vec<&(f64, String)>| {
            ticks.iter().map(|tick| width(&tick.1, SMALL)).fold(0.0, f64::max)
        };
        let left = (MARGIN + LABEL * LINE + 12.0 + widest(figure.y.ticks_up())).ceil();
        let across = widest(figure.x.ticks_across());
        let [breadth, depth] = if figure.x.has_upright_ticks() {
            [0.0, (across - SMALL).max(0.0)]
        } else {
            [across, 0.0]
        };
        let gap = (breadth / 2.0).max(16.0).ceil();
        let whole = left + columns as f64 * (panel_width + gap);
        let mut layout = Layout {
            figure,
            size: [whole, MARGIN],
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
                    layout.label(text, at, LABEL, Anchor::Middle);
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

    fn label(&mut self, text: String, at: [f64; 2], size: f64, anchor: Anchor) {
        self.labels.push(Label { text, at, size, anchor, colour: INK });
    }

    fn paragraph(&mut self, text: &str, size: f64, colour: Colour) {
        for text in wrap(text, size, self.size[0] - 2.0 * MARGIN) {
            let at = [self.size[0] / 2.0, self.size[1] + size * LINE / 2.0];
            self.labels.push(Label { text, at, size, anchor: Anchor::Middle, colour });
            self.size[1] += size * LINE;
        }
    }

    /// `depth` is how much further down than one line the labels of the ticks reach.
    fn axes(&mut self, corner: [f64; 2], depth: f64, is_leftmost: bool, is_lowest: bool) {
        let (Figure { x, y, .. }, [width, height]) = (self.figure, self.figure.panel_size());
        for (value, text) in x.ticks_across() {
            let [across, bottom] = self.locate(corner, *value, y.min);
            let text = fit(text, SMALL, width);
            let (down, anchor) = match x.has_upright_ticks() {
                true => (6.0 + super::text::width(&text, SMALL) / 2.0, Anchor::Upright),
                false => (12.0, Anchor::Middle),
            };
            self.label(text, [across, bottom + down], SMALL, anchor);
        }
        if is_lowest {
            self.label(
                fit(&x.label, LABEL, width),
                [corner[0] + width / 2.0, corner[1] + height + depth + 29.0],
                LABEL,
                Anchor::Middle,
            );
        }
        if is_leftmost {
            for (value, text) in y.ticks_up() {
                let [left, up] = self.locate(corner, x.min, *value);
                self.label(fit(text, SMALL, width), [left - 6.0, up], SMALL, Anchor::End);
            }
            let at = [MARGIN + LABEL / 2.0, corner[1] + height / 2.0];
            self.label(fit(&y.label, LABEL, height + 24.0), at, LABEL, Anchor::Upright);
        }
    }

    /// In centred rows under the panels.
    fn place_legend(&mut self) {
        const GAP: f64 = 16.0;
        let room = self.size[0] - 2.0 * MARGIN;
        let extent = |text: &String| SAMPLE + width(text, SMALL) + GAP;
        let mut rows: Vec<Vec<(&Entry, String)>> = Vec::new();
        for entry in &self.figure.sketch.legend {
            let text = fit(&entry.label, SMALL, room - SAMPLE);
            match rows.last_mut() {
                Some(row)
                    if row.iter().map(|item| extent(&item.1)).sum::<f64>() + extent(&text)
                        - GAP
                        <= room =>
                {
                    row.push((entry, text))
                }
                _ => rows.push(vec![(entry, text)]),
            }
        }
        for row in rows {
            let mut left =
                (self.size[0] + GAP - row.iter().map(|item| extent(&item.1)).sum::<f64>()) / 2.0;
            let middle = self.size[1] + 8.0;
            for (entry, text) in row {
                self.legend.push((entry, [left, middle]));
                let start = left + SAMPLE;
                left += extent(&text);
                self.label(text, [start, middle], SMALL, Anchor::Start);
            }
            self.size[1] += 17.0;
        }
    }
}
