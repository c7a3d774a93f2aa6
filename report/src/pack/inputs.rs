//! Where the files that a sweep was read from go in its pack.
//!
//! One that lies under the sweep file's folder keeps its path. The others keep their places
//! relative to each other under `inputs/`, and the config is changed to name them there. The ids
//! of instances do not depend on a file's folder, so the results still count.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use forew_store::{Role, SourceFile, Sources, Sweep, Value as Parameter};
use serde_yaml::Value;

use crate::Error;

const ELSEWHERE: &str = "inputs";

pub struct Inputs {
    /// The sweep file as it works in the pack.
    pub config: String,
    pub files: Vec<Input>,
    /// The files that a tool names by an absolute path. They are installed, and not inputs.
    pub left_out: Vec<PathBuf>,
}

pub struct Input {
    pub original: PathBuf,
    pub packed: SourceFile,
}

impl Inputs {
    pub fn new(sweep: &Sweep, dir: &Path, config: String) -> Result<Self, Error> {
        let (folder, files) = match &sweep.sources {
            // That of a pack is relative to the pack.
            Some(sources) => (dir.join(&sources.folder), sources.files.clone()),
            None => from_commands(sweep)?,
        };
        let is_installed = |file: &SourceFile| file.role == Role::Tool && file.path.is_absolute();
        let (left_out, files): (Vec<_>, Vec<_>) = files.into_iter().partition(is_installed);
        let mut inputs = Inputs {
            config,
            files: Vec::new(),
            left_out: left_out.into_iter().map(|file| file.path).collect(),
        };
        let place =
            inputs.relocate(&std::path::absolute(&folder).unwrap_or(folder.clone()), &files)?;
        let mut placed = BTreeMap::new();
        for mut packed in files {
            let original = folder.join(&packed.path);
            packed.path = place(&packed.path);
            placed.insert(packed.path.clone(), Input { original, packed });
        }
        inputs.files = placed.into_values().collect();
        Ok(inputs)
    }

    /// Changes the config where it has to, and returns the place in the pack of each path.
    fn relocate(
        &mut self,
        folder: &Path,
        files: &[SourceFile],
    ) -> Result<impl Fn(&Path) -> PathBuf + use<>, Error> {
        let mut mover = Mover { folder: folder.into(), root: PathBuf::new() };
        let outside = || files.iter().map(|file| &*file.path).filter(|path| is_outside(path));
        if outside().next().is_some() {
            let unreadable = |error| Error::Pack(format!("cannot rewrite the config: {error}"));
            let mut config: Value = serde_yaml::from_str(&self.config).map_err(unreadable)?;
            config.apply_merge().map_err(unreadable)?;
            let typed = outside_paths(&mut config, files);
            let patterns = typed.iter().map(|pattern| Path::new(pattern.as_str()));
            mover.root = common_folder(outside().chain(patterns).map(|it| mover.absolute(it)));
            for pattern in typed {
                *pattern = mover.place(Path::new(pattern)).display().to_string();
            }
            self.config = serde_yaml::to_string(&config).map_err(unreadable)?;
        }
        Ok(move |path: &Path| mover.place(path))
    }

    /// As the pack's own record, so that it can be checked and packed again.
    pub fn sources(&self) -> Sources {
        let mut sources = Sources::default();
        sources.folder = ".".into();
        sources.files = self.files.iter().map(|file| file.packed.clone()).collect();
        sources
    }
}

struct Mover {
    /// The sweep file's.
    folder: PathBuf,
    /// The folder that becomes [`ELSEWHERE`].
    root: PathBuf,
}

impl Mover {
    /// Without `.`, `..` and `~`.
    fn absolute(&self, path: &Path) -> PathBuf {
        let at_home = path.strip_prefix("~").ok().zip(std::env::home_dir());
        let whole = at_home.map_or_else(|| self.folder.join(path), |(rest, home)| home.join(rest));
        let mut plain = PathBuf::new();
        for component in whole.components() {
            match component {
                Component::ParentDir => drop(plain.pop()),
                _ => plain.push(component),
            }
        }
        plain
    }

