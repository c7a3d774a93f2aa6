//! In the bounded twin, one whole turn implies `a0`.

use crate::draft::{Draft, joined, when};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "ring",
    about: "reachability whose edge labels run round a cycle",
    parameters: &[
        Parameter::size("rules", "the number of labels, each with its rule", 1, 4000),
        Parameter::BOUNDED,
    ],
    build,
};

fn build(member: &Member) -> Draft {
    let rules = member.size("rules");
    let turn = joined(0..rules, ", ", |i| format!("r{i}(X{i},X{})", i + 1));
    Draft::new(joined(0..rules, " ", |i| format!("r{i}/2")) + " a0/1 b/1")
        .rules((0..rules).map(|i| format!("a{i}(X) :- r{i}(X,Y), a{}(Y)", (i + 1) % rules)))
        .rule(format!("a0(X0) :- {turn}{}", when(!member.bounded(), ", b(X1)")))
        .cq("a0(X), b(X)")
}
