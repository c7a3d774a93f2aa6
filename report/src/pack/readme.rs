//! The README of a pack.

use forew_store::Sweep;
use forew_words::counted;

use super::inputs::Inputs;
use crate::format::{joined, printable};

pub fn write(sweep: &Sweep, inputs: &Inputs) -> String {
    let manifest = &sweep.manifest;
    let version = manifest.version.as_ref().unwrap_or(&manifest.build);
    let commit = manifest.commit.as_ref().map(|commit| format!("commit {}", code(commit)));
    let program = joined(&[&format!("forew {}", code(version)), &commit.unwrap_or_default()], ", ");
    let date = manifest.date.as_ref().map(|date| format!(" It was started at {}.", code(date)));
    format!(
        "# The sweep {name}\n\n\
         This folder holds {runs} made with {program}.{date}\n\
         forew decides whether ontology-mediated queries are first-order rewritable.\n\n\
         Open `report.html` first. It also describes the machines.\n\
         `runs.csv` has a row for each run.\n\n\
         ## Making it again\n\n\
         ```sh\n\
         forew report .                      # the tables and plots, from the journal\n\
         forew run config.yaml --dry-run     # lists the programs that the sweep would start\n\
         forew run config.yaml --out again   # every run\n\
         forew compare . again\n\
         ```\n\n\
         Verdicts, steps and states come out the same with the same build. Times depend on the\n\
         machine.\n{needs}\n\
         ## Citing it\n\n\
         Name the sweep and {program}; forew's `CITATION.cff` has its entry. The procedures are\n\
         those of Barceló, Berger, Lutz and Pieris, \"First-Order Rewritability of\n\
         Frontier-Guarded Ontology-Mediated Queries\", IJCAI 2018. The input files remain their\n\
         authors' work.\n",
        name = code(&sweep.name),
        runs = counted(sweep.runs.len(), "run", "runs"),
        date = date.unwrap_or_default(),
        needs = needs(sweep, inputs),
    )
}

/// What must be installed.
fn needs(sweep: &Sweep, inputs: &Inputs) -> String {
    let programs = sweep.tools.iter().filter_map(|tool| tool.command.first());
    let mut names: Vec<_> = programs.filter(|it| !it.contains('/')).map(|it| code(it)).collect();
    names.extend(inputs.left_out.iter().map(|path| code(&path.to_string_lossy())));
    names.sort();
    names.dedup();
    match names.is_empty() {
        true => String::new(),
        false => {
            format!("\nThe tools also need these, which are not here: {}.\n", names.join(", "))
        }
    }
}

/// Users' text, which Markdown leaves as it is.
fn code(text: &str) -> String {
    format!("`{}`", printable(text).replace('`', "'"))
}
