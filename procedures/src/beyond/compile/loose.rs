//! Which rules stand between an ontology and a frontier-guarded one.
//!
//! A rule is *loose* if its frontier has two or more variables, and every body atom that holds them
//! all has a loose predicate. A predicate is *loose* if it is in the head of a loose rule. So
//! transitivity is loose, and so is a rule that copies a transitive predicate. Without its loose
//! rules an ontology is frontier-guarded, and stays so whatever becomes of the loose atoms in its
//! bodies, since none of them is needed as a guard.
//!
//! A *group* is a strongly connected set of loose predicates, where the head of a loose rule leads
//! to its body. Recursion through other rules does not count, because those rules stay.

use forew_logic::{Atom, Ontology, Predicate, Rule, RuleClass, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::beyond::dependencies::components;
use crate::beyond::terms::joined_to;

/// An ontology with its loose rules marked.
pub(in crate::beyond) struct Looseness {
    /// The user's ontology, with the heads split whose frontier has two or more variables.
    pub ontology: Ontology,
    /// Per rule, the index of the user's rule that it comes from.
    pub origins: Vec<usize>,
    /// Per loose rule, a rule of the user's that is not frontier-guarded and makes it loose.
    causes: Vec<Option<usize>>,
    groups: Vec<Group>,
    group_of: FxHashMap<Predicate, usize>,
}

pub(in crate::beyond) struct Group {
    pub members: Vec<Predicate>,
    /// Whether its loose rules are free of nulls, and none of them reads a member.
    pub can_unfold: bool,
    /// Into how many bodies an atom unfolds at most; `u64::MAX` if the unfolding does not end.
    pub unfoldings: u64,
    /// The rule to name if the group cannot be removed. It is not frontier-guarded.
    pub cause: usize,
}

impl Looseness {
    pub fn new(user: &Ontology) -> Self {
        let split = user.rules().iter().enumerate().flat_map(|(origin, rule)| {
            split_head(rule).into_iter().map(move |piece| (piece, origin))
        });
        let (rules, origins): (Vec<Rule>, Vec<usize>) = split.unzip();
        let ontology = Ontology::new(user.symbols().clone(), rules, user.data());
        let causes = causes(&ontology, &origins);
        let (groups, group_of) = Default::default();
        let mut looseness = Looseness { ontology, origins, causes, groups, group_of };
        for members in looseness.components() {
            let index = looseness.groups.len();
            looseness.group_of.extend(members.iter().map(|&member| (member, index)));
            looseness.groups.push(looseness.describe(members));
        }
        looseness
    }

    pub fn rule(&self, index: usize) -> &Rule {
        &self.ontology.rules()[index]
    }

    /// The group of a loose predicate.
    pub fn group(&self, predicate: Predicate) -> Option<&Group> {
        self.group_of.get(&predicate).map(|&index| &self.groups[index])
    }

    pub fn is_loose(&self, predicate: Predicate) -> bool {
        self.group_of.contains_key(&predicate)
    }

    pub fn loose_rules(&self, head: Predicate) -> impl Iterator<Item = usize> {
        self.ontology.producers(head).iter().copied().filter(|&rule| self.causes[rule].is_some())
    }

    pub fn other_rules(&self, head: Predicate) -> impl Iterator<Item = usize> {
        self.ontology.producers(head).iter().copied().filter(|&rule| self.causes[rule].is_none())
    }

    /// Can a fact of `predicate` be there without a loose rule?
    pub fn has_edges(&self, predicate: Predicate) -> bool {
        self.ontology.is_data(predicate) || self.other_rules(predicate).next().is_some()
    }

    /// Into how many bodies `body` unfolds at most.
    pub fn unfoldings(&self, body: &[Atom]) -> u64 {
        let groups = body.iter().filter_map(|atom| self.group(atom.predicate));
        groups.fold(1, |product, group| product.saturating_mul(group.unfoldings))
    }

    /// The members of each group, after those of the groups that it reads.
    fn components(&self) -> Vec<Vec<Predicate>> {
        let loose = (0..self.causes.len()).filter(|&rule| self.causes[rule].is_some());
        let rules = loose.map(|rule| self.rule(rule));
        let heads: FxHashSet<Predicate> =
            rules.clone().flat_map(|rule| &rule.head).map(|atom| atom.predicate).collect();
        // A head leads to itself too, so that it is in the graph whatever its body.
        let edges = rules.flat_map(|rule| {
            rule.head.iter().flat_map(|head| {
                rule.body.iter().chain([head]).map(|atom| (head.predicate, atom.predicate))
            })
        });
        components(edges.filter(|(_, read)| heads.contains(read)))
    }

    fn describe(&self, members: Vec<Predicate>) -> Group {
        let rules: Vec<usize> =
            members.iter().flat_map(|&member| self.loose_rules(member)).collect();
        let group = self.group_of[&members[0]];
        let is_member = |atom: &Atom| self.group_of.get(&atom.predicate) == Some(&group);
        let can_unfold = |rule: &Rule| !has_nulls(rule) && !rule.body.iter().any(is_member);
        let blame = |&index: &usize| {
            (can_unfold(self.rule(index)), self.rule(index).class() != RuleClass::Unguarded, index)
        };
        let worst = rules.iter().copied().min_by_key(blame);
        let cause = worst.and_then(|rule| self.causes[rule]).expect("a member has a loose rule");
        let bodies = rules.iter().map(|&rule| self.rule(rule));
        let can_unfold = bodies.clone().all(can_unfold);
        let unfoldings = match can_unfold {
            true => bodies
                .map(|rule| self.unfoldings(&rule.body))
                .fold(u64::from(self.has_edges(members[0])), u64::saturating_add),
            false => u64::MAX,
        };
        Group { members, can_unfold, unfoldings, cause }
    }
}

pub(super) fn has_nulls(rule: &Rule) -> bool {
    let frontier: FxHashSet<_> = rule.frontier().into_iter().collect();
    rule.head.iter().flat_map(Atom::variables).any(|variable| !frontier.contains(&variable))
}

/// One rule for each set of head atoms that nulls hold together, since each may need less of a
/// guard than the whole.
fn split_head(rule: &Rule) -> Vec<Rule> {
    let frontier: FxHashSet<_> = rule.frontier().into_iter().collect();
    if frontier.len() < 2 {
        return vec![Rule::new(rule.body.clone(), rule.head.clone())];
    }
    let (mut rest, mut pieces) = (rule.head.clone(), Vec::new());
    while let Some(last) = rest.pop() {
        let mut is_joined =
            joined_to(last.variables(), rest.iter(), |at| !frontier.contains(&at)).into_iter();
        let mut head: Vec<Atom> = rest.extract_if(.., |_| is_joined.next() == Some(true)).collect();
        head.push(last);
        pieces.push(Rule::new(rule.body.clone(), head));
    }
    pieces.reverse();
    pieces
}

/// Spreads looseness from the rules that have no guard to those that lose their last one.
fn causes(ontology: &Ontology, origins: &[usize]) -> Vec<Option<usize>> {
    let mut guarded_by = vec![Vec::new(); ontology.symbols().predicates().len()];
    let mut guards_left = vec![0; origins.len()];
    let mut todo = Vec::new();
    for (index, rule) in ontology.rules().iter().enumerate() {
        let frontier = rule.frontier();
        if frontier.len() < 2 {
            continue;
        }
        for atom in &rule.body {
            if frontier.iter().all(|&variable| atom.terms.contains(&Term::Variable(variable))) {
                guarded_by[atom.predicate.index()].push(index);
                guards_left[index] += 1;
            }
        }
        if guards_left[index] == 0 {
            todo.push((index, origins[index]));
        }
    }
    let mut causes = vec![None; origins.len()];
    while let Some((index, cause)) = todo.pop() {
        causes[index] = Some(cause);
        for head in &ontology.rules()[index].head {
            for reader in std::mem::take(&mut guarded_by[head.predicate.index()]) {
                guards_left[reader] -= 1;
                if guards_left[reader] == 0 {
                    todo.push((reader, cause));
                }
            }
        }
    }
    causes
}
