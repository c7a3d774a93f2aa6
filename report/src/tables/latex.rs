//! A table as LaTeX that is never wider than its line, also in a paper with two columns.

use super::display::{Heading, Table};
use crate::format::shortened;
use crate::latex::{breakable, document, escape, shrunk_to_fit};

const PREAMBLE: &str = "\\usepackage{array,booktabs,graphicx,longtable}\n\
     \\usepackage[a4paper,margin=15mm]{geometry} % only for this page\n";
/// The characters, with the room between cells, that one column of two holds in small type.
const COLUMN: usize = 72;
/// The same for a page. No common class has a narrower one.
const PAGE: f64 = 76.0;
const BETWEEN_CELLS: usize = 2;
/// The rows of one float, if none wraps, and if they may.
const PLAIN_ROWS: usize = 40;
const WRAPPED_ROWS: usize = 12;
/// LaTeX holds back only so many floats.
const MOST_FLOATS: usize = 10;

impl Table {
    pub fn latex(&self) -> String {
        let width: usize = self.widths().iter().map(|width| width + BETWEEN_CELLS).sum();
        let is_narrow = width <= COLUMN && self.rows.len() <= MOST_FLOATS * PLAIN_ROWS;
        document(PREAMBLE, ["", ""], &if is_narrow { self.in_a_column() } else { self.across() })
    }

    /// Floats of one column, as many as the rows need.
    fn in_a_column(&self) -> String {
        let letter = |is_numeric| if is_numeric { "r" } else { "l" };
        let alignment: String = self.columns.iter().map(|it| letter(it.is_numeric)).collect();
        let (head, rows) = self.set(|_, words| escape(words));
        let float = |(index, rows): (usize, &[String])| {
            let caption = if index == 0 { escape(&self.caption) } else { "Continued.".into() };
            let tabular = format!(
                "\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n{head}{}\
                 \\bottomrule\n\\end{{tabular}}%\n",
                rows.concat()
            );
            format!(
                "\\begin{{table}}[htp]\\sloppy\\centering\\footnotesize\
                 \\setlength\\tabcolsep{{3.5pt}}\n\
                 \\caption{{{caption}}}\\smallskip\n{}\\end{{table}}\n",
                shrunk_to_fit(&tabular)
            )
        };
        rows.chunks(PLAIN_ROWS).enumerate().map(float).collect()
    }

    /// As wide as the text, with cells that wrap.
    fn across(&self) -> String {
        let shares = self.shares();
        let column = |(heading, share): (&Heading, &f64)| {
            let side = if heading.is_numeric { "left" } else { "right" };
            format!(
                ">{{\\ragged{side}\\arraybackslash}}\
                 p{{\\dimexpr{share:.3}\\linewidth-2\\tabcolsep}}\n"
            )
        };
        let alignment: String = self.columns.iter().zip(&shares).map(column).collect();
        let room = |column: usize| ((shares[column] * PAGE) as usize).saturating_sub(1).max(2);
        let (head, rows) = self.set(|column, words| breakable(words, room(column)));
        let (caption, body) = (escape(&self.caption), rows.concat());
        let style = "\\scriptsize\\setlength\\tabcolsep{2pt}";
        if rows.len() <= WRAPPED_ROWS {
            return format!(
                "\\begin{{table*}}[tp]\\centering{style}\n\\caption{{{caption}}}\\smallskip\n\
                 \\begin{{tabular}}{{{alignment}}}\n{head}{body}\\bottomrule\n\\end{{tabular}}\n\
                 \\end{{table*}}\n"
            );
        }
        format!(
            "% A long table needs pages of one column.\n\
             \\let\\forewcolumns\\relax\n\
             \\csname if@twocolumn\\endcsname\\onecolumn\\def\\forewcolumns{{\\twocolumn}}\\fi\n\
             {{{style}\\begin{{longtable}}{{{alignment}}}\n\\caption{{{caption}}} \\\\\n\
             {head}\\endfirsthead\n{head}\\endhead\n\\bottomrule\\endfoot\n\
             {body}\\end{{longtable}}}}\n\
             \\forewcolumns\n"
        )
    }

    /// Each column's share of the line. A cell of many words needs only part of its width.
    fn shares(&self) -> Vec<f64> {
        const UNBROKEN: usize = 12;
        let need = |width: usize| {
            (width.min(UNBROKEN) + BETWEEN_CELLS) as f64
                + (width.min(120).saturating_sub(UNBROKEN) as f64).sqrt() * 1.5
        };
        let needs: Vec<f64> = self.widths().into_iter().map(need).collect();
        let total: f64 = needs.iter().sum();
        needs.iter().map(|need| (need / total * 1000.0).floor() / 1000.0).collect()
    }

    /// The head and the rows. `words` sets the words of a cell in the column with this number.
    fn set(&self, words: impl Fn(usize, &str) -> String) -> (String, Vec<String>) {
        let mut lines = self.lines().map(|line| {
            let cells = line
                .iter()
                .enumerate()
                .map(|(column, cell)| cell.latex_with(|text| words(column, &shortened(text, 300))));
            cells.collect::<Vec<_>>().join(" & ") + " \\\\\n"
        });
        (format!("\\toprule\n{}\\midrule\n", lines.next().unwrap_or_default()), lines.collect())
    }
}
