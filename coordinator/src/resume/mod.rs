//! Lays a plan over a results folder: which of its runs the journal has already.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

use forew_store::{Agenda, Entry, Folder, Status};
use forew_sweep::Config;
use forew_words::counted;

use crate::audit::{Audit, Gist};
use crate::filter::{Filter, Subject};
use crate::jobs::Jobs;
use crate::scheduler::Backlog;
use crate::{Error, Options, OtherBuilds, Progress};

/// A plan as it lies over the folder. With `until: limit`, each is followed by a larger one.
pub(crate) struct Round {
    pub config: Config,
    pub jobs: Arc<Jobs>,
    pub audit: Audit,
    pub progress: Progress,
    only_build: Option<String>,
}

/// The results to drop, so that their runs are made again.
#[derive(Clone, Copy, Default)]
struct Again<'a> {
    crashes: bool,
    filter: Option<&'a Filter>,
}

/// What the journal has for a plan.
struct Recall {
    config: Config,
    jobs: Arc<Jobs>,
    agenda: Agenda,
    /// By run. Those that are `dropped` are still here.
    gists: Vec<Option<Gist>>,
    dropped: BTreeSet<u32>,
    builds: Vec<String>,
    /// Per run, the position of its result's build in `builds`.
    made_by: Vec<u32>,
    damaged: u64,
}

impl Round {
    /// A new sweep is one with an empty journal. A refusal leaves the folder's plan as it was.
    pub(crate) fn first(
        folder: &Folder,
        config: &Config,
        options: &Options,
        filter: Option<&Filter>,
        build: &str,
    ) -> Result<(Round, Backlog), Error> {
        let only_build = match options.other_builds {
            OtherBuilds::Rerun => Some(build.into()),
            OtherBuilds::Keep => None,
            // Results that a rerun has put aside stay so, also if it was interrupted.
            OtherBuilds::Refuse => folder.agenda().and_then(|agenda| agenda.outline.only_build),
        };
        let again = Again { crashes: options.retry_crashes, filter };
        let mut recall = Recall::catching_up(folder, config.clone(), &only_build, again)?;
        if recall.damaged > 0 {
            let places = counted(recall.damaged as usize, "damaged place", "damaged places");
            tracing::warn!(
                "the journal has {places}. A run that has lost its result is made again"
            );
        }
        match (filter, recall.dropped.len()) {
            (None, _) => {}
            (Some(_), 0) => tracing::warn!("no result matches the filter of --rerun"),
            (Some(_), runs) => tracing::info!("making {} again", counted(runs, "run", "runs")),
        }
        for run in std::mem::take(&mut recall.dropped) {
            recall.gists[run as usize] = None;
        }
        let backlog = recall.backlog();
        let others = recall.other_builds(&backlog, build);
        if !others.is_empty() && backlog.unsettled() > 0 {
            if options.other_builds == OtherBuilds::Refuse {
                return Err(Error::OtherBuilds {
                    dir: folder.path().into(),
                    others,
                    own: build.into(),
                });
            }
            tracing::warn!(
                "the table mixes the timings of this build ({build}) with those of {others}"
            );
        }
        if only_build.is_some_and(|only| only != build) && backlog.unsettled() > 0 {
            // None of that build's results is in this table, and this build's must count.
            let recall =
                Recall::catching_up(folder, config.clone(), &Some(build.into()), Again::default())?;
            let backlog = recall.backlog();
            return Ok((recall.commit(folder, &backlog, None)?, backlog));
        }
        Ok((recall.commit(folder, &backlog, None)?, backlog))
    }

    /// Call it once `backlog` is settled and on the disk. `None` where the sweep has all its sizes.
    pub(crate) fn advance(
        &mut self,
        folder: &Folder,
        backlog: &Backlog,
    ) -> Result<Option<Backlog>, Error> {
        let warn = |warning| tracing::warn!("{warning}");
        let Some(config) = extended(&self.config, &self.jobs, backlog, warn)? else {
            let beyond = self.jobs.runs_beyond_reach(backlog);
            self.progress.planned -= beyond;
            (0..beyond).for_each(|_| self.progress.discount(Status::Skipped));
            return Ok(None);
        };
        let recall = Recall::catching_up(folder, config, &self.only_build, Again::default())?;
        let backlog = recall.backlog();
        *self = recall.commit(folder, &backlog, Some(&mut self.audit))?;
        Ok(Some(backlog))
    }
}

