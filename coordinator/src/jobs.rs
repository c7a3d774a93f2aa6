//! Between the plan and the wire: the job of each run, and the journal's entry for each outcome.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use forew_proto::v2::{self, Job, Outcome};
use forew_store::{
    Agenda, Entry, GiveUpRule, Limits, Machine, Measures, Outline, Record, Shape, Status, Task,
    Verdict,
};
use forew_sweep::{Competitor, Config, Input, Plan, Text, Tool};

use crate::scheduler::{Backlog, Skill};

/// A larger text is fetched once, and does not ride along with each job.
const LARGEST_RIDER: usize = 64 << 10;

pub(crate) struct Jobs {
    pub plan: Plan,
    pub shape: Shape,
    pub limits: Limits,
    procedures: Vec<Arc<str>>,
    /// By procedure.
    tools: Vec<Option<Tool>>,
    check: bool,
    memo: Mutex<Memo>,
}

#[derive(Default)]
struct Memo {
    /// The runs of an instance follow each other, and generating its OMQ takes longer than all
    /// else.
    latest: Option<(u32, Arc<Input>)>,
    /// Per large text that a job has named, an instance that has it.
    large: HashMap<[u8; 32], u32>,
}

impl Jobs {
    pub(crate) fn new(config: &Config) -> Self {
        let (plan, competitors) = (Plan::new(config), config.competitors());
        let tool = |competitor: &Competitor| match *competitor {
            Competitor::Procedure(_) => None,
            Competitor::Tool(tool) => Some(tool.clone()),
        };
        Jobs {
            shape: Shape {
                instances: plan.len() as u32,
                repetitions: config.repetitions,
                procedures: competitors.len() as u32,
            },
            plan,
            limits: Limits {
                time_seconds: config.limits.time.as_secs_f64(),
                memory_bytes: config.limits.memory,
            },
            procedures: competitors.iter().map(|competitor| competitor.name().into()).collect(),
            tools: competitors.iter().map(tool).collect(),
            check: config.check,
            memo: Mutex::default(),
        }
    }

    /// What the folder keeps of the plan of `config`.
    pub(crate) fn agenda(&self, config: &Config, only_build: Option<String>) -> Agenda {
        let give_up = match config.give_up_after {
            Some(after) => Some((after, self.plan.series())),
            None => config.is_open_ended().then(|| (1, self.plan.open_ended_series())),
        };
        let mut agenda = Agenda::from(Outline {
            name: config.name.clone(),
            config: config.text.clone(),
            plots: config.plots.clone(),
            shape: self.shape,
            procedures: self.procedures.clone(),
            limits: self.limits,
            check: config.check,
            give_up: give_up.map(|(after, it)| GiveUpRule {
                after,
                cells: it.cells,
                series: it.series,
            }),
            only_build,
        });
        agenda.as_if_fresh = true;
        agenda.tools = config.tools.iter().map(for_the_folder).collect();
        for instance in 0..self.shape.instances {
            let task = self.plan.task(instance as usize);
            if agenda.tasks.last().map_or(Task::Decide, |&(_, task)| task) != task {
                agenda.tasks.push((instance, task));
            }
            match agenda.open_ended.last_mut() {
                _ if !self.plan.is_open_ended(instance as usize) => {}
                Some(range) if range.end == instance => range.end += 1,
                _ => agenda.open_ended.push(instance..instance + 1),
            }
        }
        agenda
    }

    pub(crate) fn runs_of(&self, instance: usize) -> Range<u32> {
        let each = self.shape.repetitions * self.shape.procedures;
        instance as u32 * each..(instance as u32 + 1) * each
    }

    /// The runs of the sizes of `until: limit` that every procedure skips, which the table omits.
    pub(crate) fn runs_beyond_reach(&self, backlog: &Backlog) -> u64 {
        let open_ended = (0..self.plan.len()).filter(|&instance| self.plan.is_open_ended(instance));
        let is_skipped = |run| backlog.status(run) == Some(Status::Skipped);
        let beyond =
            open_ended.map(|it| self.runs_of(it)).filter(|runs| runs.clone().all(is_skipped));
        beyond.flatten().count() as u64
    }

    pub(crate) fn need(&self, run: u32) -> Skill {
        let place = self.shape.place(run);
        match (&self.tools[place.procedure as usize], self.plan.task(place.instance as usize)) {
            (Some(_), _) => Skill::Tools,
            (None, Task::Decide) => Skill::Decide,
            (None, _) => Skill::AnyTask,
        }
    }

    fn memo(&self) -> MutexGuard<'_, Memo> {
        self.memo.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn input(&self, instance: u32) -> Arc<Input> {
        let latest = &mut self.memo().latest;
        latest.take_if(|(known, _)| *known != instance);
        latest.get_or_insert_with(|| (instance, self.plan.omq(instance as usize).into())).1.clone()
    }

