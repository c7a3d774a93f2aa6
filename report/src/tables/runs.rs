//! The columns of `runs.parquet` and `runs.csv`.

use forew_store::{Run, Tool, Verdict};

use super::Field;
use crate::data::{Dataset, Measure, Study, TASK};
use crate::format::Unit;

type Of<'a> = Field<'a, &'a Run>;

/// The parameters that have a column of their own in [`fields`], where they follow `family`.
pub fn parameters<'a>(data: &Dataset<'a>) -> impl Iterator<Item = &'a str> {
    data.parameters.iter().copied().filter(|&name| name != TASK)
}

pub fn fields<'a>(study: &'a Study, data: &Dataset<'a>) -> Vec<Of<'a>> {
    let mut fields = vec![Of::text("family", |run| Some(&run.instance.family))];
    fields.extend(parameters(data).map(|name| Of::parameter(data, name, |run| &run.instance)));
    fields.extend([
        Of::text("instance", |run| Some(&run.instance.id)),
        Of::string("procedure", |run| Some(study.procedure(&run.procedure).into())),
        Of::integer("repetition", |run| Some(run.repetition)),
        Of::text("omq_class", |run| run.measures.omq_class.as_deref()),
        Of::integer("omq_arity", |run| run.measures.omq_arity),
        Of::integer("omq_rules", |run| run.measures.omq_rules),
        Of::integer("omq_query_size", |run| run.measures.omq_query_size),
        Of::text("status", |run| Some(run.status.name())),
        Of::text("verdict", |run| run.verdict.map(Verdict::name)),
        Of::text("expected", |run| run.instance.expected.map(Verdict::name)),
    ]);
    fields.extend(study.measures.iter().map(|&measure| of_measure(measure, &study.runs)));
    fields.push(Of::text("worker", |run| Some(&run.machine.as_ref()?.worker)));
    fields.push(Of::integer("attempt", |run| run.attempt));
    if study.runs.iter().any(|run| run.check.is_some()) {
        fields.push(Of::text("check", |run| run.check.as_deref()));
    }
    fields.extend([
        Of::real("time_limit_seconds", |run| Some(run.time_limit_seconds)),
        Of::integer("memory_limit_bytes", |run| Some(run.memory_limit_bytes)),
        Of::text("cpu_model", |run| Some(&run.machine.as_ref()?.cpu_model)),
        Of::text("build", |run| Some(&run.machine.as_ref()?.build)),
        Of::text("message", |run| run.message.as_deref()),
        Of::text(TASK, |run| Some(run.task.name())),
    ]);
    if study.parts.len() > 1 {
        fields.push(Of::string("sweep", |run| Some(study.part(run).label.clone())));
        fields.push(Of::text("series", |run| Some(&run.procedure)));
    }
    fields
}

/// A tool's own measure gets a column of integers if it has no other values.
fn of_measure<'a>(measure: Measure, runs: &[Run]) -> Of<'a> {
    let is_whole = |value: f64| value as i64 as f64 == value;
    let is_integer = match measure.unit {
        Unit::Count | Unit::Bytes => true,
        Unit::Number => runs.iter().filter_map(|run| measure.value(run)).all(is_whole),
        _ => false,
    };
    match is_integer {
        true => Of::integer(measure.name, move |run| measure.value(run).map(|it| it as i64)),
        false => Of::real(measure.name, move |run| measure.value(run)),
    }
}

/// The shell command that makes this run of `procedure` again, which may be one of `tools`.
pub fn command(run: &Run, procedure: &str, tools: &[Tool]) -> String {
    const FILE: &str = "omq.dlgp";
    let (source, task) = (words(run.instance.source.iter().cloned()), run.task.name());
    let is_generated = run.instance.source.first().is_some_and(|word| word == "generate")
        && &*run.instance.family != "file";
    if let Some(tool) = tools.iter().find(|tool| *tool.name == *procedure) {
        let filled = |word: &String| word.replace("{task}", task).replace("{file}", FILE);
        let writer = if is_generated { "forew" } else { "forew convert" };
        return format!("{writer} {source} > {FILE} && {}", words(tool.command.iter().map(filled)));
    }
    let memory = run.memory_limit_bytes;
    let units = [(30, "GiB"), (20, "MiB"), (0, "B")];
    let (shift, unit) =
        units.into_iter().find(|(shift, _)| memory.trailing_zeros() >= *shift).unwrap_or(units[2]);
    let flags = format!(
        "--procedure {} --timeout {}s --memory {}{unit}",
        words([procedure.to_owned()].into_iter()),
        run.time_limit_seconds,
        memory >> shift
    );
    match is_generated {
        true => format!("forew {source} | forew {task} - {flags}"),
        false => format!("forew {task} {flags} {source}"),
    }
}

/// Each as one word for a shell.
fn words(words: impl Iterator<Item = String>) -> String {
    // The shell reads `key=value` as it stands, and it is easier on the eye.
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "=_-./".contains(letter);
    let quoted = |word: String| match !word.is_empty() && word.chars().all(is_plain) {
        true => word,
        // A path cannot hold a NUL, which is all that quoting refuses.
        false => shlex::try_quote(&word.replace('\0', "")).unwrap_or_default().into_owned(),
    };
    words.map(quoted).collect::<Vec<_>>().join(" ")
}
