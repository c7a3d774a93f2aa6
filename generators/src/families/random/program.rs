//! Draws the query and the rules. Predicates and variables are numbers, and the data predicates
//! come first.

use std::collections::HashSet;

use super::dice::Dice;
use crate::Member;
use crate::draft::{Draft, joined};

/// The data predicate that has the stated arity.
const WIDEST: usize = 0;
/// The variable that stands for a rule's null.
const NULL: usize = usize::MAX;
/// How often a repeated rule or one that says nothing is drawn again. A small signature may have no
/// other.
const ATTEMPTS: usize = 16;

#[derive(Clone, PartialEq)]
struct Atom {
    predicate: usize,
    variables: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Derives a predicate from those before it, so that it can hold on some database.
    Founding,
    /// Has its head predicate in its body, and the widest predicate as its guard.
    Recursive,
    Free,
}

pub(super) struct Program<'a> {
    member: &'a Member,
    dice: Dice,
    arities: Vec<usize>,
    data_count: usize,
    /// The predicates that the query depends on so far.
    needed: Vec<usize>,
    is_needed: Vec<bool>,
    /// The needed predicates outside the data schema that have no founding rule yet.
    unfounded: Vec<usize>,
    /// The rules that are not yet drawn or promised to a role.
    spare_rules: usize,
}

impl<'a> Program<'a> {
    pub fn new(member: &'a Member) -> Self {
        let mut dice = Dice::new(member.integer("seed"), member.integer("draw"));
        let (arity, count) = (member.size("arity"), member.size("predicates"));
        let arity_of = |predicate: usize| match predicate {
            WIDEST => arity,
            _ if predicate % 2 == 1 => 1,
            _ => 1 + dice.below(arity).max(dice.below(arity)),
        };
        Program {
            member,
            arities: (0..count).map(arity_of).collect(),
            dice,
            data_count: member.share_of("data", count).max(1),
            needed: Vec::new(),
            is_needed: vec![false; count],
            unfounded: Vec::new(),
            spare_rules: member.size("rules") - 1,
        }
    }

    pub fn draw(mut self) -> Draft {
        let query = self.query();
        let count = self.member.size("rules");
        let mut nulls_left = self.member.share_of("existential", count);
        let (mut rules, mut seen) = (Vec::new(), HashSet::new());
        for index in 0..count {
            let (role, head) = if index == 0 {
                (Role::Recursive, query[0].predicate)
            } else if let Some(head) = self.unfounded.pop() {
                (Role::Founding, head)
            } else {
                self.spare_rules -= 1;
                (Role::Free, self.free_head())
            };
            // The first rule has a null only if all have: with one it seldom recurses on the
            // database.
            let null = if index == 0 {
                nulls_left == count
            } else {
                self.dice.below(count - index) < nulls_left
            };
            nulls_left -= usize::from(null);
            for attempt in 1..=ATTEMPTS {
                let (head, body) = self.rule(role, head, null);
                let text = format!("{} :- {}", show(&head), show(&body));
                if (!body.contains(&head[0]) && seen.insert(text.clone())) || attempt == ATTEMPTS {
                    body.iter().for_each(|atom| self.need(atom.predicate));
                    rules.push(text);
                    break;
                }
            }
        }
        let data = (0..self.data_count).filter(|&predicate| self.is_needed[predicate]);
        let data =
            joined(data, " ", |predicate| format!("p{predicate}/{}", self.arities[predicate]));
        Draft::new(data)
            .rules(rules)
            .answer(if self.dice.one_in(2) { "X0" } else { "" })
            .cq(show(&query))
    }

    fn need(&mut self, predicate: usize) {
        if !std::mem::replace(&mut self.is_needed[predicate], true) {
            self.needed.push(predicate);
            if predicate >= self.data_count {
                self.unfounded.push(predicate);
                self.spare_rules -= 1;
            }
        }
    }

    /// The predicates below `bound` that may join `atoms`: each new derived one will take a rule to
    /// found.
    fn usable(&self, bound: usize, atoms: &[Atom]) -> Vec<usize> {
        let is_new = |predicate: usize| predicate >= self.data_count && !self.is_needed[predicate];
        let affordable =
            atoms.iter().filter(|atom| is_new(atom.predicate)).count() < self.spare_rules;
        (0..bound).filter(|&predicate| affordable || !is_new(predicate)).collect()
    }

    fn free_head(&mut self) -> usize {
        let any = self.dice.one_in(4);
        self.dice.prefer(&self.needed, |predicate| any || predicate >= self.data_count)
    }

