//! Writing into a results folder: each file whole or not at all, and nothing of ours left over from
//! before.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Mutex;

use crate::Error;

/// The folders whose files come and go with the sweep.
const SUBFOLDERS: [&str; 2] = ["plots", "tables"];
/// Lists what the last report wrote, so that users' own files are never taken for stale.
const LIST: &str = ".report-files";

pub struct Folder<'a> {
    pub root: &'a Path,
    written: Mutex<BTreeSet<String>>,
}

impl<'a> Folder<'a> {
    pub fn create(root: &'a Path) -> Result<Self, Error> {
        for path in SUBFOLDERS.map(|name| root.join(name)) {
            fs::create_dir_all(&path).map_err(|source| Error::Write { path, source })?;
        }
        Ok(Folder { root, written: Mutex::default() })
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<(), Error> {
        self.write_with(name, |file| file.write_all(content.as_ref()))
    }

    pub fn write_with(
        &self,
        name: &str,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let path = self.root.join(name);
        let draft = path.with_added_extension(format!("{}.tmp", std::process::id()));
        let outcome = File::create(&draft).map(BufWriter::new).and_then(|mut file| {
            fill(&mut file)?;
            file.flush()?;
            fs::rename(&draft, &path)
        });
        if let Err(source) = outcome {
            let _ = fs::remove_file(&draft);
            return Err(Error::Write { path, source });
        }
        self.names().insert(name.to_owned());
        Ok(())
    }

    /// Removes the plots and tables that the last report wrote and this one did not.
    pub fn finish(self) -> Result<(), Error> {
        let written = self.names().clone();
        let is_ours = |name: &&str| {
            name.split_once('/')
                .is_some_and(|(folder, file)| SUBFOLDERS.contains(&folder) && !file.contains('/'))
        };
        let before = fs::read_to_string(self.root.join(LIST)).unwrap_or_default();
        for path in before
            .lines()
            .filter(is_ours)
            .filter(|&name| !written.contains(name))
            .map(|name| self.root.join(name))
        {
            match fs::remove_file(&path) {
                Err(source) if source.kind() != io::ErrorKind::NotFound => {
                    return Err(Error::Write { path, source });
                }
                _ => {}
            }
        }
        self.write(LIST, written.iter().map(|name| name.clone() + "\n").collect::<String>())
    }

    fn names(&self) -> std::sync::MutexGuard<'_, BTreeSet<String>> {
        self.written.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}
