//! Starting workers, and replacing those that end while work remains.

mod local;
mod news;
mod pilots;
mod queue;
mod slurm;
mod submission;

pub(crate) use local::LocalWorkers;
pub(crate) use news::{Demand, Story};
pub(crate) use queue::cancel_leftovers;
pub(crate) use slurm::SlurmWorkers;
pub(crate) use submission::Submission;
