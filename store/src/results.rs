//! A results folder, read into memory.

use std::collections::HashSet;
use std::hash::Hash;
use std::path::Path;
use std::sync::Arc;

use crate::outline::Positions;
use crate::{
    Agenda, Decision, Entry, Error, Gate, Instance, Manifest, Measure, Measures, PlotSpec, Row,
    Run, Sources, Status, Tool, folder,
};

/// The part of a [`Sweep`] that every release knows.
#[derive(Clone, Debug, Default)]
pub struct Results {
    /// The sweep's name.
    pub name: String,
    /// The config as the user wrote it.
    pub config: String,
    /// The plots that the config asked for when the sweep last ran.
    pub plots: Vec<PlotSpec>,
    /// The number of runs in the plan. The sweep is unfinished while there are fewer rows.
    pub planned: u64,
    /// One row per finished run, in the order of the plan.
    pub rows: Vec<Row>,
}

/// All that a results folder holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sweep {
    /// The sweep's name.
    pub name: String,
    /// The config as the user wrote it.
    pub config: String,
    /// The plots that the config asked for when the sweep last ran.
    pub plots: Vec<PlotSpec>,
    /// The number of runs in the plan. The sweep is unfinished while it has fewer.
    pub planned: u64,
    /// The finished runs, in the order of the plan.
    pub runs: Vec<Run>,
    /// The procedures that are programs of the user's.
    pub tools: Vec<Tool>,
    /// When, with what and where it was run.
    pub manifest: Manifest,
    /// The files that it was read from, where the folder says.
    pub sources: Option<Sources>,
}

/// [`Sweep::open`], for the part that every release knows.
pub fn open(dir: impl AsRef<Path>) -> Result<Results, Error> {
    Sweep::open(dir).map(Results::from)
}

impl Sweep {
    /// Reads a live, stopped or damaged sweep from its folder alone, which may be read-only.
    ///
    /// A run whose record is damaged is left out.
    pub fn open(dir: impl AsRef<Path>) -> Result<Sweep, Error> {
        let dir = dir.as_ref();
        let manifest = Manifest::read(dir)?;
        if !folder::holds_a_sweep(dir) {
            return Err(Error::NoSweep(dir.into()));
        }
        let mut table = Table::read(dir)?;
        table.mark_skipped();
        let beyond_reach = table.drop_sizes_beyond_reach();
        let Table { agenda: Agenda { outline, tools, .. }, runs, .. } = table;
        // Unlike `flatten`, `filter_map` collects in place.
        #[allow(clippy::filter_map_identity)]
        let runs = runs.into_iter().filter_map(|run| run).collect();
        Ok(Sweep {
            planned: u64::from(outline.shape.runs()) - beyond_reach,
            name: outline.name,
            config: outline.config,
            plots: outline.plots,
            runs,
            tools,
            manifest,
            sources: Sources::read(dir),
        })
    }

    /// [`Measure::ALL`], and then the tools' own measures.
    pub fn measures(&self) -> Vec<Measure> {
        let mut measures = Measure::ALL.to_vec();
        for name in self.tools.iter().flat_map(|tool| &tool.measures) {
            let measure = Measure::named(name);
            measures.extend((!measures.contains(&measure)).then_some(measure));
        }
        measures
    }
}

impl From<Results> for Sweep {
    fn from(Results { name, config, plots, planned, rows }: Results) -> Self {
        let runs = rows.into_iter().map(Run::from).collect();
        Sweep { name, config, plots, planned, runs, ..Sweep::default() }
    }
}

impl From<Sweep> for Results {
    fn from(Sweep { name, config, plots, planned, runs, .. }: Sweep) -> Self {
        Results {
            name,
            config,
            plots,
            planned,
            rows: runs.into_iter().map(|run| run.row).collect(),
        }
    }
}

/// Keeps one copy of each value, since a million rows share a few names and machines.
struct Shared<T: ?Sized>(HashSet<Arc<T>>);

impl<T: ?Sized + Eq + Hash> Shared<T> {
    fn share(&mut self, value: &mut Arc<T>) {
        match self.0.get(value) {
            Some(known) => *value = known.clone(),
            None => drop(self.0.insert(value.clone())),
        }
    }
}

