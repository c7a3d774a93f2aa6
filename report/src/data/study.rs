//! The sweeps of one report, as one list of runs.
//!
//! What must not be pooled is told apart here, once: a task becomes a parameter, and a procedure
//! whose runs differ in their circumstances from sweep to sweep gets a name for each.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use forew_store::{Instance, Manifest, PlotSpec, Run, Sweep, Task, Tool, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Column, Measure, TASK, Trial, group_by, mixed_machines, runs};

#[derive(Default)]
pub struct Study {
    pub name: String,
    pub parts: Vec<Part>,
    pub plots: Vec<PlotSpec>,
    pub planned: u64,
    /// The `procedure` of each is the name of its series.
    pub runs: Vec<Run>,
    /// In the order of the columns.
    pub measures: Vec<Measure>,
    /// The procedure of each series that has a name of its own.
    procedures: BTreeMap<Arc<str>, Arc<str>>,
}

/// One of the sweeps.
pub struct Part {
    /// Tells it from the others.
    pub label: String,
    pub config: String,
    pub manifest: Manifest,
    pub tools: Vec<Tool>,
    /// Its place in [`Study::runs`].
    pub runs: Range<usize>,
}

impl Study {
    pub fn new(sweeps: Vec<(PathBuf, Sweep)>) -> Self {
        let labels = labels(&sweeps.iter().map(|(dir, _)| dir.as_path()).collect::<Vec<_>>());
        let mut study = Study::default();
        let mut names = Vec::new();
        for ((_, mut sweep), label) in sweeps.into_iter().zip(labels) {
            add_new(&mut study.measures, sweep.measures().into_iter().map(Measure::of));
            add_new(&mut names, [sweep.name]);
            add_new(&mut study.plots, sweep.plots);
            study.planned += sweep.planned;
            let runs = study.runs.len()..study.runs.len() + sweep.runs.len();
            if study.runs.is_empty() {
                study.runs = sweep.runs;
            } else {
                study.runs.append(&mut sweep.runs);
            }
            let (config, manifest, tools) = (sweep.config, sweep.manifest, sweep.tools);
            study.parts.push(Part { label, config, manifest, tools, runs });
        }
        study.name = names.join(" and ");
        study.make_task_a_parameter();
        if study.parts.len() > 1 {
            study.name_series();
        }
        study
    }

    /// The procedure or tool that a series shows.
    pub fn procedure<'a>(&'a self, series: &'a str) -> &'a str {
        self.procedures.get(series).map_or(series, |procedure| procedure)
    }

    /// The sweep that one of [`Study::runs`] is from.
    pub fn part(&self, run: &Run) -> &Part {
        let holds = |part: &&Part| {
            self.runs[part.runs.clone()].as_ptr_range().contains(&std::ptr::from_ref(run))
        };
        self.parts.iter().find(holds).unwrap_or(&self.parts[0])
    }

    /// Part of a sentence, if the trials' times come from different CPU models or builds in a way
    /// that the names of their series do not show.
    pub fn mixture(&self, trials: &[Trial]) -> Option<String> {
        let mixture = mixed_machines(runs(trials), true)?;
        let is_named = |trial: &Trial| self.procedures.contains_key(trial.procedure());
        let (named, plain): (Vec<Trial>, Vec<Trial>) = trials.iter().partition(|it| is_named(it));
        let mut groups = group_by(&named, &[Column::Procedure]).into_iter().map(|group| group.1);
        let is_mixed = |trials: Vec<Trial>| mixed_machines(runs(&trials), true).is_some();
        (groups.any(is_mixed) || is_mixed(plain)).then_some(mixture)
    }

    pub(super) fn sweeps_of_series(&self) -> FxHashMap<&str, Vec<usize>> {
        let mut sweeps = FxHashMap::<_, Vec<usize>>::default();
        for (index, part) in self.parts.iter().enumerate().filter(|_| self.parts.len() > 1) {
            for run in &self.runs[part.runs.clone()] {
                let known = sweeps.entry(&*run.procedure).or_default();
                known.extend((known.last() != Some(&index)).then_some(index));
            }
        }
        sweeps
    }

    pub fn is_finished(&self) -> bool {
        self.runs.len() as u64 >= self.planned
    }

