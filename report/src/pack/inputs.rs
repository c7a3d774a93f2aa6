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
        let moved = Vec::from_iter(files.iter().map(|it| &*it.path).filter(|it| is_outside(it)));
        if !moved.is_empty() {
            let unreadable = |error| Error::Pack(format!("cannot rewrite the config: {error}"));
            let mut config: Value = serde_yaml::from_str(&self.config).map_err(unreadable)?;
            config.apply_merge().map_err(unreadable)?;
            let typed = values(&mut config, "sweeps", &["files", "queries", "template", "catalog"]);
            let typed: Vec<_> = typed.filter(|pattern| is_outside(Path::new(pattern))).collect();
            let patterns = typed.iter().map(|pattern| Path::new(pattern.as_str()));
            mover.root = common_folder(patterns.chain(moved.clone()).map(|it| mover.absolute(it)));
            for pattern in typed {
                *pattern = mover.place(Path::new(pattern)).display().to_string();
            }
            for word in values(&mut config, "procedures", &["command"]) {
                *word = mover.place_within(word, &moved);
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

    /// A word of a command names a file whole, after a `=`, or in a list such as a class path.
    fn place_within(&self, word: &str, moved: &[&Path]) -> String {
        const SEPARATORS: [char; 2] = ['=', ':'];
        let placed = |path: &str| {
            moved
                .contains(&Path::new(path))
                .then(|| self.place(Path::new(path)).display().to_string())
        };
        let piece = |piece: &str| {
            let (path, separator) = piece.split_at(piece.trim_end_matches(SEPARATORS).len());
            placed(path).map_or(piece.to_owned(), |path| path + separator)
        };
        placed(word).unwrap_or_else(|| word.split_inclusive(SEPARATORS).map(piece).collect())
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

/// The texts that these keys have in the entries of one list of a sweep file.
fn values<'a>(
    config: &'a mut Value,
    list: &str,
    keys: &'static [&str],
) -> impl Iterator<Item = &'a mut String> + use<'a> {
    let entries = config.get_mut(list).into_iter().flat_map(items);
    let pairs = entries.filter_map(Value::as_mapping_mut).flatten();
    let wanted = pairs.filter(|(key, _)| key.as_str().is_some_and(|key| keys.contains(&key)));
    wanted.flat_map(|(_, values)| items(values)).filter_map(|value| match value {
        Value::String(text) => Some(text),
        _ => None,
    })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_lies_outside_the_folder_moves() {
        let mut sources = Sources::default();
        sources.folder = "/home/paper".into();
        sources.files = [
            ("near.j2", Role::Template),
            ("../lib/a.jar", Role::Tool),
            ("/home/data/x/b.dlgp", Role::Omq),
            ("/usr/bin/java", Role::Tool),
        ]
        .map(|(path, role)| SourceFile::new(path.into(), role, String::new()))
        .into();
        let mut sweep = Sweep::default();
        sweep.sources = Some(sources);
        let config = "{procedures: [cost, {command: [/usr/bin/java, '-cp=.:../lib/a.jar']}], \
                      sweeps: [{template: near.j2}, {files: /home/data/*/b.dlgp}]}";
        let inputs = Inputs::new(&sweep, Path::new("out"), config.into()).unwrap();
        let paths: Vec<_> = inputs.files.iter().map(|file| &file.packed.path).collect();
        assert_eq!(paths, ["inputs/data/x/b.dlgp", "inputs/lib/a.jar", "near.j2"].map(Path::new));
        assert_eq!(inputs.left_out, [Path::new("/usr/bin/java")]);
        let moved = config.replace("../lib", "inputs/lib").replace("/home/data", "inputs/data");
        let parsed = |text: &str| serde_yaml::from_str::<Value>(text).unwrap();
        assert_eq!(parsed(&inputs.config), parsed(&moved));
    }
}
