//! Tables, statistics, plots and a page from the rows of a sweep, and the comparison of two sweeps.
//!
//! ```text
//! rows ─▶ data ─▶ findings ─▶ plot (figures as data) ─▶ render (SVG, PNG, PGFPlots)
//!           │        └──────▶ tables, page
//!           └─▶ compare
//! ```
//!
//! Two rules hold throughout. A run that was stopped gives a lower bound, never a value. And a point of a curve pools
//! nothing but the draws and repetitions of one setting.

mod compare;
mod data;
mod findings;
mod folder;
mod format;
mod latex;
mod page;
mod plot;
mod render;
mod stats;
mod tables;

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use forew_store::Results;
use forew_words::counted;
use rayon::prelude::*;

pub use compare::{Comparison, Thresholds, compare};

use data::Dataset;
use findings::{CurveFits, Duel, Findings, Gallery};
use folder::Folder;
use tables::{Table, runs, summary, write_csv, write_parquet};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("cannot write {}: {source}; once that is mended, `forew report` writes the tables and plots again", path.display())]
    Write { path: PathBuf, source: std::io::Error },
    #[error(
        "the sweeps share no instance that the same procedure was run on: compare two runs of one config"
    )]
    NothingInCommon,
}

/// What the terminal shows at the end of a sweep: a short table, and where the files are.
#[derive(Debug)]
pub struct Summary {
    overview: Table,
    agreement: String,
    figures: usize,
    dir: PathBuf,
    warnings: Vec<String>,
}

impl Summary {
    /// What a reader of the results should know, for standard error.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = |name: &str| self.dir.join(name).display().to_string();
        writeln!(formatter, "{}{}\n\n{}\n", self.overview, self.overview.caption, self.agreement)?;
        writeln!(formatter, "report  {}", path("report.html"))?;
        writeln!(
            formatter,
            "plots   {} ({})",
            path("plots"),
            counted(self.figures, "figure", "figures")
        )?;
        writeln!(
            formatter,
            "tables  {}, runs.csv, summary.csv, fits.csv, wins.csv",
            path("runs.parquet")
        )
    }
}

/// Writes the tables, plots and page of a sweep into its folder. The same rows give the same files.
pub fn write(results: &Results, dir: &Path) -> Result<Summary, Error> {
    let folder = Folder::create(dir)?;
    let data = Dataset::new(&results.rows);
    let settings = || {
        folder.write_with("summary.csv", |file| {
            write_csv(file, &summary::fields(&data), summary::rows(&data))
        })
    };
    let frames = || rayon::join(|| write_runs(results, &data, &folder), settings);
    let ((runs, settings), summary) =
        rayon::join(frames, || write_findings(results, &data, &folder));
    let summary = runs.and(settings).and(summary)?;
    folder.finish()?;
    Ok(summary)
}

/// The shell commands that make the runs of an instance again, one for each procedure.
pub fn commands(results: &Results, instance: &str) -> Vec<String> {
    let mut commands: Vec<_> =
        results.rows.iter().filter(|run| run.instance.id == instance).map(runs::command).collect();
    commands.sort();
    commands.dedup();
    commands
}

fn write_runs<'a>(
    results: &'a Results,
    data: &'a Dataset<'a>,
    folder: &Folder,
) -> Result<(), Error> {
    let fields = runs::fields(data, &results.rows);
    folder.write_with("runs.parquet", |file| write_parquet(file, &fields, results.rows.iter()))?;
    folder.write_with("runs.csv", |file| write_csv(file, &fields, results.rows.iter()))
}

fn write_findings<'a>(
    results: &'a Results,
    data: &'a Dataset<'a>,
    folder: &Folder,
) -> Result<Summary, Error> {
    let findings = Findings::new(results, data);
    folder
        .write_with("wins.csv", |file| write_csv(file, &Duel::fields(), findings.duels.iter()))?;
    folder.write_with("fits.csv", |file| {
        write_csv(file, &CurveFits::fields(), findings.fits.iter().flat_map(CurveFits::rows))
    })?;

    let tables = findings.tables(data);
    for table in tables.iter().chain([&summary::table(data)]).filter(|table| !table.rows.is_empty())
    {
        folder.write(&format!("tables/{}.tex", table.name), table.latex())?;
    }
    let draw = |gallery: &Gallery| {
        gallery.figures.par_iter().map(|figure| render::write(figure, folder)).collect()
    };
    let drawings: Vec<Vec<String>> =
        findings.galleries.par_iter().map(draw).collect::<Result<_, _>>()?;
    folder.write_with("report.html", |file| {
        file.write_all(page::render(results, data, &findings, &tables, &drawings)?.as_bytes())
    })?;

    let [overview, ..] = tables;
    Ok(Summary {
        overview,
        agreement: findings::agreement(data).0,
        figures: drawings.iter().map(Vec::len).sum(),
        dir: folder.root.into(),
        warnings: findings.warnings.iter().map(|warning| format::printable(warning)).collect(),
    })
}
