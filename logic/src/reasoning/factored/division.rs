//! Finds products in a sum of monomials, by the algebraic division of logic synthesis.
//!
//! A *monomial* is a set of items, and a *product* stands for the unions of each of its divisors
//! with each of its quotients. In `ac + ad + bc + bd + e`, the item `a` has the quotients `c` and
//! `d`. So has `b`, which gives the product `(a + b)(c + d)` and the rest `e`.
//!
//! # Invariant
//! Each monomial of the sum is in one product or in the rest, and a product holds no other. That is
//! so because a divisor is taken only once its union with each quotient was found in the sum, and
//! those monomials then leave it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::reasoning::adjacency::Adjacency;
use crate::{Budget, Stop};

/// Numbers of items, ascending.
pub(super) type Monomial = SmallVec<[u32; 6]>;

pub(super) type Sum = IndexSet<Monomial, FxBuildHasher>;

pub(super) struct Product {
    pub divisors: Vec<Monomial>,
    /// There are at least two.
    pub quotients: Vec<Monomial>,
}

/// The products of `sum`, whose items are the numbers below `items`, and the rest. No two monomials
/// of the rest share an item.
pub(super) fn divide(
    sum: &Sum,
    items: usize,
    budget: &mut Budget,
) -> Result<(Vec<Product>, Vec<Monomial>), Stop> {
    let mut division = Division::new(sum, items);
    let mut products = Vec::new();
    let mut by_count: BinaryHeap<(usize, Reverse<usize>)> =
        (0..items).map(|item| (division.counts[item], Reverse(item))).collect();
    while let Some((count, Reverse(item))) = by_count.pop().filter(|&(count, _)| count > 1) {
        budget.charge(2)?;
        if count == division.counts[item] {
            products.push(division.take_product(item, budget)?);
        } else {
            by_count.push((division.counts[item], Reverse(item)));
        }
    }
    let rest = sum.iter().zip(division.is_left).filter(|&(_, is_left)| is_left);
    Ok((products, rest.map(|(monomial, _)| monomial.clone()).collect()))
}

struct Division<'a> {
    sum: &'a Sum,
    /// Per monomial, whether it is in no product yet.
    is_left: Vec<bool>,
    /// Per item, the monomials that hold it, and how many of those are left.
    holders: Adjacency<usize>,
    counts: Vec<usize>,
}

impl<'a> Division<'a> {
    fn new(sum: &'a Sum, items: usize) -> Self {
        let holders = Adjacency::new(items, || {
            let numbered = sum.iter().enumerate();
            numbered
                .flat_map(|(at, monomial)| monomial.iter().map(move |&item| (item as usize, at)))
        });
        let counts = (0..items).map(|item| holders.of(item).len()).collect();
        Division { sum, is_left: vec![true; sum.len()], holders, counts }
    }

    fn left_with(&self, item: usize) -> Vec<&'a Monomial> {
        let left = self.holders.of(item).iter().filter(|&&at| self.is_left[at]);
        left.map(|&at| &self.sum[at]).collect()
    }

    /// The product whose quotients are what tells the monomials with `item` apart.
    fn take_product(&mut self, item: usize, budget: &mut Budget) -> Result<Product, Stop> {
        let holders = self.left_with(item);
        let mut common = holders[0].clone();
        budget.charge(holders.len() * common.len())?;
        common.retain(|item| holders.iter().all(|holder| holder.binary_search(item).is_ok()));
        let quotients: Vec<Monomial> = holders.iter().map(|at| without(at, &common)).collect();

        // Any other divisor occurs beside each item of each quotient, so beside the rarest.
        let items = quotients.iter().flat_map(|at| at.iter().map(move |&item| (item as usize, at)));
        let (rarest, quotient) =
            items.min_by_key(|&(item, _)| self.counts[item]).expect("two monomials differ");
        budget.charge(self.holders.of(rarest).len())?;
        let others = self.left_with(rarest).into_iter().map(|at| without(at, quotient));
        let mut divisors = Vec::new();
        for divisor in std::iter::once(common).chain(others) {
            if self.take_multiples(&divisor, &quotients, budget)? {
                divisors.push(divisor);
            }
        }
        Ok(Product { divisors, quotients })
    }

    /// Takes the union of `divisor` with each of `quotients` out of the sum, if all are in it.
    fn take_multiples(
        &mut self,
        divisor: &Monomial,
        quotients: &[Monomial],
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let mut multiples = Vec::new();
        for quotient in quotients {
            budget.charge(2 + divisor.len() + quotient.len())?;
            // If the two overlap, this has a repeat, and is not in the sum.
            let mut multiple: Monomial = divisor.iter().chain(quotient).copied().collect();
            multiple.sort_unstable();
            match self.sum.get_index_of(&multiple) {
                Some(at) if self.is_left[at] => multiples.push(at),
                _ => return Ok(false),
            }
        }
        for at in multiples {
            self.is_left[at] = false;
            self.sum[at].iter().for_each(|&item| self.counts[item as usize] -= 1);
        }
        Ok(true)
    }
}

fn without(monomial: &Monomial, items: &Monomial) -> Monomial {
    monomial.iter().copied().filter(|item| items.binary_search(item).is_err()).collect()
}
