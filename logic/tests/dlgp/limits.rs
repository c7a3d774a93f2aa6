//! Input at a limit is read, and input past it is refused.

use std::time::Duration;

use forew_logic::dlgp::limits::{ARITY, ATOMS, NAME_BYTES};
use forew_logic::dlgp::{Error, Options, Source, load};
use forew_logic::{Budget, Stop};

use crate::{read, read_with, refusal};

#[test]
fn each_limit_is_exact() {
    type TextOfSize = fn(usize) -> String;
    let texts: [(usize, TextOfSize); 5] = [
        (ARITY, |size| format!("h :- p({}).", vec!["X"; size].join(","))),
        (ARITY, |size| format!("?({}) :- p(X).", vec!["X"; size].join(","))),
        (ATOMS, |size| format!("h :- {}.", vec!["p"; size].join(","))),
        (ATOMS, |size| format!("{} :- b.", vec!["p"; size].join(","))),
        (NAME_BYTES, |size| format!("@prefix e: <{}> h :- e:p.", "n".repeat(size - 1))),
    ];
    for (limit, text) in texts {
        read(&text(limit));
        let message = refusal(&text(limit + 1));
        assert!(
            message.starts_with("in.dlgp:1:") && message.contains(&format!("limit of {limit}")),
            "{message}"
        );
        assert!(message.len() < 600, "the message shows only the text around the place");
    }
}

#[test]
fn no_input_needs_a_deep_stack() {
    let chain: String = (0..20_000).map(|index| format!(", X{} = X{index}", index + 1)).collect();
    let work = move || {
        for piece in ["(", "p(", "[", "<", "\"", "not ", "@base ", "a:"] {
            assert!(read_with(&piece.repeat(100_000), &Options::default()).is_err(), "{piece}");
        }
        assert_eq!(
            read(&format!("h(X20000) :- p(X0){chain}.")).ontology.rules()[0].frontier().len(),
            1
        );
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn reading_obeys_its_budget() {
    let text = "a(X) :- b(X).\n".repeat(10_000);
    let stop = |mut budget| {
        load(&[Source { name: "big", text: &text }], &Options::default(), &mut budget).err()
    };
    assert_eq!(stop(Budget::unlimited().with_time(Duration::ZERO)), Some(Error::Limit(Stop::Time)));
    assert_eq!(stop(Budget::unlimited().with_memory(1, || 2)), Some(Error::Limit(Stop::Memory)));
}
