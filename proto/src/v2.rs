//! The protocol of forew's own workers, and its translation from and to the stable one.

use crate as v1;

tonic::include_proto!("forew.v2");

impl From<from_worker::Message> for FromWorker {
    fn from(message: from_worker::Message) -> Self {
        FromWorker { message: Some(message) }
    }
}

impl From<to_worker::Message> for ToWorker {
    fn from(message: to_worker::Message) -> Self {
        ToWorker { message: Some(message) }
    }
}

impl Outcome {
    /// Sets the measure with this name, if it has a value.
    pub fn set(&mut self, name: &str, value: Option<f64>) {
        self.measures.extend(value.map(|value| (name.into(), value)));
    }

    /// An outcome with nothing but its status and the reason for that.
    pub fn ended(status: v1::Status, message: impl ToString) -> Self {
        Outcome { status: status.into(), message: Some(message.to_string()), ..Outcome::default() }
    }

    /// No outcome, because the slot could not start the job.
    pub fn declined(reason: impl ToString) -> Self {
        Outcome { unfit: Some(reason.to_string()), ..Outcome::default() }
    }
}

impl From<v1::Outcome> for Outcome {
    fn from(old: v1::Outcome) -> Self {
        let mut outcome = Outcome {
            status: old.status,
            rewritable: old.rewritable,
            check: old.check,
            message: old.message,
            omq_class: old.omq_class,
            omq_arity: old.omq_arity,
            omq_rules: old.omq_rules,
            omq_query_size: old.omq_query_size,
            ..Outcome::default()
        };
        macro_rules! carry_over {
            ($($name:ident)*) => {
                $(outcome.set(stringify!($name), old.$name.map(|value| value as f64));)*
            };
        }
        carry_over!(seconds prepare_seconds solve_seconds cpu_seconds peak_bytes steps goals);
        carry_over!(productions behaviours states transitions);
        carry_over!(paper_states_log2 paper_alphabet_log2);
        outcome
    }
}

impl From<v1::FromWorker> for FromWorker {
    fn from(old: v1::FromWorker) -> Self {
        use from_worker::Message as New;
        use v1::from_worker::Message as Old;
        let message = old.message.map(|message| match message {
            Old::Hello(hello) => New::Hello(Hello { base: Some(hello), ..Hello::default() }),
            Old::Heartbeat(heartbeat) => New::Heartbeat(heartbeat),
            Old::Report(v1::Report { run, outcome }) => {
                New::Report(Report { run, outcome: outcome.map(Into::into) })
            }
            Old::Goodbye(goodbye) => New::Goodbye(goodbye),
        });
        FromWorker { message }
    }
}

impl From<ToWorker> for v1::ToWorker {
    fn from(new: ToWorker) -> Self {
        use to_worker::Message as New;
        use v1::to_worker::Message as Old;
        let message = new.message.map(|message| match message {
            New::Welcome(welcome) => Old::Welcome(welcome),
            New::Job(job) => Old::Job(job.base.unwrap_or_default()),
            New::Dismissal(dismissal) => Old::Dismissal(dismissal),
        });
        v1::ToWorker { message }
    }
}
