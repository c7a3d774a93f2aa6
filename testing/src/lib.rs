//! Labelled cases, random OMQs and random databases for the tests of all crates.

pub mod engines;
pub mod random;

use std::path::Path;

use forew_logic::dlgp::parse_omq;
use forew_logic::reasoning::maps_to;
use forew_logic::{Budget, Cq, Omq};

/// Reads an OMQ that must be valid.
pub fn omq(text: &str) -> Omq {
    parse_omq(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// One labelled OMQ.
pub struct Case {
    /// As DLGP.
    pub text: String,
    /// As read.
    pub omq: Omq,
    /// The label.
    pub is_rewritable: bool,
    /// Whether piece rewriting confirmed the label.
    pub rewriter_ended: bool,
    /// The size of the minimal rewriting, where it is known.
    pub cqs: Option<usize>,
}

/// The cases of `known.jsonl` and `random.jsonl`.
pub fn cases() -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases");
    let files = ["known.jsonl", "random.jsonl"]
        .map(|file| std::fs::read_to_string(folder.join(file)).unwrap());
    let case = |line: &str| {
        let label: serde_json::Value = serde_json::from_str(line).unwrap();
        let text = label["text"].as_str().unwrap().to_owned();
        Case {
            omq: omq(&text),
            text,
            is_rewritable: label["verdict"].as_str().unwrap() == "rewritable",
            rewriter_ended: label["by"].as_array().unwrap().contains(&"rewriter".into()),
            cqs: label["cqs"].as_u64().map(|count| count as usize),
        }
    };
    files.iter().flat_map(|file| file.lines()).map(case).collect()
}

/// Does `general` hold wherever `specific` does?
pub fn implies(specific: &Cq, general: &Cq) -> bool {
    maps_to(general, specific, &mut Budget::unlimited()).unwrap()
}

/// No CQ implies another, and none has an atom to spare.
pub fn is_minimal(cqs: &[Cq]) -> bool {
    let without = |cq: &Cq, atom| Cq {
        answer: cq.answer.clone(),
        body: [&cq.body[..atom], &cq.body[atom + 1..]].concat(),
    };
    cqs.iter().enumerate().all(|(index, cq)| {
        cqs.iter().enumerate().all(|(other, general)| other == index || !implies(cq, general))
            && (0..cq.body.len()).all(|atom| !implies(&without(cq, atom), cq))
    })
}

/// Do two unions have the same answers on every database?
pub fn are_equivalent(left: &[Cq], right: &[Cq]) -> bool {
    let covers =
        |all: &[Cq], by: &[Cq]| all.iter().all(|cq| by.iter().any(|general| implies(cq, general)));
    covers(left, right) && covers(right, left)
}

/// The text of a family's member, written like `ring rules=2`.
pub fn member_text(spec: &str, bounded: bool) -> String {
    let (family, sizes) = spec.split_once(' ').unwrap();
    let mut arguments: Vec<_> =
        sizes.split(' ').map(|size| size.split_once('=').unwrap()).collect();
    arguments.push(("bounded", if bounded { "true" } else { "false" }));
    forew_generators::generate(family, &arguments).unwrap()
}

/// The OMQ of [`member_text`].
pub fn member(spec: &str, bounded: bool) -> Omq {
    omq(&member_text(spec, bounded))
}
