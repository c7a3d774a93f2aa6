use forew_logic::export::datalog;
use forew_logic::reasoning::check::Level;
use forew_logic::reasoning::{Factored, Rewriter};
use forew_logic::{Atom, Budget, Constant, Cq, Omq, Predicate, Term, Variable};
use forew_testing::random::{Class, Random, random_omq_text, seeded};
use forew_testing::{are_equivalent, omq};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::rewriter::product;

fn variable(number: u32) -> Term {
    Term::Variable(Variable(number))
}

fn unfolded(factored: &Factored) -> Vec<Cq> {
    factored.unfold(&mut Budget::unlimited()).unwrap()
}

/// The conjunctions of a random formula of "and" and "or" on some of `terms` and further variables.
fn random_union(random: &mut Random, terms: &[Term], depth: u32) -> Vec<Vec<Atom>> {
    if depth == 0 {
        let predicate = random.random_range(0..12);
        let terms = (0..=predicate % 2).map(|_| *terms.choose(random).unwrap());
        return vec![vec![Atom::new(Predicate(predicate), terms)]];
    }
    let terms = [*terms.choose(random).unwrap(), terms[0], variable(random.random_range(2..9))];
    let [left, right] = [(); 2].map(|()| random_union(random, &terms, depth - 1));
    if depth % 2 == 1 || left.len() * right.len() > 40 {
        return [left, right].concat();
    }
    left.iter().flat_map(|one| right.iter().map(move |other| [&one[..], other].concat())).collect()
}

/// Factoring is given no help by the order of atoms or the numbers of variables.
fn disguised(random: &mut Random, answer: &[Term], mut body: Vec<Atom>) -> Cq {
    body.push(Atom::new(Predicate(13), [variable(0), variable(1)]));
    body.shuffle(random);
    let mut numbers: Vec<u32> = (0..9).collect();
    numbers.shuffle(random);
    let mut cq = Cq { answer: answer.to_vec(), body };
    for term in cq.answer.iter_mut().chain(cq.body.iter_mut().flat_map(|atom| &mut atom.terms)) {
        *term = term.variable().map_or(*term, |old| variable(numbers[old.index()]));
    }
    cq
}

#[test]
fn any_union_unfolds_into_itself() {
    let [x, y, k] = [variable(0), variable(1), Term::Constant(Constant(0))];
    let answers: [&[&[Term]]; 4] = [&[&[]], &[&[x]], &[&[x, y]], &[&[x, y], &[x, x], &[k, y]]];
    let mut total = 0;
    for seed in 0..600 {
        let random = &mut seeded(seed);
        let answers = answers[seed as usize % 4];
        let mut bodies = random_union(random, &[x, y, k], 2 + seed as u32 % 3);
        bodies.retain(|_| seed % 5 > 0 || random.random_bool(0.8));
        let disguise = |body| {
            let answer = *answers.choose(random).unwrap();
            disguised(random, answer, body)
        };
        let cqs: Vec<Cq> = bodies.into_iter().map(disguise).collect();
        let factored = Factored::new(answers[0].len(), &cqs, &mut Budget::unlimited()).unwrap();
        let again = unfolded(&factored);
        assert!(are_equivalent(&cqs, &again), "seed {seed}");
        assert!(again.len() == factored.unfolded_len() && again.len() <= cqs.len(), "seed {seed}");
        total += again.len();
    }
    assert!(total > 4000, "{total}");
}

/// The lines of the program that are rules or queries.
fn clauses(omq: &Omq, factored: &Factored) -> usize {
    datalog(omq.ontology.symbols(), "q", 1, factored).matches(":-").count()
}

#[test]
fn a_product_takes_the_sum_of_its_factors_wherever_it_stands() {
    let choices = ["a", "b", "c"].map(|class| {
        (1..6).map(|at| format!("{class}(X) :- {class}{at}(X). ")).collect::<String>()
    });
    for answer in ["", "X", "X,Y,Z"] {
        let query = format!("?({answer}) :- a(X), r(X,Y), b(Y), s(Y,Z), c(Z).");
        let omq = omq(&(choices.concat() + &query));
        let budget = &mut Budget::unlimited();
        let cqs = Rewriter::new(omq.ontology.clone()).start(&omq.query).finish(budget).unwrap();
        let factored = Factored::new(omq.query.arity, &cqs, budget).unwrap();
        assert_eq!((cqs.len(), clauses(&omq, &factored)), (216, 19), "{query}");
    }
}

