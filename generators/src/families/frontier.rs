//! In the bounded twin, the step needs `b`, where the query already holds.

use crate::draft::{Draft, cycle, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "frontier",
    about: "a recursive rule whose body is a cycle that no atom guards",
    parameters: &[
        Parameter::size("body_size", "the length of the cycle", 3, 1024),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    Draft::new("r/2 a/1 b/1")
        .rule(format!(
            "a(X0) :- {}, a(X1){}",
            cycle(member.size("body_size")),
            when(member.bounded(), ", b(X1)")
        ))
        .cq("a(X), b(X)")
}
