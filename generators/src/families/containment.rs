//! Rewritable exactly when the query `g1` is contained in `g2`, as it is in the bounded twin.

use crate::draft::{Draft, joined, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "containment",
    about: "the paper's hardness reduction from query containment",
    parameters: &[
        Parameter::size("length", "the longest walk of the containing query", 1, 1024),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let (longest, bounded) = (member.size("length"), member.bounded());
    let walk = |length: usize| {
        let edges = joined(0..length, "", |i| format!(", e(X{i},X{})", i + 1));
        format!(
            "g2() :- start(X0){edges}{}",
            when(length < longest || !bounded, &format!(", end(X{length})"))
        )
    };
    Draft::new("e/2 start/1 end/1 r/2 a/1 b/1")
        .rule("t(X) :- end(X)")
        .rule("t(X) :- e(X,Y), t(Y)")
        .rule("g1() :- start(X), t(X)")
        .rules((0..=longest).map(walk))
        .rule("a(X) :- r(X,Y), a(Y)")
        .rule("g2() :- a(X), b(X), g1()")
        .cq("g2()")
}
