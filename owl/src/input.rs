//! What was read, what became of each axiom, and all of that as DLGP.

use std::collections::BTreeMap;
use std::path::PathBuf;

use forew_logic::dlgp::{Loaded, Writer, write_schema};
use forew_logic::{Location, Rule};
use forew_words::{counted, grouped};
use rustc_hash::FxHashMap;

use crate::expr::Expr;
use crate::names::Speller;

/// What became of an axiom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// Rules say all that it derives. A part of it may be a constraint.
    Translated,
    /// It only constrains the data.
    Constraint,
    /// Rules cannot say all of it.
    LeftOut {
        /// The first thing in it that they cannot say, such as `a union on the right`.
        feature: &'static str,
        /// Some of it became rules.
        partly: bool,
    },
    /// It is an assertion about individuals, on which no verdict depends.
    Data,
    /// It has no logical meaning.
    Annotation,
    /// It only introduces a name.
    Declaration,
}

impl Fate {
    /// Its place in a summary, and what that calls it.
    fn words(self) -> (u8, &'static str) {
        match self {
            Fate::Translated => (0, "translated"),
            Fate::Constraint => (1, "kept as constraint"),
            Fate::LeftOut { partly: true, .. } => (2, "partly left out"),
            Fate::LeftOut { partly: false, .. } => (3, "left out"),
            Fate::Data => (4, "ignored as data"),
            Fate::Annotation => (5, "ignored as annotation"),
            Fate::Declaration => (6, "read as declaration"),
        }
    }
}

/// One axiom of an ontology.
#[derive(Clone, Debug)]
pub struct Axiom {
    /// Where it stands.
    pub location: Location,
    /// What became of it.
    pub fate: Fate,
    pub(crate) expr: Expr,
}

impl Axiom {
    /// Its constructor in the functional syntax, such as `SubClassOf`.
    pub fn kind(&self) -> &'static str {
        self.expr.as_form().map_or("", |(keyword, _)| keyword.name())
    }
}

/// All files as one knowledge base.
#[derive(Clone, Debug)]
pub struct Input {
    /// The rules, the queries, and what is left out.
    pub loaded: Loaded,
    /// The axioms of the ontologies, each once, in the order of their files.
    pub axioms: Vec<Axiom>,
    /// The catalogs and the imported files that were read besides those that were given.
    pub imported: Vec<PathBuf>,
    pub(crate) has_ontology: bool,
    pub(crate) is_dlgp: bool,
}

impl Input {
    /// Was any file OWL or OBO?
    pub fn has_ontology(&self) -> bool {
        self.has_ontology
    }

    /// Was everything DLGP, with nothing skipped?
    pub fn is_dlgp(&self) -> bool {
        self.is_dlgp
    }

    /// The axioms counted by their fate, and those that are left out by the reason.
    pub fn summary(&self) -> String {
        let (mut fates, mut features) = (BTreeMap::new(), BTreeMap::new());
        for Axiom { fate, .. } in &self.axioms {
            *fates.entry(fate.words()).or_insert(0) += 1;
            if let Fate::LeftOut { feature, .. } = fate {
                *features.entry(*feature).or_insert(0) += 1;
            }
        }
        let fates = fates.iter().map(|((_, words), &count)| format!("{} {words}", grouped(count)));
        let mut summary = counted(self.axioms.len(), "axiom", "axioms");
        if !self.axioms.is_empty() {
            summary += &format!(": {}", fates.collect::<Vec<_>>().join(", "));
        }
        let mut features = Vec::from_iter(features);
        features.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let features =
            features.iter().map(|&(feature, count)| format!("{} for {feature}", grouped(count)));
        match features.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => summary,
            features => format!("{summary}\n  left out: {features}"),
        }
    }

    /// One DLGP text with the data schema, the rules and the selected queries under their labels.
    ///
    /// It names no file, so it is the same wherever the input lies.
    pub fn to_dlgp(&self) -> String {
        let writer = Writer::new(self.loaded.ontology.symbols());
        let mut out = write_schema(&self.loaded.ontology) + "@rules\n";
        out.extend(self.loaded.ontology.rules().iter().map(|rule| writer.rule(rule) + "\n"));
        out += "@queries\n";
        out.extend(self.loaded.queries.iter().map(|query| writer.query(query)));
        out
    }

    /// Like [`Input::to_dlgp`], with a comment for each axiom before its rules, and for each other
    /// statement that is not among the rules and the queries.
    pub fn to_commented_dlgp(&self) -> String {
        let Loaded { ontology, queries, refused, left_out, ignored, .. } = &self.loaded;
        let writer = Writer::new(ontology.symbols());
        let mut speller = Speller::new(ontology.symbols());
        let (translated, written): (Vec<&Rule>, Vec<&Rule>) =
            ontology.rules().iter().partition(|rule| rule.origin.is_some());
        let mut rules_of = FxHashMap::<_, Vec<&Rule>>::default();
        for rule in translated {
            let key = rule.location.as_ref().zip(rule.origin.as_deref());
            rules_of.entry(key.map(|(at, text)| format!("{at}: {text}"))).or_default().push(rule);
        }

        let mut out = write_schema(ontology) + "@rules\n";
        let mut omitted = left_out.statements().iter();
        for Axiom { location, fate, expr } in &self.axioms {
            let (text, mut words) = (speller.text(expr), fate.words().1.to_owned());
            if let Fate::LeftOut { feature, .. } = fate {
                words += &format!(" for {feature}");
                omitted.next();
            }
            out += &comment(location, &words, &text);
            let rules = rules_of.remove(&Some(format!("{location}: {text}"))).unwrap_or_default();
            out.extend(rules.iter().map(|rule| writer.rule(rule) + "\n"));
        }
        // A DLGP file may have declared a prefix anew, so that an axiom is now spelt differently.
        let mut unclaimed = Vec::from_iter(rules_of);
        unclaimed.sort_by(|one, other| one.0.cmp(&other.0));
        let others = unclaimed.into_iter().flat_map(|(_, rules)| rules).chain(written);
        out.extend(others.map(|rule| writer.rule(rule) + "\n"));
        for statement in omitted {
            out += &comment(
                &statement.location,
                &format!("left out for {}", statement.feature),
                &statement.text,
            );
        }
        out.extend(ignored.iter().map(|(location, text)| comment(location, "ignored", text)));

        out += "@queries\n";
        out.extend(queries.iter().map(|query| writer.query(query)));
        for query in refused {
            let place =
                query.message.location.as_ref().map(|at| format!("{at}: ")).unwrap_or_default();
            out += &one_line(format!(
                "% {place}the query [{}] is left out: {}",
                query.label, query.message.cause
            ));
        }
        out
    }
}

fn comment(location: &Location, fate: &str, text: &str) -> String {
    one_line(format!("% {location}: {fate}: {text}"))
}

/// A user's text must not end the comment that holds it.
fn one_line(text: String) -> String {
    text.replace(char::is_control, " ") + "\n"
}
