//! The rows of a sweep, sorted into families, settings, instances and procedures.

mod column;
mod facets;
mod grouping;
mod measure;
mod method;
mod study;
pub mod tally;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use forew_store::{CheckLevel, Instance, Run, Status, Verdict};
use rustc_hash::FxHashMap;

pub use column::{Column, Key, describe};
pub use facets::{Facet, Facets, Spot, spread_over};
pub use grouping::group_by;
pub use measure::Measure;
pub use method::{how_measured, mixed_machines};
pub use study::{Part, Study};

use crate::format::joined;
use crate::stats::{Bounds, Sample};

/// The only parameter whose values are pooled.
pub const DRAW: &str = "draw";
/// The parameter that a study gives its instances if any is asked for more than a verdict.
pub const TASK: &str = "task";

#[derive(Default)]
pub struct Dataset<'a> {
    /// The names of the series: procedures and tools.
    pub procedures: Vec<&'a str>,
    /// The parameters of all families, in the order in which they first occur.
    pub parameters: Vec<&'a str>,
    pub families: Vec<Family<'a>>,
    /// Of several sweeps, those in which each series has runs.
    sweeps: FxHashMap<&'a str, Vec<usize>>,
}

pub struct Family<'a> {
    pub name: &'a str,
    pub settings: Vec<Setting<'a>>,
}

/// The instances that differ in their draw alone. Never empty.
pub struct Setting<'a> {
    pub cases: Vec<Case<'a>>,
}

/// An instance with its runs.
pub struct Case<'a> {
    pub instance: &'a Instance,
    /// The first instance of its setting. All draws share it, so it is in the cache where their own
    /// is not.
    pub setting: &'a Instance,
    /// The name and the repetitions of each of [`Dataset::procedures`].
    runs: Vec<(&'a Arc<str>, Vec<&'a Run>)>,
}

/// The repetitions of one procedure on one instance. Never empty.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub case: &'a Case<'a>,
    pub runs: &'a [&'a Run],
    procedure: &'a Arc<str>,
}

/// Instances of one task. An empty `family` stands for all, and an empty `task` for the only one.
pub struct Group<'a> {
    pub family: &'a str,
    pub task: &'a str,
    pub cases: Vec<&'a Case<'a>>,
}

impl Group<'_> {
    /// Such as `ring`, `all` or `ring, rewrite`.
    pub fn name(&self) -> String {
        joined(&[if self.family.is_empty() { "all" } else { self.family }, self.task], ", ")
    }
}

impl<'a> Dataset<'a> {
    pub fn new(study: &'a Study) -> Self {
        Dataset { sweeps: study.sweeps_of_series(), ..Dataset::of_runs(&study.runs) }
    }

    pub fn of_runs(rows: &'a [Run]) -> Self {
        let (mut procedures, mut no_runs) = (Vec::new(), Vec::new());
        for row in rows {
            if position_or_push(&mut procedures, &row.procedure) == no_runs.len() {
                no_runs.push((&row.procedure, Vec::new()));
            }
        }
        let mut data = Dataset { procedures, ..Dataset::default() };
        let mut family_names = Vec::new();
        let mut settings = FxHashMap::default();
        let mut cases = FxHashMap::<&str, [u32; 3]>::default();
        for row in rows {
            let instance = &*row.instance;
            let [family, setting, case] = *cases.entry(&instance.id).or_insert_with(|| {
                let family = position_or_push(&mut family_names, &instance.family);
                if family == data.families.len() {
                    data.families.push(Family { name: &instance.family, settings: Vec::new() });
                }
                let known = &mut data.families[family].settings;
                let setting = *settings.entry(WithoutDraw(instance)).or_insert_with(|| {
                    for (name, _) in &instance.parameters {
                        position_or_push(&mut data.parameters, name);
                    }
                    known.push(Setting { cases: Vec::with_capacity(1) });
                    known.len() - 1
                });
                let cases = &mut known[setting].cases;
                let first = cases.first().map_or(instance, |case| case.instance);
                cases.push(Case { instance, setting: first, runs: no_runs.clone() });
                [family, setting, cases.len() - 1].map(|index| index as u32)
            });
            let procedure = position_or_push(&mut data.procedures, &row.procedure);
            data.families[family as usize].settings[setting as usize].cases[case as usize].runs
                [procedure]
                .1
                .push(row);
        }
        data
    }

