//! Lays a plan over a results folder: which of its runs the journal has already.

use std::collections::BTreeSet;
use std::sync::Arc;

use forew_store::{Folder, GiveUpRule, Outline, Status};
use forew_sweep::Config;

use crate::audit::{Audit, Gist};
use crate::jobs::Jobs;
use crate::scheduler::{Scheduler, Timing};
use crate::{Error, Options, OtherBuilds, Progress};

pub(crate) struct Resumed {
    pub scheduler: Scheduler,
    pub audit: Audit,
    pub progress: Progress,
}

fn outline(config: &Config, jobs: &Jobs, only_build: Option<String>) -> Outline {
    let give_up = config.give_up_after.map(|after| {
        let series = jobs.plan.series();
        GiveUpRule { after, cells: series.cells, series: series.series }
    });
    Outline {
        name: config.name.clone(),
        config: config.text.clone(),
        plots: config.plots.clone(),
        shape: jobs.shape,
        procedures: jobs.procedures.clone(),
        limits: jobs.limits,
        check: config.check,
        give_up,
        only_build,
    }
}

/// A new sweep is one with an empty journal. A refusal leaves the folder's plan as it was.
pub(crate) fn resume(
    folder: &Folder,
    config: &Config,
    options: &Options,
    jobs: &Arc<Jobs>,
    build: &str,
    timing: Timing,
) -> Result<Resumed, Error> {
    let outline =
        outline(config, jobs, (options.other_builds == OtherBuilds::Rerun).then(|| build.into()));
    let instances = 0..jobs.plan.len();
    let mut gists: Vec<Option<Gist>> = vec![None; jobs.shape.runs() as usize];
    // The builds of the journal, and per run the position of its result's build among them. 0 is this build.
    let (mut builds, mut made_by) = (vec![build.to_string()], vec![0; gists.len()]);
    let damaged = folder.replay(
        &outline,
        instances.clone().map(|index| jobs.plan.id(index)),
        |run, record| {
            let stands = !(options.retry_crashes && record.status == Status::Crash);
            gists[run as usize] = stands.then(|| Gist::from(&record));
            let known = builds.iter().position(|build| *build == record.machine.build);
            made_by[run as usize] = known.unwrap_or(builds.len()) as u32;
            builds.extend(known.is_none().then(|| record.machine.build.clone()));
        },
    )?;
    if damaged > 0 {
        tracing::warn!(
            "damaged places in the journal: {damaged}. A run that has lost its result is made again"
        );
    }

    let known = |run: u32| gists[run as usize].map(|gist| gist.status);
    let scheduler = Scheduler::new(jobs.shape, outline.give_up.clone(), known, timing);
    let foreign = made_by.iter().zip(&gists).filter(|(index, gist)| **index > 0 && gist.is_some());
    let others: BTreeSet<&str> =
        foreign.map(|(&index, _)| builds[index as usize].as_str()).collect();
    if !others.is_empty() && scheduler.unsettled() > 0 {
        let (others, own) = (Vec::from_iter(others).join(", "), build.to_string());
        if options.other_builds == OtherBuilds::Refuse {
            return Err(Error::OtherBuilds { dir: folder.path().into(), others, own });
        }
        tracing::warn!("the table mixes the timings of this build ({own}) with those of {others}");
    }

    let mut expected = Vec::with_capacity(jobs.plan.len());
    let instances = instances.map(|index| jobs.plan.instance(index));
    folder.write_plan(&outline, instances.inspect(|instance| expected.push(instance.expected)))?;

    let mut audit = Audit::new(jobs.clone(), folder.path(), &expected);
    let mut progress = Progress {
        name: outline.name,
        live: true,
        planned: gists.len() as u64,
        ..Progress::default()
    };
    for (run, gist) in (0..).zip(gists).filter_map(|(run, gist)| Some((run, gist?))) {
        progress.count(gist.status);
        audit.see(run, gist, None);
    }
    Ok(Resumed { scheduler, audit, progress })
}
