//! A family of the user's own: a Jinja file that gives one OMQ for each choice of its parameters.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use forew_limits::heap;
use forew_logic::text::decode;
use forew_logic::{Budget, dlgp};
use forew_store::{Value, Verdict};
use forew_words::{counted, grouped};
use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, ErrorKind, UndefinedBehavior};

use crate::Error;

/// The most instructions of one rendering. A rule takes about twenty.
const FUEL: u64 = 10_000_000;
/// The most bytes in a template, and in what it writes.
const MOST_BYTES: usize = 16 << 20;
/// One instruction can take any time and memory, so a rendering is also watched from outside.
const GAP: Duration = Duration::from_millis(10);
const MOST_GAPS: u32 = 2000;
const MOST_HEAP: u64 = 512 << 20;
const STACK_BYTES: usize = 64 << 20;

/// Parameters with their values.
pub(crate) type Arguments = Vec<(Arc<str>, Value)>;

#[derive(Debug)]
pub(crate) struct Template {
    /// As the user can name it on the command line.
    pub path: String,
    pub hash: blake3::Hash,
    environment: Arc<Environment<'static>>,
}

// Rendering never changes the environment, so a panic cannot leave it half changed.
impl std::panic::UnwindSafe for Template {}
impl std::panic::RefUnwindSafe for Template {}

/// One OMQ of a template.
pub(crate) struct Rendered {
    pub text: String,
    pub expected: Option<Verdict>,
}

/// Each says where, with the values of the parameters.
pub(crate) enum Refusal {
    /// These sizes are beyond what a template may write.
    TooLarge(String),
    Mistake(String),
}

impl Refusal {
    pub fn message(self) -> String {
        let (Refusal::TooLarge(message) | Refusal::Mistake(message)) = self;
        message
    }
}

/// The DLGP that the template at `path` gives for these values, which are written as on the
/// command line. A `bounded` that it uses is false unless it is given.
pub fn render_template(path: &Path, values: &[(&str, &str)]) -> Result<String, Error> {
    let template = Template::load(path).map_err(|message| Error::plain(&message))?;
    let mut arguments = Arguments::new();
    for &(name, word) in values {
        if arguments.iter().any(|(known, _)| **known == *name) {
            return Err(Error::plain(&format!("`{name}` is given twice; keep one")));
        }
        arguments.push((name.into(), value_of(word)));
    }
    if template.uses("bounded") && !values.iter().any(|(name, _)| *name == "bounded") {
        arguments.push(("bounded".into(), Value::Bool(false)));
    }
    let rendered =
        template.render(&arguments).map_err(|refusal| Error::plain(&refusal.message()))?;
    Ok(rendered.text)
}

/// A flag, a number, or a text. A text that would read as one of the others stands in quotes.
pub(crate) fn value_of(word: &str) -> Value {
    match (word.to_lowercase().as_str(), word.parse(), word.parse::<f64>()) {
        ("true" | "yes" | "on", ..) => Value::Bool(true),
        ("false" | "no" | "off", ..) => Value::Bool(false),
        (_, Ok(integer), _) => Value::Integer(integer),
        (.., Ok(real)) if real.is_finite() => Value::Real(real),
        _ => {
            let quoted = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            Value::Text(quoted.unwrap_or(word).into())
        }
    }
}

/// `name=value` for each, such that [`value_of`] reads the value back.
pub(crate) fn words(arguments: &Arguments) -> Vec<String> {
    let word = |(name, value): &(Arc<str>, Value)| match value {
        Value::Real(real) => format!("{name}={real:?}"),
        Value::Text(text) if value_of(text) != *value => format!("{name}=\"{text}\""),
        _ => format!("{name}={value}"),
    };
    arguments.iter().map(word).collect()
}

impl Template {
    pub fn load(file: &Path) -> Result<Template, String> {
        let path = file.display().to_string();
        let unreadable = |why: &dyn std::fmt::Display| format!("cannot read `{path}`: {why}");
        if file.metadata().is_ok_and(|it| !it.is_file() || it.len() > MOST_BYTES as u64) {
            return Err(unreadable(&"a template is a file of at most 16 MiB"));
        }
        let bytes = std::fs::read(file).map_err(|error| unreadable(&error))?;
        let source = decode(&bytes).map_err(|error| unreadable(&error))?.text.replace("\r\n", "\n");
        let mut environment = Environment::new();
        let syntax = SyntaxConfig::builder().keep_trailing_newline(true).build();
        environment.set_syntax(syntax.map_err(|error| unreadable(&error))?);
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        environment.set_fuel(Some(FUEL));
        environment.set_debug(true);
        let source = source.replace('\r', "\n");
        (environment.add_template_owned(path.clone(), source.clone()))
            .map_err(|error| placed(&path, &source, &error, &cause(&error, &source)))?;
        Ok(Template { path, hash: blake3::hash(&bytes), environment: environment.into() })
    }

    /// Does it read a variable of this name?
    pub fn uses(&self, parameter: &str) -> bool {
        let template = self.environment.get_template(&self.path);
        template.is_ok_and(|template| template.undeclared_variables(false).contains(parameter))
    }

    pub fn render(&self, arguments: &Arguments) -> Result<Rendered, Refusal> {
        let with = match &words(arguments)[..] {
            [] => String::new(),
            words => format!(" (with {})", words.join(" ")),
        };
        let text = self.render_under_watch(arguments, &with)?;
        let name = format!("the output of {}{with}", self.path);
        let expected = one_omq(&name, &text).and_then(|()| expected(&name, &text));
        Ok(Rendered { expected: expected.map_err(Refusal::Mistake)?, text })
    }

