//! Tables, statistics, plots and a page from the runs of sweeps, and the comparison of two sweeps.
//!
//! ```text
//! runs ─▶ data ─▶ findings ─▶ plot (figures as data) ─▶ render (SVG, PNG, PDF, PGFPlots)
//!           │        └──────▶ tables, page
//!           └─▶ compare
//! ```
//!
//! Two rules hold throughout. A run that was stopped gives a lower bound, never a value. And a
//! point of a curve pools nothing but the draws and repetitions of one setting.

mod compare;
mod data;
mod error;
mod findings;
mod folder;
mod format;
mod latex;
mod pack;
mod page;
mod plot;
mod render;
mod stats;
mod tables;
mod text;
mod threads;

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use forew_store::{Results, Sweep};
use forew_words::counted;
use rayon::prelude::*;

pub use compare::{Comparison, Thresholds, compare, compare_sweeps};
pub use error::Error;
pub use pack::pack;
pub use threads::spare_threads;

use data::{Dataset, Study};
use findings::{CurveFits, Duel, Findings, Gallery, Reach, Tables};
use folder::Folder;
use tables::{Table, runs, summary, write_csv, write_csv_batches, write_parquet};

/// The curves whose reach the terminal shows.
const MOST_LINES: usize = 60;

/// What the terminal shows at the end of a sweep: two short tables, and where the files are.
#[derive(Debug)]
pub struct Summary {
    reach: Table,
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
        if !self.reach.rows.is_empty() {
            writeln!(formatter, "{}{}\n", self.reach, self.reach.caption)?;
        }
        let caption = self.overview.caption.replace(". ", ".\n");
        writeln!(formatter, "{}{caption}\n\n{}\n", self.overview, self.agreement)?;
        let [page, plots, runs] =
            ["report.html", "plots", "runs.parquet"].map(|it| self.dir.join(it));
        let figures = counted(self.figures, "figure", "figures");
        writeln!(formatter, "report  {}", page.display())?;
        writeln!(formatter, "plots   {} ({figures})", plots.display())?;
        let others = "runs.csv, summary.csv, reach.csv, fits.csv, wins.csv";
        writeln!(formatter, "tables  {}, {others}", runs.display())
    }
}

/// [`write_sweeps`] for the part of one sweep that every release knows.
pub fn write(results: &Results, dir: &Path) -> Result<Summary, Error> {
    write_sweeps(vec![(dir.into(), results.clone().into())], dir)
}

/// Writes the tables, plots and page of some sweeps into `dir`. The same runs give the same files.
///
/// Each sweep comes with its folder, which is not read: its name tells the series of a procedure
/// apart where builds, machines or limits differ.
pub fn write_sweeps(sweeps: Vec<(PathBuf, Sweep)>, dir: &Path) -> Result<Summary, Error> {
    threads::with_pool(|| {
        let folder = Folder::create(dir)?;
        let study = Study::new(sweeps);
        let data = Dataset::new(&study);
        let settings = || {
            folder.write_with("summary.csv", |file| {
                let fields = summary::fields(&study, &data);
                write_csv_batches(file, &fields, summary::rows(&study, &data))
            })
        };
        let frames = || rayon::join(|| write_runs(&study, &data, &folder), settings);
        let ((runs, settings), summary) =
            rayon::join(frames, || write_findings(&study, &data, &folder));
        let summary = runs.and(settings).and(summary)?;
        folder.finish()?;
        Ok(summary)
    })
}

/// [`sweep_commands`] for the part of a sweep that every release knows.
pub fn commands(results: &Results, instance: &str) -> Vec<String> {
    let mut sweep = Sweep::default();
    let rows = results.rows.iter().filter(|row| row.instance.id == instance);
    sweep.runs = rows.cloned().map(Into::into).collect();
    sweep_commands(&sweep, instance)
}

/// The shell commands that make the runs of an instance again, one for each procedure.
pub fn sweep_commands(sweep: &Sweep, instance: &str) -> Vec<String> {
    let own = sweep.runs.iter().filter(|run| run.instance.id == instance);
    let mut commands: Vec<_> =
        own.map(|run| runs::command(run, &run.procedure, &sweep.tools)).collect();
    commands.sort();
    commands.dedup();
    commands
}

fn write_runs<'a>(study: &'a Study, data: &'a Dataset<'a>, folder: &Folder) -> Result<(), Error> {
    let fields = runs::fields(study, data);
    folder.write_with("runs.parquet", |file| write_parquet(file, &fields, study.runs.iter()))?;
    folder.write_with("runs.csv", |file| write_csv(file, &fields, study.runs.iter()))
}

fn write_findings<'a>(
    study: &'a Study,
    data: &'a Dataset<'a>,
    folder: &Folder,
) -> Result<Summary, Error> {
    let findings = Findings::new(study, data)?;
    let Findings { duels, fits, reaches, galleries, warnings } = &findings;
    folder.write_with("wins.csv", |file| write_csv(file, &Duel::fields(), duels.iter()))?;
    folder.write_with("fits.csv", |file| {
        write_csv(file, &CurveFits::fields(), fits.iter().flat_map(CurveFits::rows))
    })?;
    folder.write_with("reach.csv", |file| {
        write_csv(file, &Reach::fields(), reaches.iter().flat_map(|reach| reach.rows(data)))
    })?;

    let tables = findings.tables(study, data)?;
    write_latex(&tables, &summary::table(study, data)?, folder)?;
    let draw = |gallery: &Gallery| {
        gallery.figures.par_iter().map(|figure| render::write(figure, folder)).collect()
    };
    let drawings: Vec<Vec<String>> = galleries.par_iter().map(draw).collect::<Result<_, _>>()?;
    folder.write_with("report.html", |file| {
        file.write_all(page::render(study, data, &findings, &tables, &drawings)?.as_bytes())
    })?;

    Ok(Summary {
        reach: findings.reach_table(data, MOST_LINES),
        overview: tables.overview,
        agreement: findings::agreement(data).0,
        figures: drawings.iter().map(Vec::len).sum(),
        dir: folder.root.into(),
        warnings: warnings.iter().map(|warning| format::printable(warning)).collect(),
    })
}

fn write_latex(tables: &Tables, summary: &Table, folder: &Folder) -> Result<(), Error> {
    let Tables { narrow_overview, reach, wins, growth, fits, .. } = tables;
    let all = [narrow_overview, reach, wins, growth, fits, summary];
    all.into_iter()
        .filter(|table| !table.rows.is_empty())
        .try_for_each(|table| folder.write(&format!("tables/{}.tex", table.name), table.latex()))
}
