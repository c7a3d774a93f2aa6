//! What names an instance.

use forew_store::Task;

/// A hash of what decides an instance's results. Results folders hold these, so they must never
/// change.
pub(crate) type Id = u128;

/// The id of the instance that asks `task` about the OMQ with this `id`.
pub(crate) fn for_task(id: Id, task: Task) -> Id {
    match task {
        Task::Decide => id,
        _ => id_of(format!("task {} {id:032x}", task.name()).as_bytes()),
    }
}

pub(super) fn id_of(bytes: &[u8]) -> Id {
    blake3::hash(bytes).as_bytes()[..size_of::<Id>()]
        .iter()
        .fold(0, |id, &byte| id << 8 | Id::from(byte))
}
