//! From the YAML tree to a checked config.

mod family;
mod files;
pub(crate) mod plots;
mod procedures;
mod template;
mod values;

use std::path::Path;
use std::time::Duration;

use forew_procedures::Procedure;
use forew_store::Task;
use forew_words::suggest;

use crate::entry::{Entry, Instances};
use crate::keys::{self, names};
use crate::template::Refusal;
use crate::units::{parse_duration, parse_size};
use crate::yaml::{Mistake, Node};
use crate::{Config, Limits, MOST_RUNS, Slurm};

const DEFAULT_LIMITS: Limits = Limits { time: Duration::from_secs(10), memory: 2 << 30 };
const EXAMPLE: &str = "sweeps: [{family: shuffle, arity: [2, 3]}]";

pub(crate) fn config(root: &Node, text: &str, path: &Path) -> Result<Config, Mistake> {
    if root.is_empty() {
        return Err(root.mistake(format!("this file is empty; the shortest sweep is `{EXAMPLE}`")));
    } else if text.contains(":-") && root.fields(EXAMPLE).is_err() {
        return Err(root.mistake(
            "this seems to be DLGP, not a sweep; give it to `forew decide`, or list it in `files`",
        ));
    }
    let fields = root.fields(EXAMPLE)?.only("a sweep file", &names(keys::TOP))?;
    let stem = path.file_stem().and_then(|stem| stem.to_str()).filter(|stem| is_folder_name(stem));
    let mut config = Config {
        name: fields.read("name", name)?.unwrap_or_else(|| stem.unwrap_or("sweep").to_owned()),
        text: text.to_owned(),
        procedures: vec![Procedure::TwoAta, Procedure::Cost],
        tools: Vec::new(),
        repetitions: fields.read("repetitions", count)?.unwrap_or(1),
        seed: fields.read("seed", |node| node.integer(0..=i64::MAX as u64))?.unwrap_or(1),
        limits: fields.read("limits", limits)?.unwrap_or(DEFAULT_LIMITS),
        give_up_after: fields.read("give_up_after", count)?,
        check: fields.read("check", Node::flag)?.unwrap_or(false),
        slurm: fields.read("slurm", slurm)?,
        plots: Vec::new(),
        warnings: Vec::new(),
        sources: Default::default(),
        entries: Default::default(),
    };
    let sweeps = fields
        .get("sweeps")
        .ok_or_else(|| root.mistake(format!("`sweeps` is missing; add one like `{EXAMPLE}`")))?;
    let task = fields.read("task", task)?.unwrap_or_default();
    let mut entries = entries(sweeps, task, &mut config, path)?;
    config.entries = entries.as_slice().into();
    if let Some(list) = fields.get("procedures") {
        let parameters = config.names().parameters;
        procedures::read(list, &mut config, &parameters)?;
    }
    make_instances(sweeps, &mut entries, config.runs_per_instance())?;
    config.entries = entries.into();
    config.sources.files.sort_by(|a, b| a.path.cmp(&b.path));
    config.sources.files.dedup_by(|a, b| a.path == b.path);
    config.plots = fields.read("plots", |node| plots::read(node, &config))?.unwrap_or_default();
    Ok(config)
}

fn entries(
    sweeps: &Node,
    default: Task,
    config: &mut Config,
    path: &Path,
) -> Result<Vec<Entry>, Mistake> {
    let mut reader = files::Reader::new(path);
    config.sources.folder =
        std::path::absolute(Path::new(".").join(reader.folder)).unwrap_or_default();
    let mut entries: Vec<Entry> = Vec::new();
    for node in sweeps.some_items()? {
        let fields = node.fields("family: shuffle")?;
        let (task, mut growth) = (fields.read("task", task)?.unwrap_or(default), None);
        let instances = match (fields.get("family"), fields.get("template"), fields.key("files")) {
            (Some(name), None, None) => {
                Instances::Family(family::read(name, fields, config.seed, &mut growth)?)
            }
            (None, Some(file), None) => {
                template::read(file, &fields, reader.folder, config, &mut growth)?
            }
            (None, None, Some(_)) => Instances::Files(reader.read(fields)?),
            (None, None, None) => {
                let kinds = ["family", "template"];
                fields.only(
                    "an entry",
                    &[&kinds, &names(keys::FILES)[..], &family::all_keys()].concat(),
                )?;
                return Err(node.mistake(
                    "this entry needs `family`, `template` or `files`; a `- ` starts a new entry",
                ));
            }
            (_, Some(second), None) | (.., Some(second)) => {
                return Err(second.mistake(
                    "an entry has only one of `family`, `template` and \
                 `files`; start a new one with `- `",
                ));
            }
        };
        let entry = Entry { instances, task, growth };
        if entries.iter().any(|other| share_a_name(other, &entry)) {
            let name = entry.names().0;
            return Err(node.mistake(format!(
                "two different families are called `{name}`; give the template another `name`"
            )));
        }
        entries.push(entry);
    }
    config.sources.files.extend(reader.sources());
    config.warnings.extend(reader.warnings);
    Ok(entries)
}

