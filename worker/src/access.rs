//! The access file: all that a worker needs to reach its sweep.

use std::path::Path;
use std::time::Duration;

use forew_proto::coordinator_client::CoordinatorClient;
use forew_proto::v2;
use serde::{Deserialize, Serialize};
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Request, Status};

use crate::Error;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const PING_INTERVAL: Duration = Duration::from_secs(10);
const PING_TIMEOUT: Duration = Duration::from_secs(30);

/// It has no `Debug`, so that the token cannot reach a log.
#[derive(Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Access {
    /// Host and port.
    pub address: String,
    /// What every call must show.
    pub token: String,
    /// The sweep's own certificate as PEM: the only one that a worker trusts.
    pub certificate: String,
    /// The build that workers must have.
    pub build: String,
    /// The coordinator has stopped in good order, so there is nothing to wait for.
    #[serde(default)]
    pub ended: bool,
}

/// A connection that shows the token with each call.
pub type Client = CoordinatorClient<InterceptedService<Channel, Bearer>>;

pub(crate) type OwnClient =
    v2::coordinator_client::CoordinatorClient<InterceptedService<Channel, Bearer>>;

/// Adds the token to a call.
#[derive(Clone)]
pub struct Bearer(AsciiMetadataValue);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert("authorization", self.0.clone());
        Ok(request)
    }
}

impl Access {
    /// The name of the access file in a results folder.
    pub const FILE: &str = "access.json";
    /// The name in every sweep's certificate, which thereby holds at any address.
    pub const SERVER_NAME: &str = "forew";

    /// Reads an access file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let failed = |cause: String| Error::Access { path: path.into(), cause };
        let bytes = std::fs::read(path).map_err(|error| failed(error.to_string()))?;
        // Serde's own message could quote the token.
        serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes)).map_err(
            |error| {
                failed(format!("it is damaged or another kind of file (line {})", error.line()))
            },
        )
    }

    /// Dials the coordinator, for the service `forew.v1`.
    pub async fn connect(&self) -> Result<Client, Box<dyn std::error::Error + Send + Sync>> {
        let (channel, bearer) = self.dial().await?;
        Ok(CoordinatorClient::with_interceptor(channel, bearer))
    }

    pub(crate) async fn dial(
        &self,
    ) -> Result<(Channel, Bearer), Box<dyn std::error::Error + Send + Sync>> {
        let mut bearer: AsciiMetadataValue = format!("Bearer {}", self.token).parse()?;
        bearer.set_sensitive(true);
        let tls = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(&self.certificate))
            .domain_name(Self::SERVER_NAME)
            .timeout(CONNECT_TIMEOUT);
        let channel = Endpoint::from_shared(format!("https://{}", self.address))?
            .tls_config(tls)?
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_TIMEOUT)
            .connect()
            .await?;
        Ok((channel, Bearer(bearer)))
    }
}
