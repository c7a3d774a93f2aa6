//! One stay with the coordinator. Jobs do not outlive it: by then they belong to other workers.

use std::time::Duration;

use forew_proto::v2::{
    FromWorker, Hello, Job, Order, Outcome, Report, ToWorker, coordinator_client, from_worker,
    to_worker,
};
use forew_proto::{Goodbye, Heartbeat};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::MissedTickBehavior;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Streaming;

use crate::access::OwnClient;
use crate::error::{Break, root_cause};
use crate::slot::Slot;
use crate::texts::Texts;
use crate::{Access, Error};

pub(crate) struct Session {
    client: OwnClient,
    outbox: mpsc::UnboundedSender<FromWorker>,
    inbox: Streaming<ToWorker>,
    running: JoinSet<Result<(Slot, Report), Break>>,
    allows_tools: bool,
}

impl Session {
    pub(crate) async fn open(access: &Access, hello: Hello) -> Result<Self, Break> {
        let (channel, bearer) =
            access.dial().await.map_err(|error| Break::Connection(root_cause(&*error)))?;
        let mut client = coordinator_client::CoordinatorClient::with_interceptor(channel, bearer);
        let (outbox, outgoing) = mpsc::unbounded_channel();
        let allows_tools = hello.allows_tools;
        let _ = outbox.send(from_worker::Message::Hello(hello).into());
        let inbox = client.work(UnboundedReceiverStream::new(outgoing)).await?.into_inner();
        Ok(Session { client, outbox, inbox, running: JoinSet::new(), allows_tools })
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
        let mut idle: Vec<Slot> = cores.iter().rev().map(|&core| Slot::new(core)).collect();
        let mut heartbeat = tokio::time::interval(Duration::from_secs(1));
        // Why the last slot that was given up could not start its job.
        let mut trouble = None;
        loop {
            tokio::select! {
                message = self.inbox.message() => {
                    let ended = || Break::Connection("it ended the connection".into());
                    match message?.ok_or_else(ended)?.message {
                        Some(to_worker::Message::Welcome(welcome)) => {
                            let seconds = welcome.heartbeat_seconds.clamp(0.01, 60.0);
                            heartbeat = tokio::time::interval(Duration::from_secs_f64(seconds));
                            heartbeat.set_missed_tick_behavior(MissedTickBehavior::Delay);
                        }
                        Some(to_worker::Message::Job(job)) => self.start(idle.pop(), job, texts)?,
                        Some(to_worker::Message::Dismissal(dismissal)) => {
                            let unfit = trouble.map(|why| Error::Unfit(why).into());
                            return unfit.map_or(Ok(dismissal.reason), Err);
                        }
                        None => {}
                    }
                }
                Some(done) = self.running.join_next() => {
                    let (slot, report) = done.map_err(Error::cannot("run a job"))??;
                    trouble = report.outcome.as_ref().and_then(|outcome| outcome.unfit.clone());
                    match &trouble {
                        Some(why) => tracing::warn!("a slot is given up: {why}"),
                        None => idle.push(slot),
                    }
                    self.send(from_worker::Message::Report(report));
                }
                _ = heartbeat.tick() => self.send(from_worker::Message::Heartbeat(Heartbeat {})),
            }
        }
    }

    fn start(&mut self, slot: Option<Slot>, job: Job, texts: &mut Texts) -> Result<(), Break> {
        let broken = |what: &str| Break::Connection(format!("it sent {what}"));
        let mut slot = slot.ok_or_else(|| broken("more jobs than slots"))?;
        let base = job.base.as_ref().ok_or_else(|| broken("an empty job"))?;
        if job.tool.is_some() && !self.allows_tools {
            return Err(Error::Unfit("it was sent a tool, and has no --allow-tools".into()).into());
        }
        let large = base.texts.iter().filter(|text| text.content.is_none());
        let large: Vec<_> = large.map(|text| texts.get(&text.hash)).collect();
        let (run, mut client) = (base.run, self.client.clone());
        self.running.spawn(async move {
            let mut paths = Vec::new();
            let made = async {
                for text in &large {
                    paths.push(text.path(&mut client).await?);
                }
                Ok(slot.run(&Order { job: Some(job), paths }).await?)
            };
            let outcome = match made.await {
                Err(Break::Fatal(error @ Error::System { .. })) => Outcome::declined(error),
                other => other?,
            };
            Ok((slot, Report { run, outcome: Some(outcome) }))
        });
        Ok(())
    }

    /// Hands the jobs back, and waits a moment for the coordinator to take note.
    pub(crate) async fn leave(mut self) {
        self.send(from_worker::Message::Goodbye(Goodbye {}));
        self.running.shutdown().await;
        let closed = async { while let Ok(Some(_)) = self.inbox.message().await {} };
        let _ = tokio::time::timeout(Duration::from_secs(2), closed).await;
    }
}
