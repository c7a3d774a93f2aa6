//! Typed columns of any kind of item, written in batches so that a million rows need little memory.

use std::borrow::Cow;
use std::io::{self, Write};

use forew_store::{Instance, Value};
use polars::prelude::*;

use crate::Error;
use crate::data::{Dataset, Key};

const BATCH: usize = 1 << 15;

/// The value of an item in a column.
#[derive(serde::Serialize)]
#[serde(untagged)]
pub enum Cell<'a> {
    Text(Option<Cow<'a, str>>),
    Integer(Option<i64>),
    Real(Option<f64>),
    Bool(Option<bool>),
}

type ReadText<'a, T> = dyn for<'t> Fn(&'t T) -> Option<Cow<'t, str>> + Sync + 'a;
type Read<'a, T, V> = dyn Fn(&T) -> Option<V> + Sync + 'a;

/// A column has its type also where all its values are null.
enum Reader<'a, T> {
    Text(Box<ReadText<'a, T>>),
    Integer(Box<Read<'a, T, i64>>),
    Real(Box<Read<'a, T, f64>>),
    Bool(Box<Read<'a, T, bool>>),
}

pub struct Field<'a, T> {
    pub name: String,
    reader: Reader<'a, T>,
}

impl<'a, T> Field<'a, T> {
    pub fn text(name: &str, read: impl for<'t> Fn(&'t T) -> Option<&'t str> + Sync + 'a) -> Self {
        Field {
            name: name.into(),
            reader: Reader::Text(Box::new(move |item| read(item).map(Cow::Borrowed))),
        }
    }

    pub fn string(name: &str, read: impl Fn(&T) -> Option<String> + Sync + 'a) -> Self {
        Field {
            name: name.into(),
            reader: Reader::Text(Box::new(move |item| read(item).map(Cow::Owned))),
        }
    }

    pub fn integer<N: TryInto<i64>>(
        name: &str,
        read: impl Fn(&T) -> Option<N> + Sync + 'a,
    ) -> Self {
        Field {
            name: name.into(),
            reader: Reader::Integer(Box::new(move |item| read(item)?.try_into().ok())),
        }
    }

    pub fn real(name: &str, read: impl Fn(&T) -> Option<f64> + Sync + 'a) -> Self {
        Field {
            name: name.into(),
            reader: Reader::Real(Box::new(move |item| {
                read(item).filter(|value| value.is_finite())
            })),
        }
    }

    pub fn flag(name: &str, read: impl Fn(&T) -> Option<bool> + Sync + 'a) -> Self {
        Field { name: name.into(), reader: Reader::Bool(Box::new(read)) }
    }

    /// The column of a parameter, with the narrowest type that holds all its values.
    pub fn parameter(
        data: &Dataset,
        name: &'a str,
        instance: for<'t> fn(&'t T) -> &'t Instance,
    ) -> Self
    where
        T: 'a,
    {
        let settings = data.families.iter().flat_map(|family| &family.settings);
        let keys = || {
            settings
                .clone()
                .map(|setting| Key::parameter(setting.cases[0].instance, name))
                .filter(|key| *key != Key::Missing)
        };
        let read = move |item: &T| {
            instance(item)
                .parameters
                .iter()
                .find(|(known, _)| &**known == name)
                .map(|(_, value)| value.clone())
        };
        if keys().all(|key| matches!(key, Key::Integer(_))) {
            Field::integer(name, move |item| {
                if let Value::Integer(value) = read(item)? { Some(value) } else { None }
            })
        } else if keys().all(|key| key.number().is_some()) {
            Field::real(name, move |item| Key::from(&read(item)?).number())
        } else if keys().all(|key| matches!(key, Key::Bool(_))) {
            Field::flag(name, move |item| Some(read(item)? == Value::Bool(true)))
        } else {
            Field::string(name, move |item| Some(read(item)?.to_string()))
        }
    }

    pub fn cell<'t>(&self, item: &'t T) -> Cell<'t> {
        match &self.reader {
            Reader::Text(read) => Cell::Text(read(item)),
            Reader::Integer(read) => Cell::Integer(read(item)),
            Reader::Real(read) => Cell::Real(read(item)),
            Reader::Bool(read) => Cell::Bool(read(item)),
        }
    }

    fn column(&self, items: &[T], is_for_spreadsheets: bool) -> Column {
        let (name, items) = (PlSmallStr::from(self.name.as_str()), items.iter());
        match &self.reader {
            Reader::Text(read) => {
                let guard = |text| if is_for_spreadsheets { inert(text) } else { text };
                StringChunked::from_iter_options(name, items.map(|item| read(item).map(guard)))
                    .into_column()
            }
            Reader::Integer(read) => {
                Int64Chunked::from_iter_options(name, items.map(read)).into_column()
            }
            Reader::Real(read) => {
                Float64Chunked::from_iter_options(name, items.map(read)).into_column()
            }
            Reader::Bool(read) => {
                BooleanChunked::from_iter_options(name, items.map(read)).into_column()
            }
        }
    }
}

/// Text that a spreadsheet will not run as a formula.
pub fn inert<'a>(text: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let text = text.into();
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}").into()
    } else {
        text
    }
}

fn frame<T>(
    fields: &[Field<T>],
    items: &[T],
    is_for_spreadsheets: bool,
) -> PolarsResult<DataFrame> {
    let column = |(index, field): (usize, &Field<T>)| {
        let column = field.column(items, is_for_spreadsheets);
        // A template's parameter may have the name of one of our columns, which all come after it.
        match fields[index + 1..].iter().any(|later| later.name == field.name) {
            true => column.with_name(format!("{} (parameter)", field.name).into()),
            false => column,
        }
    };
    DataFrame::new(items.len(), fields.iter().enumerate().map(column).collect())
}

pub fn batches<T>(mut items: impl Iterator<Item = T>) -> impl Iterator<Item = Vec<T>> {
    std::iter::from_fn(move || {
        Some(items.by_ref().take(BATCH).collect::<Vec<_>>()).filter(|batch| !batch.is_empty())
    })
}

pub fn write_csv<T>(
    file: impl Write,
    fields: &[Field<T>],
    items: impl Iterator<Item = T>,
) -> io::Result<()> {
    write_csv_batches(file, fields, batches(items).map(Ok))
}

pub fn write_csv_batches<T>(
    file: impl Write,
    fields: &[Field<T>],
    batches: impl Iterator<Item = Result<Vec<T>, Error>>,
) -> io::Result<()> {
    let write = || {
        let mut writer = CsvWriter::new(file).batched(frame(fields, &[], true)?.schema())?;
        for batch in batches {
            writer.write_batch(&frame(fields, &batch?, true)?)?;
        }
        Ok(writer.finish()?)
    };
    write().map_err(io::Error::other::<Error>)
}

pub fn write_parquet<T>(
    file: impl Write,
    fields: &[Field<T>],
    items: impl Iterator<Item = T>,
) -> io::Result<()> {
    let write = || {
        let mut writer = ParquetWriter::new(file).batched(frame(fields, &[], false)?.schema())?;
        batches(items).try_for_each(|batch| writer.write_batch(&frame(fields, &batch, false)?))?;
        writer.finish()
    };
    write().map(drop).map_err(io::Error::other)
}
