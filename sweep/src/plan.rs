//! The distinct instances of a sweep. Each takes a few bytes until it is asked for.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use forew_generators::{Kind, Value};
use forew_store::Instance;

use crate::Config;
use crate::entry::{Entry, Id};

/// The instances in the order of the config. One that several entries name stands where it first does.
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

/// DLGP texts, and the options of `forew_logic::dlgp::load` that leave exactly one query of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    pub texts: Vec<Text>,
    /// `None` where the texts have only one query.
    pub label: Option<String>,
    pub atomic: bool,
    pub data: Option<String>,
}

/// The bytes of a file, not yet decoded. All its instances share them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Text {
    pub name: Arc<str>,
    pub bytes: Arc<[u8]>,
    /// BLAKE3 of the bytes.
    pub hash: [u8; 32],
}

impl Text {
    pub(crate) fn new(name: &str, bytes: Vec<u8>) -> Self {
        Text { name: name.into(), hash: blake3::hash(&bytes).into(), bytes: bytes.into() }
    }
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
    pub fn new(config: &Config) -> Plan {
        let most: u64 = config.entries.iter().map(Entry::len).sum();
        let (mut seen, mut slots) =
            (HashSet::with_capacity(most as usize), Vec::with_capacity(most as usize));
        for (entry, position) in config.entries.iter().zip(0..) {
            for number in 0..entry.len() as u32 {
                let id = match entry {
                    Entry::Family(product) => product.point(number as usize).id(&[]),
                    Entry::Files(queries) => {
                        let (id, with_folder) = (
                            queries[number as usize].id(),
                            queries[number as usize].id_with_folder(),
                        );
                        // The first copy takes both ids, so that naming it again adds nothing.
                        if seen.contains(&id) || !seen.insert(with_folder) {
                            with_folder
                        } else {
                            id
                        }
                    }
                };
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

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// The `id` of [`Plan::instance`], which is much quicker to get alone.
    pub fn id(&self, index: usize) -> String {
        format!("{:032x}", self.slots[index].id)
    }

    pub fn instance(&self, index: usize) -> Instance {
        match self.entry(index) {
            (Entry::Family(product), number) => product.point(number).instance(self.id(index)),
            (Entry::Files(queries), number) => queries[number].instance(self.id(index)),
        }
    }

    /// The OMQ of an instance. That of a family is generated at each call.
    pub fn omq(&self, index: usize) -> Input {
        match self.entry(index) {
            (Entry::Family(product), number) => product.point(number).input(),
            (Entry::Files(queries), number) => queries[number].input(),
        }
    }

    fn entry(&self, index: usize) -> (&Entry, usize) {
        let slot = self.slots[index];
        (&self.entries[slot.entry as usize], slot.number as usize)
    }

    pub fn series(&self) -> Series {
        let mut cells = Vec::with_capacity(self.len());
        let mut known = HashMap::new();
        // For each size parameter of each cell: what the cell has in common with its series, its size, and itself.
        let mut members: Vec<(u64, u64, u8, u32, u32)> = Vec::new();
        for index in 0..self.len() {
            let point = match self.entry(index) {
                (Entry::Family(product), number) => Some(product.point(number)),
                (Entry::Files(_), _) => None,
            };
            let next = known.len() as u32;
            let key = point.as_ref().map_or(self.slots[index].id, |point| point.id(&["draw"]));
            let cell = *known.entry(key).or_insert(next);
            cells.push(cell);
            let Some(point) = point.filter(|_| cell == next) else { continue };
            for ((parameter, value), position) in
                point.family.parameters.iter().zip(&point.values).zip(0..)
            {
                if let (Kind::Size { .. }, &Value::Integer(size)) = (parameter.kind, value) {
                    let rest = point.id(&["draw", parameter.name]);
                    members.push(((rest >> 64) as u64, rest as u64, position, size as u32, cell));
                }
            }
        }
        members.sort_unstable();
        let groups = members
            .chunk_by(|a, b| (a.0, a.1, a.2) == (b.0, b.1, b.2))
            .filter(|group| group.len() > 1);
        Series {
            cells,
            series: groups.map(|group| group.iter().map(|member| member.4).collect()).collect(),
        }
    }
}
