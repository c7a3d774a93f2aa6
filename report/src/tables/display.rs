//! A table of finished text, for the terminal, the page and LaTeX.

use std::fmt;

use forew_words::grouped;

use crate::format::{printable, shortened};
use crate::text::Text;

#[derive(Clone, Debug, serde::Serialize)]
pub struct Table {
    /// The name of its file.
    pub name: &'static str,
    pub caption: String,
    pub(super) columns: Vec<Heading>,
    pub rows: Vec<Vec<Text>>,
}

#[derive(Clone, Debug, serde::Serialize)]
pub(super) struct Heading {
    pub text: Text,
    pub is_numeric: bool,
}

impl Table {
    /// Nobody reads more in print; the CSV files have them all.
    pub const MOST_ROWS: usize = 2000;

    /// A heading that starts with `>` is that of a numeric column.
    pub fn new(name: &'static str, caption: &str, headings: &[impl AsRef<str>]) -> Self {
        let heading = |text: &str| Heading {
            text: text.strip_prefix('>').unwrap_or(text).into(),
            is_numeric: text.starts_with('>'),
        };
        Table {
            name,
            caption: caption.into(),
            columns: headings.iter().map(|text| heading(text.as_ref())).collect(),
            rows: Vec::new(),
        }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<Text>>) {
        self.rows.push(row.into_iter().map(Into::into).collect());
    }

    /// Takes the first of `total` rows.
    pub fn fill<Cells>(&mut self, rows: impl Iterator<Item = Cells>, total: usize)
    where
        Cells: IntoIterator<Item: Into<Text>>,
    {
        rows.take(Self::MOST_ROWS).for_each(|row| self.push(row));
        if self.rows.len() < total {
            let [shown, total] = [self.rows.len(), total].map(grouped);
            self.caption += &format!(" The table shows {shown} of {total} rows.");
        }
    }

    /// The headings, and then each row.
    pub(super) fn lines(&self) -> impl Iterator<Item = Vec<&Text>> {
        let headings = self.columns.iter().map(|heading| &heading.text).collect();
        std::iter::once(headings).chain(self.rows.iter().map(|row| row.iter().collect()))
    }

    /// The most characters in a cell of each column.
    pub(super) fn widths(&self) -> Vec<usize> {
        let width = |column: usize| {
            self.lines().map(|line| line[column].to_string().chars().count()).max().unwrap_or(0)
        };
        (0..self.columns.len()).map(width).collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const WIDEST: usize = 90;
        let widths = self.widths();
        for line in self.lines() {
            let cells =
                line.iter().zip(&self.columns).zip(&widths).map(|((cell, heading), &width)| {
                    let cell = shortened(&printable(&cell.to_string()), WIDEST);
                    let width = width.min(WIDEST);
                    if heading.is_numeric {
                        format!("{cell:>width$}")
                    } else {
                        format!("{cell:<width$}")
                    }
                });
            writeln!(formatter, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}
