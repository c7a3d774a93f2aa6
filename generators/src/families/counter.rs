//! In the bounded twin, the counter fills up and fires the second CQ.

use crate::draft::{Draft, joined, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "counter",
    about: "a binary counter along a path, with witnesses of 2^bits facts",
    parameters: &[
        Parameter::size("bits", "the width of the counter", 1, 128),
        Parameter::BOUNDED,
        Parameter::QUERY,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (bits, unbounded) = (member.size("bits"), !member.bounded());
    let mut draft = Draft::new(format!("r/2 a/1 b/1{}", when(unbounded, " c/1")))
        .rule("a(X) :- r(X,Y), a(Y)")
        .rules((0..bits).map(|i| format!("zero{i}(X) :- b(X)")));
    for i in 0..bits {
        let carry = joined(0..i, "", |j| format!(", one{j}(X)"));
        let keep = |j| {
            ["zero", "one"].map(|bit| format!("{bit}{i}(Y) :- r(X,Y), {bit}{i}(X), zero{j}(X)"))
        };
        draft = draft
            .rule(format!("one{i}(Y) :- r(X,Y), zero{i}(X){carry}"))
            .rule(format!("zero{i}(Y) :- r(X,Y), one{i}(X){carry}"))
            .rules((0..i).flat_map(keep));
    }
    draft
        .cq("a(X), b(X)")
        .cq(joined(0..bits, ", ", |i| format!("one{i}(X)")) + when(unbounded, ", c(X)"))
}
