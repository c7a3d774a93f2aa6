//! A figure as data, which plotters and PGFPlots draw alike.

use rustc_hash::FxHashSet;

use super::axis::{Axis, AxisSpec};
use super::style::{Colour, Dash, GREY, Mark};

/// A layer with more marks than this shows one mark for those that cover each other.
const MANY_MARKS: usize = 300;

pub struct Figure {
    /// The name of its files.
    pub name: String,
    pub sketch: Sketch,
    /// Shared by all panels.
    pub x: Axis,
    pub y: Axis,
}

/// A figure before its axes are known.
#[derive(Default)]
pub struct Sketch {
    pub title: String,
    pub panels: Vec<Panel>,
    pub legend: Vec<Entry>,
    /// Sentences under the legend.
    pub notes: Vec<String>,
    /// Whether both axes show the same range at the same length.
    pub is_square: bool,
}

#[derive(Default)]
pub struct Panel {
    pub title: String,
    pub tiles: Vec<Tile>,
    pub layers: Vec<Layer>,
}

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
pub struct Tile {
    pub x: f64,
    pub y: f64,
    pub colour: Colour,
    pub text: String,
    pub role: &'static str,
    pub value: Option<f64>,
}

#[derive(PartialEq)]
pub struct Entry {
    pub label: String,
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

impl Sketch {
    pub fn explain(&mut self, label: &str, colour: Colour, line: Option<Dash>, mark: Option<Mark>) {
        let entry = Entry { label: label.to_owned(), colour, line, mark };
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
            for point in panel.layers.iter_mut().flat_map(|layer| &mut layer.points) {
                let spread = point.spread.map(|ends| ends.map(|end| y.transform(end)));
                *point = Point { x: x.transform(point.x), y: y.transform(point.y), spread };
            }
        }
        let layers = || self.panels.iter().flat_map(|panel| &panel.layers);
        let has_data = layers().any(|layer| {
            !layer.role.is_empty() && layer.points.iter().any(|point| point.y.is_finite())
        });
        if !has_data && self.panels.iter().all(|panel| panel.tiles.is_empty()) {
            return None;
        }
        let points = || layers().flat_map(|layer| &layer.points);
        let mut across: Vec<f64> = points().map(|point| point.x).collect();
        let mut up: Vec<f64> = points()
            .flat_map(|point| point.spread.into_iter().flatten().chain([point.y]))
            .collect();
        if self.is_square {
            across.append(&mut up);
            up = across.clone();
        }
        let (x, y) = (Axis::new(x, across), Axis::new(y, up));
        if x.has_zero || y.has_zero {
            self.note("Points on the lower or left edge are too small for the logarithmic axis.");
        }
        let mut is_thinned = false;
        for layer in self.panels.iter_mut().flat_map(|panel| &mut panel.layers) {
            if matches!(layer.shape, Shape::Marks(_)) && layer.points.len() > MANY_MARKS {
                let (mut taken, before) = (FxHashSet::default(), layer.points.len());
                let cell = |point: &Point| {
                    [x.share(point.x), y.share(point.y)].map(|share| (share * 80.0) as u8)
                };
                layer.points.retain(|point| taken.insert(cell(point)));
                is_thinned |= layer.points.len() < before;
            }
        }
        if is_thinned {
            self.note("Marks that would cover each other are shown once.");
        }
        self.legend.sort_by_key(|entry| entry.colour == GREY);
        Some(Figure { name: name.to_owned(), sketch: self, x, y })
    }
}

impl Figure {
    pub fn columns(&self) -> usize {
        match self.sketch.panels.len() {
            4 => 2,
            panels => panels.min(3),
        }
    }

    /// The width and height of a panel in pixels.
    pub fn panel_size(&self) -> [f64; 2] {
        let width = if self.columns() == 1 { 400.0 } else { 300.0 };
        if self.sketch.is_square { [width * 0.85; 2] } else { [width, width * 0.68] }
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