    fn make_task_a_parameter(&mut self) {
        if self.runs.iter().all(|run| run.task == Task::Decide) {
            return;
        }
        for runs in self.runs.chunk_by_mut(|a, b| Arc::ptr_eq(&a.instance, &b.instance)) {
            let mut instance = Instance::clone(&runs[0].instance);
            instance.parameters.push((TASK.into(), Value::Text(runs[0].task.name().into())));
            let instance = Arc::new(instance);
            runs.iter_mut().for_each(|run| run.row.instance = instance.clone());
        }
    }

    /// Two sweeps continue one series of a procedure if they ran it alike on different instances.
    fn name_series(&mut self) {
        let mut series: Vec<Series> = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            for new in Series::all_of(index, part, &self.runs[part.runs.clone()]) {
                match series.iter_mut().find(|known| known.is_continued_by(&new)) {
                    Some(known) => {
                        known.parts.push(index);
                        known.instances.extend(new.instances);
                    }
                    None => series.push(new),
                }
            }
        }
        let mut names = FxHashMap::default();
        for one in &series {
            if series.iter().filter(|other| other.procedure == one.procedure).count() > 1 {
                let labels: Vec<_> = one.parts.iter().map(|&at| &*self.parts[at].label).collect();
                let name: Arc<str> = format!("{} ({})", one.procedure, labels.join(", ")).into();
                names.extend(
                    one.parts.iter().map(|&at| ((at, one.procedure.clone()), name.clone())),
                );
                self.procedures.insert(name, one.procedure.clone());
            }
        }
        for (index, part) in self.parts.iter().enumerate() {
            for run in &mut self.runs[part.runs.clone()] {
                if let Some(name) = names.get(&(index, run.procedure.clone())) {
                    run.row.procedure = name.clone();
                }
            }
        }
    }
}

/// The runs of one procedure that may stand on one line.
struct Series<'a> {
    procedure: Arc<str>,
    parts: Vec<usize>,
    /// The CPU models, builds and limits of its runs.
    circumstances: BTreeSet<(&'a str, &'a str, u64, u64)>,
    fingerprint: Option<&'a str>,
    instances: FxHashSet<&'a str>,
}

impl<'a> Series<'a> {
    fn all_of(index: usize, part: &'a Part, runs: &'a [Run]) -> impl Iterator<Item = Self> {
        let mut all = BTreeMap::new();
        for run in runs {
            let series = all.entry(&run.procedure).or_insert_with(|| {
                let tool = part.tools.iter().find(|tool| tool.name == run.procedure);
                Series {
                    procedure: run.procedure.clone(),
                    parts: vec![index],
                    circumstances: BTreeSet::new(),
                    fingerprint: tool.map(|tool| &*tool.fingerprint),
                    instances: FxHashSet::default(),
                }
            });
            series.instances.insert(&run.instance.id);
            series.circumstances.extend(run.machine.as_deref().map(|machine| {
                let time = run.time_limit_seconds.to_bits();
                (&*machine.cpu_model, &*machine.build, time, run.memory_limit_bytes)
            }));
        }
        all.into_values()
    }

    fn is_continued_by(&self, other: &Self) -> bool {
        (&self.procedure, &self.circumstances, self.fingerprint)
            == (&other.procedure, &other.circumstances, other.fingerprint)
            && self.instances.is_disjoint(&other.instances)
    }
}

/// The name of each folder, with as many of the folders above it as it takes to tell all apart.
fn labels(dirs: &[&Path]) -> Vec<String> {
    let ends = |length: usize| {
        let end = |dir: &&Path| {
            let parts: Vec<_> = dir.iter().collect();
            PathBuf::from_iter(&parts[parts.len().saturating_sub(length)..]).display().to_string()
        };
        dirs.iter().map(end).collect::<Vec<_>>()
    };
    let differ = |labels: &Vec<String>| BTreeSet::from_iter(labels).len() == labels.len();
    let deepest = dirs.iter().map(|dir| dir.iter().count()).max().unwrap_or(0);
    let numbers = || (1..=dirs.len()).map(|number| number.to_string()).collect();
    (1..=deepest).map(ends).find(differ).unwrap_or_else(numbers)
}

fn add_new<T: PartialEq>(known: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    let new: Vec<T> = items.into_iter().filter(|item| !known.contains(item)).collect();
    known.extend(new);
}
