//! The parts that the public interface cannot reach: any game, any graph, and trees that `encode`
//! never makes.

use forew_logic::{Atom, Budget, Predicate, Term, Variable};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::arena::{Arena, Position};
use super::automaton::Player;
use super::decomposition::decompose;
use super::shape::{Consistent, Simple, WellColoured};
use super::size::Signature;
use super::tree::{Letter, Tree};
use super::{game, wins};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A game as each position with its successors.
type Game = Vec<(Position, Vec<usize>)>;

fn games() -> impl Strategy<Value = Game> {
    let owner = prop_oneof![Just(Player::Eve), Just(Player::Adam)];
    let position = (
        owner,
        0..4u8,
        prop::bool::weighted(0.3),
        vec(0..7usize, 1..=2),
        prop::bool::weighted(0.1),
    );
    let position = position.prop_map(|(owner, priority, counts, next, is_stuck)| {
        (
            Position { owner, priority: Some(priority), counts: counts && !is_stuck },
            if is_stuck { vec![] } else { next },
        )
    });
    vec(position, 7)
}

/// The worst cost of a play that goes on from `path` until it first repeats, where Eve takes her
/// `picks`.
fn worst_play(game: &Game, picks: usize, path: &mut Vec<usize>, here: usize) -> u64 {
    let counted =
        |path: &[usize]| path.iter().filter(|&&position| game[position].0.counts).count() as u64;
    let (position, next) = &game[here];
    if let Some(start) = path.iter().position(|&earlier| earlier == here) {
        let top = path[start..].iter().filter_map(|&position| game[position].0.priority).max();
        return if counted(&path[start..]) == 0 && top.unwrap() % 2 == 0 {
            counted(path)
        } else {
            u64::MAX
        };
    } else if next.is_empty() {
        return if position.owner == Player::Adam { counted(path) } else { u64::MAX };
    }
    let next = if position.owner == Player::Eve {
        &[next[(picks >> here & 1) % next.len()]]
    } else {
        &next[..]
    };
    path.push(here);
    let worst = next.iter().map(|&next| worst_play(game, picks, path, next)).max().unwrap();
    path.pop();
    worst
}

/// The least width over all elimination orders of the elements in the set `left`.
fn least_width(neighbours: &[u32], left: u32, known: &mut [Option<u32>]) -> u32 {
    if let Some(width) = known[left as usize] {
        return width;
    }
    let members = |set: u32| (0..neighbours.len()).filter(move |element| set >> element & 1 == 1);
    let widths = members(left).map(|first| {
        let mut reached = neighbours[first] | 1 << first;
        for _ in neighbours {
            reached |=
                members(reached & !left).fold(0, |set, eliminated| set | neighbours[eliminated]);
        }
        (reached & left).count_ones().max(least_width(neighbours, left & !(1 << first), known))
    });
    let width = widths.min().unwrap_or(0);
    *known[left as usize].insert(width)
}

fn signature(width: usize) -> Signature {
    let omq = forew_logic::dlgp::parse_omq("?() :- goal().").unwrap();
    Signature { width, ..Signature::new(&omq) }
}

fn fact(names: &[u32]) -> Atom {
    Atom::new(
        Predicate(names.len() as u32),
        names.iter().map(|&name| Term::Variable(Variable(name))),
    )
}

