//! `pigeon`, `sieve`, `tower` and `ladder` lie in the cells of the paper's results that their
//! curves are read as. The procedures' tests confirm their verdicts.

use forew_logic::RuleClass;

use crate::{generate, omq};

/// The class, the largest arity, the number of rules and the atoms of the largest CQ.
fn shape(family: &str, parameters: &str) -> (RuleClass, usize, usize, usize) {
    let (text, omq) = (generate(family, parameters).unwrap(), omq(family, parameters));
    let rules = text.lines().filter(|line| line.contains(":-") && !line.starts_with("[q]"));
    let terms = |atom: &str| atom.split_once(')').map_or(0, |(terms, _)| terms.split(',').count());
    let arity = text.split('(').map(terms).max().unwrap();
    let query = omq.query.cqs.iter().map(|cq| cq.body.len()).max().unwrap();
    (omq.ontology.class(), arity, rules.count(), query)
}

#[test]
fn each_grows_in_its_own_dimension_and_stays_small() {
    use RuleClass::{FrontierGuarded, Guarded};
    for n in [1, 2, 5, 20] {
        let bounded = |family, size: String| shape(family, &format!("{size} bounded=true"));
        assert_eq!(bounded("pigeon", format!("holes={n}")), (Guarded, 2, 4 * n, 1));
        assert_eq!(bounded("sieve", format!("tokens={n}")), (Guarded, 2, 3 * n + 9, 1));
        let mixing = bounded("sieve", format!("tokens={n} mixing=true"));
        assert_eq!(mixing, (Guarded, 2, 4 * n + 11, 1));
        assert_eq!(bounded("tower", format!("arity={}", n + 4)), (Guarded, n + 4, 5 * n + 13, 1));
        assert_eq!(bounded("ladder", format!("levels={n}")), (Guarded, 5, 4 * n + 17, 2 * n + 3));
        let atomic = bounded("ladder", format!("levels={n} query=atomic"));
        assert_eq!(atomic, (FrontierGuarded, 5, 4 * n + 19, 1));
    }
}

#[test]
fn the_texts_never_change() {
    let members = [
        ("pigeon", "holes=2"),
        ("sieve", "tokens=2"),
        ("sieve", "tokens=3 mixing=true"),
        ("tower", "arity=6"),
        ("ladder", "levels=1"),
    ];
    let texts = members.map(|(family, size)| {
        let [bounded, unbounded] = [true, false]
            .map(|bounded| generate(family, &format!("{size} bounded={bounded}")).unwrap());
        let lacking = |text: &str, other: &str, sign: char| -> String {
            let lines = text.lines().filter(|line| !other.lines().any(|known| known == *line));
            lines.map(|line| format!("{sign} {line}\n")).collect()
        };
        let twin = lacking(&bounded, &unbounded, '-') + &lacking(&unbounded, &bounded, '+');
        format!("== {family} {size}\n{bounded}-- the unbounded twin\n{twin}")
    });
    insta::assert_snapshot!(texts.join("\n"));
}
