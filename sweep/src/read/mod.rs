//! From the YAML tree to a checked config.

mod family;
mod files;
mod plots;

use std::path::Path;
use std::time::Duration;

use forew_generators::suggest;
use forew_procedures::Procedure;

use crate::entry::Entry;
use crate::keys::{self, names};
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
        procedures: fields
            .read("procedures", procedures)?
            .unwrap_or(vec![Procedure::TwoAta, Procedure::Cost]),
        repetitions: fields.read("repetitions", count)?.unwrap_or(1),
        seed: fields.read("seed", |node| node.integer(0..=i64::MAX as u64))?.unwrap_or(1),
        limits: fields.read("limits", limits)?.unwrap_or(DEFAULT_LIMITS),
        give_up_after: fields.read("give_up_after", count)?,
        check: fields.read("check", Node::flag)?.unwrap_or(false),
        slurm: fields.read("slurm", slurm)?,
        plots: Vec::new(),
        warnings: Vec::new(),
        entries: Default::default(),
    };
    let sweeps = fields
        .get("sweeps")
        .ok_or_else(|| root.mistake(format!("`sweeps` is missing; add one like `{EXAMPLE}`")))?;
    config.entries = entries(sweeps, &mut config, path)?.into();
    config.plots = fields.read("plots", |node| plots::read(node, &config))?.unwrap_or_default();
    Ok(config)
}

fn entries(sweeps: &Node, config: &mut Config, path: &Path) -> Result<Vec<Entry>, Mistake> {
    let mut reader = files::Reader::new(path);
    let runs_per_instance = config.procedures.len() as u64 * u64::from(config.repetitions);
    let (mut entries, mut runs) = (Vec::new(), 0u64);
    for node in sweeps.some_items()? {
        let fields = node.fields("family: shuffle")?;
        let entry = match (fields.get("family"), fields.key("files")) {
            (Some(family), None) => Entry::Family(family::read(family, fields, config.seed)?),
            (None, Some(_)) => Entry::Files(reader.read(fields)?),
            (Some(_), Some(files)) => {
                return Err(files.mistake(
                    "an entry has `family` or `files`, not both; start a new one with `- `",
                ));
            }
            (None, None) => {
                fields.only(
                    "an entry",
                    &[&["family"], &names(keys::FILES)[..], &family::all_keys()].concat(),
                )?;
                return Err(
                    node.mistake("this entry needs `family` or `files`; a `- ` starts a new entry")
                );
            }
        };
        runs = runs.saturating_add(entry.len().saturating_mul(runs_per_instance));
        if runs > MOST_RUNS {
            return Err(node.mistake(too_many_runs(runs)));
        }
        entries.push(entry);
    }
    config.warnings = reader.warnings;
    Ok(entries)
}

fn too_many_runs(runs: u64) -> String {
    format!(
        "this makes {runs} runs or more, above the limit of {MOST_RUNS} for a sweep; use fewer values or repetitions"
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

fn procedures(list: &Node) -> Result<Vec<Procedure>, Mistake> {
    let known: Vec<&str> = Procedure::ALL.iter().map(|procedure| procedure.name()).collect();
    let mut procedures = Vec::new();
    for node in list.some_items()? {
        for name in node.word()?.split(',').map(str::trim) {
            let procedure = Procedure::from_name(&name.to_lowercase()).ok_or_else(|| {
                node.mistake(format!("there is no procedure `{name}`; {}", suggest(name, &known)))
            })?;
            if procedures.contains(&procedure) {
                return Err(node.mistake(format!(
                    "`{name}` is listed twice; to repeat runs, set `repetitions`"
                )));
            }
            procedures.push(procedure);
        }
    }
    Ok(procedures)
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
