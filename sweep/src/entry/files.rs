//! The instances of an entry with `files`.

use std::path::Path;
use std::sync::Arc;

use forew_store::Instance;

use super::id::{Id, id_of};
use crate::Input;

/// One query of an OMQ file.
#[derive(Clone, Debug)]
pub(crate) struct FileQuery {
    pub reading: Arc<Reading>,
    pub label: String,
}

/// What the queries of one file share.
#[derive(Debug)]
pub(crate) struct Reading {
    /// The rules' file, relative to the sweep file.
    pub file: Arc<str>,
    /// Stands before a label in the table, where several files of queries may have the same labels.
    pub label_prefix: String,
    /// The files and flags with which `forew decide` reads the same.
    pub arguments: Vec<String>,
    /// With no label.
    pub input: Input,
}

impl FileQuery {
    /// The file's name counts, so that two copies each get their row. Its folder does not, so that
    /// it can move.
    pub fn id(&self) -> Id {
        self.id_under(
            Path::new(&*self.reading.file).file_name().unwrap_or_default().as_encoded_bytes(),
        )
    }

    /// Tells apart copies of one name in several folders.
    pub fn id_with_folder(&self) -> Id {
        self.id_under(format!("./{}", self.reading.file).as_bytes())
    }

    fn id_under(&self, name: &[u8]) -> Id {
        let input = &self.reading.input;
        let selection = [
            self.label.as_str(),
            if input.atomic { "atomic" } else { "" },
            input.data.as_deref().unwrap_or("*"),
        ];
        let parts = selection.map(str::as_bytes).into_iter().chain([name]);
        let mut bytes = b"file".to_vec();
        for part in parts.chain(input.texts.iter().map(|text| &text.hash[..])) {
            bytes.extend((part.len() as u64).to_le_bytes());
            bytes.extend(part);
        }
        id_of(&bytes)
    }

    pub fn instance(&self, id: String) -> Instance {
        let Reading { file, label_prefix, arguments, .. } = &*self.reading;
        let mut source = arguments.clone();
        source.push(format!("--label={}", self.label));
        let columns =
            [("file", file.clone()), ("query", format!("{label_prefix}{}", self.label).into())];
        let parameters =
            columns.map(|(name, text)| (name.into(), forew_store::Value::Text(text))).into();
        Instance { id, family: "file".into(), parameters, expected: None, source }
    }

    pub fn input(&self) -> Input {
        Input { label: Some(self.label.clone()), ..self.reading.input.clone() }
    }
}