    pub fn cases(&self) -> impl Iterator<Item = &Case<'a>> {
        self.families.iter().flat_map(Family::cases)
    }

    pub fn trials(&self) -> impl Iterator<Item = Trial<'_>> {
        self.cases().flat_map(Case::trials)
    }

    /// The instances that may be counted together: those of each family, and then those of all,
    /// for each task.
    pub fn groups(&self) -> Vec<Group<'_>> {
        let mut tasks = Vec::new();
        for setting in self.families.iter().flat_map(|family| &family.settings) {
            position_or_push(&mut tasks, setting.cases[0].task());
        }
        let families = self.families.iter().map(|family| (family.name, family.cases().collect()));
        let all = ("", self.cases().collect::<Vec<_>>());
        let mut groups = Vec::new();
        for (family, cases) in families.chain([all]) {
            for &task in &tasks {
                let cases = Vec::from_iter(cases.iter().copied().filter(|it| it.task() == task));
                let task = if tasks.len() > 1 { task } else { "" };
                groups.extend((!cases.is_empty()).then_some(Group { family, task, cases }));
            }
        }
        groups
    }

    /// Whether the runs of two procedures come from the same sweeps, in which they alternate.
    pub fn took_turns(&self, pair: [usize; 2]) -> bool {
        let [first, second] = pair.map(|index| self.sweeps.get(self.procedures[index]));
        first == second
    }

    /// Each two procedures once, as indices.
    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        (0..self.procedures.len()).flat_map(|second| (0..second).map(move |first| [first, second]))
    }
}

impl<'a> Family<'a> {
    pub fn cases(&self) -> impl Iterator<Item = &Case<'a>> {
        self.settings.iter().flat_map(|setting| &setting.cases)
    }

    pub fn trials(&self) -> Vec<Trial<'_>> {
        self.cases().flat_map(Case::trials).collect()
    }

    /// The numeric parameters that take several values.
    pub fn swept(&self) -> Vec<Column<'a>> {
        let first = self.settings[0].cases[0].instance;
        let varies = |name: &str| {
            let value = Key::parameter(first, name);
            value.number().is_some()
                && self
                    .settings
                    .iter()
                    .any(|setting| Key::parameter(setting.cases[0].instance, name) != value)
        };
        let names = first.parameters.iter().map(|(name, _)| &**name);
        names
            .filter(|&name| name != DRAW && name != "seed" && varies(name))
            .map(Column::Parameter)
            .collect()
    }
}

impl Case<'_> {
    pub fn task(&self) -> &'static str {
        self.runs().next().map_or("", |run| run.task.name())
    }

    pub fn trial(&self, procedure: usize) -> Option<Trial<'_>> {
        let (procedure, runs) = &self.runs[procedure];
        (!runs.is_empty()).then_some(Trial { case: self, runs, procedure })
    }

    pub fn trials(&self) -> impl Iterator<Item = Trial<'_>> {
        (0..self.runs.len()).filter_map(|procedure| self.trial(procedure))
    }

    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter().flat_map(|(_, runs)| runs).copied()
    }

    /// The verdict of the runs that have one, unless they differ.
    pub fn verdict(&self) -> Option<Verdict> {
        unanimous(self.runs().filter_map(|run| run.verdict))
    }

    /// Whether a verdict contradicts another, the family's, or its own check.
    pub fn is_contradictory(&self) -> bool {
        let verdicts = || self.runs().filter_map(|run| run.verdict).chain(self.instance.expected);
        (verdicts().next().is_some() && unanimous(verdicts()).is_none())
            || self.runs().any(|run| run.check_level() == Some(CheckLevel::Failed))
    }
}

