//! The reduced program as an OMQ that can be printed and read back.

use std::sync::Arc;

use forew_logic::{Atom, Cq, Omq, Ontology, Predicate, Query, Rule, Symbols};
use rustc_hash::FxHashSet;

use crate::program::{self, Program, Role};

/// A Boolean Datalog OMQ that is rewritable exactly when the original one is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// The program, with the query `?() :- goal()`.
    pub omq: Omq,
    /// Per answer position, the unary data predicate that marks it.
    pub answer_marks: Vec<Predicate>,
}

impl Reduced {
    pub(crate) fn new(program: &Program, ontology: &Ontology, query: &Query) -> Self {
        let mut names = FreshNames::new(ontology.symbols());
        let answer_marks: Vec<Predicate> =
            (0..query.arity).map(|at| names.add(&format!("answer{at}"), 1)).collect();
        let mut predicates: index_vec::IndexVec<program::Predicate, _> =
            index_vec::index_vec![None; program.predicates.len()];
        let (mut parts, mut triggers) = (1.., 1..);
        let mut translate = |atom: &program::Atom| {
            let numbered = |stem: &str, numbers: &mut dyn Iterator<Item = u32>| {
                format!("{stem}{}", numbers.next().unwrap_or(0))
            };
            let predicate = *predicates[atom.predicate].get_or_insert_with(|| {
                match program.predicates[atom.predicate].role {
                    Role::User(predicate) => predicate,
                    Role::Mark(at) => answer_marks[at],
                    Role::Query => names.add("goal", 0),
                    Role::Part => names.add(&numbered("part", &mut parts), atom.terms.len()),
                    Role::Trigger => {
                        names.add(&numbered("frontier", &mut triggers), atom.terms.len())
                    }
                }
            });
            Atom::new(predicate, atom.terms.iter().map(|&term| term.to_user()))
        };
        let goal = translate(&program::Atom::query());
        let rules = program.rules.iter().map(|rule| {
            let head = translate(&rule.head);
            Rule::new(rule.body.iter().map(&mut translate).collect(), vec![head])
        });
        let rules = rules.collect();
        let data = ontology.data().chain(answer_marks.iter().copied());
        let ontology = Arc::new(Ontology::new(names.symbols, rules, data));
        let query =
            Query::new(query.label.clone(), 0, vec![Cq { answer: Vec::new(), body: vec![goal] }]);
        Reduced { omq: Omq { ontology, query }, answer_marks }
    }
}

/// Adds predicates whose names the user has not taken, with any arity.
struct FreshNames<'a> {
    symbols: Symbols,
    taken: FxHashSet<&'a str>,
}

impl<'a> FreshNames<'a> {
    fn new(symbols: &'a Symbols) -> Self {
        FreshNames {
            symbols: symbols.clone(),
            taken: symbols.predicates().map(|predicate| symbols.name(predicate)).collect(),
        }
    }

    fn add(&mut self, name: &str, arity: usize) -> Predicate {
        let mut name = name.to_owned();
        while self.taken.contains(name.as_str()) {
            name.push('_');
        }
        self.symbols.predicate(&name, arity)
    }
}
