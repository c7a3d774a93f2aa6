//! The range, scale and ticks of an axis.

use forew_store::PlotScale;

use crate::data::{Column, Key, Measure};
use crate::format::{Unit, number, scientific, shortened, superscript};
use crate::text::Text;

/// The pixels that a character of a tick's label takes across, and that a line of them takes.
pub const CHARACTER: f64 = 7.4;
const LINE: f64 = 13.0;
const LONGEST_NAME: usize = 32;

#[derive(Clone)]
pub struct AxisSpec {
    label: String,
    /// The user's, which takes its place.
    pub own_label: Option<Text>,
    pub unit: Unit,
    pub scale: Option<PlotScale>,
    /// Whether the scale was chosen here, and not by the user.
    is_chosen: bool,
    pub domain: Domain,
}

#[derive(Clone, PartialEq)]
pub enum Domain {
    /// From zero, or over a power of ten at least, so that noise never looks like growth.
    Measure,
    /// With ticks at the values that were tried.
    Parameter,
    /// At 0, 1, 2 and so on.
    Names(Vec<String>),
}

#[derive(Clone)]
pub struct Axis {
    pub label: Text,
    pub is_log: bool,
    /// Whether its coordinates are logarithms that the user has not asked for.
    hides_logarithms: bool,
    pub min: f64,
    pub max: f64,
    pub ticks: Vec<(f64, String)>,
    pub names: Vec<String>,
    /// Whether some value has no place on a logarithmic axis.
    pub has_zero: bool,
}

impl AxisSpec {
    pub fn new(label: &str, unit: Unit, scale: Option<PlotScale>) -> Self {
        let (label, domain) = (label.to_owned(), Domain::Measure);
        AxisSpec { label, own_label: None, unit, scale, is_chosen: false, domain }
    }

    pub fn measure(measure: Measure, scale: Option<PlotScale>) -> Self {
        AxisSpec::new(measure.label, measure.unit, scale)
    }

    pub fn parameter(column: Column, scale: Option<PlotScale>) -> Self {
        AxisSpec { domain: Domain::Parameter, ..AxisSpec::new(&column.label(), Unit::Count, scale) }
    }

    pub fn names(column: Column, keys: &[Key]) -> Self {
        AxisSpec {
            domain: Domain::Names(keys.iter().map(Key::to_string).collect()),
            ..Self::parameter(column, None)
        }
    }

    pub fn choose_double_log(&mut self) {
        (self.scale, self.is_chosen) = (Some(PlotScale::DoubleLog), true);
    }

    /// A doubly logarithmic axis is a logarithmic one of binary logarithms.
    pub fn transform(&self, value: f64) -> f64 {
        match self.scale {
            Some(PlotScale::DoubleLog) if value.is_finite() => {
                (if self.unit == Unit::Seconds { value * 1e6 } else { value }).max(1.0).log2()
            }
            _ => value,
        }
    }
}

impl Axis {
    /// `values` are [transformed](AxisSpec::transform).
    pub fn new(mut spec: AxisSpec, mut values: Vec<f64>) -> Self {
        let is_double_log = spec.scale == Some(PlotScale::DoubleLog);
        if is_double_log {
            spec.label += " (log log scale)";
        }
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let positive = &values[values.partition_point(|&value| value <= 0.0)..];
        let is_log = !positive.is_empty()
            && spec.scale.map_or_else(
                || suits_log(&spec, &values, positive),
                |scale| scale != PlotScale::Linear,
            );
        let has_zero = is_log && positive.len() < values.len();
        let values = if is_log { positive } else { &values };
        let (min, max) =
            (values.first().copied().unwrap_or(0.0), values.last().copied().unwrap_or(1.0));
        let mut axis = Axis {
            label: spec.own_label.take().unwrap_or_else(|| spec.label.as_str().into()),
            hides_logarithms: is_double_log && spec.is_chosen,
            is_log,
            min,
            max,
            ticks: Vec::new(),
            names: Vec::new(),
            has_zero,
        };
        match std::mem::replace(&mut spec.domain, Domain::Measure) {
            Domain::Names(names) => axis.mark_names(names),
            _ if is_double_log && is_log => axis.mark_double_log(&spec),
            Domain::Parameter => axis.mark_sizes(values),
            Domain::Measure => axis.mark_measure(spec.unit),
        }
        axis
    }

