//! The token and certificate of a sweep. They outlive the coordinator, so that waiting workers can
//! come back.

use forew_store::Folder;
use forew_worker::Access;
use rcgen::{CertificateParams, KeyPair, PKCS_ECDSA_P256_SHA256};
use serde::{Deserialize, Serialize};

use crate::Error;

const FILE: &str = "coordinator.key";
const OWNER_ONLY: u32 = 0o600;

/// It has no `Debug`, so that no secret can reach a log.
#[derive(Serialize, Deserialize)]
pub(crate) struct Credentials {
    pub token: String,
    pub certificate: String,
    pub private_key: String,
    /// The last port that was bound.
    pub port: u16,
}

fn failed(cause: impl ToString) -> Error {
    Error::Credentials(cause.to_string())
}

impl Credentials {
    pub(crate) fn load_or_make(folder: &Folder) -> Result<Self, Error> {
        let saved = std::fs::read(folder.path().join(FILE)).unwrap_or_default();
        if let Ok(credentials) = serde_json::from_slice(&saved) {
            return Ok(credentials);
        }
        let mut token = [0; 32];
        getrandom::fill(&mut token).map_err(failed)?;
        // The default curve, P-384, takes milliseconds per handshake, and a whole cluster may
        // connect at once.
        let key = KeyPair::generate_for(&PKCS_ECDSA_P256_SHA256).map_err(failed)?;
        let certificate = CertificateParams::new([Access::SERVER_NAME.to_string()])
            .and_then(|it| it.self_signed(&key));
        Ok(Credentials {
            token: token.iter().map(|byte| format!("{byte:02x}")).collect(),
            certificate: certificate.map_err(failed)?.pem(),
            private_key: key.serialize_pem(),
            port: 0,
        })
    }

    /// Saves these credentials, and writes the access file for workers that dial `address`.
    pub(crate) fn publish(
        &self,
        folder: &Folder,
        address: String,
        build: &str,
    ) -> Result<(), Error> {
        let mut access = Access::default();
        (access.address, access.build) = (address, build.into());
        (access.token, access.certificate) = (self.token.clone(), self.certificate.clone());
        folder.write_json(FILE, OWNER_ONLY, self)?;
        folder.write_json(Access::FILE, OWNER_ONLY, &access)?;
        Ok(())
    }
}

/// Tells workers that are out of touch not to wait. If that fails, their patience ends the wait.
pub(crate) fn mark_ended(folder: &Folder) {
    if let Ok(mut access) = Access::read(&folder.path().join(Access::FILE)) {
        access.ended = true;
        let _ = folder.write_json(Access::FILE, OWNER_ONLY, &access);
    }
}
