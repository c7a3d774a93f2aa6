//! The automaton that reads the paths along which a chained predicate holds.
//!
//! A *role* is a binary predicate, read forwards or backwards. The loose rules of a group form a
//! grammar on its roles. Below, `r`, `s` and `t` are roles of the group, and `w` is the rest of a
//! body, which leads from one term to another.
//!
//! | form | rule | transition |
//! |---|---|---|
//! | edge | a fact of `r` that no loose rule made | before `r`, by the fact, to after `r` |
//! | base | `r ← w` | before `r`, by `w`, to after `r` |
//! | copy | `r ← s` | as a prefix or as a suffix, with `w` empty |
//! | prefix | `r ← w s` | before `r`, by `w`, to before `s` |
//! | suffix | `r ← s w` | after `s`, by `w`, to after `r` |
//! | middle | `r ← s w t` | after `s`, by `w`, to before `t` |
//!
//! The group is *regular* in three cases. If copies make all its roles equivalent, there is one
//! state before and one after. If it has no suffix and no middle, there is one state after. If it
//! has no prefix and no middle, there is one state before. In each case `r(x, y)` holds exactly if
//! the automaton has a run from before `r` at `x` to after `r` at `y`. The first case is that of
//! OWL's regular role hierarchies, and `docs/correctness/unguarded.md` has the proof.
//!
//! `w` may hold atoms of lower groups. The compiler meets them in turn.

use forew_logic::{Atom, Budget, Predicate, Rule, Stop, Term};
use rustc_hash::FxHashSet;

use super::loose::{Looseness, has_nulls};
use crate::beyond::dependencies::components;
use crate::beyond::terms::{terms_of, variable};
use crate::collections::FxIndexSet;
use crate::weights::ALLOCATION;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Role {
    pub predicate: Predicate,
    pub is_backwards: bool,
}

impl Role {
    /// The terms of an atom of its predicate, in the direction of the role.
    pub fn ends(self, atom: &Atom) -> (Term, Term) {
        let (first, second) = (atom.terms[0], atom.terms[1]);
        if self.is_backwards { (second, first) } else { (first, second) }
    }

    pub fn atom(self, start: Term, end: Term) -> Atom {
        Atom::new(self.predicate, if self.is_backwards { [end, start] } else { [start, end] })
    }

    /// The two readings of a binary atom, and none of any other.
    pub fn readings(atom: &Atom) -> impl Iterator<Item = (Role, Term, Term)> {
        let directions = [false, true].into_iter().filter(|_| atom.terms.len() == 2);
        directions.map(|is_backwards| {
            let role = Role { predicate: atom.predicate, is_backwards };
            let (start, end) = role.ends(atom);
            (role, start, end)
        })
    }
}

/// Atoms that lead from one term to another.
pub(super) struct Path {
    pub start: Term,
    pub atoms: Vec<Atom>,
    pub end: Term,
}

impl Path {
    /// Does it stay where it is, whatever the place?
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty() && self.start == self.end && self.start.variable().is_some()
    }

    /// The role, if the path is one step between any two terms.
    pub fn role(&self) -> Option<Role> {
        let [atom] = &self.atoms[..] else { return None };
        let is_general = self.start.variable()? != self.end.variable()?;
        let mut readings = Role::readings(atom).filter(|_| is_general);
        readings.find(|&(_, start, end)| (start, end) == (self.start, self.end)).map(|read| read.0)
    }

    /// A rule for its start needs that start in its body.
    fn if_safe(self) -> Option<Path> {
        let is_bound = terms_of(&self.atoms).any(|term| term == self.start);
        (is_bound || self.is_empty() || self.start.variable().is_none()).then_some(self)
    }
}

enum Form {
    Base(Path),
    Copy(Role),
    Prefix(Path, Role),
    Suffix(Role, Path),
    Middle(Path, [Role; 2]),
}

impl Form {
    /// `None` if the rule has none of the forms.
    fn of(rule: &Rule, role: Role, members: &FxHashSet<Predicate>) -> Option<Form> {
        if has_nulls(rule) || rule.head[0].terms.len() != 2 {
            return None;
        }
        let (start, end) = role.ends(&rule.head[0]);
        let (own, rest): (Vec<Atom>, Vec<Atom>) =
            rule.body.iter().cloned().partition(|atom| members.contains(&atom.predicate));
        let path = |start, end| Path { start, atoms: rest.clone(), end }.if_safe();
        // The far end of a role of the group is out of the automaton's sight, so nothing else in
        // the body may speak of it.
        let is_free = |term| terms_of(&rule.body).filter(|&other| other == term).count() == 1;
        let first = |atom| Role::readings(atom).find(|read| read.1 == start && is_free(start));
        let last = |atom| Role::readings(atom).find(|read| read.2 == end && is_free(end));
        let prefix = |atom| {
            let (role, from, _) = last(atom)?;
            let path = path(start, from)?;
            Some(if path.is_empty() { Form::Copy(role) } else { Form::Prefix(path, role) })
        };
        let suffix = |atom| {
            let (role, _, to) = first(atom)?;
            Some(Form::Suffix(role, path(to, end)?))
        };
        let middle = |left, right| {
            let ((left, _, to), (right, from, _)) = (first(left)?, last(right)?);
            Some(Form::Middle(path(to, from)?, [left, right]))
        };
        match &own[..] {
            [] => path(start, end).map(Form::Base),
            [atom] => prefix(atom).or_else(|| suffix(atom)),
            [one, other] => middle(one, other).or_else(|| middle(other, one)),
            _ => None,
        }
    }

