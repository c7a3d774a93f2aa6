//! Two sweeps, joined on their instances and procedures.

mod text;

use forew_store::{Results, Status, Sweep};
use serde::Serialize;

use crate::data::{
    self, Dataset, Measure, Trial, count, how_measured, mixed_machines, name_of, tally, unanimous,
};
use crate::findings::{Drift, Pair, solved};
use crate::format::Unit;
use crate::stats::{SLOW_ENOUGH_SECONDS, Speedup};
use crate::{Error, threads};

/// What counts as a regression.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Thresholds {
    /// The share by which time, steps and states may grow.
    pub tolerance: f64,
    /// Whether a slow-down or a new time-out counts. Across machines it should not.
    pub judge_time: bool,
}

impl Thresholds {
    /// See the fields.
    pub fn new(tolerance: f64, judge_time: bool) -> Self {
        Thresholds { tolerance, judge_time }
    }
}

/// How sweep B differs from sweep A. It displays as tables, and serialises as
/// `forew compare --json` prints it.
#[derive(Debug, Serialize)]
pub struct Comparison {
    shared: usize,
    only_in_a: usize,
    only_in_b: usize,
    groups: Vec<Group>,
    changes: Vec<Change>,
    regressions: usize,
    warnings: Vec<String>,
    /// The relative noise between the two sweeps that each interval allows for.
    drift: f64,
    /// How many times as fast the machine was in B, where the runs have yardsticks.
    machine_speedup: Option<f64>,
    /// How the times were taken.
    #[serde(skip)]
    method: &'static str,
}

/// One procedure on one family, or on all.
#[derive(Debug, Serialize)]
struct Group {
    family: Option<String>,
    task: &'static str,
    /// The family, with the task where there are several.
    #[serde(skip)]
    name: String,
    procedure: String,
    instances: usize,
    solved_a: usize,
    solved_b: usize,
    /// A's time over B's.
    speedup: Option<Speedup>,
    /// The same on an equally fast machine, where the yardstick tells.
    corrected_speedup: Option<Speedup>,
    /// The geometric mean of B's over A's.
    steps_ratio: Option<f64>,
    states_ratio: Option<f64>,
    /// Whether it is slower beyond the tolerance, on the instances above the noise floor.
    regression: bool,
}

/// One thing that differs on one instance.
#[derive(Debug, Serialize)]
struct Change {
    what: &'static str,
    instance: String,
    description: String,
    procedure: String,
    a: serde_json::Value,
    b: serde_json::Value,
    regression: bool,
    /// How much it matters, for the order.
    #[serde(skip)]
    weight: f64,
}

/// [`compare_sweeps`] for the part of each sweep that every release knows.
pub fn compare(a: &Results, b: &Results, thresholds: Thresholds) -> Result<Comparison, Error> {
    compare_sweeps(&a.clone().into(), &b.clone().into(), thresholds)
}

/// Compares the runs of the same procedure on the same instance.
pub fn compare_sweeps(a: &Sweep, b: &Sweep, thresholds: Thresholds) -> Result<Comparison, Error> {
    let (before, after) = (Dataset::of_runs(&a.runs), Dataset::of_runs(&b.runs));
    let trials = [&before, &after].map(|data| data.trials().collect::<Vec<_>>());
    let keys = trials.each_ref().map(|trials| trials.iter().map(identity));
    let places = threads::with_pool(|| tally::join(keys))?;
    let pairs: Vec<Pair> = places.iter().map(|&[a, b]| [trials[0][a], trials[1][b]]).collect();
    if pairs.is_empty() {
        return Err(Error::NothingInCommon);
    }

    let selections = select(&before, &pairs);
    let of_families = selections.iter().filter(|(group, _)| !group.family.is_empty());
    let drift = Drift::between(&Vec::from_iter(of_families.map(|(_, pairs)| &pairs[..])));
    let group = |(group, pairs): &(_, Vec<Pair>)| Group::new(group, pairs, drift, thresholds);
    let groups: Vec<_> = selections.iter().filter_map(group).collect();
    let mut changes: Vec<_> =
        pairs.iter().flat_map(|&pair| changes(pair, drift, thresholds)).collect();
    changes.sort_by(|a, b| b.regression.cmp(&a.regression).then(b.weight.total_cmp(&a.weight)));
    Ok(Comparison {
        shared: pairs.len(),
        only_in_a: trials[0].len().saturating_sub(pairs.len()),
        only_in_b: trials[1].len().saturating_sub(pairs.len()),
        regressions: changes.iter().filter(|change| change.regression).count()
            + groups.iter().filter(|group| group.regression).count(),
        warnings: warnings([a, b], &pairs),
        method: how_measured(a.runs.iter(), Unit::Seconds).unwrap_or_default(),
        drift: drift.deviation,
        machine_speedup: drift.machine,
        groups,
        changes,
    })
}

