//! The growth of each curve, in words and as columns.

use forew_store::Status;

use super::Scope;
use crate::data::{Key, Measure, Spot, count, sample, spread_over};
use crate::format::{Unit, number};
use crate::stats::{Growth, Model, NOISE_FLOOR_SECONDS, Observed};
use crate::tables::{Field, Table};

/// More points than this do not make a fit surer, only slower.
const MOST_POINTS: usize = 32;

/// One procedure along one parameter.
pub struct CurveFits {
    scope: Scope,
    procedure: String,
    fits: [Fitted; Measure::SCALING.len()],
}

pub struct Fitted {
    measure: Measure,
    /// The sizes that have a median.
    sizes: Vec<f64>,
    censored: usize,
    /// The last median over the first.
    rise: Option<f64>,
    growth: Growth,
}

impl CurveFits {
    /// `None` along a parameter that is no size, such as a share.
    pub fn new(scope: Scope, spots: &[Spot]) -> Option<Self> {
        let procedure = spots.first()?.trials[0].procedure().to_owned();
        let is_size = spots.iter().all(|spot| matches!(spot.x, Key::Integer(1..)));
        is_size.then(|| CurveFits {
            scope,
            procedure,
            fits: Measure::SCALING.map(|measure| Fitted::new(spots, measure)),
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = (&CurveFits, &Fitted)> {
        self.fits.iter().map(move |fitted| (self, fitted))
    }

    pub fn fields<'a>() -> Vec<Field<'a, (&'a CurveFits, &'a Fitted)>> {
        type Of<'a> = Field<'a, (&'a CurveFits, &'a Fitted)>;
        let mut fields = Scope::fields::<(&CurveFits, &Fitted)>(|(curve, _)| &curve.scope);
        fields.extend([
            Of::text("procedure", |(curve, _)| Some(&curve.procedure)),
            Of::text("measure", |(_, fitted)| Some(fitted.measure.name)),
            Of::integer("points", |(_, fitted)| Some(fitted.sizes.len())),
            Of::integer("censored_points", |(_, fitted)| Some(fitted.censored)),
            Of::real("from", |(_, fitted)| fitted.sizes.first().copied()),
            Of::real("to", |(_, fitted)| fitted.sizes.last().copied()),
            Of::real("rise", |(_, fitted)| fitted.rise),
            Of::text("outcome", |(_, fitted)| Some(fitted.outcome())),
            Of::text("growth", |(_, fitted)| {
                if let Growth::Clear(fit) = &fitted.growth { Some(fit.model.name()) } else { None }
            }),
            Of::string("finding", |(_, fitted)| Some(fitted.phrase())),
            Of::text("closest_model", |(_, fitted)| Some(fitted.growth.closest()?.model.name())),
            Of::string("formula", |(_, fitted)| Some(fitted.growth.closest()?.formula())),
            Of::real("scale", |(_, fitted)| Some(fitted.growth.closest()?.scale())),
            Of::real("k", |(_, fitted)| fitted.growth.closest()?.parameter()),
            Of::real("offset", |(_, fitted)| Some(fitted.growth.closest()?.offset)),
            Of::real("error", |(_, fitted)| Some(fitted.growth.closest()?.error)),
        ]);
        fields
    }
}

impl Fitted {
    fn new(spots: &[Spot], measure: Measure) -> Self {
        let observe = |spot: &Spot| {
            let sample = sample(&spot.trials, measure)?;
            let width =
                sample.median_interval().map(|interval| (interval.high / interval.low).ln());
            Some(Observed {
                n: spot.x.number()?,
                median: sample.median(),
                noise: width.filter(|width| width.is_finite()).map(|width| width / 4.0),
            })
        };
        let tried = spots.iter().filter(|spot| count(&spot.trials, Status::Skipped) == 0);
        let (known, stopped): (Vec<_>, Vec<_>) =
            tried.filter_map(observe).partition(|point| point.median.value().is_some());
        let curve: Vec<_> = spread_over(&known, MOST_POINTS).chain(&stopped).copied().collect();
        let growth = match measure.unit {
            Unit::Seconds => Growth::of(&curve, 0.05, NOISE_FLOOR_SECONDS),
            Unit::Bytes => Growth::of(&curve, 0.03, 0.0),
            _ => Growth::of(&curve, 0.0, 0.0),
        };
        let rise = if let [first, .., last] = &known[..] {
            Some(last.median.low / first.median.low)
        } else {
            None
        };
        let (sizes, rise) =
            (known.iter().map(|point| point.n).collect(), rise.filter(|rise| rise.is_finite()));
        Fitted { measure, sizes, rise, censored: stopped.len(), growth }
    }

    fn outcome(&self) -> &'static str {
        match self.growth {
            Growth::Clear(_) => "clear",
            Growth::Ambiguous(_) => "ambiguous",
            Growth::LevelsOff(..) => "levels-off",
            Growth::Outgrown(_) => "outgrown",
            Growth::NoModelFits => "no-model-fits",
            Growth::TooFewPoints => "too-few-points",
            Growth::NoiseFloor => "noise-floor",
        }
    }

    /// Where no model describes the curve, how far it rises still does.
    fn phrase(&self) -> String {
        match self.rise.filter(|_| {
            !matches!(self.growth, Growth::Clear(_) | Growth::LevelsOff(..) | Growth::NoiseFloor)
        }) {
            Some(rise) => format!("{}; {}× in all", self.verdict(), number(rise)),
            None => self.verdict(),
        }
    }

    fn verdict(&self) -> String {
        match &self.growth {
            Growth::Clear(fit) if fit.parameter().is_none() => {
                format!(
                    "constant, {} (±{:.0}%)",
                    self.measure.unit.show(fit.scale()),
                    100.0 * fit.error
                )
            }
            Growth::Clear(fit) => {
                format!("{}, {} (±{:.0}%)", fit.model.name(), fit.term(), 100.0 * fit.error)
            }
            Growth::Ambiguous(fits) => {
                format!(
                    "the points cannot tell: {}",
                    fits.iter().map(|fit| fit.model.name()).collect::<Vec<_>>().join(" or ")
                )
            }
            Growth::LevelsOff(from, _) => format!("constant from {} on", number(*from)),
            Growth::Outgrown(fit) => {
                format!("looks {}, but a stopped run lies far above that", fit.model.name())
            }
            Growth::NoModelFits => "no model fits".into(),
            Growth::TooFewPoints => "too few points".into(),
            Growth::NoiseFloor => "at the timer's noise floor".into(),
        }
    }
}

pub fn table(curves: &[CurveFits]) -> Table {
    let mut headings = vec!["family", "along", "setting", "procedure", ">sizes"];
    headings.extend(Measure::SCALING.map(|measure| measure.label));
    let caption = "Growth over the sizes that were solved, with the typical error of the fit. It says nothing of larger sizes.";
    let mut table = Table::new("fits", caption, &headings);
    let row = |curve: &CurveFits| {
        let sizes = &curve.fits[0].sizes;
        let range = sizes
            .first()
            .zip(sizes.last())
            .map(|(&from, &to)| format!("{}–{}", number(from), number(to)));
        let mut row = curve.scope.cells();
        row.extend([curve.procedure.clone(), range.unwrap_or_default()]);
        row.extend(curve.fits.iter().map(Fitted::phrase));
        row
    };
    table.fill(curves.iter().map(row), curves.len());
    table
}

/// For each family, parameter and procedure, what its settings show of the growth of time and steps.
pub fn digest(curves: &[CurveFits]) -> Table {
    let caption = "The growth that each family shows, where a procedure solves two sizes or more. A number in brackets \
                   counts settings.";
    let mut table = Table::new(
        "growth",
        caption,
        &["family", "along", "procedure", ">up to", "time", "steps", "states"],
    );
    for group in curves
        .chunk_by(|a, b| a.scope.family == b.scope.family && a.scope.parameter == b.scope.parameter)
    {
        for procedure in distinct(group.iter().map(|curve| curve.procedure.as_str())) {
            let own: Vec<_> = group.iter().filter(|curve| curve.procedure == procedure).collect();
            let sizes = || own.iter().map(|curve| &curve.fits[0].sizes);
            if sizes().all(|sizes| sizes.len() < 2) {
                continue;
            }
            let mut largest: Vec<f64> = sizes().filter_map(|sizes| sizes.last().copied()).collect();
            largest.sort_by(f64::total_cmp);
            let mut row = vec![
                group[0].scope.family.clone(),
                group[0].scope.parameter.clone(),
                procedure.into(),
            ];
            row.push(distinct(spread_over(&largest, 2).map(|&size| number(size))).join("–"));
            row.extend([Measure::SECONDS, Measure::STEPS, Measure::STATES].map(|measure| {
                tally(
                    &own.iter()
                        .flat_map(|curve| &curve.fits)
                        .filter(|fitted| fitted.measure == measure)
                        .collect::<Vec<_>>(),
                )
            }));
            table.rows.push(row);
        }
    }
    table
}

/// Such as `polynomial, n^1.9 to n^2.1 (3); ambiguous (1)`.
fn tally(fits: &[&Fitted]) -> String {
    let kind = |fitted: &Fitted| match &fitted.growth {
        Growth::Clear(fit) => fit.model.name().to_owned(),
        Growth::Ambiguous(fits) if fits.iter().all(|fit| fit.model != Model::Polynomial) => {
            "beyond polynomial".into()
        }
        Growth::Ambiguous(_) => "the points cannot tell".into(),
        Growth::LevelsOff(..) => "levels off".into(),
        _ => fitted.verdict(),
    };
    let parts = distinct(fits.iter().map(|fitted| kind(fitted))).into_iter().map(|name| {
        let alike: Vec<_> = fits.iter().filter(|fitted| kind(fitted) == name).collect();
        let mut clear: Vec<_> = alike
            .iter()
            .filter_map(
                |fitted| if let Growth::Clear(fit) = &fitted.growth { Some(fit) } else { None },
            )
            .collect();
        clear.sort_by(|a, b| a.parameter().unwrap_or(0.0).total_cmp(&b.parameter().unwrap_or(0.0)));
        let terms = distinct(spread_over(&clear, 2).map(|fit| fit.term())).join(" to ");
        let count =
            if alike.len() < fits.len() { format!(" ({})", alike.len()) } else { String::new() };
        crate::format::joined(&[&name, &terms], ", ") + &count
    });
    parts.collect::<Vec<_>>().join("; ")
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
