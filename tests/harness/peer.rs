//! A worker that the test speaks for, over real gRPC. It sends no heartbeats.

use forew_proto::{
    FromWorker, Hello, Job, Outcome, Report, Status, ToWorker, from_worker, to_worker,
};
use forew_worker::Access;
use tokio::runtime::Runtime;
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;

/// Flags for a coordinator whose only workers are such peers.
pub const PEERS_ONLY: &str = "--workers 0 --worker-timeout 10min";

/// Dropping it closes the connection without a word.
pub struct Peer {
    runtime: Runtime,
    outbox: mpsc::UnboundedSender<FromWorker>,
    inbox: tonic::Streaming<ToWorker>,
}

impl Peer {
    pub fn join(access: &Access, slots: u32) -> Result<Self, tonic::Status> {
        let runtime = Runtime::new().unwrap();
        let (outbox, outgoing) = mpsc::unbounded_channel();
        let hello =
            Hello { host: "peer".into(), build: access.build.clone(), slots, ..Hello::default() };
        outbox.send(from_worker::Message::Hello(hello).into()).unwrap();
        let call = async {
            access.connect().await.unwrap().work(UnboundedReceiverStream::new(outgoing)).await
        };
        let inbox = runtime.block_on(call)?.into_inner();
        Ok(Peer { runtime, outbox, inbox })
    }

    /// `None` once the stay is over.
    pub fn next_job(&mut self) -> Option<Job> {
        loop {
            if let Some(to_worker::Message::Job(job)) =
                self.runtime.block_on(self.inbox.message()).ok()??.message
            {
                return Some(job);
            }
        }
    }

    pub fn report(&self, job: &Job, outcome: Outcome) {
        let _ = self.outbox.send(
            from_worker::Message::Report(Report { run: job.run, outcome: Some(outcome) }).into(),
        );
    }

    pub fn answer_all(&mut self, mut answer: impl FnMut(&Job) -> Outcome) {
        while let Some(job) = self.next_job() {
            self.report(&job, answer(&job));
        }
    }
}

pub fn verdict(rewritable: bool) -> Outcome {
    Outcome {
        status: Status::Ok.into(),
        rewritable: Some(rewritable),
        seconds: Some(0.5),
        ..Outcome::default()
    }
}
