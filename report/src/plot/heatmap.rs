//! A median over two parameters.

use forew_store::Status;

use super::axis::AxisSpec;
use super::figure::{Figure, Panel, Tile};
use super::style::{Colour, Glyph, Mark, SHADES};
use super::{Request, place, values};
use crate::data::{
    Column, Key, Measure, Spot, Trial, count, group_by, is_out_of_memory, sample, spread_over,
};
use crate::format::{Unit, number};

const MOST_VALUES: usize = 16;
const STOPPED: Colour = [0x1A; 3];
const ABSENT: Colour = [0xD0; 3];

pub fn heat_map<'a>(
    request: &Request<'_, 'a>,
    axes: [Column<'a>; 2],
    measure: Measure,
) -> Option<Figure> {
    let (mut sketch, _, panels) = request.begin(measure.unit);
    let trials = request.trials();
    let [across, up]: [Vec<Key>; 2] = axes.map(|axis| {
        let all = values(&trials, axis);
        if all.len() > MOST_VALUES {
            sketch.note(format!(
                "{MOST_VALUES} of the {} values of {} are shown.",
                all.len(),
                axis.label()
            ));
        }
        spread_over(&all, MOST_VALUES).copied().collect()
    });
    for sorted in panels {
        let mut panel = Panel { title: sorted.title, ..Panel::default() };
        let cells = sorted.lines.iter().flat_map(|(_, trials)| group_by(trials, &axes));
        for (keys, trials) in
            cells.filter(|(keys, _)| across.contains(&keys[0]) && up.contains(&keys[1]))
        {
            if Spot::along(&trials, axes[0]).len() == 1 {
                panel.tiles.extend(tile(
                    [place(&across, keys[0]), place(&up, keys[1])],
                    &trials,
                    measure,
                ));
            }
        }
        sketch.panels.push(panel);
    }

    let tiles = || sketch.panels.iter().flat_map(|panel| &panel.tiles);
    let medians = || {
        tiles()
            .filter(|tile| tile.role == "median")
            .filter_map(|tile| tile.value)
            .filter(|&value| value > 0.0)
    };
    let (least, greatest) = (medians().min_by(f64::total_cmp), medians().max_by(f64::total_cmp));
    let mut keys: Vec<(String, Colour)> = Vec::new();
    let limits = least
        .zip(greatest)
        .map(|(least, greatest)| class_limits(least, greatest, measure.unit))
        .unwrap_or_default();
    let shade = |class: usize| SHADES[class * (SHADES.len() - 1) / (limits.len().max(4) - 1)];
    keys.extend(
        limits
            .iter()
            .enumerate()
            .map(|(class, &limit)| (format!("up to {}", measure.unit.show(limit)), shade(class))),
    );
    for (colour, label) in [(STOPPED, "stopped at a limit"), (ABSENT, "skipped or failed")] {
        keys.extend(tiles().any(|tile| tile.colour == colour).then(|| (label.to_owned(), colour)));
    }
    for tile in sketch
        .panels
        .iter_mut()
        .flat_map(|panel| &mut panel.tiles)
        .filter(|tile| tile.role == "median")
    {
        tile.colour = shade(limits.partition_point(|&limit| Some(limit) < tile.value));
    }
    for (label, colour) in keys {
        sketch.explain(&*label, colour, None, Some(Mark::filled(Glyph::Square, 6.0)));
    }
    sketch.notes.insert(0, format!("Median {} of each setting.", measure.label));
    request.finish(sketch, AxisSpec::names(axes[0], &across), AxisSpec::names(axes[1], &up))
}

fn tile([x, y]: [f64; 2], trials: &[Trial], measure: Measure) -> Option<Tile> {
    let median = sample(trials, measure)?.median();
    let (timeouts, memouts) = (count(trials, Status::Timeout), count(trials, Status::Memout));
    let bound =
        median.lower_bound().filter(|_| measure.unit != Unit::Seconds || !is_out_of_memory(trials));
    let (role, colour, text) = match (median.value(), bound) {
        (Some(value), _) => ("median", SHADES[0], brief(value, measure.unit)),
        (_, Some(low)) => {
            ("hit a limit: lower bound", STOPPED, format!("≥{}", brief(low, measure.unit)))
        }
        _ if is_out_of_memory(trials) => ("out of memory", STOPPED, "mem.".into()),
        _ if timeouts + memouts > 0 => ("stopped before it was measured", STOPPED, "limit".into()),
        _ if count(trials, Status::Skipped) > 0 => ("skipped", ABSENT, "skip".into()),
        _ => ("crashed or refused", ABSENT, "failed".into()),
    };
    Some(Tile { x, y, colour, text, role, value: median.value().or(bound) })
}

/// With two digits.
fn brief(value: f64, unit: Unit) -> String {
    let rounded = format!("{value:.1e}").parse().unwrap_or(value);
    match unit {
        Unit::Seconds => unit.show(rounded),
        Unit::Bytes => unit.show(value),
        _ => number(rounded),
    }
}

/// The upper limits of the colours' classes: round values a factor apart, of which the last is
/// `greatest` or above.
fn class_limits(least: f64, greatest: f64, unit: Unit) -> Vec<f64> {
    let base: f64 = if unit == Unit::Bytes { 2.0 } else { 10.0 };
    let ladder = |factors: &[f64], stride: usize| {
        let powers = (least.log(base).floor() as i32..).step_by(stride);
        let rungs =
            powers.flat_map(|power| factors.iter().map(move |factor| factor * base.powi(power)));
        let mut limits = Vec::new();
        for rung in rungs.filter(|&rung| rung >= least).take(SHADES.len()) {
            limits.push(rung);
            if rung >= greatest {
                return Some(limits);
            }
        }
        None
    };
    let fine = [&[1.0, 2.0, 5.0][..], &[1.0, 3.0]]
        .into_iter()
        .filter(|_| unit != Unit::Bytes)
        .find_map(|factors| ladder(factors, 1));
    fine.or_else(|| (1..).find_map(|stride| ladder(&[1.0], stride))).unwrap_or_default()
}