/// Their runs would fall into one curve.
fn share_a_name(a: &Entry, b: &Entry) -> bool {
    let template = |entry: &Entry| match &entry.instances {
        Instances::Template(product) => Some(product.template.hash),
        _ => None,
    };
    template(a) != template(b) && a.names().0 == b.names().0
}

/// Renders the templates, once it is known that their instances are not too many, and gives each
/// `until: limit` its first sizes.
fn make_instances(sweeps: &Node, entries: &mut [Entry], runs_each: u64) -> Result<(), Mistake> {
    let mut runs = 0u64;
    for (node, entry) in sweeps.items().iter().zip(entries) {
        let mut count = |instances: u64| {
            runs = runs.saturating_add(instances.saturating_mul(runs_each));
            if runs > MOST_RUNS { Err(node.mistake(too_many_runs(runs))) } else { Ok(()) }
        };
        let refused = |it: Refusal| {
            node.mistake(format!("cannot use this template:\n{}\nIt is named here:", it.message()))
        };
        let listed = entry.len();
        count(listed)?;
        if let Instances::Template(product) = &mut entry.instances {
            product.render(0..listed as usize).map_err(refused)?;
        }
        if let Err(refusal @ Refusal::Mistake(_)) = entry.grow() {
            return Err(refused(refusal));
        }
        count(entry.len() - listed)?;
    }
    Ok(())
}

fn too_many_runs(runs: u64) -> String {
    format!(
        "this makes {runs} runs or more, above the limit of {MOST_RUNS} for a sweep; use fewer \
         values or repetitions"
    )
}

fn count(node: &Node) -> Result<u32, Mistake> {
    Ok(node.integer(1..=MOST_RUNS)? as u32)
}

fn is_folder_name(name: &str) -> bool {
    let is_odd = |character: char| character.is_control() || "/\\".contains(character);
    name.len() <= 200 && !name.trim_matches(['.', ' ']).is_empty() && !name.contains(is_odd)
}

fn name(node: &Node) -> Result<String, Mistake> {
    let remedy =
        "the name becomes a folder's; give up to 200 bytes, with no slash and not only dots";
    Some(node.text()?).filter(|name| is_folder_name(name)).ok_or_else(|| node.mistake(remedy))
}

/// The name of a tool or a family, which stands in tables and legends.
fn label(node: &Node) -> Result<String, Mistake> {
    let is_fit = |name: &String| {
        (1..=64).contains(&name.chars().count())
            && name.trim() == name
            && !name.contains(char::is_control)
    };
    let remedy = "give a name of 1 to 64 characters on one line, with no space at its ends";
    Some(node.text()?).filter(is_fit).ok_or_else(|| node.mistake(remedy))
}

/// The name of a new column, which none of `taken` may have.
fn column_name(key: &Node, taken: &[&str]) -> Result<String, Mistake> {
    let name = key.word()?;
    let is_word = name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if !is_word || !name.starts_with(char::is_alphabetic) || name.len() > 64 {
        return Err(key.mistake(
            "this becomes a column's name; use up to 64 letters, digits and \
         `_`, and start with a letter",
        ));
    } else if taken.contains(&name.as_str()) {
        return Err(key.mistake(format!(
            "the table of runs has a column `{name}` already; use another name"
        )));
    }
    Ok(name)
}

fn task(node: &Node) -> Result<Task, Mistake> {
    let known: Vec<&str> = Task::ALL.iter().map(|task| task.name()).collect();
    node.parsed(|word| {
        Task::from_name(&word.to_lowercase())
            .ok_or_else(|| format!("there is no task `{word}`; {}", suggest(word, &known)))
    })
}

fn limits(node: &Node) -> Result<Limits, Mistake> {
    let fields =
        node.fields("limits: {time: 10s, memory: 2GiB}")?.only("`limits`", &names(keys::LIMITS))?;
    Ok(Limits {
        time: fields
            .read("time", |node| node.parsed(parse_duration))?
            .unwrap_or(DEFAULT_LIMITS.time),
        memory: fields
            .read("memory", |node| node.parsed(parse_size))?
            .unwrap_or(DEFAULT_LIMITS.memory),
    })
}

fn slurm(node: &Node) -> Result<Slurm, Mistake> {
    let fields =
        node.fields("slurm: {workers: 8, time: 4h}")?.only("`slurm`", &names(keys::SLURM))?;
    let time = |node: &Node| match node.word()? {
        // Slurm would read minutes, and `limits` seconds.
        word if word.parse::<f64>().is_ok() => {
            Err(node.mistake(format!("this needs a unit; write it like {word} min")))
        }
        _ => node.parsed(parse_duration),
    };
    Ok(Slurm {
        workers: fields.read("workers", |node| Ok(node.integer(0..=100_000)? as u32))?,
        partition: fields.read("partition", Node::text)?,
        account: fields.read("account", Node::text)?,
        time: fields.read("time", time)?,
        cpus: fields.read("cpus", count)?,
        memory: fields.read("memory", |node| node.parsed(parse_size))?,
        args: fields.read("args", texts)?.unwrap_or_default(),
    })
}

fn texts(node: &Node) -> Result<Vec<String>, Mistake> {
    node.items().iter().map(Node::text).collect()
}
