//! `summary.csv`: a row for each setting and procedure, over its draws and repetitions.

use forew_store::{Instance, Status, Verdict};

use super::frame::batches;
use super::{Field, Table};
use crate::Error;
use crate::data::{
    DRAW, Dataset, Measure, Study, Trial, count, how_measured, is_out_of_memory, name_of, sample,
    tally,
};
use crate::format::{Unit, joined};
use crate::stats::{Bounds, Sample};

const QUANTILES: [(&str, f64); 4] = [("p25", 0.25), ("p75", 0.75), ("p90", 0.9), ("p99", 0.99)];
/// The columns that count instances. One for each status follows them.
const COUNTS: [&str; 5] = ["instances", "solved", "rewritable", "not_rewritable", "runs"];
/// The last is the sum of PAR-2.
const SUMS: usize = COUNTS.len() + Status::ALL.len() + 1;

pub struct Row<'a> {
    trials: Vec<Trial<'a>>,
    sums: [f64; SUMS],
    /// Of each of the study's measures.
    medians: Vec<Option<Median>>,
    quantiles: Option<[Bounds; QUANTILES.len()]>,
}

#[derive(Clone, Copy)]
struct Median {
    bounds: Bounds,
    interval: Option<Bounds>,
}

impl Row<'_> {
    fn instance(&self) -> &Instance {
        self.trials[0].case.instance
    }

    fn par2(&self) -> f64 {
        self.sums[SUMS - 1] / self.trials.len() as f64
    }
}

/// What one instance adds to the sums of its setting.
fn terms(trial: Trial) -> [f64; SUMS] {
    let has = |verdict| trial.runs.iter().any(|run| run.verdict == Some(verdict));
    let flags = [true, trial.is_solved(), has(Verdict::Rewritable), has(Verdict::NotRewritable)];
    let statuses = Status::ALL.map(|status| count(&[trial], status));
    let counts = flags.map(usize::from).into_iter().chain([trial.runs.len()]).chain(statuses);
    let mut terms = [trial.par2(); SUMS];
    terms.iter_mut().zip(counts).for_each(|(term, count)| *term = count as f64);
    terms
}

/// The trials of each setting and procedure.
fn groups<'a>(data: &'a Dataset<'a>) -> impl Iterator<Item = Vec<Trial<'a>>> {
    let settings = data.families.iter().flat_map(|family| &family.settings);
    let groups = settings.flat_map(|setting| {
        (0..data.procedures.len()).map(|procedure| {
            setting.cases.iter().filter_map(|case| case.trial(procedure)).collect::<Vec<_>>()
        })
    });
    groups.filter(|trials| !trials.is_empty())
}

fn summarise<'a>(groups: Vec<Vec<Trial<'a>>>, measures: &[Measure]) -> Result<Vec<Row<'a>>, Error> {
    // A sweep of a million instances may have as many settings, and a sum of one term is that term.
    let pooled = groups.iter().enumerate().filter(|(_, trials)| trials.len() > 1);
    let keyed = pooled.flat_map(|(key, trials)| trials.iter().map(move |&it| (key, terms(it))));
    let mut sums: Vec<_> = groups.iter().map(|trials| terms(trials[0])).collect();
    for (key, pooled) in tally::sums(keyed)? {
        sums[key] = pooled;
    }
    let median =
        |sample: Sample| Median { bounds: sample.median(), interval: sample.median_interval() };
    let row = |(trials, sums): (Vec<Trial<'a>>, _)| Row {
        medians: measures.iter().map(|&measure| sample(&trials, measure).map(median)).collect(),
        quantiles: sample(&trials, Measure::SECONDS)
            .map(|seconds| seconds.quantiles(QUANTILES.map(|(_, share)| share))),
        sums,
        trials,
    };
    Ok(groups.into_iter().zip(sums).map(row).collect())
}

pub fn rows<'a>(
    study: &Study,
    data: &'a Dataset<'a>,
) -> impl Iterator<Item = Result<Vec<Row<'a>>, Error>> {
    batches(groups(data)).map(|batch| summarise(batch, &study.measures))
}

