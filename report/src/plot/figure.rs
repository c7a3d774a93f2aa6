//! A figure as data, which plotters and PGFPlots draw alike.

use forew_store::PlotWidth;
use rustc_hash::FxHashSet;

use super::axis::{Axis, AxisSpec, CHARACTER};
use super::style::{Colour, Dash, GREY, Mark};
use crate::text::Text;

/// The size of a figure in a paper. Its labels are then about 7 points high.
pub const POINTS_PER_PIXEL: f64 = 0.65;
/// The roles of the layers that are drawn over the measurements, and give way to them.
pub const FIT: &str = "fit";
pub const REFERENCE: &str = "reference";

/// A layer with more marks than this shows one mark for those that cover each other.
const MANY_MARKS: usize = 300;

#[derive(Clone)]
pub struct Figure {
    /// The name of its files.
    pub name: String,
    pub sketch: Sketch,
    /// Shared by all panels.
    pub x: Axis,
    pub y: Axis,
}

/// A figure before its axes are known.
#[derive(Clone, Default)]
pub struct Sketch {
    pub title: String,
    pub panels: Vec<Panel>,
    pub legend: Vec<Entry>,
    /// Sentences under the legend.
    pub notes: Vec<String>,
    /// Whether both axes show the same range at the same length.
    pub is_square: bool,
    pub width: PlotWidth,
}

#[derive(Clone, Default)]
pub struct Panel {
    pub title: String,
    pub tiles: Vec<Tile>,
    pub layers: Vec<Layer>,
}

#[derive(Clone)]
pub struct Layer {
    pub series: String,
    /// What its points mean, for the data file. Empty for a layer that only guides the eye.
    pub role: &'static str,
    pub colour: Colour,
    pub shape: Shape,
    /// Pixels to the right, which keep the marks of several series at one limit apart.
    pub shift: f64,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Line(Dash),
    Marks(Mark),
}

/// An infinite coordinate stands for that edge of the panel.
#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub spread: Option<[f64; 2]>,
}

/// A cell of a heat map, one unit wide and high.
#[derive(Clone)]
pub struct Tile {
    pub x: f64,
    pub y: f64,
    pub colour: Colour,
    pub text: String,
    pub role: &'static str,
    pub value: Option<f64>,
}

#[derive(Clone, PartialEq)]
pub struct Entry {
    pub label: Text,
    pub colour: Colour,
    pub line: Option<Dash>,
    pub mark: Option<Mark>,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Point { x, y, spread: None }
    }
}

impl Layer {
    pub fn new(
        series: &str,
        role: &'static str,
        colour: Colour,
        shape: Shape,
        points: Vec<Point>,
    ) -> Self {
        Layer { series: series.to_owned(), role, colour, shape, shift: 0.0, points }
    }

    fn is_overlay(&self) -> bool {
        [FIT, REFERENCE].contains(&self.role)
    }

    pub fn guide(dash: Dash, from: [f64; 2], to: [f64; 2]) -> Self {
        Layer::new(
            "",
            "",
            GREY,
            Shape::Line(dash),
            vec![Point::at(from[0], from[1]), Point::at(to[0], to[1])],
        )
    }
}

impl Panel {
    /// Ends the solid line of a series where its `fit` starts, since it would hide the fit.
    pub fn replace_line(&mut self, fit: Layer) {
        let start = fit.points.first().map_or(f64::INFINITY, |point| point.x);
        let is_its_line = |layer: &&mut Layer| {
            layer.series == fit.series && layer.shape == Shape::Line(Dash::Solid)
        };
        for line in self.layers.iter_mut().filter(is_its_line) {
            line.points.retain(|point| point.x <= start);
        }
        self.layers.push(fit);
    }

    /// Each two series whose medians are the same at all the sizes that both have.
    pub fn covered_lines(&self) -> Vec<[&str; 2]> {
        let lines = self.layers.iter().filter(|it| it.role == "median" && it.points.len() > 1);
        let lines: Vec<_> = lines.collect();
        let coincide = |a: &Layer, b: &Layer| {
            a.points.iter().zip(&b.points).all(|(a, b)| a.x == b.x && a.y == b.y)
        };
        let cover = |(index, below): (usize, &&Layer)| {
            let above = lines[index + 1..].iter().position(|above| coincide(below, above))?;
            Some([index, index + 1 + above].map(|at| lines[at].series.as_str()))
        };
        lines.iter().enumerate().filter_map(cover).collect()
    }
}