/// Any binary tree over three names. Where `consistent`, each letter has the names of its facts.
fn trees(consistent: bool) -> impl Strategy<Value = Tree> {
    let facts = prop_oneof![9 => vec(vec(0..2u32, 0..=2), 0..=1), 1 => vec(vec(0..3u32, 1), 2)];
    vec((any::<prop::sample::Index>(), 0..8u32, facts), 1..7).prop_map(move |nodes| {
        let mut tree = Tree { nodes: Vec::new() };
        for (parent, names, mut facts) in nodes {
            facts.dedup();
            let is_named =
                |name: &u32| names >> name & 1 == 1 || consistent && facts.concat().contains(name);
            let names = (0..3).filter(is_named).map(Variable).collect();
            let free: Vec<usize> =
                (0..tree.nodes.len()).filter(|&node| tree.nodes[node].children.len() < 2).collect();
            let letter = Letter {
                names,
                facts: facts.iter().map(|names| fact(names)).collect(),
                tagged: Vec::new(),
            };
            tree.add((!free.is_empty()).then(|| *parent.get(&free)), letter);
        }
        tree
    })
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_value_is_that_of_the_best_positional_strategy(game in games()) {
        let best =
            (0..1 << game.len()).map(|picks| worst_play(&game, picks, &mut Vec::new(), 0)).min();
        let edges = game.iter().zip(0..)
            .flat_map(|((_, next), from)| next.iter().map(move |&to| (to as u32, from)));
        let arena =
            Arena::new(game.iter().map(|(position, _)| *position).collect(), edges.collect());
        let value = game::value(&arena, &mut Budget::unlimited());
        prop_assert_eq!(value, Ok(best.filter(|&cost| cost < u64::MAX)));
    }

    #[test]
    fn c_s_accepts_the_consistent_trees(tree in trees(false)) {
        let fits = |letter: &Letter|
            letter.names.len() <= 2 && letter.facts.iter().all(|it| letter.has_names_of(it));
        let expected = tree.nodes.iter().all(|node| fits(&node.letter));
        let accepts = wins(&Consistent(&signature(2)), &tree, &mut Budget::unlimited());
        prop_assert_eq!(accepts, Ok(expected));
    }

    #[test]
    fn r_s_accepts_the_simple_and_the_well_coloured_trees(tree in trees(true)) {
        let budget = &mut Budget::unlimited();
        let is_simple = tree.nodes.iter().all(|node| node.letter.facts.len() <= 1)
            && tree.decode().len() == tree.occurrences().len();
        prop_assert_eq!(wins(&Simple(&signature(3)), &tree, budget), Ok(is_simple));
        let is_well_coloured = tree.nodes.iter()
            .all(|node| !node.letter.facts.is_empty() || node.children.len() == 2);
        prop_assert_eq!(wins(&WellColoured, &tree, budget), Ok(is_well_coloured));
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_graph_is_encoded_at_its_least_width_and_no_less(edges in vec(vec(0..9usize, 2), 1..36)) {
        let budget = &mut Budget::unlimited();
        let mut neighbours = [0; 9];
        for edge in &edges {
            neighbours[edge[0]] |= 1 << edge[1];
            neighbours[edge[1]] |= 1 << edge[0];
        }
        let width = least_width(&neighbours, 511, &mut [None; 512]) as usize;
        prop_assert!(decompose(9, &edges, width - 1, budget).unwrap().is_none());

        // Each element has a predicate of its own, by which it is known again after decoding.
        let marks = (0..9)
            .map(|element| Atom { predicate: Predicate(10 + element), ..fact(&[element]) });
        let mut facts: Vec<Atom> =
            edges.iter().map(|edge| fact(&[edge[0] as u32, edge[1] as u32])).chain(marks).collect();
        let signature = signature(width);
        let tree = Tree::encode(&facts, &signature, budget).unwrap();
        prop_assert!(wins(&Consistent(&signature), &tree, budget).unwrap());
        prop_assert!(wins(&Simple(&signature), &tree, budget).unwrap());
        prop_assert!(wins(&WellColoured, &tree, budget).unwrap());
        let mut names = tree.nodes.iter().flat_map(|node| &node.letter.names);
        prop_assert!(names.all(|name| name.index() < 2 * width));

        let decoded = tree.decode();
        let marks = &decoded[decoded.len() - 9..];
        let element = |term: &Term| marks.iter().position(|it| it.terms[0] == *term).unwrap();
        let original = |term: &Term| Term::Variable(Variable(element(term) as u32));
        let mut renamed: Vec<Atom> = decoded.iter()
            .map(|it| Atom::new(it.predicate, it.terms.iter().map(original))).collect();
        renamed.sort();
        facts.sort();
        facts.dedup();
        prop_assert_eq!(renamed, facts);
    }
}

/// No vertex of a grid's inside can be eliminated safely, so this takes the search.
#[test]
fn a_square_grid_needs_bags_of_one_more_than_its_side() {
    let side = 5;
    let across = (0..side * side).filter(|cell| cell % side > 0).map(|cell| vec![cell - 1, cell]);
    let edges: Vec<_> =
        across.chain((side..side * side).map(|cell| vec![cell - side, cell])).collect();
    let bags = |width| decompose(side * side, &edges, width, &mut Budget::unlimited()).unwrap();
    assert!(bags(side).is_none());
    assert_eq!(bags(side + 1).unwrap().iter().map(|bag| bag.elements.len()).max(), Some(side + 1));
}
