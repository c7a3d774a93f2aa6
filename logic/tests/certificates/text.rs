use forew_logic::Budget;
use forew_logic::reasoning::check::{
    Level, ReadError, Written, check_certificate, read_certificates, write_certificate,
};
use forew_testing::omq;

use crate::{PATH, REACH, edited, read};

fn read_all(text: &str) -> Result<Vec<Written>, ReadError> {
    read_certificates(text, omq(REACH).ontology.symbols(), &mut Budget::unlimited())
}

#[test]
fn odd_names_are_written_so_that_they_read_back() {
    let omq = omq(r#"@prefix top: <http://e/> @prefix unused: <http://u/>
        top:a(X) :- <end>(X,Y,"a\n% b"@en,u1,4.5), top:a(Y). [fold: 1 > 0] ?(X) :- top:a(X)."#);
    let text = edited(&[
        ("query", "@prefix e: <http://e/>\nquery"),
        ("r(u,l)", r#"end(u,l,"a\n% b"@en,u1,4.5)"#),
        ("a(u).", "e:a(u)."),
        (
            " a(u) :- .",
            r#"e:a(u) :- .
            e:a(X) :- end(X,u,"a\n% b"@en,u1,4.5).
            ? :- e:a(u), end(X,X,X,X,X), e:a(Y)."#,
        ),
    ]);
    let (symbols, label) = (omq.ontology.symbols(), &omq.query.label);
    let mut certificate = read(&omq, &text);
    let written = write_certificate(symbols, label, &certificate);
    assert!(written.contains("names: (u2,l1)") && !written.contains("unused"), "{written}");
    let again = read_certificates(&written, symbols, &mut Budget::unlimited()).unwrap().remove(0);
    assert_eq!(again.label, *label);
    certificate = again.certificate.unwrap();
    assert_eq!(write_certificate(symbols, label, &certificate), written);
    certificate.invariant.pop();
    assert_eq!(
        check_certificate(&omq, &certificate, &mut Budget::unlimited()).level,
        Level::Proved
    );
}

#[test]
fn line_ends_blanks_and_comments_do_not_matter() {
    let plain = read_all(PATH).unwrap().remove(0).certificate;
    for end in ["\r\n", "\r", " \t\n\n", "\n % a remark\n"] {
        assert_eq!(read_all(&PATH.replace('\n', end)).unwrap()[0].certificate, plain);
    }
    let lines: Vec<_> = read_all(&PATH.repeat(2)).unwrap().iter().map(|it| it.line).collect();
    assert_eq!(lines, [1, 16]);
}

#[test]
fn a_text_that_is_cut_anywhere_names_its_last_line() {
    for length in 0..PATH.trim_end().len() {
        let cut = &PATH[..length];
        let last = cut.trim_end().lines().count().max(1);
        let error = read_all(cut).unwrap_err();
        assert!(matches!(error, ReadError::Malformed { line, .. } if line == last), "{cut}{error}");
    }
}

#[test]
fn a_malformed_text_names_the_line_and_the_cause() {
    for (old, new, message) in [
        ("forew", "other", "line 1: expected `forew certificate 1`"),
        ("certificate 1", "certificate 2", "line 1: this is version 2"),
        ("query: q", "query: q,r", "line 2: expected the label"),
        ("(u,l,", "(u,u,", "line 3: expected distinct words"),
        ("answer: (u)", "answer: (X)", "line 4: a variable"),
        ("upper: (u)", "upper: (k)", "line 5: a cut holds only"),
        ("lower: (l)", "lower: (l). p(l)", "line 6: expected a tuple"),
        ("top:", "top: a(u).", "line 7: `top:` stands alone"),
        ("r(u,l).", "r(u,l), u = l.", "line 9: expected one fact"),
        ("r(u,l).", "r(u,l) :- .", "line 9: expected one fact"),
        ("r(u,l).", "ex:r(u,l).", "line 9: the prefix `ex:` is not declared"),
        ("bottom:\n", "", "line 11: expected `bottom:`"),
        ("a(u) :- .", "a(u).", "line 13: expected one implication"),
        ("a(u) :- .", "?(u) :- a(u).", "line 13: expected one implication"),
        ("a(u) :- .", "a(l) :- .", "line 13: the invariant may use only"),
        ("tail 0", "tail -1", "line 14: expected two numbers"),
        ("period 1", "period 0", "line 14: the period is 0"),
        ("period 1", "period 10001", "line 14: the fold is too large"),
        ("tail 0", "tail 99999999999999999999999", "line 14: the fold is too large"),
        ("end\n", "end\nmore", "line 16: expected `forew certificate 1`"),
    ] {
        let error = read_all(&edited(&[(old, new)])).unwrap_err().to_string();
        assert!(error.starts_with(message), "{new}: {error}");
    }
}

#[test]
fn a_symbol_that_the_rules_lack_is_named() {
    for (new, symbol) in [("r(u,l,l)", "the predicate r/3"), ("r(u,k)", "the constant k")] {
        let written = read_all(&edited(&[("r(u,l)", new)])).unwrap().remove(0);
        let unknown = written.certificate.unwrap_err();
        assert_eq!((unknown.line, &unknown.symbol[..]), (9, symbol));
    }
}
