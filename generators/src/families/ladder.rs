//! Each edge of a path carries a binary tree, whose leaves spell a number and its successor. One
//! CQ walks down two neighbouring trees, and holds where their digits clash. A path without a
//! clash counts upward, and only in the unbounded twin may the counter wrap round.

use crate::draft::{Draft, joined};
use crate::{Family, Member, Parameter};

pub(super) const FAMILY: Family = Family {
    name: "ladder",
    about: "a query that compares two trees, with witnesses of 2^2^levels edges",
    parameters: &[
        Parameter::size(
            "levels",
            "the depth of the trees; the query has 2 * levels + 3 atoms",
            0,
            1024,
        ),
        Parameter::BOUNDED,
        Parameter::QUERY,
    ],
    build,
};

/// What a subtree does to its digits, and what its two halves do: `low` turns all ones to zeros,
/// `step` adds one, and `keep` changes nothing.
const FORKS: [(&str, &str, &str); 4] = [
    ("step", "step", "keep"),
    ("step", "low", "step"),
    ("keep", "keep", "keep"),
    ("low", "low", "low"),
];

/// What a leaf does, with its digit before and after.
const LEAVES: [(&str, usize, usize); 4] =
    [("low", 1, 0), ("step", 0, 1), ("keep", 0, 0), ("keep", 1, 1)];

/// The names that stand for the digits 0 and 1.
const DIGITS: [&str; 2] = ["Z", "O"];

fn build(member: &Member) -> Draft {
    let levels = member.size("levels");
    let forks = |level: usize| {
        let below = level + 1;
        FORKS.map(|(kind, left, right)| {
            let halves = format!("{left}{below}(L,Z,O), {right}{below}(R,Z,O)");
            format!("{kind}{level}(X,Z,O) :- fork(X,L,R,Z,O), {halves}")
        })
    };
    let leaves = LEAVES.into_iter().flat_map(|(kind, was, now)| {
        let heads = [
            format!("{kind}{levels}(X,Z,O)"),
            format!("now(X,{})", DIGITS[now]),
            format!("wasnot(X,{})", DIGITS[1 - was]),
        ];
        heads.map(|head| format!("{head} :- leaf{was}{now}(X,Z,O)"))
    });
    let rungs =
        joined(0..levels, "", |i| format!("child(X{i},X{0},V{i}), child(Y{i},Y{0},V{i}), ", i + 1));
    Draft::new("r/4 end/3 fork/5 leaf00/3 leaf01/3 leaf10/3 leaf11/3 b/1")
        .rule("a(X,Z,O) :- end(X,Z,O)")
        .rule("a(X,Z,O) :- r(X,Y,Z,O), step0(X,Z,O), a(Y,Z,O)")
        .rule("next(X,Y) :- r(X,Y,Z,O)")
        .rule("child(X,L,Z) :- fork(X,L,R,Z,O)")
        .rule("child(X,R,O) :- fork(X,L,R,Z,O)")
        .rule_if(!member.bounded(), "a(X,Z,O) :- r(X,Y,Z,O), low0(X,Z,O), a(Y,Z,O)")
        .rules((0..levels).flat_map(forks))
        .rules(leaves)
        .cq("b(X), a(X,Z,O)")
        .cq(format!("next(X0,Y0), {rungs}now(X{levels},W), wasnot(Y{levels},W)"))
}
