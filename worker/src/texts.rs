//! The large texts that a worker has fetched.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::sync::Arc;

use forew_proto::FetchRequest;
use tokio::sync::OnceCell;

use crate::Error;
use crate::access::OwnClient;
use crate::error::Break;

const KEPT: usize = 32;

/// A text in a file without a name, which the system removes however the worker ends.
pub(crate) struct Fetched {
    hash: Vec<u8>,
    file: OnceCell<File>,
}

/// The texts used last come last.
#[derive(Default)]
pub(crate) struct Texts(VecDeque<Arc<Fetched>>);

impl Texts {
    pub(crate) fn get(&mut self, hash: &[u8]) -> Arc<Fetched> {
        let known =
            self.0.iter().position(|text| text.hash == hash).and_then(|index| self.0.remove(index));
        let text =
            known.unwrap_or_else(|| Arc::new(Fetched { hash: hash.into(), file: OnceCell::new() }));
        if self.0.len() == KEPT {
            self.0.pop_front();
        }
        self.0.push_back(text.clone());
        text
    }
}

impl Fetched {
    /// Where a slot can read the text. The first caller fetches it, and the others wait.
    pub(crate) async fn path(&self, client: &mut OwnClient) -> Result<String, Break> {
        let file = self.file.get_or_try_init(|| self.fetch(client)).await?;
        Ok(format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd()))
    }

    async fn fetch(&self, client: &mut OwnClient) -> Result<File, Break> {
        let failed = Error::cannot("keep an OMQ in the temporary folder (TMPDIR names another)");
        let mut file = tempfile::tempfile().map_err(&failed)?;
        let mut hasher = blake3::Hasher::new();
        let mut chunks = client.fetch(FetchRequest { hash: self.hash.clone() }).await?.into_inner();
        while let Some(chunk) = chunks.message().await? {
            hasher.update(&chunk.content);
            file.write_all(&chunk.content).map_err(&failed)?;
        }
        if hasher.finalize() != *self.hash {
            return Err(Break::Connection("an OMQ arrived damaged".into()));
        }
        tracing::info!("fetched an OMQ of {} bytes", hasher.count());
        Ok(file)
    }
}
