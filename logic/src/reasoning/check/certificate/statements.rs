//! The DLGP in the lines of one certificate.
//!
//! Each line is read by itself, with symbols of its own, which are then looked up among the user's.
//! To DLGP a name is a constant. It becomes a variable here, numbered by its place in `names:`.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Implication;
use super::lines::{Line, ReadError};
use crate::dlgp::{self, Loaded, Options, Severity, Source, Writer};
use crate::{Atom, Budget, ConstantName, Predicate, Symbols, Term, Variable};

/// A certificate has a predicate or a constant that the rules and the query do not.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line} of the certificate has {symbol}, which is not in the rules or the query")]
#[non_exhaustive]
pub struct Unknown {
    /// The first such line, counted from 1.
    pub line: usize,
    /// The symbol as DLGP writes it, after its kind.
    pub symbol: String,
}

pub(super) struct Statements<'a, 'b> {
    symbols: &'b Symbols,
    budget: &'b mut Budget,
    /// Each prefix with its colon, and the line that declares it.
    prefixes: Vec<(String, &'a str)>,
    names: IndexSet<ConstantName, FxBuildHasher>,
    /// Once this is set, what is read has stand-ins for symbols, and must not be used.
    pub unknown: Option<Unknown>,
}

impl<'a, 'b> Statements<'a, 'b> {
    pub fn new(symbols: &'b Symbols, budget: &'b mut Budget) -> Self {
        let (prefixes, names) = Default::default();
        Statements { symbols, budget, prefixes, names, unknown: None }
    }

    pub fn declare_prefix(&mut self, line: Line<'a>) -> Result<(), ReadError> {
        let read = self.load(line, line.text)?;
        match &read.ontology.symbols().prefixes[..] {
            [.., (prefix, _)] if statements(&read) == 0 => {
                self.prefixes.push((format!("{prefix}:"), line.text));
                Ok(())
            }
            _ => Err(line.malformed("expected one prefix, as in `@prefix ex: <http://e.org/>`")),
        }
    }

    pub fn label(&mut self, line: Line) -> Result<String, ReadError> {
        let constants = self.constants(Line { text: &format!("({})", line.text), ..line })?;
        match &constants[..] {
            [ConstantName::Iri(label)] => Ok(label.to_string()),
            _ => Err(line.malformed("expected the label of a query, as in `query: <My label>`")),
        }
    }

    /// Names are plain words, so the list can be split here, and is not bound by DLGP's arity.
    pub fn declare_names(&mut self, line: Line) -> Result<(), ReadError> {
        let is_name = |word: &str| {
            word.starts_with(|first: char| first.is_ascii_lowercase())
                && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        };
        let malformed = || line.malformed("expected distinct words, as in `names: (u1,l1)`");
        let list = line.text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        for word in list.ok_or_else(malformed)?.trim().split_terminator(',').map(str::trim) {
            self.budget.charge(word.len())?;
            if !is_name(word) || !self.names.insert(ConstantName::Iri(word.into())) {
                return Err(malformed());
            }
        }
        Ok(())
    }

    /// A tuple of names and constants.
    pub fn terms(&mut self, line: Line) -> Result<Vec<Term>, ReadError> {
        let (read, tuple) = self.tuple(line)?;
        Ok(tuple.terms.iter().map(|&term| self.term(term, &read, line)).collect())
    }

    /// A tuple of names.
    pub fn cut(&mut self, line: Line) -> Result<Vec<Variable>, ReadError> {
        let constants = self.constants(line)?;
        let names: Option<_> = constants.iter().map(|constant| self.name(constant)).collect();
        names.ok_or_else(|| line.malformed("a cut holds only what `names:` lists"))
    }

    pub fn fact(&mut self, line: Line) -> Result<Atom, ReadError> {
        let (read, fact) = self.ground_atom(line, line.text, "one fact, as in `r(u1,l1).`")?;
        Ok(self.atom(&fact, &read, line))
    }