fn extended(
    config: &Config,
    jobs: &Jobs,
    backlog: &Backlog,
    warn: impl FnMut(String),
) -> Result<Option<Config>, Error> {
    // A crash ends no series, but it is no reason for larger sizes either.
    let may_go_on = |status| match status {
        Status::Ok => true,
        Status::Timeout | Status::Memout => config.give_up_after > Some(1),
        Status::Crash | Status::Refused | Status::Skipped => false,
    };
    let keeps_up =
        |instance| jobs.runs_of(instance).filter_map(|run| backlog.status(run)).any(may_go_on);
    Ok(jobs.plan.extend(config, keeps_up, warn)?)
}

impl Recall {
    /// With all the sizes of `until: limit` that the journal has reached already.
    fn catching_up(
        folder: &Folder,
        config: Config,
        only_build: &Option<String>,
        again: Again,
    ) -> Result<Recall, Error> {
        let mut recall = Recall::new(folder, config, only_build, again)?;
        while recall.config.is_open_ended()
            && let Some(config) = extended(&recall.config, &recall.jobs, &recall.backlog(), drop)?
        {
            recall = Recall::new(folder, config, only_build, again)?;
        }
        Ok(recall)
    }

    fn new(
        folder: &Folder,
        config: Config,
        only_build: &Option<String>,
        again: Again,
    ) -> Result<Recall, Error> {
        let jobs = Arc::new(Jobs::new(&config));
        let agenda = jobs.agenda(&config, only_build.clone());
        let runs = jobs.shape.runs() as usize;
        let (mut gists, mut made_by) = (vec![None; runs], vec![0; runs]);
        let (mut builds, mut dropped) = (Vec::<String>::new(), BTreeSet::new());
        let ids = (0..jobs.plan.len()).map(|index| jobs.plan.id(index));
        let damaged = folder.recall(&agenda, ids, |run, entry| {
            gists[run as usize] = Some(Gist::from(&entry));
            match again.drops(&jobs, run, &entry) {
                true => dropped.insert(run),
                false => dropped.remove(&run),
            };
            let build = &entry.record.machine.build;
            let known = builds.iter().position(|known| known == build);
            made_by[run as usize] = known.unwrap_or(builds.len()) as u32;
            builds.extend(known.is_none().then(|| build.clone()));
        })?;
        Ok(Recall { config, jobs, agenda, gists, dropped, builds, made_by, damaged })
    }

    fn backlog(&self) -> Backlog {
        let shape = self.jobs.shape;
        let statuses = self.gists.iter().map(|gist| gist.map(|gist| gist.status)).collect();
        let needs = (0..shape.runs()).map(|run| self.jobs.need(run)).collect();
        Backlog::new(shape, self.agenda.outline.give_up.clone(), statuses, needs)
    }

    /// The results that the table shows.
    fn shown<'a>(&'a self, backlog: &'a Backlog) -> impl Iterator<Item = (u32, Gist)> + 'a {
        let results = (0..).zip(&self.gists).filter_map(|(run, gist)| Some((run, (*gist)?)));
        results.filter(|&(run, _)| backlog.status(run) != Some(Status::Skipped))
    }

    fn other_builds(&self, backlog: &Backlog, own: &str) -> String {
        let builds =
            self.shown(backlog).map(|(run, _)| &*self.builds[self.made_by[run as usize] as usize]);
        Vec::from_iter(builds.filter(|&build| build != own).collect::<BTreeSet<_>>()).join(", ")
    }

    /// Makes this the folder's plan. What the `earlier` audit has reported is not reported again.
    fn commit(
        self,
        folder: &Folder,
        backlog: &Backlog,
        earlier: Option<&mut Audit>,
    ) -> Result<Round, Error> {
        let plan = &self.jobs.plan;
        let mut expected = Vec::with_capacity(plan.len());
        let instances = (0..plan.len()).map(|index| plan.instance(index));
        folder.write_agenda(&self.agenda, instances.inspect(|it| expected.push(it.expected)))?;

        let mut audit = Audit::new(self.jobs.clone(), folder.path(), &expected, earlier);
        self.shown(backlog).for_each(|(run, gist)| audit.see(run, gist, None));
        let (name, planned) = (self.config.name.clone(), self.gists.len() as u64);
        let mut progress = Progress { name, live: true, planned, ..Progress::default() };
        (0..planned as u32).filter_map(|run| backlog.status(run)).for_each(|it| progress.count(it));
        let Recall { config, jobs, agenda, .. } = self;
        Ok(Round { config, jobs, audit, progress, only_build: agenda.outline.only_build })
    }
}

impl Again<'_> {
    fn drops(self, jobs: &Jobs, run: u32, entry: &Entry) -> bool {
        let matches = |filter: &Filter| {
            let index = jobs.shape.place(run).instance as usize;
            filter.matches(&Subject {
                instance: &jobs.plan.instance(index),
                task: jobs.plan.task(index),
                entry,
            })
        };
        (self.crashes && entry.record.status == Status::Crash) || self.filter.is_some_and(matches)
    }
}