    fn roles(&self) -> &[Role] {
        match self {
            Form::Base(_) => &[],
            Form::Copy(role) | Form::Prefix(_, role) | Form::Suffix(role, _) => {
                std::slice::from_ref(role)
            }
            Form::Middle(_, roles) => roles,
        }
    }
}

struct Production {
    head: Role,
    form: Form,
    origin: usize,
}

/// The loose rules of a group, read in the directions that the first of `roles` leads to.
struct Grammar {
    roles: FxIndexSet<Role>,
    productions: Vec<Production>,
}

/// Why the automaton is exact.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Regularity {
    Equivalent,
    OnlyPrefixes,
    OnlySuffixes,
}

impl Grammar {
    fn new(looseness: &Looseness, role: Role, budget: &mut Budget) -> Result<Option<Self>, Stop> {
        let Some(group) = looseness.group(role.predicate) else { return Ok(None) };
        let members = group.members.iter().copied().collect();
        let (mut roles, mut productions) = (FxIndexSet::from_iter([role]), Vec::new());
        let mut done = 0;
        while let Some(&head) = roles.get_index(done) {
            for index in looseness.loose_rules(head.predicate) {
                let rule = looseness.rule(index);
                budget.charge(ALLOCATION.times(rule.body.len()))?;
                let Some(form) = Form::of(rule, head, &members) else { return Ok(None) };
                roles.extend(form.roles());
                productions.push(Production { head, form, origin: looseness.origins[index] });
            }
            done += 1;
        }
        Ok(Some(Grammar { roles, productions }))
    }

    fn regularity(&self) -> Option<Regularity> {
        let forms = || self.productions.iter().map(|production| &production.form);
        if self.roles_are_equivalent() {
            Some(Regularity::Equivalent)
        } else if !forms().any(|form| matches!(form, Form::Suffix(..) | Form::Middle(..))) {
            Some(Regularity::OnlyPrefixes)
        } else if !forms().any(|form| matches!(form, Form::Prefix(..) | Form::Middle(..))) {
            Some(Regularity::OnlySuffixes)
        } else {
            None
        }
    }

    fn roles_are_equivalent(&self) -> bool {
        let copies = self.productions.iter().filter_map(|production| match production.form {
            Form::Copy(role) => Some((production.head, role)),
            _ => None,
        });
        components(copies.chain(self.roles.iter().map(|&role| (role, role)))).len() == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum State {
    Before(Role),
    After(Role),
}

pub(super) struct Transition {
    pub from: State,
    pub path: Path,
    pub to: State,
    /// The user's rule that it stands for; `None` for an edge.
    pub origin: Option<usize>,
}

/// Runs start before `role`, and end after it.
pub(super) struct Automaton {
    pub role: Role,
    pub transitions: Vec<Transition>,
}

impl Automaton {
    /// `None` if the group of `role` is not regular.
    pub fn new(
        looseness: &Looseness,
        role: Role,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let grammar = Grammar::new(looseness, role, budget)?;
        Ok(grammar.and_then(|grammar| {
            let regularity = grammar.regularity()?;
            Some(Automaton { role, transitions: transitions(grammar, regularity, looseness) })
        }))
    }

    /// A role that can be walked at no cost by taking `transition`, from either of its states back
    /// to the same. Transitivity allows that for the automaton's own role.
    pub fn loop_of(&self, transition: &Transition) -> Option<Role> {
        match (transition.from, transition.to) {
            (State::After(_), State::Before(_)) => transition.path.is_empty().then_some(self.role),
            (from, to) => transition.path.role().filter(|_| from == to),
        }
    }
}

fn transitions(grammar: Grammar, regularity: Regularity, looseness: &Looseness) -> Vec<Transition> {
    let main = grammar.roles[0];
    let before =
        |role| State::Before(if regularity == Regularity::OnlyPrefixes { role } else { main });
    let after =
        |role| State::After(if regularity == Regularity::OnlySuffixes { role } else { main });
    let (start, end) = (variable(0), variable(1));
    let stay = || Path { start, atoms: Vec::new(), end: start };
    let edges = grammar.roles.iter().filter(|role| looseness.has_edges(role.predicate));
    let edges = edges.map(|&role| {
        let path = Path { start, atoms: vec![role.atom(start, end)], end };
        Transition { from: before(role), path, to: after(role), origin: None }
    });
    let rules = grammar.productions.into_iter().filter_map(|Production { head, form, origin }| {
        let (from, path, to) = match (form, regularity) {
            (Form::Base(path), _) => (before(head), path, after(head)),
            (Form::Copy(_), Regularity::Equivalent) => return None,
            (Form::Copy(role), Regularity::OnlyPrefixes) => (before(head), stay(), before(role)),
            (Form::Copy(role), Regularity::OnlySuffixes) => (after(role), stay(), after(head)),
            (Form::Prefix(path, role), _) => (before(head), path, before(role)),
            (Form::Suffix(role, path), _) => (after(role), path, after(head)),
            (Form::Middle(path, [left, right]), _) => (after(left), path, before(right)),
        };
        Some(Transition { from, path, to, origin: Some(origin) })
    });
    edges.chain(rules).collect()
}
