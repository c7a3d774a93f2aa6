//! The workers that are connected, and the terms on which one is let in.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use forew_proto::v2::{Hello, to_worker};
use forew_proto::{Dismissal, Welcome};
use forew_store::{Hardware, Host, Machine, Manifest};

use crate::WorkerState;
use crate::fit::Needs;
use crate::scheduler::{Offer, Scheduler, Skill, WorkerId};
use crate::service::Outbox;

pub(crate) struct Member {
    pub machine: Arc<Machine>,
    pub slurm_job: Option<String>,
    /// Each slot's part of its memory, where that is limited.
    pub memory_share_bytes: Option<u64>,
    outbox: Outbox,
}

impl Member {
    pub(crate) fn new(hello: &Hello, outbox: Outbox) -> Self {
        let forew_proto::Hello { host, pid, cpu_model, build, slurm_job, .. } =
            hello.base.clone().unwrap_or_default();
        let machine = Arc::new(Machine { worker: format!("{host}:{pid}"), cpu_model, build });
        Member { machine, slurm_job, memory_share_bytes: None, outbox }
    }

    /// What the worker can do for a sweep of this `build`, or why it can do nothing.
    pub(crate) fn examine(
        &mut self,
        hello: &Hello,
        build: &str,
        needs: Needs,
    ) -> Result<Offer, String> {
        let (base, name) = (hello.base.clone().unwrap_or_default(), &self.machine.worker);
        if base.build != build {
            return Err(format!(
                "it is build {}, and the sweep runs build {build}. Timings of different builds are \
                 not comparable: start the worker from the coordinator's binary, or a copy of it",
                base.build
            ));
        }
        let capacity = hello.capacity.unwrap_or_default();
        let slots = needs.slots_within(capacity, base.slots)?;
        if slots < base.slots {
            tracing::warn!(
                "worker {name} has the memory for only {slots} of its {} slots",
                base.slots
            );
        }
        self.memory_share_bytes =
            capacity.memory_bytes.and_then(|all| all.checked_div(slots.into()));
        let skill = match (hello.allows_tools, hello.capacity) {
            (true, _) => Skill::Tools,
            (false, Some(_)) => Skill::AnyTask,
            // Only a worker that speaks `forew.v1` tells no capacity.
            (false, None) => Skill::Decide,
        };
        let allocation = base.seconds_left.and_then(|it| Duration::try_from_secs_f64(it).ok());
        Ok(Offer { slots, skill, allocation, is_borrowed: false })
    }

    /// If the worker is gone, a notice of that is on its way.
    pub(crate) fn send(&self, message: to_worker::Message) {
        let _ = self.outbox.send(Ok(message.into()));
    }

    pub(crate) fn welcome(&self, heartbeat: Duration) {
        self.send(to_worker::Message::Welcome(Welcome {
            heartbeat_seconds: heartbeat.as_secs_f64(),
        }));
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
    let state = |(&id, Member { machine, .. }): (&WorkerId, &Member)| {
        let (slots, running) = scheduler.load(id);
        WorkerState {
            worker: machine.worker.clone(),
            cpu_model: machine.cpu_model.clone(),
            slots,
            running,
        }
    };
    roster.iter().map(state).collect()
}

/// Enters a worker's machine into the manifest, and says whether that has changed.
pub(crate) fn enter(manifest: &mut Manifest, hello: &Hello) -> bool {
    let forew_proto::Hello { host, cpu_model, build, .. } = hello.base.clone().unwrap_or_default();
    let mut hardware = Hardware::default();
    (hardware.host, hardware.cpu_model, hardware.os) =
        (host.clone(), cpu_model.clone(), hello.os.clone());
    (hardware.cores, hardware.memory_bytes) = (hello.cores, hello.memory_bytes);
    manifest.hardware.insert(hardware) | manifest.machines.insert(Host { host, cpu_model, build })
}
