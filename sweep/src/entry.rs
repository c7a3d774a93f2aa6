//! One item of `sweeps`, whose instances are numbered and made on demand.

use std::path::Path;
use std::sync::Arc;

use forew_generators::{Family, Member, Value};
use forew_store::{Instance, Verdict};

use crate::{Input, Text};

/// A hash of what decides an instance's results. Results folders hold these, so they must never change.
pub(crate) type Id = u128;

#[derive(Debug)]
pub(crate) enum Entry {
    Family(Product),
    Files(Vec<FileQuery>),
}

impl Entry {
    /// Its family and its parameters.
    pub fn names(&self) -> (&str, Vec<&str>) {
        match self {
            Entry::Family(Product { family, .. }) => {
                (family.name, family.parameters.iter().map(|parameter| parameter.name).collect())
            }
            Entry::Files(_) => ("file", vec!["file", "query"]),
        }
    }

    pub fn len(&self) -> u64 {
        match self {
            Entry::Family(product) => {
                product.axes.iter().fold(1, |all, axis| all.saturating_mul(axis.len() as u64))
            }
            Entry::Files(queries) => queries.len() as u64,
        }
    }
}

/// Every combination of some values for each parameter of a family.
#[derive(Debug)]
pub(crate) struct Product {
    pub family: &'static Family,
    /// In the order of the family's parameters.
    pub axes: Vec<Vec<Value>>,
}

impl Product {
    /// The combination with this number. The last parameter changes fastest.
    pub fn point(&self, mut number: usize) -> Point {
        let mut values = Vec::with_capacity(self.axes.len());
        for axis in self.axes.iter().rev() {
            values.push(axis[number % axis.len()]);
            number /= axis.len();
        }
        values.reverse();
        Point { family: self.family, values }
    }
}

pub(crate) struct Point {
    pub family: &'static Family,
    pub values: Vec<Value>,
}

impl Point {
    fn arguments(&self) -> impl Iterator<Item = (&'static str, Value)> {
        self.family
            .parameters
            .iter()
            .map(|parameter| parameter.name)
            .zip(self.values.iter().copied())
    }

    /// The id that this point would have with the `ignored` parameters at their defaults.
    ///
    /// Defaults are left out of the hash, so that a family can gain a parameter and keep its ids.
    pub fn id(&self, ignored: &[&str]) -> Id {
        use std::fmt::Write;
        let mut text = String::with_capacity(128) + self.family.name;
        for (parameter, value) in self.family.parameters.iter().zip(&self.values) {
            if *value != parameter.default && !ignored.contains(&parameter.name) {
                let _ = write!(text, " {}={value}", parameter.name);
            }
        }
        id_of(text.as_bytes())
    }

    fn member(&self) -> Member {
        let words: Vec<(&str, String)> =
            self.arguments().map(|(name, value)| (name, value.to_string())).collect();
        let pairs: Vec<(&str, &str)> =
            words.iter().map(|(name, word)| (*name, word.as_str())).collect();
        self.family.member(&pairs).expect("the values were checked when the sweep was read")
    }

    pub fn instance(&self, id: String) -> Instance {
        let column = |value| match value {
            Value::Integer(number) => forew_store::Value::Integer(number),
            Value::Share(share) => forew_store::Value::Real(share),
            Value::Flag(flag) => forew_store::Value::Bool(flag),
            Value::Choice(choice) => forew_store::Value::Text(choice.into()),
        };
        let command = ["generate", self.family.name].map(String::from).into_iter();
        Instance {
            id,
            family: self.family.name.into(),
            parameters: self
                .arguments()
                .map(|(name, value)| (name.into(), column(value)))
                .collect(),
            expected: self
                .member()
                .rewritable()
                .map(|yes| if yes { Verdict::Rewritable } else { Verdict::NotRewritable }),
            source: command
                .chain(self.arguments().map(|(name, value)| format!("{name}={value}")))
                .collect(),
        }
    }

    pub fn input(&self) -> Input {
        let text = Text::new(self.family.name, self.member().text().into_bytes());
        Input { texts: vec![text], label: None, atomic: false, data: None }
    }
}

/// One query of an OMQ file.
#[derive(Debug)]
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
    /// With no label.
    pub input: Input,
}

impl FileQuery {
    /// The file's name counts, so that two copies each get their row. Its folder does not, so that it can move.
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
        let Reading { file, label_prefix, input } = &*self.reading;
        let argument = |Text { name, .. }: &Text| {
            format!("{}{name}", if name.starts_with('-') { "./" } else { "" })
        };
        let mut source: Vec<String> = input.texts.iter().map(argument).collect();
        source.extend(input.atomic.then(|| "--atomic".into()));
        source.extend(input.data.iter().map(|data| format!("--data={data}")));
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

fn id_of(bytes: &[u8]) -> Id {
    blake3::hash(bytes).as_bytes()[..size_of::<Id>()]
        .iter()
        .fold(0, |id, &byte| id << 8 | Id::from(byte))
}