pub fn fields<'a>(study: &Study, data: &Dataset<'a>) -> Vec<Field<'a, Row<'a>>> {
    type Of<'a> = Field<'a, Row<'a>>;
    let mut fields = vec![Of::text("family", |row| Some(&row.instance().family))];
    fields.extend(
        data.parameters
            .iter()
            .filter(|&&name| name != DRAW)
            .map(|name| Of::parameter(data, name, |row| row.instance())),
    );
    fields.push(Of::text("procedure", |row| Some(row.trials[0].procedure())));
    let counts = COUNTS.into_iter().chain(Status::ALL.map(Status::name)).enumerate();
    fields.extend(counts.map(|(at, name)| Of::integer(name, move |row| Some(row.sums[at] as i64))));
    fields.push(Of::real("par2_seconds", |row| Some(row.par2())));
    for (index, &measure) in study.measures.iter().enumerate() {
        let mut add = |suffix: &str, read: fn(Median) -> Option<f64>| {
            fields.push(Of::real(&format!("median_{}{suffix}", measure.name), move |row| {
                read(row.medians[index]?)
            }));
        };
        add("", |median| median.bounds.value());
        if Measure::COSTS.contains(&measure) {
            add("_at_least", |median| median.bounds.lower_bound());
            add("_ci_low", |median| {
                median
                    .interval
                    .filter(|ends| ends.low > 0.0 || ends.high == 0.0)
                    .map(|ends| ends.low)
            });
            add("_ci_high", |median| Some(median.interval?.high));
        }
        if measure == Measure::SECONDS {
            let quantile = |(index, (name, _))| {
                Of::real(&format!("{name}_seconds"), move |row| {
                    row.quantiles?.get::<usize>(index)?.value()
                })
            };
            fields.extend(QUANTILES.into_iter().enumerate().map(quantile));
        }
    }
    fields
}

pub fn table(study: &Study, data: &Dataset) -> Result<Table, Error> {
    const SHOWN: [Measure; 4] =
        [Measure::SECONDS, Measure::STATES, Measure::STEPS, Measure::MEMORY];
    let mut columns = vec!["setting", "procedure", ">solved", ">time", ">95% interval", ">PAR-2"];
    columns.extend([">states", ">steps", ">memory"]);
    let [time, memory] = [Unit::Seconds, Unit::Bytes]
        .map(|unit| how_measured(study.runs.iter(), unit).unwrap_or_default());
    let caption = joined(&["Medians for each setting. ≥ marks a lower bound.", time, memory], " ");
    let mut table = Table::new("summary", &caption, &columns);
    let rows = summarise(groups(data).take(Table::MOST_ROWS).collect(), &SHOWN)?;
    let cells = rows.iter().map(|row| {
        let [time, states, steps, memory] =
            [0, 1, 2, 3].map(|index| cell(&row.trials, SHOWN[index], row.medians[index]));
        let seconds = |value| Unit::Seconds.show(value);
        let interval = row.medians[0].and_then(|median| median.interval);
        let interval = interval.filter(|ends| ends.high.is_finite());
        [
            name_of(row.instance(), false),
            row.trials[0].procedure().to_owned(),
            format!(
                "{}/{}",
                row.trials.iter().filter(|it| it.is_solved()).count(),
                row.trials.len()
            ),
            time,
            interval
                .map_or("–".into(), |it| format!("{} – {}", seconds(it.low), seconds(it.high))),
            seconds(row.par2()),
            states,
            steps,
            memory,
        ]
    });
    table.fill(cells, groups(data).count());
    Ok(table)
}

fn cell(trials: &[Trial], measure: Measure, median: Option<Median>) -> String {
    match median.map(|median| (median.bounds.value(), median.bounds.lower_bound())) {
        Some((Some(value), _)) => measure.unit.show(value),
        _ if measure == Measure::SECONDS && is_out_of_memory(trials) => "out of memory".into(),
        Some((_, Some(low))) => format!("≥ {}", measure.unit.show(low)),
        _ if count(trials, Status::Skipped) > 0 => "skipped".into(),
        _ => "–".into(),
    }
}
