//! The automata with their sizes and results, as text and as JSON.

use forew_procedures::automata::{Automaton, Construction};
use forew_words::counted;
use serde_json::{Map, Value, json};

use super::Run;
use crate::omq::Answer;

pub(super) const KEYS: &[&str] =
    &["width", "guarded", "alphabet_log2", "automata", "nodes", "accepted", "cost"];

pub(super) struct Table<'a> {
    pub construction: &'a Construction<'a>,
    pub run: Option<&'a Run>,
}

impl Table<'_> {
    pub fn text(&self, title: &str) -> String {
        let Table { construction, run } = self;
        let width = construction.width();
        let mut text = format!("{title}: trees over {} names, at most {width} in a bag", 2 * width);
        text += &run.map_or("\n".into(), |run| {
            format!("; the database takes {}\n", counted(run.nodes, "node", "nodes"))
        });

        let mut rows =
            vec![["automaton", "states", "alphabet", "result", "checks"].map(String::from)];
        for &automaton in Automaton::ALL {
            let states = construction.states(automaton);
            let states =
                states.exact.map_or_else(|| power_of_two(states.log2), |count| count.to_string());
            let result = match (automaton, self.accepts(automaton), run.and_then(|run| run.cost)) {
                (Automaton::Height, _, Some(cost)) => format!("cost {cost}"),
                (Automaton::Height, _, None) => "cost infinite".into(),
                (_, Some(true), _) => "accepted".into(),
                _ => "rejected".into(),
            };
            let alphabet = power_of_two(construction.alphabet_log2());
            rows.push([
                automaton.name().into(),
                states,
                alphabet,
                result,
                purpose(automaton).into(),
            ]);
        }
        let columns: &[usize] = if run.is_some() { &[0, 1, 2, 3, 4] } else { &[0, 1, 2, 4] };
        let widest = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        for row in &rows {
            let line: String = columns
                .iter()
                .map(|&column| format!("  {:1$}", row[column], widest(column)))
                .collect();
            text = text + line.trim_end() + "\n";
        }
        text += "M_Q is counted as the paper builds it, by projection; here its tagged automaton \
            runs once per deleted fact.\n";
        if !construction.is_guarded() {
            text += &format!(
                "Some body has no guard, so the sizes include a data predicate C of arity \
                 {width}.\n"
            );
        }
        text
    }

    /// An infinite float becomes null.
    pub fn add_json(&self, answer: &mut Answer) {
        let Table { construction, run } = self;
        let entry = |&automaton: &Automaton| {
            let states = construction.states(automaton);
            let value = json!({
                "states": states.exact,
                "states_log2": states.log2,
                "alphabet_log2": construction.alphabet_log2(),
                "accepted": self.accepts(automaton),
            });
            (automaton.name().to_owned(), value)
        };
        answer.set("width", construction.width());
        answer.set("guarded", construction.is_guarded());
        answer.set("alphabet_log2", construction.alphabet_log2());
        answer.set("automata", Automaton::ALL.iter().map(entry).collect::<Map<String, Value>>());
        answer.set("nodes", run.map(|run| run.nodes));
        answer.set("accepted", self.accepts(Automaton::MinimalWitness));
        answer.set("cost", run.and_then(|run| run.cost));
    }

    fn accepts(&self, automaton: Automaton) -> Option<bool> {
        self.run.map(|run| run.accepted_by.contains(&automaton))
    }
}

fn purpose(automaton: Automaton) -> &'static str {
    match automaton {
        Automaton::Consistent => "the tree is consistent",
        Automaton::Irredundant => "it is simple and well-coloured",
        Automaton::Entails => "its database entails the query",
        Automaton::Minimal => "with any one fact deleted, it does not",
        Automaton::MinimalWitness => "all four: it is a minimal witness",
        Automaton::Height => "the least height of a derivation",
        _ => "",
    }
}

fn power_of_two(exponent: f64) -> String {
    match exponent {
        f64::INFINITY => "over 2^(1e308)".into(),
        1e15.. => format!("2^({exponent:.2e})"),
        _ => format!("2^{}", (exponent * 10.0).round() / 10.0),
    }
}