    /// A connected CQ where the arity allows one. Its first atom is the one that recurses.
    fn query(&mut self) -> Vec<Atom> {
        let (mut atoms, mut variables) = (Vec::<Atom>::new(), 0);
        for index in 0..self.member.size("query_size") {
            let usable = self.usable(self.arities.len(), &[]);
            let predicate = self.dice.prefer(&usable, |predicate| index > 0 || predicate != WIDEST);
            let mut atom = if index == 0 {
                self.branch(predicate, &[], &mut variables)
            } else {
                let closes_cycle =
                    self.arities[predicate] > 1 && variables > 2 && self.dice.one_in(6);
                let old = self.dice.sample(1 + usize::from(closes_cycle), variables);
                self.branch(predicate, &old, &mut variables)
            };
            if atoms.contains(&atom) {
                let old = self.dice.sample(usize::from(self.arities[WIDEST] > 1), variables);
                atom = self.branch(WIDEST, &old, &mut variables);
            }
            self.need(atom.predicate);
            atoms.push(atom);
        }
        atoms
    }

    /// An atom that has as many of the `old` variables as fit, and new ones in its other places.
    fn branch(&mut self, predicate: usize, old: &[usize], variables: &mut usize) -> Atom {
        let arity = self.arities[predicate];
        let mut fresh = || {
            *variables += 1;
            *variables - 1
        };
        let places = self.dice.sample(arity, arity).into_iter();
        Atom {
            predicate,
            variables: places
                .map(|place| old.get(place).copied().unwrap_or_else(&mut fresh))
                .collect(),
        }
    }

    /// An atom on the first `width` variables.
    fn within(&mut self, predicate: usize, width: usize) -> Atom {
        Atom { predicate, variables: self.dice.sample(self.arities[predicate], width) }
    }

    /// A head and a body, whose first atom guards the frontier.
    fn rule(&mut self, role: Role, head: usize, null: bool) -> (Vec<Atom>, Vec<Atom>) {
        let bound = if role == Role::Founding { head } else { self.arities.len() };
        let least_width = self.arities[head].max(1 + usize::from(!self.dice.one_in(4)));
        let guard = match role {
            Role::Recursive => WIDEST,
            _ => self.dice.prefer(&self.usable(bound, &[]), |predicate| {
                self.arities[predicate] >= least_width
            }),
        };
        let width = self.arities[guard];
        let mut body = vec![Atom { predicate: guard, variables: (0..width).collect() }];
        if role == Role::Recursive {
            body.push(self.within(head, width));
        }
        let sides = if role == Role::Recursive {
            self.dice.below(3) / 2
        } else {
            1 + self.dice.below(3) / 2
        };
        for _ in 0..sides {
            let predicate = self
                .dice
                .prefer(&self.usable(bound, &body), |predicate| self.arities[predicate] <= width);
            let atom = self.within(predicate, width);
            if !body.contains(&atom) {
                body.push(atom);
            }
        }
        if self.member.is("class", "frontier-guarded")
            && (role == Role::Recursive || self.dice.one_in(4))
        {
            self.leave_guard(&mut body, bound);
        }
        let mut head = vec![self.within(head, width)];
        if null {
            self.add_null(&mut head, width);
        }
        (head, body)
    }

    /// Adds an atom that leads out of the guard, and half the time one that leads back and closes a
    /// cycle.
    fn leave_guard(&mut self, body: &mut Vec<Atom>, bound: usize) {
        let width = body[0].variables.len();
        let ends = self.dice.sample(2, width);
        let mut variables = width;
        let mut step = |program: &mut Self, old: &[usize]| {
            let predicate = program
                .dice
                .prefer(&program.usable(bound, body), |other| program.arities[other] > 1);
            body.push(program.branch(predicate, old, &mut variables));
        };
        // With unary predicates alone, only a disconnected body has no guard.
        let connected = self.arities[WIDEST] > 1;
        step(self, &ends[..usize::from(connected)]);
        if connected && self.dice.one_in(2) {
            step(self, &[width, ends[1]]);
        }
    }

    /// Puts a null into the head. A second atom ties a unary head to the frontier.
    fn add_null(&mut self, head: &mut Vec<Atom>, width: usize) {
        if head[0].variables.len() == 1 || self.dice.one_in(4) {
            let predicate = self.dice.prefer(&self.needed, |predicate| self.arities[predicate] > 1);
            if predicate != head[0].predicate {
                head.push(self.within(predicate, width));
            }
        }
        for atom in head {
            let place = self.dice.below(atom.variables.len());
            atom.variables[place] = NULL;
        }
    }
}

fn show(atoms: &[Atom]) -> String {
    let name =
        |&variable: &usize| if variable == NULL { "N".to_owned() } else { format!("X{variable}") };
    joined(atoms, ", ", |atom| {
        format!("p{}({})", atom.predicate, joined(&atom.variables, ",", name))
    })
}
