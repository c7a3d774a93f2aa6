//! In the bounded twin, the cycle's own edge implies `a`.

use crate::draft::{Draft, cycle};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "cycle",
    about: "a cyclic query, which needs treeification",
    parameters: &[
        Parameter::size("query_size", "the length of the cycle", 3, 1024),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    Draft::new("r/2 s/2 a/1")
        .rule("a(X) :- s(X,Y), a(Y)")
        .rule_if(member.bounded(), "a(X) :- r(X,Y)")
        .cq(cycle(member.size("query_size")) + ", a(X0)")
}
