//! A set of CQs that finds, for a given CQ, a member that maps to it.
//!
//! A *feature* is a predicate, or a predicate with a constant or an answer term at one of its positions. A
//! homomorphism keeps features, so the members sit in a trie of their features, which is searched for subsets.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::cores::core_modulo;
use super::hierarchy::Preorder;
use super::homomorphism::{Matcher, Target};
use crate::{Budget, Cq, Predicate, Stop, Term};

/// A hash. A collision only lets a candidate through to the matcher.
pub(super) type Feature = u64;

fn anchored(predicate: Predicate, position: usize, anchor: Result<usize, Term>) -> Feature {
    FxBuildHasher.hash_one((predicate, position, anchor))
}

/// The features that every CQ has to which `cq` maps.
pub(super) fn required_features(cq: &Cq) -> SmallVec<[Feature; 16]> {
    let mut features = SmallVec::new();
    for atom in &cq.body {
        let before = features.len();
        for (position, &term) in atom.terms.iter().enumerate() {
            if term.variable().is_none() {
                features.push(anchored(atom.predicate, position, Err(term)));
            } else if let Some(answer) = cq.answer.iter().position(|&other| other == term) {
                features.push(anchored(atom.predicate, position, Ok(answer)));
            }
        }
        if features.len() == before {
            features.push(Feature::from(atom.predicate.0));
        }
    }
    features
}

/// Visits the features of all that `cq` implies, with repeats.
pub(super) fn offered_features(cq: &Cq, preorder: &impl Preorder, mut visit: impl FnMut(Feature)) {
    for atom in &cq.body {
        let is_anchored =
            atom.terms.iter().any(|term| term.variable().is_none() || cq.answer.contains(term));
        for (predicate, arity, positions) in preorder.implied(atom) {
            visit(Feature::from(predicate.0));
            if !is_anchored {
                continue;
            }
            for (position, term) in positions.pick(&atom.terms, arity).enumerate() {
                if term.variable().is_none() {
                    visit(anchored(predicate, position, Err(term)));
                }
                for answer in (0..cq.answer.len()).filter(|&answer| cq.answer[answer] == term) {
                    visit(anchored(predicate, position, Ok(answer)));
                }
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Node {
    /// (number of the feature, node), ascending.
    children: SmallVec<[(u32, u32); 2]>,
    /// Ascending.
    members: SmallVec<[u32; 4]>,
    /// The newest member here or below.
    newest: u32,
}

/// Members are numbered in the order in which they came.
#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    members: Vec<Option<Cq>>,
    numbers: FxHashMap<Feature, u32>,
    nodes: Vec<Node>,
    matcher: Matcher,
    offered: Vec<u32>,
}

impl Index {
    /// The number that the next member will get.
    pub fn end(&self) -> usize {
        self.members.len()
    }

    pub fn get(&self, member: usize) -> Option<&Cq> {
        self.members[member].as_ref()
    }

    pub fn take(&mut self, member: usize) -> Option<Cq> {
        self.members[member].take()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Cq> {
        self.members.iter().flatten()
    }

    pub fn into_cqs(self) -> Vec<Cq> {
        self.members.into_iter().flatten().collect()
    }

    /// Adds the core of `cq`, unless a member maps to it.
    pub fn insert(
        &mut self,
        cq: &Cq,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        if self.subsumes(cq, 0, preorder, budget)? {
            return Ok(false);
        }
        let core = core_modulo(cq.clone(), preorder, &mut self.matcher, budget)?;
        self.push(core);
        Ok(true)
    }

    /// Adds a normalised CQ.
    pub fn push(&mut self, cq: Cq) {
        let member = self.members.len() as u32;
        let mut path: SmallVec<[u32; 16]> = SmallVec::new();
        for feature in required_features(&cq) {
            let next = self.numbers.len() as u32;
            path.push(*self.numbers.entry(feature).or_insert(next));
        }
        path.sort_unstable();
        path.dedup();
        if self.nodes.is_empty() {
            self.nodes.push(Node::default());
        }
        let mut node = 0;
        for number in path {
            let fresh = self.nodes.len() as u32;
            let Node { children, newest, .. } = &mut self.nodes[node];
            *newest = member;
            node = match children.binary_search_by_key(&number, |child| child.0) {
                Ok(at) => children[at].1,
                Err(at) => {
                    children.insert(at, (number, fresh));
                    self.nodes.push(Node::default());
                    fresh
                }
            } as usize;
        }
        self.nodes[node].newest = member;
        self.nodes[node].members.push(member);
        self.members.push(Some(cq));
    }

    /// Does a later member map to this one?
    pub fn is_superseded(
        &mut self,
        member: usize,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let Some(cq) = self.take(member) else { return Ok(true) };
        let found = self.subsumes(&cq, member + 1, preorder, budget);
        self.members[member] = Some(cq);
        found
    }

    /// The atoms on which the homomorphism that was last found puts more than one atom.
    pub fn crowded_atoms(&self) -> SmallVec<[usize; 16]> {
        let mut images: SmallVec<[usize; 16]> = self.matcher.images().collect();
        images.sort_unstable();
        images.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect()
    }

    /// Does a member from number `first` on map to `cq`?
    pub fn subsumes(
        &mut self,
        cq: &Cq,
        first: usize,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        budget.charge(2 + cq.body.len())?;
        if first >= self.members.len() {
            return Ok(false);
        }
        let Index { members, numbers, nodes, matcher, offered } = self;
        let mut visited = 0;
        offered.clear();
        offered_features(cq, preorder, |feature| {
            visited += 1;
            offered.extend(numbers.get(&feature));
        });
        offered.sort_unstable();
        offered.dedup();
        budget.charge(visited / 2)?;

        let target = Target::new(cq);
        // Each node comes with the count of offered features that its path has passed.
        let mut stack: SmallVec<[(u32, usize); 32]> = SmallVec::from_slice(&[(0, 0)]);
        while let Some((node, passed)) = stack.pop() {
            let node = &nodes[node as usize];
            if (node.newest as usize) < first {
                continue;
            }
            for &member in node.members.iter().rev().take_while(|&&member| member as usize >= first)
            {
                match &members[member as usize] {
                    Some(general) if matcher.maps_to(general, &target, preorder, budget)? => {
                        return Ok(true);
                    }
                    _ => budget.charge(1)?,
                }
            }
            let rest = &offered[passed..];
            budget.charge(1 + rest.len().min(node.children.len()) / 2)?;
            if node.children.len() <= rest.len() {
                for &(number, child) in &node.children {
                    stack.extend(
                        rest.binary_search(&number).ok().map(|at| (child, passed + at + 1)),
                    );
                }
            } else {
                for (at, number) in rest.iter().enumerate() {
                    let found = node.children.binary_search_by_key(number, |child| child.0).ok();
                    stack.extend(found.map(|child| (node.children[child].1, passed + at + 1)));
                }
            }
        }
        Ok(false)
    }
}
