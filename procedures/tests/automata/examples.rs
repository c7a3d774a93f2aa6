use forew_logic::dlgp::{Source, load, parse_omq};
use forew_logic::{Budget, Cq, Omq, Stop};
use forew_procedures::automata::{Automaton, Construction, EncodeError, paper_size};

use crate::{accepts, encode, reduce};

/// The paper's Example 2.
const CARTWHEEL: &str = "% @data s/3 a/1 b/1
    r(X,Z) :- s(X,Y,Z), a(Z).  r(X,Y) :- s(X,Y,Z), r(X,Z).  ?() :- s(X,Y,Z), r(X,Z), b(Y).";

fn read(omq: &str, facts: &str) -> (Omq, Cq) {
    let sources = [omq, facts].map(|text| Source { name: "example", text });
    let mut loaded = load(&sources, &Default::default(), &mut Budget::unlimited()).unwrap();
    (
        Omq { ontology: loaded.ontology, query: loaded.queries.remove(0) },
        Cq { answer: vec![], body: loaded.facts },
    )
}

fn wheel(spokes: usize) -> String {
    (1..=spokes).map(|spoke| format!("s(c,a{spoke},a{}). ", spoke - 1)).collect::<String>()
        + &format!("b(a{spokes}).")
}

#[test]
fn the_cartwheel_has_the_sizes_that_its_atoms_give() {
    let reduced = reduce(&parse_omq(CARTWHEEL).unwrap());
    let data: u64 = 6 * 6 * 6 + 6 + 6;
    let atoms = data + 6 * 6 + 1;
    let size = paper_size(&reduced.omq);
    assert_eq!((size.alphabet_log2, size.two_ata_states_log2), ((6 + data) as f64, atoms as f64));
    assert_eq!(size.cost_states_log2, ((atoms + 1) as f64).log2());

    let construction = Construction::new(&reduced);
    let states: Vec<_> =
        Automaton::ALL.iter().map(|&automaton| construction.states(automaton).exact).collect();
    assert_eq!(states, [Some(1), Some(2 * data + 3), Some(atoms + 1), None, None, Some(atoms + 1)]);
    assert_eq!(construction.states(Automaton::MinimalWitness).log2, atoms as f64);
}

#[test]
fn an_unguarded_body_adds_a_guard_and_a_constant_adds_a_term() {
    let alphabet = |text| paper_size(&parse_omq(text).unwrap()).alphabet_log2;
    assert_eq!(
        alphabet("% @data r/2\n goal() :- r(X,Y), r(Y,Z), r(Z,X). ?() :- goal()."),
        6.0 + 36.0 + 216.0
    );
    assert_eq!(alphabet("% @data r/2\n goal() :- r(X,home). ?() :- goal()."), 4.0 + 25.0);
}

#[test]
fn the_states_of_h_q_are_counted_beyond_the_range_of_floats() {
    let text = forew_generators::generate("cartwheel", &[("arity", "256")]).unwrap();
    let size = paper_size(&reduce(&parse_omq(&text).unwrap()).omq);
    assert!((size.cost_states_log2 - 256.0 * 9.0).abs() < 0.01, "{size:?}");
    assert_eq!(size.two_ata_states_log2, f64::INFINITY);
}

#[test]
fn the_cost_of_a_cartwheel_is_the_height_of_its_shortest_derivation() {
    let cost = |facts: String| {
        let (omq, database) = read(CARTWHEEL, &facts);
        let reduced = reduce(&omq);
        let construction = Construction::new(&reduced);
        let tree = encode(&construction, &database);
        assert_eq!(tree.decode().len(), database.body.len());
        let cost = construction.cost(&tree, &mut Budget::unlimited()).unwrap();
        assert_eq!(accepts(&construction, Automaton::Height, &tree), cost.is_some());
        cost
    };
    for spokes in [1, 2, 5, 200] {
        assert_eq!(cost(wheel(spokes) + " a(a0)."), Some(spokes as u64 + 1));
    }
    assert_eq!(cost(wheel(9) + " a(a0). a(a6)."), Some(4));
    assert_eq!(cost(wheel(9)), None);
    assert_eq!(cost(String::new()), None);
}

#[test]
fn what_has_no_tree_is_refused() {
    let error = |facts: &str, budget: &mut Budget| {
        let (omq, database) = read(CARTWHEEL, facts);
        Construction::new(&reduce(&omq)).encode(&database.body, &[], budget).unwrap_err()
    };
    let closed_wheel = wheel(5) + " s(c,a0,a5).";
    assert_eq!(error(&closed_wheel, &mut Budget::unlimited()), EncodeError::TooWide { width: 3 });
    assert!(matches!(error("r(c,a0).", &mut Budget::unlimited()), EncodeError::NotData(_)));
    assert_eq!(
        error(&wheel(50), &mut Budget::unlimited().with_steps(100)),
        EncodeError::Limit(Stop::Steps)
    );
}
