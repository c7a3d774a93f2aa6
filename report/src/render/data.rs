//! The numbers that a figure shows, as CSV.

use std::io::{self, Write};

use crate::plot::{Axis, Figure};
use crate::tables::inert;

pub fn render(figure: &Figure, file: impl Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(file);
    writer.write_record(["panel", "series", "meaning", "x", "y", "low", "high", "value"])?;
    let number = |value: Option<f64>| {
        value.filter(|value| value.is_finite()).map(super::pgf::coordinate).unwrap_or_default()
    };
    let on = |axis: &Axis, value: f64| {
        axis.names
            .get(value as usize)
            .map_or_else(|| number(Some(axis.listed(value))), |name| inert(name).into())
    };
    for panel in &figure.sketch.panels {
        let mut row = |series: &str, role: &str, [x, y]: [f64; 2], further: [Option<f64>; 3]| {
            let known = [
                inert(&panel.title).into(),
                inert(series).into(),
                role.to_owned(),
                on(&figure.x, x),
                on(&figure.y, y),
            ];
            writer.write_record(known.into_iter().chain(further.map(number)))
        };
        for tile in &panel.tiles {
            row("", tile.role, [tile.x, tile.y], [None, None, tile.value])?;
        }
        for layer in panel.layers.iter().filter(|layer| !layer.role.is_empty()) {
            for point in &layer.points {
                let [low, high] = point
                    .spread
                    .map_or([None; 2], |ends| ends.map(|end| Some(figure.y.listed(end))));
                row(&layer.series, layer.role, [point.x, point.y], [low, high, None])?;
            }
        }
    }
    writer.flush()
}