    fn mark_names(&mut self, names: Vec<String>) {
        (self.min, self.max) = (-0.5, names.len() as f64 - 0.5);
        let tick = |(index, name): (usize, &String)| (index as f64, shortened(name, LONGEST_NAME));
        self.ticks = names.iter().enumerate().map(tick).collect();
        self.names = names;
    }

    fn mark_sizes(&mut self, sizes: &[f64]) {
        self.pad(0.06);
        let ticks = if sizes.len() <= 16 { sizes.to_vec() } else { self.round_values(Unit::Count) };
        self.ticks = ticks.into_iter().map(|value| (value, number(value))).collect();
    }

    fn mark_measure(&mut self, unit: Unit) {
        if self.is_log {
            let missing = (10.0 * self.min / self.max).sqrt().max(1.0);
            (self.min, self.max) = (self.min / missing, self.max * missing);
            self.pad(0.07);
        } else if unit == Unit::Percent {
            (self.min, self.max) = (-4.0, 104.0);
        } else {
            // Only a tool's own measure can be negative.
            let max = if self.max > 0.0 { (self.max * 1.1).min(f64::MAX) } else { 1.0 };
            (self.min, self.max) = ((self.min * 1.1).min(0.0), max);
        }
        let ticks = self.round_values(unit);
        // One notation for the whole axis.
        let is_large = matches!(unit, Unit::Count | Unit::Logarithm | Unit::Number)
            && ticks.last() >= Some(&1e5);
        let show =
            |value| if is_large && value > 10.0 { scientific(value) } else { unit.show(value) };
        self.ticks = ticks.into_iter().map(|value| (value, show(value))).collect();
    }

    /// The ticks name the values themselves, and not their logarithms.
    fn mark_double_log(&mut self, spec: &AxisSpec) {
        self.pad(0.07);
        let exponents = (0..30).flat_map(|power| [2u32 << power, 3 << power]);
        let power = |exponent: u32| match spec.unit {
            Unit::Bytes => (exponent.into(), spec.unit.show(f64::from(exponent).exp2())),
            _ => (exponent.into(), format!("2{}", superscript(&exponent.to_string()))),
        };
        let time = |power| (spec.transform(10f64.powi(power)), spec.unit.show(10f64.powi(power)));
        self.ticks = match spec.unit {
            Unit::Seconds => (-5..8).map(time).collect(),
            _ => [1].into_iter().chain(exponents).map(power).collect(),
        };
        self.ticks.retain(|tick| (self.min..=self.max).contains(&tick.0));
    }

    /// What the data file lists for a coordinate.
    pub fn listed(&self, coordinate: f64) -> f64 {
        if self.hides_logarithms { (coordinate.exp2() * 1e2).round() / 1e2 } else { coordinate }
    }

    /// The nearest value that the axis shows.
    pub fn clamp(&self, value: f64) -> f64 {
        value.clamp(self.min, self.max)
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let [min, value, max] = [self.min, self.clamp(value), self.max]
            .map(|end| if self.is_log { end.ln() } else { end });
        (value - min) / (max - min)
    }

    /// The ticks whose labels do not touch, on a horizontal axis of this length.
    pub fn ticks_across(&self, length: f64) -> Vec<&(f64, String)> {
        if self.has_upright_ticks(length) {
            self.ticks_apart(|_| LINE / length)
        } else {
            self.ticks_apart(|label| breadth(label) / length)
        }
    }

    /// A name cannot be read off its neighbours, so names that would touch are turned before any
    /// is left out.
    pub fn has_upright_ticks(&self, length: f64) -> bool {
        !self.names.is_empty()
            && self.ticks_apart(|label| breadth(label) / length).len() < self.ticks.len()
    }

    pub fn ticks_up(&self, length: f64) -> Vec<&(f64, String)> {
        self.ticks_apart(|_| LINE / length)
    }

