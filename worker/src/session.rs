//! One stay with the coordinator. Jobs do not outlive it: by then they belong to other workers.

use std::time::Duration;

use forew_proto::{
    FromWorker, Goodbye, Heartbeat, Hello, Job, Report, Task, ToWorker, from_worker, to_worker,
};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Code, Status, Streaming};

use crate::error::root_cause;
use crate::slot::Slot;
use crate::texts::Texts;
use crate::{Access, Client, Error};

/// Why a stay broke off.
pub(crate) enum Break {
    /// Worth another try.
    Connection(String),
    Fatal(Error),
}

impl From<Error> for Break {
    fn from(error: Error) -> Self {
        Break::Fatal(error)
    }
}

impl From<Status> for Break {
    fn from(status: Status) -> Self {
        match status.code() {
            Code::Unauthenticated | Code::FailedPrecondition => {
                Error::Refused(status.message().into()).into()
            }
            _ => Break::Connection(root_cause(&status)),
        }
    }
}

pub(crate) struct Session {
    client: Client,
    outbox: mpsc::UnboundedSender<FromWorker>,
    inbox: Streaming<ToWorker>,
    running: JoinSet<Result<(Slot, Report), Break>>,
}

impl Session {
    pub(crate) async fn open(access: &Access, hello: Hello) -> Result<Self, Break> {
        let mut client =
            access.connect().await.map_err(|error| Break::Connection(root_cause(&*error)))?;
        let (outbox, outgoing) = mpsc::unbounded_channel();
        let _ = outbox.send(from_worker::Message::Hello(hello).into());
        let inbox = client.work(UnboundedReceiverStream::new(outgoing)).await?.into_inner();
        Ok(Session { client, outbox, inbox, running: JoinSet::new() })
    }

    /// A failure to send shows on the inbox.
    fn send(&self, message: from_worker::Message) {
        let _ = self.outbox.send(message.into());
    }

    /// Works until the coordinator dismisses this worker, and returns its reason.
    pub(crate) async fn serve(
        &mut self,
        cores: &[Option<usize>],
        texts: &mut Texts,
    ) -> Result<String, Break> {
        let mut idle: Vec<Slot> = cores.iter().map(|&core| Slot::new(core)).collect();
        let mut heartbeat = tokio::time::interval(Duration::from_secs(1));
        loop {
            tokio::select! {
                message = self.inbox.message() => match message?.map(|message| message.message) {
                    Some(Some(to_worker::Message::Welcome(welcome))) => {
                        let period = Duration::from_secs_f64(welcome.heartbeat_seconds.clamp(0.01, 60.0));
                        heartbeat = tokio::time::interval(period);
                        heartbeat.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
                    }
                    Some(Some(to_worker::Message::Job(job))) => {
                        let slot = idle.pop().ok_or(Break::Connection("it sent more jobs than slots".into()))?;
                        self.start(slot, job, texts);
                    }
                    Some(Some(to_worker::Message::Dismissal(dismissal))) => return Ok(dismissal.reason),
                    Some(None) => {}
                    None => return Err(Break::Connection("it ended the connection".into())),
                },
                Some(done) = self.running.join_next() => {
                    let (slot, report) = done.map_err(Error::cannot("run a job"))??;
                    idle.push(slot);
                    self.send(from_worker::Message::Report(report));
                }
                _ = heartbeat.tick() => self.send(from_worker::Message::Heartbeat(Heartbeat {})),
            }
        }
    }

    fn start(&mut self, mut slot: Slot, job: Job, texts: &mut Texts) {
        let large: Vec<_> = job
            .texts
            .iter()
            .filter(|text| text.content.is_none())
            .map(|text| texts.get(&text.hash))
            .collect();
        let mut client = self.client.clone();
        self.running.spawn(async move {
            let (run, mut paths) = (job.run, Vec::new());
            for text in &large {
                paths.push(text.path(&mut client).await?);
            }
            let outcome = slot.run(&Task { job: Some(job), paths }).await?;
            Ok((slot, Report { run, outcome: Some(outcome) }))
        });
    }

    /// Hands the jobs back, and waits a moment for the coordinator to take note.
    pub(crate) async fn leave(mut self) {
        self.send(from_worker::Message::Goodbye(Goodbye {}));
        self.running.shutdown().await;
        let closed = async { while let Ok(Some(_)) = self.inbox.message().await {} };
        let _ = tokio::time::timeout(Duration::from_secs(2), closed).await;
    }
}