impl<'a> Trial<'a> {
    pub fn procedure(self) -> &'a str {
        self.procedure
    }

    /// Whether it was run, and not skipped because smaller sizes had hit a limit.
    pub fn was_tried(self) -> bool {
        self.runs.iter().any(|run| run.status != Status::Skipped)
    }

    /// The mean time, where a run without a verdict counts as twice its time limit.
    pub fn par2(self) -> f64 {
        let penalised = |run: &&Run| {
            let seconds = run.measures.seconds.filter(|_| run.status == Status::Ok);
            seconds.unwrap_or(2.0 * run.time_limit_seconds)
        };
        self.runs.iter().map(penalised).sum::<f64>() / self.runs.len() as f64
    }

    /// Whether more than half of the repetitions reached a verdict.
    pub fn is_solved(self) -> bool {
        2 * count(&[self], Status::Ok) > self.runs.len()
    }

    /// The median of a solved instance, where a repetition without a verdict counts as the
    /// greatest.
    pub fn solved(self, measure: Measure) -> Option<f64> {
        self.solved_by(|run| measure.value(run))
    }

    /// The same for any number of a run.
    pub fn solved_by(self, read: impl Fn(&Run) -> Option<f64>) -> Option<f64> {
        let value =
            |run: &&Run| read(run).filter(|_| run.status == Status::Ok).unwrap_or(f64::INFINITY);
        let middle = match self.runs {
            [run] => value(run),
            runs => Sample::new(runs.iter().map(value).map(Bounds::exact))?.median().low,
        };
        middle.is_finite().then_some(middle)
    }
}

pub fn runs<'a>(trials: &[Trial<'a>]) -> impl Iterator<Item = &'a Run> {
    trials.iter().flat_map(|trial| trial.runs).copied()
}

pub fn count(trials: &[Trial], status: Status) -> usize {
    runs(trials).filter(|run| run.status == status).count()
}

/// Whether so many runs ran out of memory that they alone leave the median time open.
pub fn is_out_of_memory(trials: &[Trial]) -> bool {
    2 * count(trials, Status::Memout) >= runs(trials).count()
}

/// The instances of trials, in which those of one instance are neighbours.
pub fn cases<'a>(trials: &[Trial<'a>]) -> impl Iterator<Item = &'a Case<'a>> {
    trials.chunk_by(|a, b| std::ptr::eq(a.case, b.case)).map(|chunk| chunk[0].case)
}

/// The independent observations of a measure: the repetitions of one instance, or the medians of
/// several.
pub fn sample(trials: &[Trial], measure: Measure) -> Option<Sample> {
    let of_runs =
        |trial: &Trial| Sample::new(trial.runs.iter().filter_map(|run| measure.bounds(run)));
    match trials {
        [trial] => of_runs(trial),
        _ => Sample::new(trials.iter().filter_map(|trial| match trial.runs {
            [run] => measure.bounds(run),
            _ => Some(of_runs(trial)?.median()),
        })),
    }
}

/// Such as `wheel, arity=2, bounded=true`.
pub fn name_of(instance: &Instance, with_draw: bool) -> String {
    let parameters = instance.parameters.iter().filter(|(name, _)| with_draw || &**name != DRAW);
    let parameters = parameters.map(|(name, value)| (Column::Parameter(name), value.into()));
    describe([(Column::Family, Key::Text(&instance.family))].into_iter().chain(parameters))
}

pub fn unanimous<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}

fn position_or_push<'a>(names: &mut Vec<&'a str>, name: &'a str) -> usize {
    names.iter().position(|known| *known == name).unwrap_or_else(|| {
        names.push(name);
        names.len() - 1
    })
}

/// An instance that equals those of its setting.
struct WithoutDraw<'a>(&'a Instance);

impl WithoutDraw<'_> {
    fn keys(&self) -> impl Iterator<Item = Key<'_>> {
        let parameters = self.0.parameters.iter().filter(|(name, _)| &**name != DRAW);
        std::iter::once(Key::Text(&self.0.family)).chain(parameters.map(|(_, value)| value.into()))
    }
}

impl PartialEq for WithoutDraw<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.keys().eq(other.keys())
    }
}

impl Eq for WithoutDraw<'_> {}

impl Hash for WithoutDraw<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.keys().for_each(|key| key.hash(state));
    }
}
