//! A results folder, read into memory.

use std::collections::HashSet;
use std::hash::Hash;
use std::path::Path;
use std::sync::Arc;

use crate::outline::Positions;
use crate::{
    Decision, Error, Gate, Instance, Manifest, Measures, Outline, PlotSpec, Row, Status, folder,
};

#[derive(Clone, Debug, Default)]
pub struct Results {
    pub name: String,
    /// The config as the user wrote it.
    pub config: String,
    pub plots: Vec<PlotSpec>,
    /// The number of runs in the plan. The sweep is unfinished while there are fewer rows.
    pub planned: u64,
    /// One row per finished run, in the order of the plan.
    pub rows: Vec<Row>,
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

/// Reads a live, stopped or damaged sweep from its folder alone, and changes nothing in it.
///
/// A run whose record is damaged has no row.
pub fn open(dir: impl AsRef<Path>) -> Result<Results, Error> {
    let dir = dir.as_ref();
    Manifest::read(dir)?;
    if !folder::holds_a_sweep(dir) {
        return Err(Error::NoSweep(dir.into()));
    }
    let (mut names, mut machines) = (Shared(HashSet::new()), Shared(HashSet::new()));
    let (mut positions, mut instances) = (Positions::new(), Vec::new());
    let mut outline = Outline::read(dir, |mut instance| {
        names.share(&mut instance.family);
        instance.parameters.iter_mut().for_each(|(name, _)| names.share(name));
        instance.parameters.shrink_to_fit();
        instance.source.shrink_to_fit();
        positions.insert(instance.id.as_str().into(), instances.len() as u32);
        instances.push(Arc::new(instance));
    })?;

    let mut rows: Vec<Option<Row>> = vec![None; outline.shape.runs() as usize];
    outline.replay(dir, &positions, |run, mut record| {
        machines.share(&mut record.machine);
        record
            .measures
            .omq_class
            .iter_mut()
            .chain(&mut record.check)
            .for_each(|name| names.share(name));
        rows[run as usize] = Some(Row {
            status: record.status,
            verdict: record.verdict,
            measures: record.measures,
            time_limit_seconds: record.limits.time_seconds,
            memory_limit_bytes: record.limits.memory_bytes,
            check: record.check,
            message: record.message,
            machine: Some(record.machine),
            attempt: Some(record.attempt),
            ..skipped(&outline, &instances, run)
        });
    })?;

    if let Some(rule) = outline.give_up.take() {
        let mut skips = Vec::new();
        let known = |run: u32| rows[run as usize].as_ref().map(|row| row.status);
        Gate::new(rule, outline.shape, known, &mut |run, decision| {
            skips.extend((decision == Decision::Skip).then_some(run));
        });
        for run in skips {
            rows[run as usize].get_or_insert_with(|| skipped(&outline, &instances, run));
        }
    }

    let Outline { name, config, plots, shape, .. } = outline;
    // Unlike `flatten`, `filter_map` collects in place.
    #[allow(clippy::filter_map_identity)]
    let rows = rows.into_iter().filter_map(|row| row).collect();
    Ok(Results { name, config, plots, planned: shape.runs().into(), rows })
}

fn skipped(outline: &Outline, instances: &[Arc<Instance>], run: u32) -> Row {
    let place = outline.shape.place(run);
    Row {
        instance: instances[place.instance as usize].clone(),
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
    }
}
