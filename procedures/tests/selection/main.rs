//! A query has one result, whichever others are asked and in whichever order the text stands.

use forew_logic::dlgp::{Loaded, Options, Source, load, write_query};
use forew_logic::{Budget, Query};
use forew_procedures::{Evidence, Procedure, Reasoner};
use forew_testing::are_equivalent;
use forew_testing::random::{Class, Random, random_omq_text, seeded};
use rand::seq::{IndexedRandom, SliceRandom};

/// Statements that lose a constant on the way in, or that need the top.
const EXTRAS: [&str; 10] = [
    "a(X) :- b(X), Y = m.",
    "c(X) :- b(X), X = n, X = o.",
    "e(X,Y) :- X = Y.",
    "b(X) :- top(X).",
    "top(p) :- a(X).",
    "[all] ?(X) :- top(X).",
    "[pair] ?(X,Y) :- a(X), Y = Y.",
    "[named] ?() :- a(u).",
    "[never] ?(X) :- b(X), v = w.",
    "[fresh] ?(X) :- unheard(X,Y).",
];

fn lines(random: &mut Random) -> Vec<String> {
    let text = random_omq_text(random, Class::FrontierGuarded);
    let extras = EXTRAS.sample(random, 5).copied();
    text.lines().chain(["@top top"]).chain(extras).map(String::from).collect()
}

fn read(text: &str, label: Option<&str>) -> Loaded {
    let mut options = Options::default();
    options.labels.extend(label.map(String::from));
    load(&[Source { name: "random", text }], &options, &mut Budget::unlimited()).unwrap()
}

/// The rewriting as DLGP, or `not rewritable`. `None` where it takes too long.
fn result(loaded: &Loaded, query: &Query) -> Option<String> {
    let budget = || Budget::unlimited().with_steps(100_000);
    let reasoner = Reasoner::new(loaded.ontology.clone());
    reasoner.share(&loaded.queries, &mut budget());
    Some(match reasoner.rewrite(query, Procedure::Auto, &mut budget()).result.ok()? {
        Evidence::Found(cqs) => {
            write_query(loaded.ontology.symbols(), &Query::new("", query.arity, cqs))
        }
        Evidence::OtherVerdict => "not rewritable".to_owned(),
    })
}

/// The two readings number their symbols differently, so both results are read again as one text.
fn are_the_same(one: &str, other: &str) -> bool {
    let labelled = |text: &str, label| text.replace("?(", &format!("[{label}] ?("));
    if [one, other].contains(&"not rewritable") {
        return one == other;
    }
    let both = read(&(labelled(one, "one") + &labelled(other, "other")), None);
    are_equivalent(&both.queries[0].cqs, &both.queries[1].cqs)
}

#[test]
fn a_result_is_the_same_alone_and_among_others() {
    let (mut compared, mut with_unasked_constant, mut not_rewritable) = (0, 0, 0);
    for seed in 0..120 {
        let random = &mut seeded(seed);
        let mut lines = lines(random);
        let text = lines.join("\n");
        lines.shuffle(random);
        let together = read(&text, None);
        for query in &together.queries {
            let alone = read(&lines.join("\n"), Some(&query.label));
            let results = result(&together, query).zip(result(&alone, &alone.queries[0]));
            let Some((among_others, alone)) = results else { continue };
            assert!(are_the_same(&among_others, &alone), "{text}\n{among_others}\n{alone}");
            compared += 1;
            with_unasked_constant += usize::from(query.label == "all" && alone.contains("?(u)"));
            not_rewritable += usize::from(alone == "not rewritable");
        }
    }
    let counts = [compared, with_unasked_constant, not_rewritable];
    assert!(compared >= 300 && with_unasked_constant >= 10 && not_rewritable >= 5, "{counts:?}");
}
