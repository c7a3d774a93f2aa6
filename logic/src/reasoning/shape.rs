//! Where the variables of a CQ occur, and the order of atoms in which it is matched.

use smallvec::{SmallVec, smallvec};

use super::adjacency::Adjacency;
use crate::{Atom, Cq, Term, Variable};

pub(super) type Indices = SmallVec<[u32; 24]>;
pub(super) type Flags = SmallVec<[bool; 32]>;

fn variables(cq: &Cq) -> impl Iterator<Item = Variable> {
    cq.answer
        .iter()
        .filter_map(|term| term.variable())
        .chain(cq.body.iter().flat_map(Atom::variables))
}

/// One more than the largest variable.
pub(crate) fn variable_count(cq: &Cq) -> usize {
    variables(cq).map(|variable| variable.index() + 1).max().unwrap_or(0)
}

/// Per variable, whether it is in the answer.
pub(super) fn answer_flags(cq: &Cq, variable_count: usize) -> Flags {
    let mut flags: Flags = smallvec![false; variable_count];
    cq.answer
        .iter()
        .filter_map(|term| term.variable())
        .for_each(|variable| flags[variable.index()] = true);
    flags
}

fn rename(cq: &mut Cq, mut name: impl FnMut(Variable) -> u32) {
    for term in cq.answer.iter_mut().chain(cq.body.iter_mut().flat_map(|atom| &mut atom.terms)) {
        if let Term::Variable(variable) = term {
            *variable = Variable(name(*variable));
        }
    }
}

/// Per variable, the atoms that hold it, ascending and once per occurrence.
pub(super) struct Occurrences(Adjacency<u32, 24>);

impl Occurrences {
    pub fn new(atoms: &[Atom], variable_count: usize) -> Self {
        Occurrences(Adjacency::new(variable_count, || {
            let numbered = (0..).zip(atoms);
            numbered.flat_map(|(at, atom)| atom.variables().map(move |held| (held.index(), at)))
        }))
    }

    pub fn of(&self, variable: Variable) -> &[u32] {
        self.0.of(variable.index())
    }

    /// The atoms not yet `taken` that are reached from `stack`, top first, through variables not
    /// yet `bound`.
    ///
    /// The walk is depth-first, and an atom comes as soon as its last variable is bound.
    pub fn walk(
        &self,
        atoms: &[Atom],
        mut stack: Indices,
        mut bound: Flags,
        mut taken: Flags,
    ) -> Indices {
        let mut order = Indices::new();
        while let Some(next) = stack.pop() {
            if std::mem::replace(&mut taken[next as usize], true) {
                continue;
            }
            order.push(next);
            let fresh: SmallVec<[Variable; 4]> = atoms[next as usize]
                .variables()
                .filter(|variable| !std::mem::replace(&mut bound[variable.index()], true))
                .collect();
            for &other in fresh.iter().flat_map(|&variable| self.of(variable).iter().rev()) {
                if taken[other as usize] {
                    continue;
                }
                if atoms[other as usize].variables().all(|variable| bound[variable.index()]) {
                    taken[other as usize] = true;
                    order.push(other);
                } else {
                    stack.push(other);
                }
            }
        }
        order
    }
}

/// Orders the atoms so that each is joined to earlier ones, and numbers the variables from 0 as
/// they occur, answer first. The result is *normalised*.
pub(crate) fn normalise(mut cq: Cq) -> Cq {
    let mut count = variable_count(&cq);
    if count > 64 && count > 4 * variables(&cq).count() {
        let mut sorted: Vec<Variable> = variables(&cq).collect();
        sorted.sort_unstable();
        rename(&mut cq, |variable| sorted.partition_point(|&other| other < variable) as u32);
        count = sorted.len();
    }
    if cq.body.len() > 1 {
        let bound = answer_flags(&cq, count);
        let mut stack: Indices = (0..cq.body.len() as u32).rev().collect();
        stack.sort_by_key(|&index| {
            cq.body[index as usize].variables().any(|variable| bound[variable.index()])
        });
        let order = Occurrences::new(&cq.body, count).walk(
            &cq.body,
            stack,
            bound,
            smallvec![false; cq.body.len()],
        );
        if !order.is_sorted() {
            cq.body = order.iter().map(|&index| cq.body[index as usize].clone()).collect();
        }
    }
    let mut names: Indices = smallvec![u32::MAX; count];
    let mut used = 0;
    rename(&mut cq, |variable| {
        if names[variable.index()] == u32::MAX {
            names[variable.index()] = used;
            used += 1;
        }
        names[variable.index()]
    });
    cq
}
