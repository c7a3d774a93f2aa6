//! The keys of a sweep file. The reader and the JSON Schema both go by these tables.

pub(crate) struct Key {
    pub name: &'static str,
    pub shape: Shape,
    pub about: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Text,
    Texts,
    /// Texts, of which YAML may read some as whole numbers or flags.
    Words,
    Flag,
    Integer {
        least: u64,
    },
    /// A duration or a size.
    Amount,
    Block(&'static [Key]),
    Task,
    /// Texts by any name.
    Patterns,
    Procedures,
    Entries,
    Plots,
}

const fn key(name: &'static str, shape: Shape, about: &'static str) -> Key {
    Key { name, shape, about }
}

pub(crate) fn names(keys: &[Key]) -> Vec<&'static str> {
    keys.iter().map(|key| key.name).collect()
}

/// For a key that is right in another block: its name there, and where that is.
pub(crate) fn home(name: &str) -> Option<(&'static str, String)> {
    let name = if ["timeout", "time_limit"].contains(&name) { "time" } else { name };
    let find = |keys: &[Key]| names(keys).into_iter().find(|&known| known == name);
    match (find(LIMITS), find(TOP), name) {
        (Some(key), ..) => {
            Some((key, format!("put `{key}` in the block `limits`, at the top of the file")))
        }
        (_, Some(key), _) => {
            Some((key, "it belongs at the top of the file, with no indent".into()))
        }
        (.., "family") => {
            Some(("family", "it starts an entry under `sweeps`, as in `- family: ring`".into()))
        }
        _ => None,
    }
}

const COUNT: Shape = Shape::Integer { least: 1 };

pub(crate) const TASK: Key =
    key("task", Shape::Task, "What each run is asked for. The default is decide.");

pub(crate) const TOP: &[Key] = &[
    key("name", Shape::Text, "Names the results folder. The default is the name of this file."),
    key(
        "procedures",
        Shape::Procedures,
        "The procedures and tools to run on each instance. The default is 2ata and cost.",
    ),
    TASK,
    key("repetitions", COUNT, "How often each run is made. The default is 1."),
    key("seed", Shape::Integer { least: 0 }, "The seed of the random instances. The default is 1."),
    key("limits", Shape::Block(LIMITS), "What one run may use."),
    key(
        "give_up_after",
        COUNT,
        "Skips the larger sizes of a series after this many in a row hit a limit.",
    ),
    key("check", Shape::Flag, "Verifies the evidence for each verdict, outside the timed part."),
    key("slurm", Shape::Block(SLURM), "What to ask of Slurm for each worker."),
    key("sweeps", Shape::Entries, "The instances. Each entry is the product of its parameters."),
    key("plots", Shape::Plots, "Plots of your own choice."),
];

pub(crate) const LIMITS: &[Key] = &[
    key("time", Shape::Amount, "Such as 10s or 1.5 min. The default is 10s."),
    key("memory", Shape::Amount, "Such as 2G or 512 MiB. The default is 2 GiB."),
];

pub(crate) const SLURM: &[Key] = &[
    key("workers", Shape::Integer { least: 0 }, "How many workers to keep submitted."),
    key("partition", Shape::Text, "The partition."),
    key("account", Shape::Text, "The account to charge."),
    key("time", Shape::Text, "The length of one allocation, such as 4h or 04:00:00."),
    key("cpus", COUNT, "The CPUs of one worker."),
    key("memory", Shape::Amount, "The memory of one worker, such as 16G."),
    key("args", Shape::Texts, "Further arguments of sbatch, one per item."),
];

pub(crate) const FILES: &[Key] = &[
    key(
        "files",
        Shape::Texts,
        "DLGP or OWL files or globs, relative to this file. Each query is an instance.",
    ),
    key(
        "queries",
        Shape::Texts,
        "Files of queries to read with each of them. {stem} is its name without the ending.",
    ),
    key("atomic", Shape::Flag, "One query per predicate of the rules."),
    key("label", Shape::Texts, "Keeps only the queries with these labels."),
    key("data", Shape::Texts, "The data schema, such as s/3 a/1."),
    key("skip_unsupported", Shape::Flag, "Leaves out DLGP statements that rules cannot express."),
    key("strict", Shape::Flag, "Refuses a query that a left-out statement may affect."),
    key("catalog", Shape::Texts, "Catalogs that say where OWL imports are, relative to this file."),
    key("skip_missing_imports", Shape::Flag, "Carries on without the imports that are not found."),
    TASK,
];

/// Every other key of such an entry is a parameter.
pub(crate) const TEMPLATE: &[Key] = &[
    key(
        "template",
        Shape::Text,
        "A Jinja file that writes one OMQ as DLGP, relative to this file.",
    ),
    key(
        "name",
        Shape::Text,
        "The column family. The default is the file's name up to its first dot.",
    ),
    TASK,
];

pub(crate) const TOOL: &[Key] = &[
    key("name", Shape::Text, "The column procedure."),
    key(
        "command",
        Shape::Words,
        "The program and its arguments. {file} is the OMQ, and {task} the task.",
    ),
    key("verdict", Shape::Block(VERDICT), "How to read its output. The default is a line of JSON."),
    key("measures", Shape::Patterns, "By column, a regular expression whose group is the number."),
];

pub(crate) const VERDICT: &[Key] = &[
    key("rewritable", Shape::Text, "A regular expression for the output on a rewritable OMQ."),
    key("not-rewritable", Shape::Text, "A regular expression for the output on any other."),
];