#[test]
fn no_view_is_a_cross_product() {
    let omq = omq("[q] ?(X,Y) :- r(X,Y), a(X), b(Y). [q] ?(X,Y) :- r(X,Y), c(X), d(Y).");
    let factored = Factored::new(2, &omq.query.cqs, &mut Budget::unlimited()).unwrap();
    assert_eq!(clauses(&omq, &factored), 2);
}

#[test]
fn long_cqs_need_neither_stack_nor_quadratic_time() {
    let path = |last: u32| {
        let edges = (0..3000).map(|at| Atom::new(Predicate(0), [variable(at), variable(at + 1)]));
        let body = edges.chain([Atom::new(Predicate(last), [variable(3000)])]).collect();
        Cq { answer: vec![variable(0)], body }
    };
    let budget = &mut Budget::unlimited().with_steps(10_000_000);
    assert_eq!(Factored::new(1, &[path(1), path(2)], budget).unwrap().unfolded_len(), 2);
}

#[test]
fn the_form_from_the_pivots_is_equivalent_to_the_minimal_rewriting() {
    let (mut compared, mut total) = (0, 0);
    for seed in 0..800 {
        let text = random_omq_text(&mut seeded(seed), Class::Any);
        let omq = omq(&text);
        let rewriter = Rewriter::new(omq.ontology.clone());
        let budget = &mut Budget::unlimited();
        let Some(cqs) = rewriter.start(&omq.query).resume(10_000, budget).unwrap() else {
            continue;
        };
        // An endless part makes it use up a whole turn, which is tested by itself.
        let direct = budget.within(30_000, |budget| rewriter.factor(&omq.query, budget));
        let Some(direct) = direct.unwrap() else { continue };
        assert!(are_equivalent(&cqs, &unfolded(&direct)), "{text}");
        (compared, total) = (compared + 1, total + cqs.len());
    }
    assert!(compared > 400 && total > 600, "{compared} rewritings with {total} CQs");
}

#[test]
fn an_endless_part_does_not_keep_the_whole_from_being_factored() {
    let omq = omq("a(X) :- r(X,Y), a(Y). a(X) :- b(X). ?(X) :- a(X), b(X).");
    let factored = Rewriter::new(omq.ontology).factor(&omq.query, &mut Budget::unlimited());
    assert_eq!(factored.unwrap().unfolded_len(), 1);
}

#[test]
fn the_check_unfolds_the_form_and_finds_what_is_missing() {
    let omq = product(2, 3);
    let budget = &mut Budget::unlimited();
    let cqs = Rewriter::new(omq.ontology.clone()).start(&omq.query).finish(budget).unwrap();
    let levels = [&cqs[..], &cqs[1..]].map(|cqs| {
        let report = Factored::new(1, cqs, budget).unwrap().check(&omq, budget);
        assert!(report.sentences[0].contains("unfolds into"), "{report:?}");
        report.level
    });
    assert_eq!(levels, [Level::Proved, Level::Failed]);
}

#[test]
fn a_form_that_is_too_large_to_unfold_is_checked_part_by_part() {
    let omq = product(12, 10);
    let budget = &mut Budget::unlimited().with_steps(2_000_000);
    let factored = Rewriter::new(omq.ontology.clone()).factor(&omq.query, budget).unwrap();
    assert_eq!(
        (clauses(&omq, &factored), factored.check(&omq, budget).level),
        (133, Level::Proved)
    );

    let mut swapped = omq.clone();
    swapped.query.cqs[0].body.swap(0, 1);
    assert_eq!(factored.check(&swapped, budget).level, Level::Failed);
    let mut joined = omq;
    joined.query.cqs[0].body[1].terms[1] = joined.query.cqs[0].body[0].terms[1];
    assert_eq!(factored.check(&joined, budget).level, Level::Unfinished);
}
