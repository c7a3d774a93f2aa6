//! Any bytes are read as certificates or refused without a panic. What is read is the same once it
//! is written and read again, and never proves that a rewritable query is not.

#![no_main]

use forew_logic::dlgp::parse_omq;
use forew_logic::reasoning::check::{
    Level, check_certificate, read_certificates, write_certificate,
};
use forew_logic::{Budget, text};

/// The last rules bound each recursion, so the seeds are a near miss.
const REWRITABLE: &str = r#"
    @prefix ex: <http://example.org/>
    a(X) :- r(X,Y), a(Y).
    a(X) :- ex:t(X,Y,H,"k"), ex:s(Y,Z), a(Y).
    ex:s(X,N) :- a(X).
    a(X) :- r(X,Y), r(Y,Z).  a(X) :- r(X,Y), ex:t(Y,Z,H,"k").  a(X) :- ex:t(X,Y,H,"k").
    [q] ?(X) :- a(X).
"#;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(decoded) = text::decode(bytes) else { return };
    let omq = parse_omq(REWRITABLE).unwrap();
    let symbols = omq.ontology.symbols();
    let read = |text: &str| read_certificates(text, symbols, &mut Budget::unlimited());
    let all = match read(&decoded.text) {
        Ok(all) => all,
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    for written in all {
        let Ok(certificate) = written.certificate else { continue };
        let text = write_certificate(symbols, &written.label, &certificate);
        let again = read(&text).unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0);
        assert_eq!(write_certificate(symbols, &again.label, &again.certificate.unwrap()), text);
        let budget = &mut Budget::unlimited().with_steps(200_000);
        assert_ne!(check_certificate(&omq, &certificate, budget).level, Level::Proved, "{text}");
    }
});
