//! An entry with `files`: finds and reads them, and lists their queries.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use forew_logic::Budget;
use forew_logic::dlgp::{Loaded, Severity, limits::FILE_BYTES};
use forew_store::{Role, SourceFile};
use forew_words::counted;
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
        let options = self.options(&fields)?;
        let queries = fields.get("queries");
        if let Some(queries) = queries.filter(|_| options.dlgp.atomic) {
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

    fn options(&self, fields: &Fields) -> Result<forew_owl::Options, Mistake> {
        let flag = |key| Ok(fields.read(key, Node::flag)?.unwrap_or(false));
        let mut options = forew_owl::Options::default();
        options.dlgp.atomic = flag("atomic")?;
        options.dlgp.labels = fields.read("label", texts)?.unwrap_or_default();
        options.dlgp.data = fields.read("data", texts)?.map(|entries| entries.join(","));
        options.dlgp.skip_unsupported = flag("skip_unsupported")?;
        options.dlgp.strict = flag("strict")?;
        options.skip_missing_imports = flag("skip_missing_imports")?;
        let catalogs = fields.read("catalog", |patterns| self.find(patterns, ""))?;
        options.catalogs = catalogs.into_iter().flatten().map(|(path, _)| path).collect();
        Ok(options)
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
        options: &forew_owl::Options,
    ) -> Result<Vec<FileQuery>, Mistake> {
        let (path, node) = files[0];
        let texts: Vec<Text> =
            files.iter().map(|file| self.text(file)).collect::<Result<_, _>>()?;
        let as_file = |(text, file): (&Text, &&Match)| {
            forew_owl::File::new(&*text.name, &*text.bytes).at(&file.0)
        };
        let sources: Vec<_> = texts.iter().zip(files).map(as_file).collect();
        let read =
            forew_owl::load(&sources, options, &mut Budget::unlimited()).map_err(|error| {
                node.mistake(format!(
                    "cannot use `{}`:\n{error}\nIt is named here:",
                    path.display()
                ))
            })?;
        let loaded = &read.loaded;
        if loaded.queries.is_empty() {
            let name = &texts[texts.len() - 1].name;
            return Err(node.mistake(match (loaded.refused.first(), options.dlgp.atomic) {
                (Some(query), _) => {
                    format!("cannot use `{name}`:\n{}\nIt is named here:", query.message)
                }
                (None, true) => format!("`{name}` has no query; it has no rules"),
                (None, false) => {
                    format!("`{name}` has no query; add `queries: FILE` or `atomic: true`")
                }
            }));
        }
        self.warnings.extend(warnings(&texts[0].name, loaded));
        for import in &read.imported {
            self.text(&(import.clone(), node))?;
        }

        let input = match read.is_dlgp() {
            true => Input {
                texts: texts.clone(),
                label: None,
                atomic: options.dlgp.atomic,
                data: options.dlgp.data.clone(),
            },
            // A worker has neither the imports nor the time to translate an ontology for each run.
            false => {
                let name = format!("{} as DLGP", texts[0].name);
                Input {
                    texts: vec![Text::new(&name, read.to_dlgp().into_bytes())],
                    label: None,
                    atomic: false,
                    data: None,
                }
            }
        };
        let arguments = arguments(&texts, options);
        let reading =
            Arc::new(Reading { file: self.relative(path).into(), label_prefix, arguments, input });
        Ok(loaded
            .queries
            .iter()
            .map(|query| FileQuery { reading: reading.clone(), label: query.label.clone() })
            .collect())
    }
}

fn warnings(name: &str, loaded: &Loaded) -> Vec<String> {
    let messages = loaded.messages.iter().filter(|message| message.severity == Severity::Warning);
    let refusals = loaded
        .refused
        .iter()
        .map(|it| format!("the query {} gets no runs: {}", it.label, it.message));
    let affected =
        loaded.queries.iter().filter(|it| !loaded.left_out.affecting(it).is_empty()).count();
    let inexact = (affected > 0).then(|| {
        format!(
            "{name}: a statement that was left out may affect {}. Their verdicts are about the \
             rules alone; `forew decide` names them, and `strict: true` leaves them out",
            counted(affected, "query", "queries")
        )
    });
    messages.map(ToString::to_string).chain(refusals).chain(inexact).collect()
}

/// What makes `forew decide` read the files in the same way.
fn arguments(files: &[Text], options: &forew_owl::Options) -> Vec<String> {
    let file = |Text { name, .. }: &Text| {
        format!("{}{name}", if name.starts_with('-') { "./" } else { "" })
    };
    let flags = [
        ("--atomic", options.dlgp.atomic),
        ("--skip-unsupported", options.dlgp.skip_unsupported),
        ("--skip-missing-imports", options.skip_missing_imports),
    ];
    let mut arguments: Vec<String> = files.iter().map(file).collect();
    arguments.extend(flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0.into()));
    arguments.extend(options.dlgp.data.iter().map(|data| format!("--data={data}")));
    arguments.extend(options.catalogs.iter().map(|path| format!("--catalog={}", path.display())));
    arguments
}

/// As in a shell, `*` passes over hidden files.
fn glob_files(pattern: &Path) -> Result<Vec<PathBuf>, Box<dyn std::error::Error>> {
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let paths: Vec<PathBuf> = glob::glob_with(&pattern.to_string_lossy(), options)
        .map_err(|error| error.msg)?
        .collect::<Result<_, _>>()?;
    Ok(paths.into_iter().filter(|path| path.is_file()).collect())
}