fn identity(trial: &Trial) -> String {
    format!("{} {}", trial.case.instance.id, trial.procedure())
}

/// The pairs of each procedure on each group of instances. The groups come without their cases.
fn select<'a>(data: &'a Dataset, pairs: &[Pair<'a>]) -> Vec<(data::Group<'a>, Vec<Pair<'a>>)> {
    let mut groups = data.groups();
    groups.retain(|group| data.families.len() > 1 || !group.family.is_empty());
    let mut selections = Vec::new();
    for &data::Group { family, task, .. } in &groups {
        for &procedure in &data.procedures {
            let belongs = |[trial, _]: &Pair| {
                trial.procedure() == procedure
                    && (family.is_empty() || *family == *trial.case.instance.family)
                    && (task.is_empty() || task == trial.case.task())
            };
            let group = data::Group { family, task, cases: Vec::new() };
            selections.push((group, pairs.iter().copied().filter(belongs).collect()));
        }
    }
    selections
}

impl Comparison {
    /// Whether B is worse than A beyond the thresholds.
    pub fn has_regression(&self) -> bool {
        self.regressions > 0
    }

    /// What limits the comparison, for standard error.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn warnings(sweeps: [&Sweep; 2], pairs: &[Pair]) -> Vec<String> {
    let unfinished = ["A", "B"]
        .into_iter()
        .zip(sweeps)
        .filter(|(_, sweep)| (sweep.runs.len() as u64) < sweep.planned);
    let mut warnings: Vec<_> =
        unfinished.map(|(name, _)| format!("Sweep {name} is unfinished.")).collect();
    let limits =
        |trial: &Trial| (trial.runs[0].time_limit_seconds, trial.runs[0].memory_limit_bytes);
    if pairs.iter().any(|[a, b]| limits(a) != limits(b)) {
        warnings.push("The limits differ, so the numbers solved are not comparable.".into());
    }
    let mixture =
        mixed_machines(pairs.iter().flatten().flat_map(|trial| trial.runs).copied(), false);
    warnings.extend(
        mixture.map(|mixture| format!("Times are not comparable: the comparison {mixture}.")),
    );
    warnings
}

