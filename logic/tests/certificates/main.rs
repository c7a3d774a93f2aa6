//! Certificates that are written by hand: their check, their completion and their text.

mod check;
mod text;

use forew_logic::reasoning::check::{Certificate, read_certificates};
use forew_logic::{Budget, Omq};

const REACH: &str = "a(X) :- r(X,Y), a(Y). [q] ?(X) :- a(X).";

const PATH: &str = "\
forew certificate 1
query: q
names: (u,l,v,m,c,d)
answer: (u)
upper: (u)
lower: (l)
top:
segment:
  r(u,l).
bottom:
  a(u).
invariant:
  a(u) :- .
fold: tail 0, period 1
end
";

/// [`PATH`] with each of the `edits` made once.
#[track_caller]
fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(PATH.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "no `{old}` in {text}");
        text.replacen(old, new, 1)
    })
}

#[track_caller]
fn read(omq: &Omq, text: &str) -> Certificate {
    let all = read_certificates(text, omq.ontology.symbols(), &mut Budget::unlimited());
    all.unwrap().remove(0).certificate.unwrap()
}
