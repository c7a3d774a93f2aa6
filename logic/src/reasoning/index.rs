//! A set of CQs that finds, for a given CQ, a member that maps to it.
//!
//! A *feature* is a predicate, or a predicate with a constant or an answer term at one of its
//! positions. A homomorphism keeps features, so the members sit in a trie of their features, which
//! is searched for subsets. Where many members have the same features, as the paths over one set of
//! labels have, their [joints](super::joints) tell them apart.
//!
//! # Invariant
//! Each member is listed at the node whose path is its required features. Features and joints only
//! rule members out, and the matcher has the last word on the others.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::cores::core_modulo;
use super::hierarchy::Preorder;
use super::homomorphism::{Matcher, Target};
use super::joints::Joints;
use super::shape::variable_count;
use crate::{Budget, Cq, Predicate, Stop, Term};

/// Among this many candidates or more, comparing joints first saves time.
pub(super) const CROWD: usize = 4;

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

/// The nodes to visit, each with the count of offered features that its path has passed.
type Stack = SmallVec<[(u32, usize); 32]>;

impl Node {
    /// Pushes the children whose feature is offered, by a search from the shorter of the two lists.
    fn push_children(&self, offered: &[u32], passed: usize, stack: &mut Stack) {
        let rest = &offered[passed..];
        if self.children.len() <= rest.len() {
            for &(number, child) in &self.children {
                stack.extend(rest.binary_search(&number).ok().map(|at| (child, passed + at + 1)));
            }
        } else {
            for (at, number) in rest.iter().enumerate() {
                let found = self.children.binary_search_by_key(number, |child| child.0).ok();
                stack.extend(found.map(|child| (self.children[child].1, passed + at + 1)));
            }
        }
    }
}

#[derive(Clone, Debug)]
struct Member {
    cq: Cq,
    variables: usize,
    joints: OnceLock<Joints>,
}

impl Member {
    fn joints(&self) -> Joints {
        *self.joints.get_or_init(|| Joints::of(&self.cq))
    }
}

/// Members are numbered in the order in which they came. A number outlasts its member.
#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    members: Vec<Option<Member>>,
    /// The features that members require, numbered as they came.
    numbers: FxHashMap<Feature, u32>,
    nodes: Vec<Node>,
    matcher: Matcher,
    /// The numbers of the features of the CQ that is being looked up, ascending.
    offered: Vec<u32>,
}

impl Index {
    /// The number that the next member will get.
    pub fn end(&self) -> usize {
        self.members.len()
    }

    pub fn get(&self, member: usize) -> Option<&Cq> {
        Some(&self.members[member].as_ref()?.cq)
    }

    pub fn joints(&self, member: usize) -> Option<Joints> {
        self.members[member].as_ref().map(Member::joints)
    }

    pub fn remove(&mut self, member: usize) {
        self.members[member] = None;
    }

    pub fn iter(&self) -> impl Iterator<Item = &Cq> {
        self.members.iter().flatten().map(|member| &member.cq)
    }

    pub fn into_cqs(self) -> Vec<Cq> {
        self.members.into_iter().flatten().map(|member| member.cq).collect()
    }

    /// The core of `cq`, unless a member maps to it.
    pub fn new_core(
        &mut self,
        cq: &Cq,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<Option<Cq>, Stop> {
        if self.subsumes(cq, 0, preorder, budget)? {
            return Ok(None);
        }
        core_modulo(cq.clone(), preorder, &mut self.matcher, budget).map(Some)
    }

    /// Adds the core of `cq`, unless a member maps to it. Members that it maps to stay.
    pub fn insert(
        &mut self,
        cq: &Cq,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        Ok(self.new_core(cq, preorder, budget)?.map(|core| self.push(core)).is_some())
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
        self.members.push(Some(Member {
            variables: variable_count(&cq),
            cq,
            joints: OnceLock::new(),
        }));
    }

    /// Does a later member map to this one?
    pub fn is_superseded(
        &mut self,
        member: usize,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let Some(own) = self.members[member].take() else { return Ok(true) };
        let found = self.subsumes(&own.cq, member + 1, preorder, budget);
        self.members[member] = Some(own);
        found
    }

    /// The atoms on which the homomorphism that was last found puts more than one atom.
    pub fn crowded_atoms(&self) -> SmallVec<[usize; 16]> {
        let mut images: SmallVec<[usize; 16]> = self.matcher.images().collect();
        images.sort_unstable();
        images.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect()
    }

    /// Does a member from number `first` on map to `cq`?
    pub fn subsumes<P: Preorder>(
        &mut self,
        cq: &Cq,
        first: usize,
        preorder: &P,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        budget.charge(2 + cq.body.len())?;
        if first >= self.members.len() {
            return Ok(false);
        }
        self.offer(cq, preorder, budget)?;
        let Index { members, nodes, matcher, offered, .. } = self;
        let target = Target::new(cq);
        let mut joints = None;
        let mut stack: Stack = SmallVec::from_slice(&[(0, 0)]);
        while let Some((node, passed)) = stack.pop() {
            let node = &nodes[node as usize];
            if (node.newest as usize) < first {
                continue;
            }
            let recent = &node.members[node.members.partition_point(|&at| (at as usize) < first)..];
            let joints = (P::IS_EQUALITY && recent.len() >= CROWD)
                .then(|| *joints.get_or_insert_with(|| Joints::of(cq)));
            budget.charge(recent.len() / 8)?;
            for member in recent.iter().rev().filter_map(|&at| members[at as usize].as_ref()) {
                if joints.is_none_or(|joints| member.joints().may_map_to(joints))
                    && matcher.maps_counted(
                        &member.cq,
                        member.variables,
                        &target,
                        preorder,
                        budget,
                    )?
                {
                    return Ok(true);
                }
            }
            budget.charge(1 + (offered.len() - passed).min(node.children.len()) / 2)?;
            node.push_children(offered, passed, &mut stack);
        }
        Ok(false)
    }

    /// Sets `offered` to those features of `cq` that some member requires.
    fn offer(
        &mut self,
        cq: &Cq,
        preorder: &impl Preorder,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut visited = 0;
        self.offered.clear();
        offered_features(cq, preorder, |feature| {
            visited += 1;
            self.offered.extend(self.numbers.get(&feature));
        });
        self.offered.sort_unstable();
        self.offered.dedup();
        budget.charge(visited / 2)
    }
}
