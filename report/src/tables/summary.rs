//! `summary.csv`: a row for each setting and procedure, over its draws and repetitions.

use forew_store::{Instance, Status, Verdict};

use super::{Field, Table};
use crate::data::{
    DRAW, Dataset, Measure, Trial, count, is_out_of_memory, name_of, par2, runs, sample,
};
use crate::format::Unit;
use crate::stats::{Bounds, Sample};

const QUANTILES: [(&str, f64); 4] = [("p25", 0.25), ("p75", 0.75), ("p90", 0.9), ("p99", 0.99)];

pub struct Row<'a> {
    trials: Vec<Trial<'a>>,
    /// Of each of [`Measure::ALL`].
    medians: [Option<Median>; Measure::ALL.len()],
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

    fn solved(&self) -> usize {
        self.trials.iter().filter(|trial| trial.is_solved()).count()
    }

    fn median(&self, measure: Measure) -> Option<Median> {
        self.medians[Measure::ALL.iter().position(|known| *known == measure)?]
    }
}

pub fn rows<'a>(data: &'a Dataset<'a>) -> impl Iterator<Item = Row<'a>> {
    let settings = data.families.iter().flat_map(|family| &family.settings);
    let groups = settings.flat_map(|setting| {
        (0..data.procedures.len()).map(|procedure| {
            setting.cases.iter().filter_map(|case| case.trial(procedure)).collect::<Vec<_>>()
        })
    });
    groups.filter(|trials| !trials.is_empty()).map(|trials| {
        let seconds = sample(&trials, Measure::SECONDS);
        let median =
            |sample: Sample| Median { bounds: sample.median(), interval: sample.median_interval() };
        Row {
            medians: Measure::ALL.map(|measure| sample(&trials, measure).map(median)),
            quantiles: seconds.map(|seconds| seconds.quantiles(QUANTILES.map(|(_, share)| share))),
            trials,
        }
    })
}

pub fn fields<'a>(data: &Dataset<'a>) -> Vec<Field<'a, Row<'a>>> {
    type Of<'a> = Field<'a, Row<'a>>;
    let mut fields = vec![Of::text("family", |row| Some(&row.instance().family))];
    fields.extend(
        data.parameters
            .iter()
            .filter(|&&name| name != DRAW)
            .map(|name| Of::parameter(data, name, |row| row.instance())),
    );
    fields.push(Of::text("procedure", |row| Some(row.trials[0].procedure())));
    fields.push(Of::integer("instances", |row| Some(row.trials.len())));
    fields.push(Of::integer("solved", |row| Some(row.solved())));
    fields.extend(
        [("rewritable", Verdict::Rewritable), ("not_rewritable", Verdict::NotRewritable)].map(
            |(name, verdict)| {
                let has_it =
                    move |trial: &&Trial| trial.runs.iter().any(|run| run.verdict == Some(verdict));
                Of::integer(name, move |row| Some(row.trials.iter().filter(has_it).count()))
            },
        ),
    );
    fields.push(Of::integer("runs", |row| Some(runs(&row.trials).count())));
    fields.extend(
        Status::ALL
            .iter()
            .map(|&status| Of::integer(status.name(), move |row| Some(count(&row.trials, status)))),
    );
    fields.push(Of::real("par2_seconds", |row| Some(par2(&row.trials))));
    for (index, measure) in Measure::ALL.into_iter().enumerate() {
        let mut add = |suffix: &str, read: fn(Median) -> Option<f64>| {
            fields.push(Of::real(&format!("median_{}{suffix}", measure.name), move |row| {
                read(row.medians[index]?)
            }));
        };
        add("", |median| median.bounds.value());
        if Measure::SCALING.contains(&measure) {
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

pub fn table(data: &Dataset) -> Table {
    let columns = [
        "setting",
        "procedure",
        ">solved",
        ">time",
        ">95% interval",
        ">PAR-2",
        ">states",
        ">steps",
        ">memory",
    ];
    let mut table =
        Table::new("summary", "Medians for each setting. ≥ marks a lower bound.", &columns);
    let total =
        data.families.iter().map(|family| family.settings.len() * data.procedures.len()).sum();
    let cells = rows(data).map(|row| {
        let bounds = |measure| {
            row.median(measure).map(|median| (median.bounds.value(), median.bounds.lower_bound()))
        };
        let show = |measure: Measure| match bounds(measure) {
            Some((Some(value), _)) => measure.unit.show(value),
            _ if measure == Measure::SECONDS && is_out_of_memory(&row.trials) => {
                "out of memory".into()
            }
            Some((_, Some(low))) => format!("≥ {}", measure.unit.show(low)),
            _ if count(&row.trials, Status::Skipped) > 0 => "skipped".into(),
            _ => "–".into(),
        };
        let time = |value| Unit::Seconds.show(value);
        let interval = row
            .median(Measure::SECONDS)
            .and_then(|median| median.interval)
            .filter(|ends| ends.high.is_finite());
        vec![
            name_of(row.instance(), false),
            row.trials[0].procedure().to_owned(),
            format!("{}/{}", row.solved(), row.trials.len()),
            show(Measure::SECONDS),
            interval.map_or("–".into(), |interval| {
                format!("{} – {}", time(interval.low), time(interval.high))
            }),
            time(par2(&row.trials)),
            show(Measure::STATES),
            show(Measure::STEPS),
            show(Measure::MEMORY),
        ]
    });
    table.fill(cells, total);
    table
}
