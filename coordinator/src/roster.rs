//! The workers that are connected.

use std::collections::BTreeMap;
use std::sync::Arc;

use forew_proto::{Dismissal, Hello, to_worker};
use forew_store::Machine;

use crate::WorkerState;
use crate::scheduler::{Scheduler, WorkerId};
use crate::service::Outbox;

pub(crate) struct Member {
    pub machine: Arc<Machine>,
    pub on_slurm: bool,
    slots: u32,
    outbox: Outbox,
}

impl Member {
    pub(crate) fn new(hello: &Hello, outbox: Outbox) -> Self {
        let (cpu_model, build) = (hello.cpu_model.clone(), hello.build.clone());
        let machine =
            Arc::new(Machine { worker: format!("{}:{}", hello.host, hello.pid), cpu_model, build });
        Member { machine, on_slurm: hello.slurm_job.is_some(), slots: hello.slots, outbox }
    }

    /// If the worker is gone, a notice of that is on its way.
    pub(crate) fn send(&self, message: to_worker::Message) {
        let _ = self.outbox.send(Ok(message.into()));
    }

    pub(crate) fn dismiss(self, reason: &str) {
        self.send(to_worker::Message::Dismissal(Dismissal { reason: reason.into() }));
    }

    pub(crate) fn refuse(self, reason: String) {
        tracing::warn!("refused the worker {}: {reason}", self.machine.worker);
        let _ = self.outbox.send(Err(tonic::Status::failed_precondition(reason)));
    }
}

pub(crate) type Roster = BTreeMap<WorkerId, Member>;

pub(crate) fn states(roster: &Roster, scheduler: &Scheduler) -> Vec<WorkerState> {
    let state = |(&id, member): (&WorkerId, &Member)| WorkerState {
        worker: member.machine.worker.clone(),
        cpu_model: member.machine.cpu_model.clone(),
        slots: member.slots,
        running: scheduler.running_on(id) as u32,
    };
    roster.iter().map(state).collect()
}
