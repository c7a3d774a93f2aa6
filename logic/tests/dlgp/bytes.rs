//! However an editor saved a file, it reads the same.

use forew_logic::text::{DecodeError, decode, decode_owned};

use crate::{data, read, statements};

const TEXT: &str = "% @data café/1 r/2\n@rules\né(X) :- café(X), r(X,\"ü\").\n[q] ?(X) :- é(X).\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn unicode_encodings_need_no_guess() {
    let marked = format!("\u{feff}{TEXT}");
    for bytes in [
        TEXT.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
    ] {
        assert_eq!(decode_owned(bytes).unwrap(), (TEXT.to_owned(), None));
    }
}

#[test]
fn a_legacy_code_page_is_a_guess_that_names_its_line() {
    let decoded =
        decode(b"a(X) :- b(X).\n% \x93quoted\x94\ncaf\xe9(X) :- \xc3\xa9(X).\n\xc3\xa9(a).")
            .unwrap();
    assert_eq!(decoded.text, "a(X) :- b(X).\n% “quoted”\ncafé(X) :- Ã©(X).\né(a).");
    assert_eq!(decoded.guess.unwrap().line, 2);
}

#[test]
fn what_is_not_text_is_named() {
    assert_eq!(decode(b"\x1f\x8b\x08\0"), Err(DecodeError::Archive("gzip")));
    assert_eq!(decode(b"a(X) :- b(X).\nc(X) :- d(X).\n\0"), Err(DecodeError::Binary { line: 3 }));
    assert_eq!(decode(b"\xff\xfea\0b"), Err(DecodeError::Damaged("UTF-16")));
}

#[test]
fn blanks_and_line_ends_change_nothing() {
    let clean = read(TEXT);
    for text in [
        TEXT.replace('\n', "\r\n"),
        TEXT.replace('\n', "\r"),
        TEXT.replace('\n', " \n\u{feff}"),
        TEXT.replace(' ', "\t"),
        TEXT.replace(' ', "\u{a0}"),
        TEXT.replace(' ', "\u{3000}"),
        TEXT.replace('é', "e\u{301}"),
        TEXT.trim_end().to_owned(),
        TEXT.to_owned() + "\u{1a}",
    ] {
        let loaded = read(&text);
        assert_eq!(
            (statements(&loaded), data(&loaded)),
            (statements(&clean), data(&clean)),
            "{text:?}"
        );
    }
}