impl Sketch {
    pub fn explain(
        &mut self,
        label: impl Into<Text>,
        colour: Colour,
        line: Option<Dash>,
        mark: Option<Mark>,
    ) {
        let entry = Entry { label: label.into(), colour, line, mark };
        if !self.legend.contains(&entry) {
            self.legend.push(entry);
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// `None` where there is nothing to show.
    pub fn finish(mut self, name: &str, x: AxisSpec, y: AxisSpec) -> Option<Figure> {
        for panel in &mut self.panels {
            panel.layers.retain(|layer| !layer.points.is_empty());
            panel.layers.sort_by_key(|layer| matches!(layer.shape, Shape::Marks(_)));
        }
        let is_data = |layer: &Layer| {
            !layer.role.is_empty()
                && !layer.is_overlay()
                && layer.points.iter().any(|point| point.y.is_finite())
        };
        if !self.layers().any(is_data) && self.panels.iter().all(|panel| panel.tiles.is_empty()) {
            return None;
        }
        self.clip_overlays();
        for point in self.layers_mut().flat_map(|layer| &mut layer.points) {
            let spread = point.spread.map(|ends| ends.map(|end| y.transform(end)));
            *point = Point { x: x.transform(point.x), y: y.transform(point.y), spread };
        }
        let points = || self.layers().flat_map(|layer| &layer.points);
        let mut across: Vec<f64> = self.measured().map(|point| point.x).collect();
        let mut up: Vec<f64> =
            points().flat_map(|it| it.spread.into_iter().flatten().chain([it.y])).collect();
        if self.is_square {
            across.append(&mut up);
            up = across.clone();
        }
        let (x, y) = (Axis::new(x, across), Axis::new(y, up));
        if x.has_zero || y.has_zero {
            self.note("Points on the lower or left edge are too small for the logarithmic axis.");
        }
        self.thin_marks(&x, &y);
        self.legend.sort_by_key(|entry| entry.colour == GREY);
        Some(Figure { name: name.to_owned(), sketch: self, x, y })
    }

    fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.panels.iter().flat_map(|panel| &panel.layers)
    }

    fn layers_mut(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.panels.iter_mut().flat_map(|panel| &mut panel.layers)
    }

    fn measured(&self) -> impl Iterator<Item = &Point> {
        self.layers().filter(|layer| !layer.is_overlay()).flat_map(|layer| &layer.points)
    }

    /// An overlay may stretch the axis only so far, or it would flatten the measurements.
    fn clip_overlays(&mut self) {
        const STRETCH: f64 = 30.0;
        let heights = || self.measured().map(|point| point.y).filter(|y| y.is_finite());
        let least = heights().fold(f64::INFINITY, f64::min);
        let greatest = heights().fold(f64::NEG_INFINITY, f64::max);
        let range = least.min(least / STRETCH)..=greatest.max(greatest * STRETCH);
        let mut is_lost = false;
        for layer in self.layers_mut().filter(|layer| layer.is_overlay()) {
            layer.points.retain(|point| range.contains(&point.y));
            is_lost |= layer.points.len() < 2;
        }
        for panel in &mut self.panels {
            panel.layers.retain(|layer| !layer.points.is_empty());
        }
        if is_lost {
            self.note("A curve of the legend lies too far from the measurements to be shown.");
        }
    }

    fn thin_marks(&mut self, x: &Axis, y: &Axis) {
        let cell = |point: &Point| [x.share(point.x), y.share(point.y)].map(|it| (it * 80.0) as u8);
        let mut is_thinned = false;
        for layer in self.layers_mut() {
            if matches!(layer.shape, Shape::Marks(_)) && layer.points.len() > MANY_MARKS {
                let (mut taken, before) = (FxHashSet::default(), layer.points.len());
                layer.points.retain(|point| taken.insert(cell(point)));
                is_thinned |= layer.points.len() < before;
            }
        }
        if is_thinned {
            self.note("Marks that would cover each other are shown once.");
        }
    }
}

impl Figure {
    fn is_for_a_column(&self) -> bool {
        self.sketch.width == PlotWidth::Column
    }

    pub fn columns(&self) -> usize {
        match self.sketch.panels.len() {
            panels if panels == 4 || self.is_for_a_column() => panels.min(2),
            panels => panels.min(3),
        }
    }

    /// The pixels to the left of the first panel, and to the right of each.
    pub fn margins(&self) -> [f64; 2] {
        const LABEL: f64 = 32.0;
        let longest = |axis: &Axis| axis.ticks.iter().map(|tick| tick.1.chars().count()).max();
        let [across, up] = [&self.x, &self.y].map(|it| longest(it).unwrap_or(0) as f64 * CHARACTER);
        let overhang = if self.x.names.is_empty() { across / 2.0 } else { 0.0 };
        [(LABEL + up.min(self.room() / 3.0)).ceil(), overhang.clamp(12.0, 28.0).ceil()]
    }

    /// The pixels across one column or one page: 228 and 468 points.
    fn room(&self) -> f64 {
        if self.is_for_a_column() { 350.0 } else { 720.0 }
    }

    /// The width and height of a panel in pixels.
    pub fn panel_size(&self) -> [f64; 2] {
        let [left, gap] = self.margins();
        let widest = if self.sketch.is_square { 340.0 } else { 400.0 };
        let width = ((self.room() - left) / self.columns() as f64 - gap).min(widest).floor();
        [width, if self.sketch.is_square { width } else { (width * 0.68).max(150.0).round() }]
    }

    /// In pixels.
    pub fn width(&self) -> f64 {
        let [left, gap] = self.margins();
        left + self.columns() as f64 * (self.panel_size()[0] + gap)
    }

    pub fn ticks_across(&self) -> Vec<&(f64, String)> {
        self.x.ticks_across(self.panel_size()[0])
    }

    pub fn has_upright_ticks(&self) -> bool {
        self.x.has_upright_ticks(self.panel_size()[0])
    }

    pub fn ticks_up(&self) -> Vec<&(f64, String)> {
        self.y.ticks_up(self.panel_size()[1])
    }

    /// The ends of a point's bar, unless its mark would hide it.
    pub fn bar(&self, point: &Point, mark: Mark) -> Option<[f64; 2]> {
        point.spread.filter(|&[low, high]| {
            (self.y.share(high) - self.y.share(low)) * self.panel_size()[1] > mark.radius
        })
    }

    /// Whether the cells of a heat map have room for their text.
    pub fn tiles_have_room(&self) -> bool {
        let [width, height] = self.panel_size();
        width / (self.x.max - self.x.min) >= 42.0 && height / (self.y.max - self.y.min) >= 13.0
    }
}