    fn ticks_apart(&self, extent: impl Fn(&str) -> f64) -> Vec<&(f64, String)> {
        let are_apart = |a: &(f64, String), b: &(f64, String)| {
            self.share(b.0) - self.share(a.0) >= extent(&a.1).midpoint(extent(&b.1))
        };
        // Even ticks stay even.
        let gaps: Vec<f64> = self
            .ticks
            .windows(2)
            .map(|pair| self.share(pair[1].0) - self.share(pair[0].0))
            .collect();
        let is_even = gaps.iter().all(|gap| (gap - gaps[0]).abs() < 1e-6);
        let fits = |stride: &usize| {
            self.ticks.windows(stride + 1).all(|run| are_apart(&run[0], &run[*stride]))
        };
        let stride = (1..).find(|stride| !is_even || fits(stride)).unwrap_or(1);
        let mut kept: Vec<&(f64, String)> = Vec::new();
        for tick in self.ticks.iter().rev().step_by(stride) {
            if kept.last().is_none_or(|next| are_apart(tick, next)) {
                kept.push(tick);
            }
        }
        kept.reverse();
        kept
    }

    fn pad(&mut self, share: f64) {
        if self.is_log {
            let factor = if self.min < self.max {
                ((self.max.ln() - self.min.ln()) * share).exp()
            } else {
                2.0
            };
            (self.min, self.max) = (self.min / factor, (self.max * factor).min(f64::MAX));
        } else {
            let margin = if self.min < self.max {
                (self.max - self.min) * share
            } else {
                self.max.abs().max(1.0)
            };
            (self.min, self.max) = (self.min - margin, self.max + margin);
        }
    }

    /// Three to eight round values in the range.
    fn round_values(&self, unit: Unit) -> Vec<f64> {
        let base: f64 = if unit == Unit::Bytes { 2.0 } else { 10.0 };
        let within = |value: &f64| (self.min..=self.max).contains(value);
        if self.is_log {
            let powers = self.min.log(base).floor() as i32..=self.max.log(base).ceil() as i32;
            let multiples = |factors: &[f64], stride: i32| -> Vec<f64> {
                let chosen = powers.clone().filter(|power| power % stride == 0);
                chosen
                    .flat_map(|power| factors.iter().map(move |factor| factor * base.powi(power)))
                    .filter(within)
                    .collect()
            };
            let strides = [1, 2, 3, 5, 10, 20, 50, 100]
                .into_iter()
                .filter(|&stride| unit != Unit::Bytes || stride != 3);
            let ticks = strides
                .map(|stride| multiples(&[1.0], stride))
                .find(|ticks| ticks.len() <= 8)
                .unwrap_or_default();
            return if ticks.len() < 3 && unit != Unit::Bytes {
                multiples(&[1.0, 2.0, 5.0], 1)
            } else {
                ticks
            };
        }
        let rough = ((self.max - self.min) / 6.0).max(if unit == Unit::Count && self.max >= 1.0 {
            1.0
        } else {
            0.0
        });
        let power = base.powf(rough.log(base).floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let first = (self.min / step).ceil();
        (0..8).map(|index| (first + f64::from(index)) * step).filter(within).collect()
    }
}

/// The pixels that a label takes on a horizontal axis.
fn breadth(label: &str) -> f64 {
    (label.chars().count() as f64 + 0.8) * CHARACTER
}

fn suits_log(spec: &AxisSpec, values: &[f64], positive: &[f64]) -> bool {
    let (least, greatest) = (positive[0], positive[positive.len() - 1]);
    match spec.domain {
        Domain::Names(_) => false,
        // Sizes that double crowd at the left of a linear axis.
        Domain::Parameter => {
            values.len() == positive.len()
                && greatest >= 8.0 * least
                && values[(values.len() - 1) / 2] - least < 0.3 * (greatest - least)
        }
        Domain::Measure => {
            matches!(spec.unit, Unit::Seconds | Unit::Bytes)
                || (spec.unit != Unit::Percent && greatest > 30.0 * least)
        }
    }
}
