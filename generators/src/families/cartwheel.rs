//! In the bounded twin, the query's `a(Z)` already gives what the recursion would.

use crate::draft::{Draft, hub, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "cartwheel",
    about: "spokes round a hub; arity 3 is the paper's Example 1",
    parameters: &[
        Parameter::size("arity", "the arity of a spoke", 2, 256),
        Parameter::BOUNDED,
        Parameter::QUERY,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let arity = member.size("arity");
    let hub = hub("X", arity - 2);
    Draft::new(format!("s/{arity} a/1 b/1"))
        .rule(format!("r({hub}Z) :- s({hub}Y,Z), a(Z)"))
        .rule(format!("r({hub}Y) :- s({hub}Y,Z), r({hub}Z)"))
        .cq(format!("s({hub}Y,Z), r({hub}Z), b(Y){}", when(member.bounded(), ", a(Z)")))
}