    /// A rendering that runs away cannot be stopped. It is left behind, for the error ends forew.
    fn render_under_watch(&self, arguments: &Arguments, with: &str) -> Result<String, Refusal> {
        let (environment, path) = (self.environment.clone(), self.path.clone());
        let (context, place, (finish, finished)) =
            (context(arguments), with.to_owned(), mpsc::channel());
        let refusal = |why: &str| Refusal::Mistake(format!("{}{with}: {why}", self.path));
        let heap_before = heap::in_use();
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || finish.send(write(&environment, &path, context, &place)))
            .map_err(|error| refusal(&format!("cannot start a thread for it: {error}")))?;
        for _ in 0..MOST_GAPS {
            match finished.recv_timeout(GAP) {
                Ok(written) => return written,
                Err(RecvTimeoutError::Disconnected) => return Err(refusal("Jinja failed on it")),
                Err(_) if heap::in_use().saturating_sub(heap_before) > MOST_HEAP => {
                    return Err(refusal("it takes more than the limit of 512 MiB of memory"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Err(refusal("it takes longer than the limit of 20 s; it may loop for ever"))
    }
}

fn context(arguments: &Arguments) -> minijinja::Value {
    let value = |value: &Value| match value {
        Value::Bool(flag) => minijinja::Value::from(*flag),
        Value::Integer(integer) => (*integer).into(),
        Value::Real(real) => (*real).into(),
        Value::Text(text) => text.to_string().into(),
    };
    BTreeMap::from_iter(arguments.iter().map(|(name, it)| (name.to_string(), value(it)))).into()
}

/// Refuses to grow beyond [`MOST_BYTES`].
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.len() + bytes.len() > MOST_BYTES {
            true => Err(io::ErrorKind::FileTooLarge.into()),
            false => self.0.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write(
    environment: &Environment,
    path: &str,
    context: minijinja::Value,
    with: &str,
) -> Result<String, Refusal> {
    let template = environment.get_template(path).map_err(|it| Refusal::Mistake(it.to_string()))?;
    let mut output = Bounded(Vec::new());
    let Err(error) = template.render_captured_to(context, &mut output) else {
        return Ok(String::from_utf8_lossy(&output.0).into());
    };
    let placed = |cause: &str| placed(path, template.source(), &error, &format!("{cause}{with}"));
    Err(match error.kind() {
        ErrorKind::WriteFailure => {
            Refusal::TooLarge(placed("it writes more than the limit of 16 MiB"))
        }
        ErrorKind::OutOfFuel => Refusal::TooLarge(placed(&format!(
            "it takes more than the limit of {} steps; it may loop for ever",
            grouped(FUEL as usize)
        ))),
        _ if error.detail().is_some_and(|it| it.contains("too many elements")) => {
            Refusal::TooLarge(placed(
                "a range has more than the limit of 100,000 numbers; nest two loops",
            ))
        }
        _ => Refusal::Mistake(placed(&cause(&error, template.source()))),
    })
}

fn cause(error: &minijinja::Error, source: &str) -> String {
    match (error.kind(), error.detail(), error.range().and_then(|range| source.get(range))) {
        (ErrorKind::UndefinedError, _, Some(text)) => {
            format!("something in `{text}` has no value; give each parameter one")
        }
        (kind, Some(detail), _) => format!("{kind}: {detail}"),
        (kind, None, _) => kind.to_string(),
    }
}

fn placed(path: &str, source: &str, error: &minijinja::Error, cause: &str) -> String {
    let before = error.range().and_then(|range| source.get(..range.start)).unwrap_or_default();
    let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count()) + 1;
    match error.line() {
        Some(line @ 1..) => Error::at(Path::new(path), source, (line, column), cause).to_string(),
        _ => format!("{path}: {cause}"),
    }
}

fn one_omq(name: &str, text: &str) -> Result<(), String> {
    let (sources, options) = ([dlgp::Source { name, text }], dlgp::Options::default());
    let loaded = dlgp::load(&sources, &options, &mut Budget::unlimited());
    match loaded.map_err(|error| error.to_string())?.queries.len() {
        1 => Ok(()),
        count => Err(format!(
            "{name} has {}, and needs one; give the CQs of a union the same label, such as [q]",
            counted(count, "query", "queries")
        )),
    }
}

/// From the lines `% @expected VERDICT`.
fn expected(name: &str, text: &str) -> Result<Option<Verdict>, String> {
    let mut expected = None;
    for (line, number) in text.lines().zip(1..) {
        let comment =
            line.trim().strip_prefix('%').map(|it| it.trim_start_matches('%').trim_start());
        let Some(word) = comment.and_then(|it| it.strip_prefix("@expected")) else { continue };
        let known = [Verdict::Rewritable, Verdict::NotRewritable];
        let verdict = known.into_iter().find(|verdict| verdict.name() == word.trim());
        if verdict.is_none() || expected.is_some_and(|earlier| Some(earlier) != verdict) {
            return Err(format!(
                "{name}:{number}: write either `% @expected rewritable` or \
                 `% @expected not-rewritable`\n  | {line}"
            ));
        }
        expected = verdict;
    }
    Ok(expected)
}
