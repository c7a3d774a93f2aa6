//! The file after `--on`, in the symbols of the OMQ.

use std::path::Path;

use forew_logic::dlgp::{self, Options, Source, Writer};
use forew_logic::{Atom, Symbols, Term};
use forew_procedures::automata::EncodeError;
use forew_words::counted;

use super::Failure;
use crate::omq::{Task, read_text};
use crate::output;

pub(super) struct Database {
    name: String,
    symbols: Symbols,
    pub facts: Vec<Atom>,
    pub answer: Vec<Term>,
}

impl Database {
    pub fn read(path: &Path, answer: Option<&str>, task: &mut Task) -> Result<Self, Failure> {
        let (name, text) = read_text(path).map_err(|error| {
            let help = error.help().map(|help| format!("; {help}")).unwrap_or_default();
            Failure::Refused(format!("{error}{help}"))
        })?;
        let known = task.session.symbols();
        let in_comment = text
            .lines()
            .find_map(|line| line.trim().strip_prefix('%')?.trim().strip_prefix("@answer"));
        let (answer_name, terms) =
            answer.map_or(("% @answer", in_comment.unwrap_or("")), |terms| ("--answer", terms));
        let terms = terms.trim();
        let terms =
            terms.strip_prefix('(').and_then(|terms| terms.strip_suffix(')')).unwrap_or(terms);
        // The answer is read as one last fact, so that it knows the prefixes too.
        let (prefixes, answer) = (Writer::new(known).prefixes(), format!("answer({terms})."));
        let sources = [("the prefixes", &prefixes), (&name, &text), (answer_name, &answer)];
        let sources = sources.map(|(name, text)| Source { name, text });
        let loaded = dlgp::load(&sources, &Options::default(), &mut task.budget).map_err(
            |error| match error {
                dlgp::Error::Limit(stop) => Failure::Limit(stop),
                error => Failure::Refused(error.to_string()),
            },
        )?;

        let (own, mut symbols, mut facts) =
            (loaded.ontology.symbols(), known.clone(), loaded.facts);
        for term in facts.iter_mut().flat_map(|fact| &mut fact.terms) {
            if let Term::Constant(constant) = term {
                *constant = symbols.constant(own.constant_name(*constant).clone());
            }
        }
        let answer = facts.pop().map(|fact| fact.terms.to_vec()).unwrap_or_default();
        if answer.iter().any(|term| term.variable().is_some()) {
            let remedy = "write each term as in the facts, such as c0 or <Paris>";
            return Err(Failure::Refused(format!("`{answer_name}` holds a variable; {remedy}")));
        }
        if facts.is_empty() {
            output::note(&format!(
                "warning: {name} holds no fact, so the automata run on the empty database"
            ));
        }
        for fact in &mut facts {
            fact.predicate = symbols.predicate(own.name(fact.predicate), fact.terms.len());
        }
        let database = Database { name, symbols, facts, answer };
        // This cannot wait for the encoding: an id beyond the user's would there be an auxiliary
        // predicate's.
        match database
            .facts
            .iter()
            .find(|fact| !task.session.loaded.ontology.is_data(fact.predicate))
        {
            Some(fact) => {
                Err(Failure::Refused(database.explain(EncodeError::NotData(fact.predicate))))
            }
            None => Ok(database),
        }
    }

    /// The cause and the remedy.
    pub fn explain(&self, error: EncodeError) -> String {
        let name = &self.name;
        match error {
            EncodeError::NotData(predicate) => {
                let predicate = format!(
                    "{}/{}",
                    Writer::new(&self.symbols).predicate(predicate),
                    self.symbols.arity(predicate)
                );
                format!(
                    "{name}: `{predicate}` is not in the data schema; remove its facts, or list \
                     it in `--data`"
                )
            }
            EncodeError::AnswerLength { expected, given } => format!(
                "the query has {}, but {given} given; name them with `--answer c0,c1`, or `% \
                 @answer c0, c1` in {name}",
                counted(expected, "answer term", "answer terms")
            ),
            EncodeError::TooWide { width } => {
                format!(
                    "{name}: {error}; give a database of tree width below {width}, such as one \
                     from `forew explain`"
                )
            }
            error => format!("{name}: {error}"),
        }
    }
}
