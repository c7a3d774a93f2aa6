//! From runs to figures: a file for each kind of plot.

mod axis;
mod cactus;
mod curve;
mod figure;
mod heatmap;
mod overlay;
mod requests;
mod scatter;
mod share;
pub mod style;

use forew_store::{PlotScale, PlotSpec};
use forew_words::grouped;

pub use axis::Axis;
pub use figure::{Entry, Figure, Layer, POINTS_PER_PIXEL, Panel, Point, Shape};
pub use requests::{along_parameter, configured, heat_maps, overall};

use crate::data::{
    Column, Facet, Facets, Key, Measure, Study, Trial, describe, group_by, how_measured, runs,
};
use crate::format::{Unit, joined};
use crate::text::Text;
use axis::AxisSpec;
use figure::Sketch;
use style::{PROCEDURES, Style, VERDICTS};

/// What a figure shows, whatever its kind.
#[derive(Clone, Copy)]
struct Request<'r, 'a> {
    name: &'r str,
    title: &'r str,
    study: &'r Study,
    /// Of a figure that the config asks for.
    spec: Option<&'r PlotSpec>,
    facets: &'r Facets<'a>,
    most_panels: usize,
    series: &'r [Column<'a>],
    x_scale: Option<PlotScale>,
    y_scale: Option<PlotScale>,
}

/// One value of the columns that tell lines apart.
struct Series<'a> {
    keys: Vec<Key<'a>>,
    label: String,
    style: Style,
    /// Pixels to the right for marks that the series share a place with.
    shift: f64,
}

/// The trials of one panel.
struct Sorted<'a> {
    title: String,
    /// By the index of their series.
    lines: Vec<(usize, Vec<Trial<'a>>)>,
}

impl<'r, 'a> Request<'r, 'a> {
    fn chosen(&self) -> Vec<&'r Facet<'a>> {
        self.facets.choose(self.most_panels)
    }

    fn trials(&self) -> Vec<Trial<'a>> {
        self.chosen().iter().flat_map(|facet| &facet.trials).copied().collect()
    }

    /// A sketch with its title and the notes that every kind needs, and the trials by panel and
    /// series.
    fn begin(&self, unit: Unit) -> (Sketch, Vec<Series<'a>>, Vec<Sorted<'a>>) {
        let fixed = &self.facets.fixed;
        let mut sketch = Sketch { title: self.title.to_owned(), ..Sketch::default() };
        match self.spec.is_some_and(|spec| spec.title.is_some()) {
            _ if fixed.is_empty() => {}
            true => sketch.note(format!("Throughout: {fixed}.")),
            false => sketch.title += &format!(" ({fixed})"),
        }
        let (chosen, trials) = (self.chosen(), self.trials());
        if chosen.len() < self.facets.facets.len() {
            sketch.note(format!(
                "{} of {} settings are shown.",
                chosen.len(),
                grouped(self.facets.facets.len())
            ));
        }
        sketch.notes.extend(how_measured(runs(&trials), unit).map(String::from));
        if let Some(mixture) = self.study.mixture(&trials).filter(|_| unit == Unit::Seconds) {
            sketch.note(format!("Warning: this figure {mixture}."));
        }
        let series = self.series_of(&trials, &mut sketch);
        let sort = |facet: &&Facet<'a>| {
            let index = |keys: &[Key]| series.iter().position(|series| series.keys == keys);
            let groups = group_by(&facet.trials, self.series).into_iter();
            let mut lines: Vec<_> =
                groups.filter_map(|(keys, trials)| Some((index(&keys)?, trials))).collect();
            lines.sort_by_key(|line| line.0);
            Sorted { title: facet.title.clone(), lines }
        };
        let panels = chosen.iter().map(sort).collect();
        (sketch, series, panels)
    }

    /// `None` where there is nothing to show.
    fn finish(&self, mut sketch: Sketch, mut x: AxisSpec, mut y: AxisSpec) -> Option<Figure> {
        if let Some(spec) = self.spec {
            sketch.width = spec.width.unwrap_or_default();
            x.own_label = spec.x_label.as_deref().map(Text::label);
            y.own_label = spec.y_label.as_deref().map(Text::label);
        }
        sketch.finish(self.name, x, y)
    }

    fn series_of(&self, trials: &[Trial<'a>], sketch: &mut Sketch) -> Vec<Series<'a>> {
        let mut all: Vec<_> =
            group_by(trials, self.series).into_iter().map(|(keys, _)| keys).collect();
        if all.len() > Style::COUNT {
            sketch.note(format!(
                "The first {} of {} series are shown.",
                Style::COUNT,
                grouped(all.len())
            ));
            all.truncate(Style::COUNT);
        }
        let styles: &[_] = match self.series {
            [Column::Procedure] => &PROCEDURES,
            [Column::Verdict] => &VERDICTS,
            _ => &[],
        };
        let rank = |keys: &[Key]| styles.iter().position(|(name, _)| keys == [Key::Text(name)]);
        all.sort_by_key(|keys| rank(keys).unwrap_or(usize::MAX));
        let own: Vec<_> = all.iter().map(|keys| Some(styles[rank(keys)?].1)).collect();
        let middle = (all.len() as f64 - 1.0) / 2.0;
        let styled = all.into_iter().zip(Style::assign(&own)).enumerate();
        let series = styled.map(|(index, (keys, style))| Series {
            label: describe(self.series.iter().copied().zip(keys.iter().copied())),
            style,
            shift: (index as f64 - middle) * (7.0 / middle.max(1.0)),
            keys,
        });
        series.collect()
    }

    /// The axis of a parameter, and where each of its values lies on it.
    fn x_axis(&self, x: Column<'a>) -> (AxisSpec, impl Fn(Key) -> f64 + use<'a>) {
        let keys = values(&self.trials(), x);
        let is_numeric = keys.iter().all(|key| key.number().is_some());
        let spec = if is_numeric {
            AxisSpec::parameter(x, self.x_scale)
        } else {
            AxisSpec::names(x, &keys)
        };
        (spec, move |key: Key| {
            key.number().filter(|_| is_numeric).unwrap_or_else(|| place(&keys, key))
        })
    }
}

fn values<'a>(trials: &[Trial<'a>], column: Column<'a>) -> Vec<Key<'a>> {
    group_by(trials, &[column]).into_iter().map(|(keys, _)| keys[0]).collect()
}

/// The position of a value on an axis of names.
fn place(keys: &[Key], key: Key) -> f64 {
    keys.iter().position(|known| *known == key).unwrap_or(0) as f64
}

/// Such as `time limit, 10 s`.
fn limit_label(measure: Measure, limit: f64) -> String {
    joined(&[&format!("{} limit", measure.label), &measure.unit.show(limit)], ", ")
}
