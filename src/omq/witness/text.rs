//! A witness as text, and as a DLGP database.

use std::collections::BTreeSet;

use forew_logic::Atom;
use forew_words::counted;

use super::Shown;

/// A longer row of facts goes on in the next line.
const ROW_WIDTH: usize = 88;

impl Shown<'_> {
    pub fn text(&self) -> String {
        let size = counted(self.witness.database.body.len(), "fact", "facts");
        let mut text = format!("{}: not rewritable\n\n", self.title);
        text += &format!(
            "This database of {size} {}, and no longer does if any one fact is deleted.\n",
            self.claim()
        );
        text += "That stays so however often the part marked | repeats, so no first-order query \
            finds them all.\n\n";
        let parts = self.parts();
        let name = |turn: Option<usize>| {
            turn.map_or_else(|| "once".to_owned(), |turn| format!("turn {turn}"))
        };
        let width = parts.iter().map(|(turn, _)| name(*turn).len()).max().unwrap_or(0);
        for (turn, facts) in &parts {
            let (mut name, mark) = (name(*turn), if turn.is_some() { '|' } else { ' ' });
            for row in self.rows(facts) {
                text += &format!("  {:width$} {mark} {row}\n", std::mem::take(&mut name));
            }
        }
        if parts.iter().all(|(turn, _)| turn.is_none()) {
            text += "  (it repeats zero times here; see `--turns 1`)\n";
        }
        text += &self.legend();
        let rules = self.rules();
        if !rules.is_empty() {
            let is_axiom = |&index: &usize| self.ontology.rules()[index].origin.is_some();
            let noun = if self.witness.rules.iter().any(is_axiom) { "axiom" } else { "rule" };
            text += &match rules.len() {
                1 => format!("\nThis {noun} drives the recursion:\n"),
                _ => format!("\nThese {noun}s drive the recursion:\n"),
            };
            text.extend(rules.iter().map(|(at, rule)| format!("  {at}: {rule}\n")));
        }
        text
    }

    /// The labels of the predicates whose names do not explain themselves.
    fn legend(&self) -> String {
        let symbols = self.ontology.symbols();
        let names: BTreeSet<&str> =
            self.facts().map(|(fact, _)| symbols.name(fact.predicate)).collect();
        let labelled = names.into_iter().filter(|name| symbols.telling_label(name).is_some());
        let lines: String =
            labelled.map(|name| format!("  {}\n", self.writer.labelled(name))).collect();
        if lines.is_empty() { lines } else { format!("\nThe names stand for:\n{lines}") }
    }

    /// Without the prefixes.
    pub fn dlgp(&self) -> String {
        let mut text =
            format!("% A minimal witness of {}: this database {}.\n", self.title, self.claim());
        if !self.witness.database.answer.is_empty() {
            text += &format!("% @answer {}\n", self.answer().join(", "));
        }
        text += "@facts\n";
        for (turn, facts) in self.parts() {
            text += &turn.map_or_else(
                || "% once\n".to_owned(),
                |turn| format!("% turn {turn} of the part that repeats\n"),
            );
            text.extend(facts.iter().map(|fact| self.fact(fact) + ".\n"));
        }
        text
    }

    /// The runs of facts that belong to one turn, or to none.
    fn parts(&self) -> Vec<(Option<usize>, Vec<&Atom>)> {
        let mut parts: Vec<(Option<usize>, Vec<&Atom>)> = Vec::new();
        for (fact, turn) in self.facts() {
            match parts.last_mut() {
                Some((last, facts)) if *last == turn => facts.push(fact),
                _ => parts.push((turn, vec![fact])),
            }
        }
        parts
    }

    fn rows(&self, facts: &[&Atom]) -> Vec<String> {
        let mut rows: Vec<String> = Vec::new();
        for fact in facts.iter().map(|fact| self.fact(fact)) {
            match rows.last_mut() {
                Some(row) if row.len() + fact.len() < ROW_WIDTH => *row += &format!("  {fact}"),
                _ => rows.push(fact),
            }
        }
        rows
    }
}
