//! In the bounded twin, the guard alone implies `a`, in three steps.

use crate::draft::{Draft, joined};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "shuffle",
    about: "all permutations of a guard",
    parameters: &[
        Parameter::size("arity", "the arity of the guard", 2, 64),
        Parameter::BOUNDED,
        Parameter::QUERY,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (arity, bounded) = (member.size("arity"), member.bounded());
    let rest = joined(3..=arity, "", |i| format!(",X{i}"));
    let guard = format!("t(X1,X2{rest})");
    Draft::new(format!("s/{arity} a/1 b/1"))
        .rule(format!("{guard} :- s(X1,X2{rest})"))
        .rule(format!("t(X2{rest},X1) :- {guard}"))
        .rule(format!("t(X2,X1{rest}) :- {guard}"))
        .rule(format!("a(X1) :- {guard}, a(X2)"))
        .rule_if(bounded, format!("a(X1) :- {guard}, u(X2)"))
        .rule_if(bounded, format!("u(X1) :- {guard}, v(X2)"))
        .rule_if(bounded, format!("v(X1) :- {guard}"))
        .cq("a(X), b(X)")
}
