use forew_logic::reasoning::{MinimalUnion, core};
use forew_logic::{Atom, Budget, Constant, Cq, Predicate, Term, Variable};
use rand::RngExt;

use forew_testing::random::{Random, seeded};
use forew_testing::{are_equivalent, implies, is_minimal};

fn variable(number: u32) -> Term {
    Term::Variable(Variable(number))
}

fn edge(from: u32, to: u32) -> Atom {
    Atom::new(Predicate(2), [variable(from), variable(to)])
}

fn boolean(body: impl IntoIterator<Item = Atom>) -> Cq {
    Cq { answer: Vec::new(), body: body.into_iter().collect() }
}

/// A predicate's number is its arity. An answer variable need not occur in the body.
fn random_cq(random: &mut Random, arity: usize, atoms: usize, variables: u32) -> Cq {
    let term = |random: &mut Random| match random.random_range(0..12) {
        0 => Term::Constant(Constant(random.random_range(0..2))),
        _ => variable(random.random_range(0..variables)),
    };
    let atom = |random: &mut Random| {
        let arity = [0, 1, 1, 2, 2, 2, 2, 2, 2, 3][random.random_range(0..10)];
        Atom::new(Predicate(arity), (0..arity).map(|_| term(random)))
    };
    let body = (0..random.random_range(1..=atoms)).map(|_| atom(random)).collect();
    Cq { answer: (0..arity).map(|_| term(random)).collect(), body }
}

/// Tries every image of each atom in turn.
fn naively_maps(pairs: &[(Term, Term)], atoms: &[Atom], target: &[Atom]) -> bool {
    let is_function = pairs.iter().all(|&(from, to)| {
        (from.variable().is_some() || from == to)
            && pairs.iter().all(|other| other.0 != from || other.1 == to)
    });
    is_function
        && atoms.split_first().is_none_or(|(atom, rest)| {
            target.iter().filter(|image| image.predicate == atom.predicate).any(|image| {
                let more = atom.terms.iter().copied().zip(image.terms.iter().copied());
                naively_maps(&pairs.iter().copied().chain(more).collect::<Vec<_>>(), rest, target)
            })
        })
}

#[test]
fn maps_to_agrees_with_trying_everything() {
    let mut random = seeded(1);
    let mut found = 0;
    for round in 0..4000 {
        let general = random_cq(&mut random, round % 3, 7, 7);
        let specific = random_cq(&mut random, round % 3, 24, 6);
        let answer: Vec<_> =
            general.answer.iter().copied().zip(specific.answer.iter().copied()).collect();
        let expected = naively_maps(&answer, &general.body, &specific.body);
        assert_eq!(implies(&specific, &general), expected, "{general:?}\n{specific:?}");
        found += usize::from(expected);
    }
    assert!((400..3600).contains(&found), "{found}");
}

#[test]
fn a_core_is_equivalent_and_has_no_atom_to_spare() {
    let mut random = seeded(2);
    for round in 0..3000 {
        let cq = [random_cq(&mut random, round % 3, 12, 10)];
        let core = [core(cq[0].clone(), &mut Budget::unlimited()).unwrap()];
        assert!(are_equivalent(&cq, &core) && is_minimal(&core), "{cq:?}\n{core:?}");
    }
}

#[test]
fn a_minimal_union_keeps_exactly_the_most_general() {
    let mut random = seeded(3);
    for round in 0..150 {
        let cqs: Vec<Cq> = (0..25).map(|_| random_cq(&mut random, round % 3, 6, 3)).collect();
        let mut union = MinimalUnion::new();
        for (index, cq) in cqs.iter().enumerate() {
            let is_new = !cqs[..index].iter().any(|earlier| implies(cq, earlier));
            assert_eq!(union.insert(cq.clone(), &mut Budget::unlimited()), Ok(is_new));
            assert_eq!(union.len(), union.iter().count());
        }
        let kept = union.into_cqs();
        assert!(are_equivalent(&cqs, &kept) && is_minimal(&kept), "{cqs:?}");
    }
}

#[test]
fn an_empty_body_is_the_most_general() {
    let mut union = MinimalUnion::new();
    for cq in [boolean([edge(0, 1)]), boolean([]), boolean([edge(0, 0)])] {
        union.insert(cq, &mut Budget::unlimited()).unwrap();
    }
    assert_eq!(union.into_cqs(), [boolean([])]);
}

#[test]
fn a_union_of_many_takes_few_steps_for_each() {
    let mut union = MinimalUnion::new();
    let mut budget = Budget::unlimited().with_steps(20_000 * 100);
    for number in 0..20_000 {
        let body = [number % 100, 100 + number / 100]
            .map(|predicate| Atom::new(Predicate(predicate), [variable(0)]));
        union.insert(boolean(body), &mut budget).unwrap();
    }
    assert_eq!(union.len(), 20_000);
}

#[test]
fn paths_over_the_same_labels_are_not_all_matched_with_each_other() {
    let mut union = MinimalUnion::new();
    let mut budget = Budget::unlimited().with_steps(720 * 500);
    for mut number in 0..720 {
        let mut labels: Vec<u32> = (0..6).collect();
        let body = (0..6).map(|at| {
            let label = labels.remove(number % labels.len());
            number /= labels.len() + 1;
            Atom::new(Predicate(label), [variable(at), variable(at + 1)])
        });
        union.insert(boolean(body), &mut budget).unwrap();
    }
    assert_eq!(union.len(), 720);
}

#[test]
fn long_cqs_need_neither_stack_nor_quadratic_time() {
    let chain = |first: u32| {
        (0..20_000).map(move |at| edge(if at == 0 { 0 } else { first + at }, first + at + 1))
    };
    let forked =
        Cq { answer: vec![variable(0)], body: chain(0).chain(chain(4_000_000_000)).collect() };
    let work =
        move || core(forked, &mut Budget::unlimited().with_steps(2_000_000)).unwrap().body.len();
    assert_eq!(
        std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap(),
        20_000
    );
}

#[test]
fn a_path_is_not_tried_on_every_walk() {
    let layers =
        |count: u32| boolean((0..4 * count).map(|at| edge(at / 2, 2 * (at / 4 + 1) + at % 2)));
    let path = boolean((0..60).map(|at| edge(at, at + 1)));
    assert!(implies(&layers(60), &path));
    assert!(!implies(&layers(59), &path));
}
