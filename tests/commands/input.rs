//! Files as they come, and what is said when they cannot be used.

use serde_json::json;

use crate::{CARTWHEEL, forew, forew_in};

#[test]
fn rules_and_queries_come_from_several_files_in_any_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let rules = "\u{feff}@prefix é: <http://e/>\r\né:a(X)\u{a0}:- é:r(X,Y),\té:a(Y).";
    let rules: Vec<u8> = rules.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path().join("my règles.dlp"), rules).unwrap();
    std::fs::write(folder.path().join("old.dlp"), b"\n[caf\xe9] ?(X) :- \xe9:a(X).").unwrap();
    let arguments = ["decide", "my règles.dlp", "-", "old.dlp", "--json"];
    let ran = forew_in(folder.path(), &arguments, "[piped] ?(X) :- é:r(X,X).").exits(0);
    assert_eq!(ran.column("query"), json!(["piped", "café"]));
    assert_eq!(ran.column("verdict"), json!(["rewritable", "not-rewritable"]));
    ran.says("warning: old.dlp:2: this is not UTF-8");
}

#[test]
fn notes_and_warnings_leave_the_output_and_the_exit_code_alone() {
    let text = format!("{CARTWHEEL}a(k).\n! :- a(X), b(X).\n");
    let ran = forew("decide", &[], &text)
        .exits(0)
        .says("note: <stdin>:7:1: 1 fact")
        .says("warning: <stdin>:8:1:");
    assert_eq!(ran.out, forew("decide", &[], CARTWHEEL).out);
}

#[test]
fn bad_input_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("empty.dlgp", b"");
    write("rules.dlgp", b"a(X) :- b(X).\n");
    write("slip.dlgp", b"a(X) :- b(X).\nc(X) :- a(X)\n");
    write("rules.gz", b"\x1f\x8b\x08\0");
    write("pizza.owl", b"<?xml version=\"1.0\"?>\n<rdf:RDF>");
    std::fs::File::create(folder.path().join("huge.dlgp")).unwrap().set_len(2 << 30).unwrap();
    let said = [
        &["decide", "missing.dlgp"][..],
        &["decide", "."],
        &["decide", "rules.dlgp", "?(X) :- a(X)"],
        &["decide", "rules.dlgp"],
        &["decide", "empty.dlgp", "--atomic"],
        &["decide", "rules.dlgp", "--query", ""],
        &["decide", "rules.dlgp", "slip.dlgp"],
        &["decide", "rules.gz"],
        &["decide", "pizza.owl"],
        &["decide", "huge.dlgp"],
        &["decide", "rules.dlgp", "--procedure", "cots"],
        &["rewrite", "rules.dlgp", "--format", "sparql", "--tables", "tables"],
    ]
    .map(|arguments| {
        let ran = forew_in(folder.path(), arguments, "").exits(2);
        assert_eq!(ran.out, "");
        format!("$ forew {}\n{}\n", arguments.join(" "), ran.err)
    });
    insta::assert_snapshot!(said.concat());
}