    pub(crate) fn job(&self, run: u32, memory_share_bytes: Option<u64>) -> Job {
        let place = self.shape.place(run);
        let input = self.input(place.instance);
        let on_the_wire = |text: &Text| {
            let content = (text.bytes.len() <= LARGEST_RIDER).then(|| text.bytes.to_vec());
            if content.is_none() {
                self.memo().large.insert(text.hash, place.instance);
            }
            forew_proto::Text { name: text.name.to_string(), hash: text.hash.into(), content }
        };
        let base = forew_proto::Job {
            run,
            texts: input.texts.iter().map(on_the_wire).collect(),
            label: input.label.clone(),
            atomic: input.atomic,
            data: input.data.clone(),
            procedure: self.procedures[place.procedure as usize].to_string(),
            time_limit_seconds: self.limits.time_seconds,
            memory_limit_bytes: self.limits.memory_bytes,
            check: self.check,
        };
        Job {
            base: Some(base),
            task: self.plan.task(place.instance as usize).name().into(),
            tool: self.tools[place.procedure as usize].as_ref().map(for_the_wire),
            memory_share_bytes,
        }
    }

    pub(crate) fn large_text(&self, hash: &[u8]) -> Option<Arc<[u8]>> {
        let instance = *self.memo().large.get(hash)?;
        self.input(instance)
            .texts
            .iter()
            .find(|text| text.hash == hash)
            .map(|text| text.bytes.clone())
    }

    /// `None` where the run's process was killed before it had a result.
    pub(crate) fn status(outcome: &Outcome) -> Option<Status> {
        match outcome.status() {
            forew_proto::Status::Killed => None,
            forew_proto::Status::Ok => Some(Status::Ok),
            forew_proto::Status::Timeout => Some(Status::Timeout),
            forew_proto::Status::Memout => Some(Status::Memout),
            forew_proto::Status::Crash => Some(Status::Crash),
            forew_proto::Status::Refused => Some(Status::Refused),
        }
    }

    pub(crate) fn entry(
        &self,
        run: u32,
        outcome: Outcome,
        machine: Arc<Machine>,
        attempt: u32,
    ) -> Entry {
        let place = self.shape.place(run);
        let mut entry = Entry::from(Record {
            instance: self.plan.id(place.instance as usize),
            procedure: self.procedures[place.procedure as usize].clone(),
            repetition: place.repetition + 1,
            limits: self.limits,
            status: Jobs::status(&outcome).unwrap_or(Status::Crash),
            verdict: outcome
                .rewritable
                .map(|yes| if yes { Verdict::Rewritable } else { Verdict::NotRewritable }),
            measures: Measures {
                omq_class: outcome.omq_class.map(Into::into),
                omq_arity: outcome.omq_arity,
                omq_rules: outcome.omq_rules,
                omq_query_size: outcome.omq_query_size,
                ..Measures::default()
            },
            check: outcome.check.map(Into::into),
            message: outcome.message.map(Into::into),
            machine,
            attempt,
        });
        outcome.measures.iter().for_each(|(name, &value)| entry.set(name, value));
        entry.tool =
            self.tools[place.procedure as usize].as_ref().map(|it| it.fingerprint.as_str().into());
        entry.needed_bytes = outcome.needed_bytes;
        entry
    }

    /// Such as `cost on ring rules=2 bounded=true`.
    pub(crate) fn describe(&self, run: u32) -> String {
        let place = self.shape.place(run);
        let instance = self.plan.instance(place.instance as usize);
        let parameters: String =
            instance.parameters.iter().map(|(name, value)| format!(" {name}={value}")).collect();
        format!("{} on {}{parameters}", self.procedures[place.procedure as usize], instance.family)
    }

    /// The texts of a run's OMQ, each with a file name that no other text has.
    pub(crate) fn files(&self, run: u32) -> Vec<(String, Arc<[u8]>)> {
        let input = self.input(self.shape.place(run).instance);
        let file = |text: &Text| {
            let stem =
                std::path::Path::new(&*text.name).file_stem().unwrap_or_default().to_string_lossy();
            let hash = blake3::Hash::from_bytes(text.hash).to_hex();
            (
                format!("{}-{}.dlgp", &stem[..stem.floor_char_boundary(100)], &hash[..12]),
                text.bytes.clone(),
            )
        };
        input.texts.iter().map(file).collect()
    }
}

fn for_the_folder(tool: &Tool) -> forew_store::Tool {
    let mut kept = forew_store::Tool::default();
    (kept.name, kept.fingerprint) = (tool.name.as_str().into(), tool.fingerprint.as_str().into());
    kept.command = tool.command.clone();
    kept.measures = tool.measures.iter().map(|(name, _)| name.clone()).collect();
    kept
}

fn for_the_wire(tool: &Tool) -> v2::Tool {
    let verdicts =
        tool.verdicts.iter().map(|(verdict, text)| (verdict.name().into(), text.clone()));
    v2::Tool {
        command: tool.command.clone(),
        folder: tool.folder.as_os_str().as_encoded_bytes().into(),
        verdicts: verdicts.collect(),
        measures: tool.measures.iter().cloned().collect(),
    }
}
