//! An entry with `files`: finds and reads them, and lists their queries.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use forew_logic::Budget;
use forew_logic::dlgp::{self, Severity, limits::FILE_BYTES};
use forew_logic::text::decode;
use forew_store::{Role, SourceFile};
use glob::{MatchOptions, Pattern};

use super::texts;
use crate::entry::{FileQuery, Reading};
use crate::keys::{self, names};
use crate::yaml::{Fields, Mistake, Node};
use crate::{Input, Text};

pub(super) struct Reader<'a> {
    /// The sweep file's folder.
    pub folder: &'a Path,
    read: HashMap<PathBuf, Text>,
    pub warnings: Vec<String>,
}

/// A file, and the pattern that named it.
type Match<'a> = (PathBuf, &'a Node);

impl<'a> Reader<'a> {
    pub fn new(config: &'a Path) -> Self {
        let folder = config.parent().unwrap_or(Path::new(""));
        Reader {
            folder: folder.strip_prefix(".").unwrap_or(folder),
            read: HashMap::new(),
            warnings: Vec::new(),
        }
    }

    pub fn read(&mut self, fields: Fields) -> Result<Vec<FileQuery>, Mistake> {
        let fields = fields.only("an entry of files", &names(keys::FILES))?;
        let mut options = dlgp::Options::default();
        options.atomic = fields.read("atomic", Node::flag)?.unwrap_or(false);
        options.labels = fields.read("label", texts)?.unwrap_or_default();
        options.data = fields.read("data", texts)?.map(|entries| entries.join(","));
        let queries = fields.get("queries");
        if let Some(queries) = queries.filter(|_| options.atomic) {
            return Err(
                queries.mistake("`atomic: true` makes its own queries; remove it or `queries`")
            );
        }

        let files = fields.read("files", |patterns| self.find(patterns, ""))?.unwrap_or_default();
        let with_queries = |file: &Match| match queries {
            Some(patterns) => {
                self.find(patterns, &file.0.file_stem().unwrap_or_default().to_string_lossy())
            }
            None => Ok(Vec::new()),
        };
        let partners: Vec<_> = files.iter().map(with_queries).collect();
        // A glob for the rules often catches the files of queries too.
        let are_queries: HashSet<PathBuf> =
            partners.iter().flatten().flatten().map(|(path, _)| path.clone()).collect();

        let mut found = Vec::new();
        for (file, partners) in
            files.iter().zip(partners).filter(|(file, _)| !are_queries.contains(&file.0))
        {
            let partners = partners?;
            if partners.is_empty() {
                found.extend(self.queries(&[file], String::new(), &options)?);
            }
            for partner in &partners {
                let prefix = if partners.len() > 1 {
                    format!("{}:", self.relative(&partner.0))
                } else {
                    String::new()
                };
                found.extend(self.queries(&[file, partner], prefix, &options)?);
            }
        }
        match queries {
            Some(queries) if found.is_empty() => {
                Err(queries.mistake("these are all of `files`; remove `queries`"))
            }
            _ => Ok(found),
        }
    }

    /// Every file that was read.
    pub fn sources(&self) -> impl Iterator<Item = SourceFile> {
        self.read.iter().map(|(path, text)| {
            let hash = blake3::Hash::from_bytes(text.hash).to_string();
            SourceFile::new(self.relative(path).into(), Role::Omq, hash)
        })
    }

    fn relative(&self, path: &Path) -> String {
        path.strip_prefix(self.folder).unwrap_or(path).display().to_string()
    }

