//! From this crate's types to those of `forew_checker`, one for one.

use forew_checker as checker;

use crate::{Atom, Budget, Constant, Cq, Omq, Ontology, Predicate, Stop, Term, Variable};

/// Runs `work` on the checker's copy of `omq`, with all its steps charged to `budget`.
pub(crate) fn run<T>(
    omq: &Omq,
    budget: &mut Budget,
    work: impl FnOnce(&checker::Omq, &mut checker::Budget) -> Result<T, checker::Stop>,
) -> Result<T, Stop> {
    let ontology = View(&omq.ontology);
    let omq = checker::Omq::new(&ontology, omq.query.arity, cqs(&omq.query.cqs));
    let mut reason = None;
    let mut meter = |steps| budget.charge(steps).map_err(|stop| reason = Some(stop)).is_ok();
    let result = work(&omq, &mut checker::Budget::new(&mut meter));
    result.map_err(|_| reason.expect("only the meter stops the checker"))
}

struct View<'a>(&'a Ontology);

impl checker::Ontology for View<'_> {
    fn rule_count(&self) -> usize {
        self.0.rules().len()
    }

    fn rule(&self, number: usize) -> checker::Rule {
        let rule = &self.0.rules()[number];
        checker::Rule { body: atoms(&rule.body), head: atoms(&rule.head) }
    }

    fn producers(&self, predicate: checker::Predicate) -> &[usize] {
        self.0.producers(Predicate(predicate.0))
    }

    fn is_data(&self, predicate: checker::Predicate) -> bool {
        self.0.is_data(Predicate(predicate.0))
    }

    fn name(&self, predicate: checker::Predicate) -> &str {
        self.0.symbols().name(Predicate(predicate.0))
    }
}

pub(super) fn variable(variable: &Variable) -> checker::Variable {
    checker::Variable(variable.0)
}

pub(super) fn term(term: &Term) -> checker::Term {
    match term {
        Term::Variable(name) => checker::Term::Variable(variable(name)),
        Term::Constant(constant) => checker::Term::Constant(constant.0),
    }
}

pub(crate) fn atoms(atoms: &[Atom]) -> Vec<checker::Atom> {
    let atom = |atom: &Atom| {
        checker::Atom::new(checker::Predicate(atom.predicate.0), atom.terms.iter().map(term))
    };
    atoms.iter().map(atom).collect()
}

pub(super) fn cqs(cqs: &[Cq]) -> Vec<checker::Cq> {
    let cq = |cq: &Cq| checker::Cq {
        answer: cq.answer.iter().map(term).collect(),
        body: atoms(&cq.body),
    };
    cqs.iter().map(cq).collect()
}

/// The term that was translated to `term`.
pub(crate) fn back(term: checker::Term) -> Term {
    match term {
        checker::Term::Variable(variable) => Term::Variable(Variable(variable.0)),
        checker::Term::Constant(number) => Term::Constant(Constant(number)),
        checker::Term::Fresh(_) => unreachable!("the checker keeps its own constants to itself"),
    }
}
