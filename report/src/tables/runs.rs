//! The columns of `runs.parquet` and `runs.csv`.

use forew_store::{Row, Verdict};

use super::Field;
use crate::data::{Dataset, Measure};
use crate::format::Unit;

pub fn fields<'a>(data: &Dataset<'a>, rows: &[Row]) -> Vec<Field<'a, &'a Row>> {
    type Of<'a> = Field<'a, &'a Row>;
    let mut fields = vec![Of::text("family", |run| Some(&run.instance.family))];
    fields
        .extend(data.parameters.iter().map(|name| Of::parameter(data, name, |run| &run.instance)));
    fields.extend([
        Of::text("instance", |run| Some(&run.instance.id)),
        Of::text("procedure", |run| Some(&run.procedure)),
        Of::integer("repetition", |run| Some(run.repetition)),
        Of::text("omq_class", |run| run.measures.omq_class.as_deref()),
        Of::integer("omq_arity", |run| run.measures.omq_arity),
        Of::integer("omq_rules", |run| run.measures.omq_rules),
        Of::integer("omq_query_size", |run| run.measures.omq_query_size),
        Of::text("status", |run| Some(run.status.name())),
        Of::text("verdict", |run| run.verdict.map(Verdict::name)),
        Of::text("expected", |run| run.instance.expected.map(Verdict::name)),
    ]);
    fields.extend(Measure::ALL.map(|measure| match measure.unit {
        Unit::Count | Unit::Bytes => {
            Of::integer(measure.name, move |run| measure.value(run).map(|value| value as i64))
        }
        _ => Of::real(measure.name, move |run| measure.value(run)),
    }));
    fields.push(Of::text("worker", |run| Some(&run.machine.as_ref()?.worker)));
    fields.push(Of::integer("attempt", |run| run.attempt));
    if rows.iter().any(|run| run.check.is_some()) {
        fields.push(Of::text("check", |run| run.check.as_deref()));
    }
    fields.extend([
        Of::real("time_limit_seconds", |run| Some(run.time_limit_seconds)),
        Of::integer("memory_limit_bytes", |run| Some(run.memory_limit_bytes)),
        Of::text("cpu_model", |run| Some(&run.machine.as_ref()?.cpu_model)),
        Of::text("build", |run| Some(&run.machine.as_ref()?.build)),
        Of::text("message", |run| run.message.as_deref()),
    ]);
    fields
}

/// The shell command that makes this run again.
pub fn command(run: &Row) -> String {
    // A path cannot hold a NUL, which is all that quoting refuses.
    let quote =
        |word: &str| shlex::try_quote(&word.replace('\0', "")).unwrap_or_default().into_owned();
    // The shell reads `key=value` as it stands, and it is easier on the eye.
    let is_plain = |word: &str| {
        !word.is_empty()
            && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "=_-./".contains(letter))
    };
    let source: Vec<_> = run
        .instance
        .source
        .iter()
        .map(|word| if is_plain(word) { word.clone() } else { quote(word) })
        .collect();
    let memory = run.memory_limit_bytes;
    let units = [(30, "GiB"), (20, "MiB"), (0, "B")];
    let (shift, unit) =
        units.into_iter().find(|(shift, _)| memory.trailing_zeros() >= *shift).unwrap_or(units[2]);
    let flags = format!(
        "--procedure {} --timeout {}s --memory {}{unit}",
        quote(&run.procedure),
        run.time_limit_seconds,
        memory >> shift
    );
    match &*run.instance.family {
        "file" => format!("forew decide {flags} {}", source.join(" ")),
        _ => format!("forew {} | forew decide - {flags}", source.join(" ")),
    }
}
