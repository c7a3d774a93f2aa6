//! In the bounded twin, a second edge starts the trip without `a`.

use crate::draft::Draft;
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "echo",
    about: "reachability whose every step is a round trip through nested nulls",
    parameters: &[
        Parameter::size("depth", "the levels of nulls", 1, 16384),
        Parameter::BOUNDED,
        Parameter::QUERY,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (depth, bounded) = (member.size("depth"), member.bounded());
    let levels = || (1..depth).map(|upper| (upper, upper + 1));
    Draft::new("r/2 a/1 b/1")
        .rule("e1(X,Y,N) :- r(X,Y)")
        .rules(levels().map(|(i, j)| format!("e{j}(Y,Z,N) :- e{i}(X,Y,Z)")))
        .rule("down1(Z) :- e1(X,Y,Z), a(Y)")
        .rules(levels().map(|(i, j)| format!("down{j}(Z) :- e{j}(X,Y,Z), down{i}(Y)")))
        .rule(format!("up{depth}(Z) :- down{depth}(Z)"))
        .rules(levels().map(|(i, j)| format!("up{i}(Y) :- e{j}(X,Y,Z), up{j}(Z)")))
        .rule("a(X) :- e1(X,Y,Z), up1(Z)")
        .rule_if(bounded, "far(Y) :- r(Y,W)")
        .rule_if(bounded, "down1(Z) :- e1(X,Y,Z), far(Y)")
        .cq("a(X), b(X)")
}
