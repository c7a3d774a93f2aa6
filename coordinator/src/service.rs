//! The gRPC side: checks the token, and turns each worker's stream into notices for the driver.

use std::pin::Pin;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use forew_proto::v2::coordinator_server::{Coordinator, CoordinatorServer};
use forew_proto::v2::{FromWorker, Hello, Report, ToWorker, from_worker};
use forew_proto::{self as v1, Chunk, FetchRequest};
use subtle::ConstantTimeEq;
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream};
use tokio_stream::{Stream, StreamExt};
use tonic::transport::{Identity, Server, ServerTlsConfig};
use tonic::{Request, Response, Status, Streaming};

use crate::Error;
use crate::credentials::Credentials;
use crate::jobs::Jobs;
use crate::scheduler::{Departure, WorkerId};
use crate::strangers::Strangers;

const CHUNK_BYTES: usize = 256 << 10;
/// Heartbeats find lost workers. These pings only clear away their connections.
const PING: Duration = Duration::from_secs(60);

/// Dropping it ends the worker's stay.
pub(crate) type Outbox = mpsc::UnboundedSender<Result<ToWorker, Status>>;

pub(crate) enum Notice {
    Hello(Box<Hello>, Outbox),
    Heartbeat,
    Report(Box<Report>),
    Left(Departure),
}

pub(crate) type Notices = mpsc::UnboundedReceiver<(WorkerId, Notice)>;

type Outgoing = UnboundedReceiverStream<Result<ToWorker, Status>>;
type Replies<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;

/// The large texts of the current round.
#[derive(Clone)]
pub(crate) struct Texts(Arc<Mutex<Arc<Jobs>>>);

impl Texts {
    pub(crate) fn new(jobs: Arc<Jobs>) -> Self {
        Texts(Arc::new(Mutex::new(jobs)))
    }

    pub(crate) fn serve(&self, jobs: Arc<Jobs>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = jobs;
    }

    fn find(&self, hash: &[u8]) -> Option<Arc<[u8]>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).large_text(hash)
    }
}

/// Serves both versions of the protocol.
#[derive(Clone)]
struct Service {
    notices: mpsc::UnboundedSender<(WorkerId, Notice)>,
    next_worker: Arc<AtomicU64>,
    texts: Texts,
}

/// Serves until the runtime ends.
pub(crate) fn serve(
    listener: TcpListener,
    credentials: &Credentials,
    texts: Texts,
) -> Result<Notices, Error> {
    let (notices, received) = mpsc::unbounded_channel();
    let strangers = Arc::new(Strangers::default());
    let (accepted, connections) = mpsc::channel(1);
    let doorman = strangers.clone();
    tokio::spawn(async move { doorman.accept(listener, accepted).await });

    let expected = format!("Bearer {}", credentials.token);
    let check_token = move |request: Request<()>| {
        let given =
            request.metadata().get("authorization").map_or(&[][..], |value| value.as_bytes());
        if !bool::from(given.ct_eq(expected.as_bytes())) {
            return Err(Status::unauthenticated("wrong token; use the access file of this sweep"));
        }
        request.remote_addr().into_iter().for_each(|address| strangers.trust(address));
        Ok(request)
    };
    let identity = Identity::from_pem(&credentials.certificate, &credentials.private_key);
    let service = Service { notices, next_worker: Arc::default(), texts };
    let server = Server::builder()
        .tls_config(ServerTlsConfig::new().identity(identity))
        .map_err(|error| Error::Credentials(error.to_string()))?
        .http2_keepalive_interval(Some(PING))
        .http2_keepalive_timeout(Some(PING))
        .add_service(v1::coordinator_server::CoordinatorServer::with_interceptor(
            service.clone(),
            check_token.clone(),
        ))
        .add_service(CoordinatorServer::with_interceptor(service, check_token));
    tokio::spawn(server.serve_with_incoming(ReceiverStream::new(connections)));
    Ok(received)
}

impl Service {
    /// Starts a worker's stay, and returns what is to be sent to it.
    async fn stay<M: Into<FromWorker> + Send + 'static>(
        &self,
        mut messages: Streaming<M>,
    ) -> Result<Outgoing, Status> {
        let first = messages.message().await?.and_then(|first| first.into().message);
        let Some(from_worker::Message::Hello(hello)) = first else {
            return Err(Status::invalid_argument("the first message must be Hello"));
        };
        let worker = self.next_worker.fetch_add(1, Ordering::Relaxed);
        let notices = self.notices.clone();
        let tell = move |notice| drop(notices.send((worker, notice)));
        let (outbox, outgoing) = mpsc::unbounded_channel();
        tell(Notice::Hello(hello.into(), outbox));
        tokio::spawn(async move {
            let departure = loop {
                let Ok(Some(message)) = messages.message().await else { break Departure::Died };
                match message.into().message {
                    Some(from_worker::Message::Report(report)) => {
                        tell(Notice::Report(report.into()))
                    }
                    Some(from_worker::Message::Goodbye(_)) => break Departure::Goodbye,
                    _ => tell(Notice::Heartbeat),
                }
            };
            tell(Notice::Left(departure));
        });
        Ok(UnboundedReceiverStream::new(outgoing))
    }

    fn chunks(&self, request: &FetchRequest) -> Result<Response<Replies<Chunk>>, Status> {
        let text =
            self.texts.find(&request.hash).ok_or_else(|| Status::not_found("no such text"))?;
        let chunks = (0..text.len()).step_by(CHUNK_BYTES).map(move |start| {
            Ok(Chunk { content: text[start..text.len().min(start + CHUNK_BYTES)].to_vec() })
        });
        Ok(Response::new(Box::pin(tokio_stream::iter(chunks))))
    }
}

#[tonic::async_trait]
impl Coordinator for Service {
    type WorkStream = Outgoing;
    type FetchStream = Replies<Chunk>;

    async fn work(
        &self,
        request: Request<Streaming<FromWorker>>,
    ) -> Result<Response<Outgoing>, Status> {
        self.stay(request.into_inner()).await.map(Response::new)
    }

    async fn fetch(
        &self,
        request: Request<FetchRequest>,
    ) -> Result<Response<Replies<Chunk>>, Status> {
        self.chunks(request.get_ref())
    }
}

#[tonic::async_trait]
impl v1::coordinator_server::Coordinator for Service {
    type WorkStream = Replies<v1::ToWorker>;
    type FetchStream = Replies<Chunk>;

    async fn work(
        &self,
        request: Request<Streaming<v1::FromWorker>>,
    ) -> Result<Response<Self::WorkStream>, Status> {
        let outgoing = self.stay(request.into_inner()).await?;
        Ok(Response::new(Box::pin(outgoing.map(|message| message.map(Into::into)))))
    }

    async fn fetch(
        &self,
        request: Request<FetchRequest>,
    ) -> Result<Response<Replies<Chunk>>, Status> {
        self.chunks(request.get_ref())
    }
}
