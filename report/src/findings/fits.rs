//! The growth of each curve, in words and as columns.

use super::scope::Scope;
use crate::data::{Key, Measure, Spot, spread_over};
use crate::format::{listed, number};
use crate::stats::{Fit, Growth, Model, Outcome, Precision, Trend};
use crate::tables::{Field, Table};
use crate::text::Text;

/// One procedure along one parameter.
pub struct CurveFits {
    pub scope: Scope,
    pub procedure: String,
    fits: Vec<Fitted>,
}

pub struct Fitted {
    measure: Measure,
    /// The sizes that have a median.
    sizes: Vec<f64>,
    censored: usize,
    /// The last median over the first.
    pub rise: Option<f64>,
    growth: Growth,
}

/// A row of `fits.csv`.
type Line<'a> = (&'a CurveFits, &'a Fitted);

impl CurveFits {
    /// `None` along a parameter that is no size, such as a share.
    pub fn new(scope: Scope, spots: &[Spot], measures: &[Measure]) -> Option<Self> {
        let procedure = spots.first()?.trials[0].procedure().to_owned();
        let is_size = spots.iter().all(|spot| matches!(spot.x, Key::Integer(0..)));
        let fits = measures.iter().map(|&measure| Fitted::new(spots, measure));
        is_size.then(|| CurveFits { scope, procedure, fits: fits.collect() })
    }

    pub fn of(&self, measure: Measure) -> Option<&Fitted> {
        self.fits.iter().find(|fitted| fitted.measure == measure)
    }

    pub fn rows(&self) -> impl Iterator<Item = Line<'_>> {
        self.fits.iter().map(move |fitted| (self, fitted))
    }

    pub fn fields<'a>() -> Vec<Field<'a, Line<'a>>> {
        type Of<'a> = Field<'a, Line<'a>>;
        let mut fields = Scope::fields::<Line>(|(curve, _)| &curve.scope);
        let fit = |line: &Line| line.1.growth.fit;
        let trend = |line: &Line<'a>| line.1.growth.trend.as_ref();
        fields.extend([
            Of::text("procedure", |(curve, _)| Some(&curve.procedure)),
            Of::text("measure", |(_, fitted)| Some(fitted.measure.name)),
            Of::integer("points", |(_, fitted)| Some(fitted.sizes.len())),
            Of::integer("censored_points", |(_, fitted)| Some(fitted.censored)),
            Of::real("from", |(_, fitted)| fitted.sizes.first().copied()),
            Of::real("to", |(_, fitted)| fitted.sizes.last().copied()),
            Of::real("rise", |(_, fitted)| fitted.rise),
            Of::text("outcome", |(_, fitted)| Some(fitted.outcome())),
            Of::text("growth", |(_, fitted)| Some(fitted.clear()?.model.name())),
            Of::string("finding", |(_, fitted)| Some(fitted.finding().to_string())),
            Of::text("closest_model", |(_, fitted)| Some(fitted.growth.fit?.model.name())),
            Of::string("formula", move |line| Some(fit(line)?.formula())),
            Of::real("scale", move |line| Some(fit(line)?.scale())),
            Of::real("k", move |line| fit(line)?.parameter()),
            Of::real("offset", move |line| Some(fit(line)?.offset)),
            Of::real("error", move |line| Some(fit(line)?.error)),
            Of::real("fitted_from", move |line| Some(fit(line)?.from)),
            Of::real("prediction_factor", |(_, fitted)| fitted.growth.miss),
            Of::real("last_ratio", move |line| trend(line)?.ratios.last().copied()),
            Of::real("local_exponent", move |line| trend(line)?.exponent),
            Of::string("exponent_is", move |line| Some(trend(line)?.course?.name().into())),
        ]);
        fields
    }
}

impl Fitted {
    fn new(spots: &[Spot], measure: Measure) -> Self {
        let curve = Spot::observe(spots, measure);
        let known = Vec::from_iter(curve.iter().filter(|point| point.median.value().is_some()));
        let rise = match known[..] {
            [first, .., last] => Some(last.median.low / first.median.low),
            _ => None,
        };
        Fitted {
            measure,
            sizes: known.iter().map(|point| point.n).collect(),
            censored: curve.len() - known.len(),
            rise: rise.filter(|rise| rise.is_finite()),
            growth: Growth::of(&curve, measure.precision()),
        }
    }

    fn clear(&self) -> Option<Fit> {
        self.growth.fit.filter(|_| self.growth.outcome == Outcome::Clear)
    }

