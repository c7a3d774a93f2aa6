//! Between the plan and the wire: the job of each run, and the record of each outcome.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use forew_proto::{Job, Outcome};
use forew_store::{Limits, Machine, Measures, Record, Shape, Status, Verdict};
use forew_sweep::{Config, Input, Plan, Text};

/// A larger text is fetched once, and does not ride along with each job.
const LARGEST_RIDER: usize = 64 << 10;

pub(crate) struct Jobs {
    pub plan: Plan,
    pub shape: Shape,
    pub limits: Limits,
    pub procedures: Vec<Arc<str>>,
    check: bool,
    memo: Mutex<Memo>,
}

#[derive(Default)]
struct Memo {
    /// The runs of an instance follow each other, and generating its OMQ takes longer than all else.
    latest: Option<(u32, Arc<Input>)>,
    /// Per large text that a job has named, an instance that has it.
    large: HashMap<[u8; 32], u32>,
}

impl Jobs {
    pub(crate) fn new(config: &Config) -> Self {
        let plan = Plan::new(config);
        let procedures: Vec<Arc<str>> =
            config.procedures.iter().map(|procedure| procedure.name().into()).collect();
        let shape = Shape {
            instances: plan.len() as u32,
            repetitions: config.repetitions,
            procedures: procedures.len() as u32,
        };
        let limits = Limits {
            time_seconds: config.limits.time.as_secs_f64(),
            memory_bytes: config.limits.memory,
        };
        Jobs { plan, shape, limits, procedures, check: config.check, memo: Mutex::default() }
    }

    fn memo(&self) -> MutexGuard<'_, Memo> {
        self.memo.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn input(&self, instance: u32) -> Arc<Input> {
        let latest = &mut self.memo().latest;
        latest.take_if(|(known, _)| *known != instance);
        latest.get_or_insert_with(|| (instance, self.plan.omq(instance as usize).into())).1.clone()
    }

    pub(crate) fn job(&self, run: u32) -> Job {
        let place = self.shape.place(run);
        let input = self.input(place.instance);
        let on_the_wire = |text: &Text| {
            let content = (text.bytes.len() <= LARGEST_RIDER).then(|| text.bytes.to_vec());
            if content.is_none() {
                self.memo().large.insert(text.hash, place.instance);
            }
            forew_proto::Text { name: text.name.to_string(), hash: text.hash.into(), content }
        };
        Job {
            run,
            texts: input.texts.iter().map(on_the_wire).collect(),
            label: input.label.clone(),
            atomic: input.atomic,
            data: input.data.clone(),
            procedure: self.procedures[place.procedure as usize].to_string(),
            time_limit_seconds: self.limits.time_seconds,
            memory_limit_bytes: self.limits.memory_bytes,
            check: self.check,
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

    pub(crate) fn record(
        &self,
        run: u32,
        outcome: Outcome,
        machine: Arc<Machine>,
        attempt: u32,
    ) -> Record {
        let place = self.shape.place(run);
        // JSON has no other numbers.
        let finite = |number: Option<f64>| number.filter(|number| number.is_finite());
        Record {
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
                seconds: finite(outcome.seconds),
                prepare_seconds: finite(outcome.prepare_seconds),
                solve_seconds: finite(outcome.solve_seconds),
                cpu_seconds: finite(outcome.cpu_seconds),
                peak_bytes: outcome.peak_bytes,
                steps: outcome.steps,
                goals: outcome.goals,
                productions: outcome.productions,
                behaviours: outcome.behaviours,
                states: outcome.states,
                transitions: outcome.transitions,
                paper_states_log2: finite(outcome.paper_states_log2),
                paper_alphabet_log2: finite(outcome.paper_alphabet_log2),
            },
            check: outcome.check.map(Into::into),
            message: outcome.message.map(Into::into),
            machine,
            attempt,
        }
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
