//! The texts of an instance.

use std::sync::Arc;

/// DLGP texts, and the options of `forew_logic::dlgp::load` that leave exactly one query of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The rules, and then any file of queries.
    pub texts: Vec<Text>,
    /// `None` where the texts have only one query.
    pub label: Option<String>,
    /// Whether the queries are one per predicate of the rules.
    pub atomic: bool,
    /// The data schema, in place of that of the texts.
    pub data: Option<String>,
}

/// The bytes of a file, not yet decoded. All its instances share them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Text {
    /// What messages call it.
    pub name: Arc<str>,
    /// Its content.
    pub bytes: Arc<[u8]>,
    /// BLAKE3 of the bytes.
    pub hash: [u8; 32],
}

impl Text {
    pub(crate) fn new(name: &str, bytes: Vec<u8>) -> Self {
        Text { name: name.into(), hash: blake3::hash(&bytes).into(), bytes: bytes.into() }
    }
}