    pub fn implication(
        &mut self,
        line: Line,
        upper: &[Variable],
    ) -> Result<Implication, ReadError> {
        let read = self.load(line, line.text)?;
        let mut atoms = |atoms: &[Atom]| -> Vec<Atom> {
            atoms.iter().map(|atom| self.atom(atom, &read, line)).collect()
        };
        let implication = match (read.ontology.rules(), &read.queries[..], &read.facts[..]) {
            ([rule], [], []) => Implication::new(atoms(&rule.body), atoms(&rule.head)),
            ([], [query], []) if query.arity == 0 && query.cqs.len() == 1 => {
                Implication::of_query(atoms(&query.cqs[0].body))
            }
            _ => {
                let examples = "`a(u1) :- .`, `a(u1) :- b(u1).` or `? :- b(u1).`";
                return Err(line.malformed(format!("expected one implication, as in {examples}")));
            }
        };
        let symbols = read.ontology.symbols();
        let mut names = symbols.constants().filter_map(|at| self.name(symbols.constant_name(at)));
        if names.any(|name| !upper.contains(&name)) {
            return Err(line.malformed("the invariant may use only the names of `upper:`"));
        }
        Ok(implication)
    }

    fn constants(&mut self, line: Line) -> Result<Vec<ConstantName>, ReadError> {
        let (read, tuple) = self.tuple(line)?;
        let constant = |term: &Term| match *term {
            Term::Constant(at) => Some(read.ontology.symbols().constant_name(at).clone()),
            Term::Variable(_) => None,
        };
        Ok(tuple.terms.iter().filter_map(constant).collect())
    }

    fn tuple(&mut self, line: Line) -> Result<(Loaded, Atom), ReadError> {
        const EXPECTED: &str = "a tuple, as in `(u1,u2)` or `()`";
        if !(line.text.starts_with('(') && line.text.ends_with(')')) {
            return Err(line.malformed(format!("expected {EXPECTED}")));
        }
        self.ground_atom(line, &format!("tuple{}.", line.text), EXPECTED)
    }

    fn ground_atom(
        &mut self,
        line: Line,
        text: &str,
        expected: &str,
    ) -> Result<(Loaded, Atom), ReadError> {
        let mut read = self.load(line, text)?;
        // DLGP leaves out an equality among facts, or a constraint, with a warning.
        let is_alone = statements(&read) == 1
            && read.messages.iter().all(|message| message.severity == Severity::Note);
        match read.facts.pop().filter(|_| is_alone) {
            Some(fact) if fact.variables().next().is_none() => Ok((read, fact)),
            Some(_) => Err(line.malformed("a variable may stand only in the invariant")),
            None => Err(line.malformed(format!("expected {expected}"))),
        }
    }

    fn load(&mut self, line: Line, text: &str) -> Result<Loaded, ReadError> {
        self.budget.charge(100 + text.len() * (1 + self.prefixes.len() / 16))?;
        let needed = self.prefixes.iter().filter(|(prefix, _)| text.contains(prefix));
        let texts = needed.map(|&(_, declaration)| declaration).chain([text]);
        let sources: Vec<Source> = texts.map(|text| Source { name: "", text }).collect();
        dlgp::load(&sources, &Options::default(), self.budget).map_err(|error| match error {
            dlgp::Error::Invalid(message) => line.malformed(&message.cause),
            dlgp::Error::Limit(stop) => ReadError::Limit(stop),
        })
    }

    fn atom(&mut self, atom: &Atom, read: &Loaded, line: Line) -> Atom {
        let own = read.ontology.symbols();
        let arity = atom.terms.len();
        let predicate = self.symbols.find_predicate(own.name(atom.predicate), arity);
        let predicate = predicate.unwrap_or_else(|| {
            let written = Writer::new(own).predicate(atom.predicate);
            self.note_unknown(line, format!("the predicate {written}/{arity}"));
            Predicate(0)
        });
        Atom::new(predicate, atom.terms.iter().map(|&term| self.term(term, read, line)))
    }

    /// The variables of an implication get the numbers after those of the names.
    fn term(&mut self, term: Term, read: &Loaded, line: Line) -> Term {
        let own = read.ontology.symbols();
        let constant = match term {
            Term::Variable(at) => return Term::Variable(Variable(self.names.len() as u32 + at.0)),
            Term::Constant(constant) => constant,
        };
        let name = own.constant_name(constant);
        let known = self.name(name).map(Term::Variable);
        known.or_else(|| self.symbols.find_constant(name).map(Term::Constant)).unwrap_or_else(
            || {
                self.note_unknown(
                    line,
                    format!("the constant {}", Writer::new(own).constant(constant)),
                );
                term
            },
        )
    }

    fn name(&self, constant: &ConstantName) -> Option<Variable> {
        self.names.get_index_of(constant).map(|place| Variable(place as u32))
    }

    fn note_unknown(&mut self, line: Line, symbol: String) {
        self.unknown.get_or_insert(Unknown { line: line.number, symbol });
    }
}

fn statements(read: &Loaded) -> usize {
    read.facts.len() + read.ontology.rules().len() + read.queries.len()
}
