//! A procedure that is a program of the user's.

use std::fs::File;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use forew_procedures::Procedure;
use forew_store::{Role, SourceFile, Verdict};

/// An item of `procedures` with a `command`. Nothing in this crate starts it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tool {
    /// Its value in the column `procedure`.
    pub name: String,
    /// The program and its arguments, with `{file}` and `{task}` still in them.
    pub command: Vec<String>,
    /// Where it runs: the sweep file's folder, as an absolute path.
    pub folder: PathBuf,
    /// The file that the first word of the command names on this machine.
    pub program: PathBuf,
    /// A regular expression for each verdict. Without any, it prints a line of JSON.
    pub verdicts: Vec<(Verdict, String)>,
    /// A regular expression for each measure, by name.
    pub measures: Vec<(String, String)>,
    /// A hash of the command, the expressions, the program and the files that the command names.
    pub fingerprint: String,
    /// Its place in `procedures`.
    pub(crate) position: usize,
}

/// An item of `procedures`.
#[derive(Clone, Copy, Debug)]
pub enum Competitor<'a> {
    /// One of forew's own.
    Procedure(Procedure),
    /// A program of the user's.
    Tool(&'a Tool),
}

impl<'a> Competitor<'a> {
    /// Its value in the column `procedure`.
    pub fn name(self) -> &'a str {
        match self {
            Competitor::Procedure(procedure) => procedure.name(),
            Competitor::Tool(tool) => &tool.name,
        }
    }
}

/// Finds a program as the system does when it is started in `folder`.
pub(crate) fn locate(program: &str, folder: &Path) -> Result<PathBuf, String> {
    let can_run = |path: &PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let beside: PathBuf = folder.join(program).components().collect();
    if program.contains('/') {
        return match (can_run(&beside), beside.is_file()) {
            (true, _) => Ok(beside),
            (_, true) => Err(format!(
                "`{program}` is not executable; run chmod +x on it, or put its interpreter first"
            )),
            _ => Err(format!(
                "there is no program `{}`; paths are relative to the sweep file",
                beside.display()
            )),
        };
    }
    let search = std::env::var_os("PATH").unwrap_or_default();
    let found =
        std::env::split_paths(&search).map(|it| folder.join(it).join(program)).find(can_run);
    found.ok_or_else(|| {
        let remedy = match () {
            () if beside.is_file() => {
                format!("for the one beside the sweep file, write ./{program}")
            }
            () if program.contains(' ') => {
                "no shell splits it, so list its words, as in [python3, mine.py, \"{file}\"]".into()
            }
            () => "install it, or give its path".into(),
        };
        format!("there is no program `{program}` on the PATH; {remedy}")
    })
}

fn hash_of(path: &Path) -> io::Result<String> {
    let named =
        |error: io::Error| io::Error::other(format!("cannot read `{}`: {error}", path.display()));
    let mut hasher = blake3::Hasher::new();
    File::open(path).and_then(|file| hasher.update_reader(file)).map_err(named)?;
    Ok(hasher.finalize().to_string())
}

impl Tool {
    /// The files that its words name: whole, after a `=`, or in a list such as a class path.
    pub(crate) fn files(&self) -> io::Result<Vec<SourceFile>> {
        let on_the_path = usize::from(!self.command[0].contains('/'));
        let words = self.command[on_the_path..].iter();
        let mut paths: Vec<&str> =
            words.flat_map(|it| it.split(['=', ':']).chain([&**it])).collect();
        paths.dedup();
        paths.retain(|path| self.folder.join(path).is_file());
        let file = |path: &str| {
            let hash = hash_of(&self.folder.join(path))?;
            Ok(SourceFile::new(path.trim_start_matches("./").into(), Role::Tool, hash))
        };
        paths.into_iter().map(file).collect()
    }

    /// The fingerprint of its files as they are now. It does not depend on the folder.
    pub(crate) fn current_fingerprint(&self) -> io::Result<String> {
        let files: Vec<String> = self.files()?.into_iter().map(|file| file.hash).collect();
        let parts = (&self.command, &self.verdicts, &self.measures, hash_of(&self.program)?, files);
        Ok(blake3::hash(&serde_json::to_vec(&parts)?).to_hex()[..32].into())
    }

    /// Has one of its files changed since the sweep file was read?
    pub fn has_changed(&self) -> bool {
        !self.current_fingerprint().is_ok_and(|now| now == self.fingerprint)
    }
}
