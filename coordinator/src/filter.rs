//! The filter of `--rerun`, which is that of the table on a report's page.
//!
//! A run must pass every word. A word is a comparison with a column, such as `seconds>1`, or a text
//! that one of the main columns contains. Letter case does not count.

use forew_store::{Entry, FIXED_COLUMNS, Instance, Measure, Task};
use forew_sweep::Names;
use forew_words::suggest;

/// The longer of two signs that start alike comes first.
const SIGNS: [&str; 6] = ["!=", "<=", ">=", "=", "<", ">"];
/// The columns in which a text is looked for, beside the parameters.
const MAIN: [&str; 7] = ["family", "instance", "procedure", "task", "status", "verdict", "check"];

#[derive(Clone, Debug)]
pub(crate) struct Filter(Vec<Test>);

#[derive(Clone, Debug)]
enum Test {
    Contains(String),
    Compares { column: String, sign: &'static str, wanted: String },
}

/// A result with its instance.
pub(crate) struct Subject<'a> {
    pub instance: &'a Instance,
    pub task: Task,
    pub entry: &'a Entry,
}

impl Filter {
    pub(crate) fn parse(text: &str, names: &Names) -> Result<Filter, String> {
        let own = names.parameters.iter().chain(&names.measures).map(String::as_str);
        let columns: Vec<&str> = FIXED_COLUMNS.iter().copied().chain(own).collect();
        let words = text.to_lowercase();
        let tests = words.split_whitespace().map(|word| test(word, &columns));
        Ok(Filter(tests.collect::<Result<_, _>>()?))
    }

    pub(crate) fn matches(&self, subject: &Subject) -> bool {
        self.0.iter().all(|test| match test {
            Test::Contains(text) => {
                let parameters = subject.instance.parameters.iter().map(|(name, _)| &**name);
                let mut values = parameters.chain(MAIN).filter_map(|column| subject.value(column));
                values.any(|value| value.to_lowercase().contains(text))
            }
            Test::Compares { column, sign, wanted } => {
                compare(&subject.value(column).unwrap_or_default().to_lowercase(), sign, wanted)
            }
        })
    }
}

fn test(word: &str, columns: &[&str]) -> Result<Test, String> {
    let rest = word.trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
    let name = &word[..word.len() - rest.len()];
    let Some(sign) = SIGNS.into_iter().find(|sign| rest.starts_with(sign)) else {
        return Ok(Test::Contains(word.into()));
    };
    let wanted = &rest[sign.len()..];
    match columns.iter().find(|column| column.to_lowercase() == name) {
        None if name.is_empty() => Err(format!(
            "`{word}` names no column; write a comparison without spaces, as in seconds>1"
        )),
        None => Err(format!("there is no column `{name}`; {}", suggest(name, columns))),
        Some(_) if sign.contains(['<', '>']) && wanted.parse::<f64>().is_err() => {
            Err(format!("`{word}` needs a plain number after `{sign}`"))
        }
        Some(column) => {
            Ok(Test::Compares { column: column.to_string(), sign, wanted: wanted.into() })
        }
    }
}

fn compare(value: &str, sign: &str, wanted: &str) -> bool {
    match (sign, value.parse::<f64>().ok().zip(wanted.parse::<f64>().ok())) {
        ("=", _) => value == wanted,
        ("!=", _) => value != wanted,
        (_, None) => false,
        ("<", Some((value, wanted))) => value < wanted,
        ("<=", Some((value, wanted))) => value <= wanted,
        (">", Some((value, wanted))) => value > wanted,
        (_, Some((value, wanted))) => value >= wanted,
    }
}

impl Subject<'_> {
    /// As the table has it.
    fn value(&self, column: &str) -> Option<String> {
        let (instance, record) = (self.instance, &self.entry.record);
        let (measures, machine) = (&record.measures, &record.machine);
        Some(match column {
            "family" => instance.family.to_string(),
            "instance" => instance.id.clone(),
            "procedure" => record.procedure.to_string(),
            "repetition" => record.repetition.to_string(),
            "task" => self.task.name().into(),
            "omq_class" => measures.omq_class.as_ref()?.to_string(),
            "omq_arity" => measures.omq_arity?.to_string(),
            "omq_rules" => measures.omq_rules?.to_string(),
            "omq_query_size" => measures.omq_query_size?.to_string(),
            "status" => record.status.name().into(),
            "verdict" => record.verdict?.name().into(),
            "expected" => instance.expected?.name().into(),
            "worker" => machine.worker.clone(),
            "attempt" => record.attempt.to_string(),
            "check" => record.check.as_ref()?.to_string(),
            "time_limit_seconds" => record.limits.time_seconds.to_string(),
            "memory_limit_bytes" => record.limits.memory_bytes.to_string(),
            "cpu_model" => machine.cpu_model.clone(),
            "build" => machine.build.clone(),
            "message" => record.message.as_ref()?.to_string(),
            _ => match instance.parameters.iter().find(|(name, _)| **name == *column) {
                Some((_, value)) => value.to_string(),
                None => self.entry.value(Measure::named(column))?.to_string(),
            },
        })
    }
}