/// A plan with a place for each of its runs.
struct Table {
    agenda: Agenda,
    instances: Vec<Arc<Instance>>,
    runs: Vec<Option<Run>>,
}

impl Table {
    fn read(dir: &Path) -> Result<Table, Error> {
        let (mut names, mut machines) = (Shared(HashSet::new()), Shared(HashSet::new()));
        let (mut positions, mut instances) = (Positions::new(), Vec::new());
        let agenda = Agenda::read(dir, |mut instance| {
            names.share(&mut instance.family);
            instance.parameters.iter_mut().for_each(|(name, _)| names.share(name));
            instance.parameters.shrink_to_fit();
            instance.source.shrink_to_fit();
            positions.insert(instance.id.as_str().into(), instances.len() as u32);
            instances.push(Arc::new(instance));
        })?;
        let mut runs = vec![None; agenda.outline.shape.runs() as usize];
        let table = Table { agenda, instances, runs: Vec::new() };
        table.agenda.replay(dir, &positions, |run, mut entry| {
            let record = &mut entry.record;
            machines.share(&mut record.machine);
            let words = record.measures.omq_class.iter_mut().chain(&mut record.check);
            let measures = entry.further.0.iter_mut().map(|(name, _)| name);
            words.chain(measures).for_each(|name| names.share(name));
            runs[run as usize] = Some(table.made(run, entry));
        })?;
        Ok(Table { runs, ..table })
    }

    fn made(&self, run: u32, Entry { record, further, .. }: Entry) -> Run {
        let blank = self.skipped(run);
        let row = Row {
            status: record.status,
            verdict: record.verdict,
            measures: record.measures,
            time_limit_seconds: record.limits.time_seconds,
            memory_limit_bytes: record.limits.memory_bytes,
            check: record.check,
            message: record.message,
            machine: Some(record.machine),
            attempt: Some(record.attempt),
            ..blank.row
        };
        Run { row, further, ..blank }
    }

    fn skipped(&self, run: u32) -> Run {
        let outline = &self.agenda.outline;
        let place = outline.shape.place(run);
        let row = Row {
            instance: self.instances[place.instance as usize].clone(),
            procedure: outline.procedures[place.procedure as usize].clone(),
            repetition: place.repetition + 1,
            status: Status::Skipped,
            verdict: None,
            measures: Measures::default(),
            time_limit_seconds: outline.limits.time_seconds,
            memory_limit_bytes: outline.limits.memory_bytes,
            check: None,
            message: None,
            machine: None,
            attempt: None,
        };
        let by_tool = self.agenda.tool(&row.procedure).is_some();
        Run { task: self.agenda.task(place.instance), by_tool, ..row.into() }
    }

    fn mark_skipped(&mut self) {
        let Some(rule) = self.agenda.outline.give_up.take() else { return };
        let (shape, as_if_fresh) = (self.agenda.outline.shape, self.agenda.as_if_fresh);
        let known = |run: u32| self.runs[run as usize].as_ref().map(|run| run.status);
        let mut skips = Vec::new();
        let mut decide = |run, decision| {
            if decision == Decision::Skip && (as_if_fresh || known(run).is_none()) {
                skips.push(run);
            }
        };
        match as_if_fresh {
            true => Gate::retracing(rule, shape, known, &mut decide),
            false => Gate::new(rule, shape, known, &mut decide),
        };
        for run in skips {
            self.runs[run as usize] = Some(self.skipped(run));
        }
    }

    /// Drops the sizes of `until: limit` that every procedure skips, and counts their runs.
    fn drop_sizes_beyond_reach(&mut self) -> u64 {
        let shape = self.agenda.outline.shape;
        let each = (shape.repetitions * shape.procedures) as usize;
        let mut dropped = 0;
        for instance in self.agenda.open_ended.iter().cloned().flatten() {
            let Some(runs) = self.runs.chunks_mut(each).nth(instance as usize) else { break };
            if runs.iter().all(|run| run.as_ref().is_some_and(|it| it.status == Status::Skipped)) {
                runs.fill(None);
                dropped += each as u64;
            }
        }
        dropped
    }
}