impl Group {
    fn new(
        group: &data::Group,
        pairs: &[Pair],
        drift: Drift,
        thresholds: Thresholds,
    ) -> Option<Self> {
        let procedure = pairs.first()?[0].procedure().to_owned();
        let growth = |measure| {
            let both = pairs.iter().filter_map(|&pair| solved(pair, measure));
            let logs: Vec<f64> = both.map(|[a, b]| (b.max(1.0) / a.max(1.0)).ln()).collect();
            (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
        };
        let [solved_a, solved_b] =
            [0, 1].map(|side| pairs.iter().filter(|pair| pair[side].is_solved()).count());
        let is_slower = || {
            let is_long = |pair: &Pair| {
                solved(*pair, Measure::SECONDS)
                    .is_some_and(|[a, b]| a.max(b) >= SLOW_ENOUGH_SECONDS)
            };
            let long = drift.speedups(&Vec::from_iter(pairs.iter().copied().filter(is_long)));
            let speedup = long.corrected.or(long.measured);
            speedup.is_some_and(|speedup| speedup.inverse().exceeds(1.0 + thresholds.tolerance))
        };
        let speedups = drift.speedups(pairs);
        Some(Group {
            family: Some(group.family.to_owned()).filter(|name| !name.is_empty()),
            task: pairs[0][0].case.task(),
            name: group.name(),
            procedure,
            instances: pairs.len(),
            solved_a,
            solved_b,
            speedup: speedups.measured,
            corrected_speedup: speedups.corrected,
            steps_ratio: growth(Measure::STEPS),
            states_ratio: growth(Measure::STATES),
            regression: thresholds.judge_time && is_slower(),
        })
    }
}

fn changes(pair: Pair, drift: Drift, thresholds: Thresholds) -> Vec<Change> {
    let change = |what, [a, b]: [serde_json::Value; 2], regression, weight| {
        let instance = pair[0].case.instance;
        Change {
            what,
            instance: instance.id.clone(),
            description: name_of(instance, true),
            procedure: pair[0].procedure().into(),
            a,
            b,
            regression,
            weight,
        }
    };
    let mut changes = Vec::new();
    let verdicts = pair.map(|trial| {
        let names =
            || trial.runs.iter().filter_map(|run| run.verdict).map(|verdict| verdict.name());
        names().next().map(|_| unanimous(names()).unwrap_or("contradictory"))
    });
    if let [Some(a), Some(b)] = verdicts
        && a != b
    {
        changes.push(change("verdict", [a.into(), b.into()], true, f64::INFINITY));
    }
    let statuses = pair.map(status);
    if statuses[0] != statuses[1] {
        changes.push(change(
            "status",
            statuses.map(|status| status.name().into()),
            is_lost(pair, statuses, drift, thresholds),
            f64::MAX,
        ));
    }
    for measure in [Measure::STEPS, Measure::STATES] {
        if let Some([a, b]) = solved(pair, measure).filter(|[a, b]| a != b) {
            let growth = b.max(1.0) / a.max(1.0);
            changes.push(change(
                measure.name,
                [a, b].map(|count| (count as u64).into()),
                growth > 1.0 + thresholds.tolerance,
                growth.ln().abs(),
            ));
        }
    }
    changes
}

/// `crash` if any repetition did, `ok` if the instance is solved, and otherwise the commonest
/// failure.
fn status(trial: Trial) -> Status {
    let failures = Status::ALL.iter().copied().filter(|&status| status != Status::Ok);
    match failures.max_by_key(|&status| count(&[trial], status)) {
        _ if count(&[trial], Status::Crash) > 0 => Status::Crash,
        Some(failure) if !trial.is_solved() => failure,
        _ => Status::Ok,
    }
}

/// Whether B fails on an instance that it should have solved. One that A solved close to B's limit
/// may go either way.
fn is_lost([a, b]: Pair, statuses: [Status; 2], drift: Drift, thresholds: Thresholds) -> bool {
    let had_room = |measure: Measure, noise: f64| {
        a.solved(measure)
            .zip(measure.limit(b.runs[0]))
            .is_some_and(|(used, limit)| used * noise * (1.0 + thresholds.tolerance) < limit)
    };
    match statuses {
        [_, Status::Crash] | [Status::Ok, Status::Refused] => true,
        [Status::Ok, Status::Timeout] => {
            thresholds.judge_time && had_room(Measure::SECONDS, drift.longest_by_chance([a, b]))
        }
        [Status::Ok, Status::Memout] => had_room(Measure::MEMORY, 1.0),
        // The smaller sizes that caused a skip are judged themselves.
        _ => false,
    }
}
