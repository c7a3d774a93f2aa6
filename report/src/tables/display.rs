//! A table of finished text, for the terminal, the page and LaTeX.

use std::fmt;

use forew_words::grouped;

use crate::format::{printable, shortened};
use crate::latex::{document, escape};

/// Nobody reads more in print; the CSV files have them all.
const MOST_ROWS: usize = 2000;
/// A table with at most this many rows can float, also in a paper with two columns.
const ONE_PAGE: usize = 20;
/// The characters that fit across a landscape page in small type.
const PAGE: usize = 165;

#[derive(Clone, Debug, serde::Serialize)]
pub struct Table {
    /// The name of its file.
    pub name: &'static str,
    pub caption: String,
    columns: Vec<Heading>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Clone, Debug, serde::Serialize)]
struct Heading {
    text: String,
    is_numeric: bool,
}

impl Table {
    /// A heading that starts with `>` is that of a numeric column.
    pub fn new(name: &'static str, caption: &str, headings: &[impl AsRef<str>]) -> Self {
        let heading = |text: &str| Heading {
            text: text.trim_start_matches('>').into(),
            is_numeric: text.starts_with('>'),
        };
        Table {
            name,
            caption: caption.into(),
            columns: headings.iter().map(|text| heading(text.as_ref())).collect(),
            rows: Vec::new(),
        }
    }

    /// Takes the first of `total` rows.
    pub fn fill(&mut self, rows: impl Iterator<Item = Vec<String>>, total: usize) {
        self.rows.extend(rows.take(MOST_ROWS));
        if self.rows.len() == MOST_ROWS && total > MOST_ROWS {
            self.caption +=
                &format!(" The first {} of {} rows.", grouped(MOST_ROWS), grouped(total));
        }
    }

    fn lines(&self) -> impl Iterator<Item = Vec<&str>> {
        let headings = self.columns.iter().map(|heading| heading.text.as_str()).collect();
        std::iter::once(headings)
            .chain(self.rows.iter().map(|row| row.iter().map(String::as_str).collect()))
    }

    fn widths(&self) -> Vec<usize> {
        let width = |column: usize| {
            self.lines().map(|line| line[column].chars().count()).max().unwrap_or(0)
        };
        (0..self.columns.len()).map(width).collect()
    }

    pub fn latex(&self) -> String {
        // Long text wraps, and shares what the other columns leave of the line.
        let widths: Vec<_> = self.widths().into_iter().map(|width| width.min(80) + 3).collect();
        let wraps = |column: usize| !self.columns[column].is_numeric && widths[column] > 24;
        let sum = |wanted: bool| {
            (0..widths.len())
                .filter(|&column| wraps(column) == wanted)
                .map(|column| widths[column])
                .sum::<usize>()
        };
        let squeeze = (PAGE.saturating_sub(sum(false)).max(40) as f64 / sum(true) as f64).min(1.0);
        let alignment = self.columns.iter().enumerate().map(|(column, heading)| {
            match (wraps(column), heading.is_numeric) {
                (true, _) => {
                    format!(
                        ">{{\\raggedright\\arraybackslash}}p{{{:.0}em}}",
                        widths[column] as f64 * squeeze * 0.48
                    )
                }
                (_, true) => "r".into(),
                _ => "l".into(),
            }
        });
        let mut lines = self.lines().map(|line| {
            line.iter().map(|cell| escape(&shortened(cell, 300))).collect::<Vec<_>>().join(" & ")
                + " \\\\\n"
        });
        let headings = lines.next().unwrap_or_default();
        let (alignment, caption, rows) =
            (alignment.collect::<String>(), escape(&self.caption), lines.collect::<String>());
        let head = format!("\\toprule\n{headings}\\midrule\n");
        let body = if self.rows.len() <= ONE_PAGE {
            format!(
                "\\begin{{table}}[htp]\\centering\\footnotesize\n\\caption{{{caption}}}\\smallskip\n\
                 \\begin{{tabular}}{{{alignment}}}\n{head}{rows}\\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n"
            )
        } else {
            format!(
                "% Compile twice: only then do the columns of a long table line up.\n\
                 {{\\footnotesize\\begin{{longtable}}{{{alignment}}}\n\\caption{{{caption}}} \\\\\n\
                 {head}\\endfirsthead\n{head}\\endhead\n\\bottomrule\\endfoot\n{rows}\\end{{longtable}}}}\n"
            )
        };
        document(
            "\\usepackage{array,booktabs,longtable}\n\\usepackage[a4paper,landscape,margin=12mm]{geometry} % only for this page\n",
            ["", ""],
            &body,
        )
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const WIDEST: usize = 90;
        let widths = self.widths();
        for line in self.lines() {
            let cells =
                line.iter().zip(&self.columns).zip(&widths).map(|((cell, heading), &width)| {
                    let (cell, width) = (shortened(&printable(cell), WIDEST), width.min(WIDEST));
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
