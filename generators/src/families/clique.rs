//! In the bounded twin, the clique's own edge implies `a`.

use crate::draft::{Draft, joined};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "clique",
    about: "a query of growing tree width",
    parameters: &[
        Parameter::size("query_size", "the number of variables in the clique", 3, 64),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let size = member.size("query_size");
    let edges = (1..=size).flat_map(|i| (i + 1..=size).map(move |j| (i, j)));
    Draft::new("r/2 s/2 a/1")
        .rule("a(X) :- s(X,Y), a(Y)")
        .rule_if(member.bounded(), "a(X) :- r(X,Y)")
        .cq(joined(edges, ", ", |(i, j)| format!("r(X{i},X{j})")) + ", a(X1)")
}