    fn place(&self, path: &Path) -> PathBuf {
        if !is_outside(path) {
            return path.components().filter(|it| *it != Component::CurDir).collect();
        }
        let path = self.absolute(path);
        let below = path.components().skip(self.root.components().count());
        Path::new(ELSEWHERE).join(below.collect::<PathBuf>())
    }
}

fn is_outside(path: &Path) -> bool {
    path.is_absolute() || path.starts_with("~") || path.iter().any(|part| part == "..")
}

/// The deepest folder that holds all these files and globs.
fn common_folder(paths: impl Iterator<Item = PathBuf>) -> PathBuf {
    let is_literal =
        |part: &&std::ffi::OsStr| !part.to_string_lossy().contains(['*', '?', '[', '{']);
    let folders = paths.map(|path| {
        path.parent().unwrap_or(&path).iter().take_while(is_literal).collect::<PathBuf>()
    });
    let shared = |a: PathBuf, b: PathBuf| {
        a.iter().zip(&b).take_while(|(a, b)| a == b).map(|pair| pair.0).collect()
    };
    folders.reduce(shared).unwrap_or_default()
}

/// The values of a sweep file that name files outside its folder.
fn outside_paths<'a>(config: &'a mut Value, files: &[SourceFile]) -> Vec<&'a mut String> {
    let mut paths = Vec::new();
    for (list, entries) in config.as_mapping_mut().into_iter().flatten() {
        let pairs = items(entries).iter_mut().filter_map(Value::as_mapping_mut).flatten();
        for (key, values) in pairs {
            let names_a_file = |word: &str| match (list.as_str(), key.as_str()) {
                (Some("sweeps"), Some("files" | "queries" | "template" | "catalog")) => true,
                (Some("procedures"), Some("command")) => {
                    files.iter().any(|file| file.path == Path::new(word))
                }
                _ => false,
            };
            paths.extend(items(values).iter_mut().filter_map(|value| match value {
                Value::String(word) if names_a_file(word) && is_outside(Path::new(word)) => {
                    Some(word)
                }
                _ => None,
            }));
        }
    }
    paths
}

/// One value can stand where a list can.
fn items(value: &mut Value) -> &mut [Value] {
    match value {
        Value::Sequence(items) => items,
        one => std::slice::from_mut(one),
    }
}

/// The sweep file's folder and the files, for a results folder that does not list them. The
/// commands of its instances name them, relative to where the sweep was started.
fn from_commands(sweep: &Sweep) -> Result<(PathBuf, Vec<SourceFile>), Error> {
    let (mut folder, mut paths) = (PathBuf::new(), std::collections::BTreeSet::new());
    for instance in sweep.runs.iter().map(|run| &run.instance).filter(|it| &*it.family == "file") {
        let named = instance.source.iter().take_while(|word| !word.starts_with("--"));
        paths.extend(named.map(Path::new));
        // The column `file` is relative to the sweep file.
        if let (Some((_, Parameter::Text(file))), Some(path)) =
            (instance.parameters.first(), instance.source.first())
            && let Some(start) = path.strip_suffix(&**file).filter(|start| !start.is_empty())
        {
            folder = start.into();
        }
    }
    if let Some(missing) = paths.iter().find(|path| !path.is_file()) {
        return Err(Error::Pack(format!(
            "the input {} is not there: run `forew pack` where `forew run` was started",
            missing.display()
        )));
    }
    let file = |path: &Path| {
        SourceFile::new(path.strip_prefix(&folder).unwrap_or(path).into(), Role::Omq, String::new())
    };
    let files = paths.into_iter().map(file).collect();
    Ok((std::path::absolute(Path::new(".").join(&folder)).unwrap_or_default(), files))
}
