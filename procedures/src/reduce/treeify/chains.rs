//! The rules of a part that is a path between its two boundary variables, as in any long cycle.
//!
//! Each inner variable is a pivot, and cuts the path into two shorter ones. Copying those would
//! take time in the length of the path for each rule. So a path is read as a word, with one letter
//! per edge, and the words are kept in a trie. Reading it once from each end then finds all its
//! pieces, and a piece is copied only when it is first met.

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::neighbours::Neighbours;
use super::parts::Parts;
use crate::collections::{Interner, id};
use crate::program::{Atom, Origin, Program, Rule};
use crate::term::{Name, Term, names};
use crate::weights::ALLOCATION;

id!(WordId);

/// A path is read from `START`. In a letter or a piece, `END` is its other end.
const START: Name = Name::from_raw_unchecked(0);
const END: Name = Name::from_raw_unchecked(1);
/// In each rule, after the two variables of the head.
pub(super) const PIVOT: Name = Name::from_raw_unchecked(2);

/// The atoms of an edge from `START` to `END`, and those on `START` alone, ascending.
type Letter = Vec<Atom>;

/// A body whose variables are numbered along a path.
pub(super) struct Chain {
    /// Per variable, the atoms on it alone, and those on it and the next one.
    atoms: Vec<Vec<Atom>>,
}

impl Chain {
    /// The body of `part` from its first boundary variable to its second, if it is a path.
    pub fn of(part: &Rule, graph: &Neighbours) -> Option<Chain> {
        let degree = |variable: Name| if variable <= END { 1 } else { 2 };
        let is_path =
            names(part.variables).all(|variable| graph.of(variable).len() == degree(variable));
        if part.head.terms.len() != 2 || !is_path {
            return None;
        }
        // The inner variables of a part are connected, so the walk meets them all.
        let mut positions: IndexVec<Name, Name> = index_vec![START; part.variables];
        let (mut before, mut here) = (START, START);
        for position in names(part.variables).skip(1) {
            let next = graph.of(here).iter().copied().find(|&next| next != before)?;
            positions[next] = position;
            (before, here) = (here, next);
        }
        debug_assert_eq!(here, END);
        Some(Chain::new(
            part.variables,
            part.body.iter().map(|atom| atom.substitute(&positions.raw[..])),
        ))
    }

    fn new(variables: usize, body: impl Iterator<Item = Atom>) -> Chain {
        let mut atoms = vec![Vec::new(); variables];
        for atom in body {
            atoms[atom.names().min().unwrap_or(START).index()].push(atom);
        }
        atoms.iter_mut().for_each(|atoms| atoms.sort_unstable());
        Chain { atoms }
    }

    fn edges(&self) -> usize {
        self.atoms.len() - 1
    }

    /// The first `edges` edges, from their other end.
    fn reversed(&self, edges: usize) -> Chain {
        let mirror: Vec<Name> = names(edges + 1).rev().collect();
        Chain::new(
            edges + 1,
            self.atoms[..edges].iter().flatten().map(|atom| atom.substitute(&mirror[..])),
        )
    }

    fn letter(&self, edge: usize) -> Letter {
        let shift = |&term: &Term| term.as_name().map_or(term, |name| (name - edge).into());
        self.atoms[edge]
            .iter()
            .map(|atom| Atom::new(atom.predicate, atom.terms.iter().map(shift)))
            .collect()
    }
}

#[derive(Default)]
pub(super) struct Chains {
    trie: Interner<WordId, (Option<WordId>, Letter)>,
    /// The atom of each word's part, over `START` and `END`.
    pieces: FxHashMap<WordId, Atom>,
}

impl Chains {
    /// One rule for `head` per inner variable of `chain`, which is that rule's [`PIVOT`].
    pub fn rules(
        &mut self,
        head: &Atom,
        chain: &Chain,
        parts: &mut Parts,
        program: &mut Program,
        budget: &mut Budget,
    ) -> Result<Vec<Rule>, Stop> {
        let before = self.prefixes(chain, parts, program, budget)?;
        let after = self.prefixes(&chain.reversed(chain.edges()), parts, program, budget)?;
        let rule = |((before, after), edge): ((&Vec<Atom>, &Vec<Atom>), usize)| {
            let letter = chain.letter(edge);
            let on_pivot = letter.iter().filter(|atom| atom.names().all(|name| name == START));
            let body: Vec<Atom> = (before.iter().map(|atom| atom.substitute(&[START, PIVOT][..])))
                .chain(on_pivot.map(|atom| atom.substitute(&[PIVOT][..])))
                .chain(after.iter().map(|atom| atom.substitute(&[END, PIVOT][..])))
                .collect();
            Rule::new(head, &body, Origin::Auxiliary)
        };
        Ok(before.iter().zip(after.iter().rev()).zip(1..).map(rule).collect())
    }

    /// Per inner variable, atoms over `START` and `END` that stand for the path up to it.
    fn prefixes(
        &mut self,
        chain: &Chain,
        parts: &mut Parts,
        program: &mut Program,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Atom>>, Stop> {
        let mut prefixes = vec![chain.letter(0)];
        let (mut word, _) = self.trie.insert((None, chain.letter(0)));
        for edges in 2..chain.edges() {
            let is_new;
            (word, is_new) = self.trie.insert((Some(word), chain.letter(edges - 1)));
            budget.charge(ALLOCATION.times(if is_new { 2 * edges } else { 2 }))?;
            let piece =
                self.pieces.entry(word).or_insert_with(|| piece(chain, edges, parts, program));
            prefixes.push(vec![piece.clone()]);
        }
        Ok(prefixes)
    }
}

/// The part for the first `edges` edges. It is written in the lesser of its two directions, so that
/// it gets one predicate from whichever end it is met.
fn piece(chain: &Chain, edges: usize, parts: &mut Parts, program: &mut Program) -> Atom {
    let backwards = chain.reversed(edges);
    let (forwards, backwards) = (&chain.atoms[..edges], &backwards.atoms[..edges]);
    let (atoms, [first, last]) =
        if forwards <= backwards { (forwards, [START, END]) } else { (backwards, [END, START]) };
    let part = parts.atom(program, atoms.iter().flatten(), |name| name != START && name != edges);
    Atom::new(part.predicate, part.names().map(|name| if name == START { first } else { last }))
}
