//! Which chains compile, and to how many rules.

use forew_logic::Budget;
use forew_testing::omq;

use crate::beyond::compile::{Compiled, Looseness};

/// The number of compiled rules, or the user's rule that stands in the way.
fn compiled_rules(text: &str) -> Result<usize, usize> {
    let omq = omq(text);
    let looseness = Looseness::new(&omq.ontology);
    let compiled = Compiled::new(&looseness, &[&omq.query], &mut Budget::unlimited()).unwrap();
    compiled.translation(&omq.query).map(|_| compiled.ontology.rules().len())
}

/// `"r<st"` is `r(X0,X2) :- s(X0,X1), t(X1,X2).` A capital letter is read backwards.
fn chain(text: &str) -> String {
    let (head, body) = text.split_once('<').unwrap();
    let step = |(at, role): (usize, char)| {
        let (from, to) = if role.is_uppercase() { (at + 1, at) } else { (at, at + 1) };
        format!("{}(X{from},X{to})", role.to_ascii_lowercase())
    };
    let steps: Vec<String> = body.chars().enumerate().map(step).collect();
    format!("{head}(X0,X{}) :- {}.\n", steps.len(), steps.join(", "))
}

#[test]
fn regular_chains_compile_and_the_others_name_a_rule_without_a_guard() {
    for (chains, in_the_way) in [
        ("r<rr r<R r<sr r<rt s<ss", None),
        ("r<S s<R s<ss r<tr", None),
        ("r<as s<br", None),
        ("r<sa s<rb s<r", None),
        ("r<rar", None),
        ("r<arb", Some(0)),
        ("r<rrr", Some(0)),
        ("r<as s<rb", Some(0)),
        ("r<s r<rr s<ra", Some(1)),
        ("r<s s<asb", Some(1)),
    ] {
        let rules: String = chains.split(' ').map(chain).collect();
        let result = compiled_rules(&format!("{rules} ?(X) :- r(X,Y), end(Y)."));
        assert_eq!(result.err(), in_the_way, "{chains}");
    }
}

/// Two transitive roles on each level, and both are below both of the level above.
fn hierarchy(levels: usize) -> String {
    let level = |at: usize| {
        ["p", "q"].map(|role| {
            let (role, below) = (format!("{role}{at}"), at + 1);
            format!(
                "{role}(X,Z) :- {role}(X,Y), {role}(Y,Z). \
                 {role}(X,Y) :- p{below}(X,Y). {role}(X,Y) :- q{below}(X,Y).\n"
            )
        })
    };
    (0..levels).flat_map(level).collect()
}

#[test]
fn a_hierarchy_of_transitive_roles_compiles_to_a_linear_size() {
    let size = |levels| compiled_rules(&(hierarchy(levels) + "?(X) :- p0(X,Y), b(Y).")).unwrap();
    let [small, medium, large] = [10, 20, 30].map(size);
    assert!(small < medium && medium - small == large - medium, "{small} {medium} {large}");
}

#[test]
fn only_what_the_query_needs_is_compiled() {
    let size = |levels, top: usize| {
        compiled_rules(&format!("{} ?(X) :- p{top}(X,Y), b(Y).", hierarchy(levels))).unwrap()
    };
    assert_eq!(size(30, 28), size(2, 0));
}
