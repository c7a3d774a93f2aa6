//! Watches the results for what must never go unnoticed: contradictions, failed checks and crashes.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use forew_store::{CheckLevel, Entry, Status, Verdict};

use crate::jobs::Jobs;

/// Of each kind, this many are reported one by one. The table has them all.
const MOST_REPORTED: u64 = 100;

/// What makes a sweep fail, over all its results: also those from before a resume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// Instances with a verdict that contradicts another or the family's.
    pub contradictions: u64,
    /// Runs whose evidence is wrong.
    pub failed_checks: u64,
    /// Runs with the status `crash`.
    pub crashes: u64,
}

impl Findings {
    /// Where in the results folder the OMQs of contradictions and failed checks are saved.
    pub const FOLDER: &str = "contradictions";
}

/// The little that is kept in memory of each result.
#[derive(Clone, Copy)]
pub(crate) struct Gist {
    pub status: Status,
    verdict: Option<Verdict>,
    check_failed: bool,
}

impl From<&Entry> for Gist {
    fn from(entry: &Entry) -> Self {
        let check_failed = entry.check_level() == Some(CheckLevel::Failed);
        Gist { status: entry.record.status, verdict: entry.record.verdict, check_failed }
    }
}

/// What is known of an instance's verdict.
#[derive(Clone, Copy)]
enum Belief {
    None,
    Expected(Verdict),
    Found(Verdict, u32),
    Contradicted,
}

pub(crate) struct Audit {
    jobs: Arc<Jobs>,
    folder: PathBuf,
    beliefs: Vec<Belief>,
    /// The kinds and runs that the user has heard of, also in earlier rounds.
    reported: HashSet<(&'static str, String)>,
    pub findings: Findings,
}

impl Audit {
    /// `expected` has the known verdict of each instance.
    pub(crate) fn new(
        jobs: Arc<Jobs>,
        dir: &Path,
        expected: &[Option<Verdict>],
        earlier: Option<&mut Audit>,
    ) -> Self {
        let beliefs =
            expected.iter().map(|verdict| verdict.map_or(Belief::None, Belief::Expected)).collect();
        let reported = earlier.map(|it| std::mem::take(&mut it.reported)).unwrap_or_default();
        Audit {
            jobs,
            reported,
            folder: dir.join(Findings::FOLDER),
            beliefs,
            findings: Findings::default(),
        }
    }

    pub(crate) fn see(&mut self, run: u32, gist: Gist, message: Option<&str>) {
        let message = message.unwrap_or("see its row in runs.csv");
        if gist.status == Status::Crash && self.is_news("crash", run, |it| &mut it.crashes) {
            tracing::error!("crash of {}: {message}", self.jobs.describe(run));
        }
        if gist.check_failed && self.is_news("check", run, |it| &mut it.failed_checks) {
            tracing::error!(
                "the check failed for {}: {message}. {}",
                self.jobs.describe(run),
                self.save(run)
            );
        }
        let Some(verdict) = gist.verdict else { return };
        let belief = &mut self.beliefs[self.jobs.shape.place(run).instance as usize];
        let against = match *belief {
            Belief::None => return *belief = Belief::Found(verdict, run),
            Belief::Expected(known) if known != verdict => {
                format!("the family is known to be {}", known.name())
            }
            Belief::Found(found, by) if found != verdict => {
                format!("{} says {}", self.jobs.describe(by), found.name())
            }
            _ => return,
        };
        *belief = Belief::Contradicted;
        if self.is_news("contradiction", run, |it| &mut it.contradictions) {
            let (which, saved) = (self.jobs.describe(run), self.save(run));
            tracing::error!(
                "CONTRADICTION: {which} says {}, but {against}. {saved}",
                verdict.name()
            );
        }
    }

    /// Counts a finding, and says whether to report it.
    fn is_news(
        &mut self,
        kind: &'static str,
        run: u32,
        count: fn(&mut Findings) -> &mut u64,
    ) -> bool {
        let count = count(&mut self.findings);
        *count += 1;
        let which =
            || format!("{} {}", self.jobs.describe(run), self.jobs.shape.place(run).repetition);
        *count <= MOST_REPORTED && self.reported.insert((kind, which()))
    }

    /// Saves the OMQ of a run, and says where.
    fn save(&self, run: u32) -> String {
        let saved = self.jobs.files(run).into_iter().map(|(name, text)| {
            let path = self.folder.join(name);
            fs::create_dir_all(&self.folder).and_then(|()| fs::write(&path, &*text))?;
            Ok(path.display().to_string())
        });
        match saved.collect::<std::io::Result<Vec<_>>>() {
            Ok(paths) => format!("The OMQ is saved as {}", paths.join(" and ")),
            Err(error) => {
                format!("The OMQ could not be saved in {}: {error}", self.folder.display())
            }
        }
    }
}