    fn outcome(&self) -> &'static str {
        match self.growth.outcome {
            Outcome::Clear => "clear",
            Outcome::Ambiguous(_) => "ambiguous",
            Outcome::AtLeastExponential => "at-least-exponential",
            Outcome::LevelsOff(_) => "levels-off",
            Outcome::Outgrown => "outgrown",
            Outcome::NoModelFits => "no-model-fits",
            Outcome::TooFewPoints => "too-few-points",
            Outcome::NoiseFloor => "noise-floor",
        }
    }

    /// Such as `grow like 3^n`, if the curve shows anything of the kind.
    pub fn manner(&self) -> Option<Text> {
        match self.clear() {
            Some(fit) if fit.model == Model::Constant => Some("do not grow".into()),
            Some(fit) => Some(Text::from("grow like ") + Text::formula(&fit.term())),
            None if self.growth.outcome == Outcome::AtLeastExponential => {
                Some("grow at least exponentially".into())
            }
            None => None,
        }
    }

    /// In a few words.
    fn brief(&self) -> Text {
        let last_ratio = || self.growth.trend.as_ref()?.ratios.last().copied();
        match (&self.growth.outcome, self.clear()) {
            (_, Some(fit)) => {
                Text::joined([fit.model.name().into(), Text::formula(&fit.term())], ", ")
            }
            (Outcome::AtLeastExponential, _) => "at least exponential".into(),
            (Outcome::LevelsOff(from), _) => format!("constant from {} on", number(*from)).into(),
            (Outcome::NoiseFloor, _) => "too quick to time".into(),
            _ => match last_ratio() {
                Some(ratio) => format!("unclear, last ratio {}", number(ratio)).into(),
                None => "too few sizes".into(),
            },
        }
    }

    /// The model and how well it predicts, or else why there is none and what is known.
    fn finding(&self) -> Text {
        let Growth { outcome, miss, trend, .. } = &self.growth;
        let verdict = match (outcome, miss) {
            (Outcome::Clear, Some(miss)) if *miss == 1.0 => {
                return self.brief() + "; meets the largest sizes exactly";
            }
            (Outcome::Clear, Some(miss)) => {
                let within = (100.0 * (miss - 1.0)).ceil();
                return self.brief() + format!("; predicts the largest sizes within {within}%");
            }
            (Outcome::Clear | Outcome::LevelsOff(_) | Outcome::NoiseFloor, _) => {
                return self.brief();
            }
            (Outcome::AtLeastExponential, _) => "at least exponential",
            (Outcome::Ambiguous(models), _) if models.len() > 1 => "several models predict alike",
            (Outcome::Ambiguous(_), _) => "the sizes are too small to trust a model",
            (Outcome::Outgrown, _) => "a stopped run lies above the model that fits the others",
            (Outcome::NoModelFits, _) => "no model predicts the largest sizes",
            (Outcome::TooFewPoints, _) => "too few sizes to test a model",
        };
        Text::joined([verdict.into(), trend.as_ref().map(known).unwrap_or_default().into()], "; ")
    }
}

fn known(trend: &Trend) -> String {
    let mut ratios: Vec<_> = trend.ratios.iter().map(|&it| format!("{}×", number(it))).collect();
    ratios.extend(trend.next_ratio.map(|ratio| format!("at least {}×", number(ratio))));
    let mut text = format!("from size to size it last grew {}", listed(&ratios));
    text.extend(trend.exponent.map(|it| format!("; the local exponent is {it:.1}")));
    text.extend(trend.course.map(|course| format!(" and {}", course.name())));
    text
}

fn caption() -> String {
    format!(
        "Growth in the size n, over the sizes that were solved. A model is named only if, fitted \
         without the largest sizes, it predicts them within a factor of {} (times and memory: {}) \
         and its rivals do not. It proves no bound. The last ratio is the value at the largest \
         size over that at the size before.",
        Precision::COUNT.tolerance,
        Precision::TIME.tolerance
    )
}

/// Each curve and measure, in full.
pub fn table(curves: &[CurveFits]) -> Table {
    let headings = ["family", "along", "setting", "procedure", "measure", ">sizes", "finding"];
    let mut table = Table::new("fits", &caption(), &headings);
    let lines = || curves.iter().flat_map(CurveFits::rows).filter(|line| !line.1.sizes.is_empty());
    let row = |(curve, fitted): Line| {
        let mut cells = curve.scope.cells();
        cells.extend([curve.procedure.clone(), fitted.measure.label.into(), range(&fitted.sizes)]);
        cells.into_iter().map(Text::from).chain([fitted.finding()])
    };
    table.fill(lines().map(row), lines().count());
    table
}

/// A row for each curve with two sizes or more, with a few words on each of three measures.
pub fn digest(curves: &[CurveFits]) -> Table {
    const MOST_ROWS: usize = 200;
    const SHOWN: [Measure; 3] = [Measure::SECONDS, Measure::STEPS, Measure::STATES];
    let mut headings = vec!["family", "along", "setting", "procedure", ">sizes"];
    headings.extend(SHOWN.map(|measure| measure.label));
    let mut table = Table::new("growth", &caption(), &headings);
    let curves = Vec::from_iter(curves.iter().filter(|curve| curve.fits[0].sizes.len() > 1));
    let row = |curve: &&CurveFits| {
        let mut cells = curve.scope.cells();
        cells.extend([curve.procedure.clone(), range(&curve.fits[0].sizes)]);
        let measured = |measure| curve.of(measure).filter(|fitted| !fitted.sizes.is_empty());
        let words = SHOWN.map(|measure| measured(measure).map_or("–".into(), Fitted::brief));
        cells.into_iter().map(Text::from).chain(words)
    };
    table.fill(spread_over(&curves, MOST_ROWS).map(row), curves.len());
    table
}

fn range(sizes: &[f64]) -> String {
    spread_over(sizes, 2).map(|&size| number(size)).collect::<Vec<_>>().join("–")
}