    /// The files that each pattern matches, by name. Each pattern must match one.
    fn find<'n>(&self, patterns: &'n Node, stem: &str) -> Result<Vec<Match<'n>>, Mistake> {
        let mut matches = Vec::new();
        for node in patterns.some_items()? {
            let typed = node.text()?;
            let (folder, rest) = match (typed.strip_prefix("~/"), std::env::home_dir()) {
                (Some(rest), Some(home)) => (home, rest),
                _ => (self.folder.to_owned(), typed.trim_start_matches("./")),
            };
            let literal = folder.join(rest.replace("{stem}", stem));
            let paths = if literal.is_file() {
                vec![literal.clone()]
            } else {
                let folder = PathBuf::from(Pattern::escape(&folder.to_string_lossy()));
                glob_files(&folder.join(rest.replace("{stem}", &Pattern::escape(stem))))
                    .map_err(|error| node.mistake(format!("cannot list `{typed}`: {error}")))?
            };
            if paths.is_empty() {
                let remedy = if literal.is_dir() {
                    format!(
                        "for the files in that folder, write `{}`",
                        Path::new(&typed).join("*.dlgp").display()
                    )
                } else {
                    "paths are relative to the sweep file".into()
                };
                return Err(
                    node.mistake(format!("no file matches `{}`; {remedy}", literal.display()))
                );
            }
            matches.extend(paths.into_iter().map(|path| (path, node)));
        }
        Ok(matches)
    }

    fn text(&mut self, (path, node): &Match) -> Result<Text, Mistake> {
        if let Some(text) = self.read.get(path) {
            return Ok(text.clone());
        }
        let name = path.display().to_string();
        if path.metadata().is_ok_and(|metadata| metadata.len() > FILE_BYTES as u64) {
            let limit = FILE_BYTES >> 30;
            return Err(node.mistake(format!(
                "`{name}` is larger than the limit of {limit} GiB; leave out its facts"
            )));
        }
        let bytes = std::fs::read(path)
            .map_err(|error| node.mistake(format!("cannot read `{name}`: {error}")))?;
        Ok(self.read.entry(path.clone()).or_insert(Text::new(&name, bytes)).clone())
    }

    /// The queries of a file of rules, read together with any file of queries.
    fn queries(
        &mut self,
        files: &[&Match],
        label_prefix: String,
        options: &dlgp::Options,
    ) -> Result<Vec<FileQuery>, Mistake> {
        let (path, node) = files[0];
        let texts: Vec<Text> =
            files.iter().map(|file| self.text(file)).collect::<Result<_, _>>()?;
        let mut decoded = Vec::new();
        for Text { name, bytes, .. } in &texts {
            let text = decode(bytes)
                .map_err(|error| node.mistake(format!("cannot read `{name}`: {error}")))?;
            self.warnings.extend(text.guess.map(|guess| format!("{name}:{}: {guess}", guess.line)));
            decoded.push((name, text.text));
        }
        let sources: Vec<_> =
            decoded.iter().map(|(name, text)| dlgp::Source { name, text }).collect();
        let loaded = dlgp::load(&sources, options, &mut Budget::unlimited()).map_err(|error| {
            node.mistake(format!("cannot use `{}`:\n{error}\nIt is named here:", path.display()))
        })?;
        if loaded.queries.is_empty() {
            let remedy = if options.atomic {
                "it has no rules"
            } else {
                "add `queries: FILE` or `atomic: true`"
            };
            return Err(node
                .mistake(format!("`{}` has no query; {remedy}", sources[sources.len() - 1].name)));
        }
        let warnings =
            loaded.messages.iter().filter(|message| message.severity == Severity::Warning);
        self.warnings.extend(warnings.map(ToString::to_string));

        let input =
            Input { texts, label: None, atomic: options.atomic, data: options.data.clone() };
        let reading = Arc::new(Reading { file: self.relative(path).into(), label_prefix, input });
        Ok(loaded
            .queries
            .into_iter()
            .map(|query| FileQuery { reading: reading.clone(), label: query.label })
            .collect())
    }
}

/// As in a shell, `*` passes over hidden files.
fn glob_files(pattern: &Path) -> Result<Vec<PathBuf>, Box<dyn std::error::Error>> {
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let paths: Vec<PathBuf> = glob::glob_with(&pattern.to_string_lossy(), options)
        .map_err(|error| error.msg)?
        .collect::<Result<_, _>>()?;
    Ok(paths.into_iter().filter(|path| path.is_file()).collect())
}
