//! The list `procedures`: forew's own by name, and tools with their commands.

use std::path::Path;

use forew_procedures::Procedure;
use forew_store::{FIXED_COLUMNS, Measure, Verdict};
use forew_words::suggest;

use super::column_name;
use crate::keys::{self, names};
use crate::tool::locate;
use crate::yaml::{Content, Mistake, Node};
use crate::{Config, Tool};

const EXAMPLE: &str = "{name: mine, command: [python3, mine.py, \"{file}\"]}";
/// An argument with one of these endings is the program that an interpreter is to run.
const SCRIPTS: [&str; 7] = [".py", ".jar", ".sh", ".pl", ".rb", ".js", ".java"];
/// These are taken from outside, so that they mean the same for every tool.
const TAKEN_BY_FOREW: [Measure; 3] = [Measure::SECONDS, Measure::CPU_SECONDS, Measure::PEAK_BYTES];

/// `parameters` are those of the sweep's families, whose names no measure may have.
pub(super) fn read(list: &Node, config: &mut Config, parameters: &[String]) -> Result<(), Mistake> {
    config.procedures.clear();
    for node in list.some_items()? {
        let before = config.competitors().len();
        if let Content::Map(_) = node.content {
            let tool = tool(node, &config.sources.folder, parameters, before)?;
            if !tool.command.iter().any(|word| word.contains("{file}")) {
                let name = &tool.name;
                config.warnings.push(format!(
                    "the tool `{name}` never sees the OMQ: its command has no {{file}}"
                ));
            }
            config.sources.files.extend(tool.files().map_err(|error| node.mistake(error))?);
            config.tools.push(tool);
        } else {
            for name in node.word()?.split(',').map(str::trim) {
                config.procedures.push(procedure(name).map_err(|error| node.mistake(error))?);
            }
        }
        let names: Vec<&str> = config.competitors().iter().map(|it| it.name()).collect();
        if let Some(twice) = (before..names.len()).find(|&at| names[..at].contains(&names[at])) {
            let name = names[twice];
            return Err(node
                .mistake(format!("`{name}` is listed twice; to repeat runs, set `repetitions`")));
        }
    }
    Ok(())
}

fn procedure(name: &str) -> Result<Procedure, String> {
    let known: Vec<&str> = Procedure::ALL.iter().map(|procedure| procedure.name()).collect();
    Procedure::from_name(&name.to_lowercase())
        .ok_or_else(|| format!("there is no procedure `{name}`; {}", suggest(name, &known)))
}

fn tool(
    node: &Node,
    folder: &Path,
    parameters: &[String],
    position: usize,
) -> Result<Tool, Mistake> {
    let fields = node.fields(EXAMPLE)?.only("a tool", &names(keys::TOOL))?;
    let needed = |key| {
        fields.get(key).ok_or_else(|| {
            node.mistake(format!("this tool has no `{key}`; write it like {EXAMPLE}"))
        })
    };
    let name = name(needed("name")?)?;
    let words = needed("command")?.some_items()?;
    let command: Vec<String> = words.iter().map(word).collect::<Result<_, _>>()?;
    let program = locate(&command[0], folder).map_err(|error| words[0].mistake(error))?;
    if let Some((node, script)) =
        words.iter().zip(&command).skip(1).find(|it| is_missing_script(it.1, folder))
    {
        return Err(node.mistake(format!(
            "there is no file `{script}`; paths are relative to the sweep file"
        )));
    }
    let mut tool = Tool {
        name,
        command,
        folder: folder.into(),
        program,
        verdicts: fields.read("verdict", verdicts)?.unwrap_or_default(),
        measures: fields.read("measures", |node| measures(node, parameters))?.unwrap_or_default(),
        fingerprint: String::new(),
        position,
    };
    tool.fingerprint = tool.current_fingerprint().map_err(|error| node.mistake(error))?;
    Ok(tool)
}

fn name(node: &Node) -> Result<String, Mistake> {
    let name = node.text()?;
    if procedure(&name).is_ok() {
        return Err(node.mistake(format!(
            "`{name}` is one of forew's procedures; give the tool another name"
        )));
    }
    super::label(node)
}

fn word(node: &Node) -> Result<String, Mistake> {
    let word = node.text()?;
    match (word.strip_prefix("~/"), std::env::home_dir()) {
        _ if word.contains('\0') => Err(node.mistake("an argument cannot hold a NUL; remove it")),
        (Some(rest), Some(home)) => Ok(home.join(rest).display().to_string()),
        _ => Ok(word),
    }
}

fn is_missing_script(word: &str, folder: &Path) -> bool {
    let is_plain = !word.contains(|letter: char| letter.is_whitespace() || "=:{*".contains(letter));
    is_plain && SCRIPTS.iter().any(|ending| word.ends_with(ending)) && !folder.join(word).exists()
}

fn pattern(node: &Node) -> Result<String, Mistake> {
    let text = node.text()?;
    let compiled = regex::bytes::Regex::new(&text)
        .map_err(|error| node.mistake(format!("this is no regular expression:\n{error}")))?;
    if compiled.is_match(b"") {
        return Err(
            node.mistake("this also matches where nothing is printed; make it need some text")
        );
    }
    Ok(text)
}

fn verdicts(node: &Node) -> Result<Vec<(Verdict, String)>, Mistake> {
    let example = "verdict: {rewritable: '^yes', not-rewritable: '^no'}";
    let fields = node.fields(example)?.only("`verdict`", &names(keys::VERDICT))?;
    let mut verdicts = Vec::new();
    for verdict in [Verdict::Rewritable, Verdict::NotRewritable] {
        verdicts.extend(fields.read(verdict.name(), pattern)?.map(|text| (verdict, text)));
    }
    if verdicts.is_empty() {
        return Err(node.mistake(format!("this names no verdict; write it like `{example}`")));
    }
    Ok(verdicts)
}

fn measures(node: &Node, parameters: &[String]) -> Result<Vec<(String, String)>, Mistake> {
    let measure = |(key, value): (&Node, &Node)| {
        let name = column_name(key, FIXED_COLUMNS)?;
        if TAKEN_BY_FOREW.iter().any(|measure| measure.name == name) {
            return Err(key.mistake(format!(
                "forew measures a tool's `{name}` itself; for the tool's own figure, use another \
                 name, such as own_{name}"
            )));
        } else if parameters.contains(&name) {
            return Err(
                key.mistake(format!("`{name}` is a parameter in this sweep; use another name"))
            );
        }
        Ok((name, pattern(value)?))
    };
    node.fields(r"measures: {nodes: 'nodes: (\d+)'}")?.pairs().map(measure).collect()
}
