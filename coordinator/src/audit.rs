//! Watches the results for what must never go unnoticed: contradictions, failed checks and crashes.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use forew_store::{Record, Status, Verdict};

use crate::jobs::Jobs;

/// Of each kind, this many are reported one by one. The table has them all.
const MOST_REPORTED: u64 = 100;

/// What makes a sweep fail, over all its results: also those from before a resume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// Instances with a verdict that contradicts another or the family's.
    pub contradictions: u64,
    pub failed_checks: u64,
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

impl From<&Record> for Gist {
    fn from(record: &Record) -> Self {
        Gist {
            status: record.status,
            verdict: record.verdict,
            check_failed: record.check.as_deref() == Some("failed"),
        }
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
    pub findings: Findings,
}

impl Audit {
    /// `expected` has the known verdict of each instance.
    pub(crate) fn new(jobs: Arc<Jobs>, dir: &Path, expected: &[Option<Verdict>]) -> Self {
        let beliefs =
            expected.iter().map(|verdict| verdict.map_or(Belief::None, Belief::Expected)).collect();
        Audit { jobs, folder: dir.join(Findings::FOLDER), beliefs, findings: Findings::default() }
    }

    pub(crate) fn see(&mut self, run: u32, gist: Gist, message: Option<&str>) {
        let message = message.unwrap_or("see its row in runs.csv");
        if gist.status == Status::Crash && within_quota(&mut self.findings.crashes) {
            tracing::error!("crash of {}: {message}", self.jobs.describe(run));
        }
        if gist.check_failed && within_quota(&mut self.findings.failed_checks) {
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
        if within_quota(&mut self.findings.contradictions) {
            let (which, saved) = (self.jobs.describe(run), self.save(run));
            tracing::error!(
                "CONTRADICTION: {which} says {}, but {against}. {saved}",
                verdict.name()
            );
        }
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

fn within_quota(count: &mut u64) -> bool {
    *count += 1;
    *count <= MOST_REPORTED
}
