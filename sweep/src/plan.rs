//! The distinct instances of a sweep. Each takes a few bytes until it is asked for.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use forew_store::{Instance, Task};

use crate::entry::{Entry, Id, Instances, for_task};
use crate::template::Refusal;
use crate::{Config, Error, Input, MOST_RUNS};

/// The instances in the order of the config. One that several entries name stands where it first
/// does.
#[derive(Clone, Debug)]
pub struct Plan {
    entries: Arc<[Entry]>,
    slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    id: Id,
    entry: u32,
    /// Which instance of the entry.
    number: u32,
}

/// What `give_up_after` goes by. A cell is one size: the instances that differ in their draw alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Series {
    /// Per instance, its cell. Cells are numbered from 0 in the order of the plan.
    pub cells: Vec<u32>,
    /// Each holds two or more cells that differ in one size parameter alone, by ascending size.
    pub series: Vec<Vec<u32>>,
}

impl Plan {
    /// The plan of a config. With `until: limit` it has the first few sizes: see [`Plan::extend`].
    pub fn new(config: &Config) -> Plan {
        let most: u64 = config.entries.iter().map(Entry::len).sum();
        let (mut seen, mut slots) =
            (HashSet::with_capacity(most as usize), Vec::with_capacity(most as usize));
        for (entry, position) in config.entries.iter().zip(0..) {
            for number in 0..entry.len() as u32 {
                let mut id = entry.id(number as usize);
                if let Instances::Files(queries) = &entry.instances {
                    let with_folder =
                        for_task(queries[number as usize].id_with_folder(), entry.task);
                    // The first copy takes both ids, so that naming it again adds nothing.
                    if seen.contains(&id) || !seen.insert(with_folder) {
                        id = with_folder;
                    }
                }
                if seen.insert(id) {
                    slots.push(Slot { id, entry: position, number });
                }
            }
        }
        Plan { entries: config.entries.clone(), slots }
    }

    /// The number of instances. Each has a run per procedure and repetition.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Has it no instance?
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// The `id` of [`Plan::instance`], which is much quicker to get alone.
    pub fn id(&self, index: usize) -> String {
        format!("{:032x}", self.slots[index].id)
    }

    /// What the table says of an instance.
    pub fn instance(&self, index: usize) -> Instance {
        let (entry, number) = self.entry(index);
        entry.instance(number, self.id(index))
    }

    /// The OMQ of an instance. That of a family is generated at each call.
    pub fn omq(&self, index: usize) -> Input {
        let (entry, number) = self.entry(index);
        entry.input(number)
    }

    /// What its runs are asked for.
    pub fn task(&self, index: usize) -> Task {
        self.entry(index).0.task
    }

    /// Is it from an entry with `until: limit`?
    pub fn is_open_ended(&self, index: usize) -> bool {
        self.entry(index).0.growth.is_some()
    }

    fn entry(&self, index: usize) -> (&Entry, usize) {
        let slot = self.slots[index];
        (&self.entries[slot.entry as usize], slot.number as usize)
    }

    /// The series along every size.
    pub fn series(&self) -> Series {
        self.series_where(|_| true)
    }

    /// The series along the sizes that have `until: limit`.
    pub fn open_ended_series(&self) -> Series {
        self.series_where(|grows| grows)
    }

    fn series_where(&self, wanted: impl Fn(bool) -> bool) -> Series {
        let (mut cells, mut known) = (Vec::with_capacity(self.len()), HashMap::new());
        let mut members = Vec::new();
        for index in 0..self.len() {
            let ((entry, number), next) = (self.entry(index), known.len() as u32);
            let key = entry.setting(number, "").unwrap_or(self.slots[index].id);
            let cell = *known.entry(key).or_insert(next);
            cells.push(cell);
            if cell == next {
                members.extend(entry.sizes(number).into_iter().map(|size| (size, cell)));
            }
        }
        members.sort_unstable_by(|(a, _), (b, _)| (&a.series, a.value).cmp(&(&b.series, b.value)));
        let series = members
            .chunk_by(|a, b| a.0.series == b.0.series)
            .filter(|group| group.len() > 1 && group.iter().any(|(size, _)| wanted(size.grows)))
            .map(|group| group.iter().map(|&(_, cell)| cell).collect());
        Series { cells, series: series.collect() }
    }

    /// The `config` of this plan with further sizes for each `until: limit` that some procedure
    /// keeps up with, which `keeps_up` says of an instance. `None` where it has all its sizes.
    ///
    /// A size that cannot grow although it should is told to `warn`.
    pub fn extend(
        &self,
        config: &Config,
        keeps_up: impl Fn(usize) -> bool,
        mut warn: impl FnMut(String),
    ) -> Result<Option<Config>, Error> {
        if !config.is_open_ended() {
            return Ok(None);
        }
        let reached: HashSet<Id> =
            (0..self.len()).filter(|&it| keeps_up(it)).map(|it| self.slots[it].id).collect();
        let (mut entries, mut has_grown) = (self.entries.to_vec(), false);
        for entry in &mut entries {
            let (frontier, Some(growth)) = (entry.frontier(), entry.growth) else { continue };
            if !frontier.iter().any(|&number| reached.contains(&entry.id(number))) {
                continue;
            }
            match entry.grow() {
                Ok(()) => has_grown = true,
                Err(Refusal::Mistake(message)) => return Err(Error::plain(&message)),
                Err(Refusal::TooLarge(why)) => {
                    let (family, parameters) = entry.names();
                    let parameter = parameters[growth.axis];
                    warn(format!(
                        "`{parameter}` of {family} ends before every procedure has given up: {why}"
                    ));
                }
            }
        }
        if entries.iter().map(Entry::len).sum::<u64>() * config.runs_per_instance() > MOST_RUNS {
            warn(format!("`until: limit` ends at the limit of {MOST_RUNS} runs for a sweep"));
            return Ok(None);
        }
        Ok(has_grown.then(|| Config { entries: entries.into(), ..config.clone() }))
    }
}
