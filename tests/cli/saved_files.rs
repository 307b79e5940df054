//! Files as editors, mail and PDFs leave them give what a clean file gives, or a message with the cause.

use std::fs;

use encoding_rs::{EUC_JP, SHIFT_JIS, WINDOWS_1252};

use crate::support::Folder;

/// `WORD` stands for text outside ASCII. A `Name` runs up to the next ASCII space or comma.
const DEFINITION: &str = r#"// WORD
module GREET
  imports STRING
  imports LIST
  syntax Name ::= r"@[^ \\t\\n,]+" [token]
  syntax Job ::= "greet" Name String | Job "," Job [left]
  configuration <k> $PGM:Job </k> <said color="red"> .List </said>
  rule A:Job , B:Job => A ~> B
  rule <k> greet N S => .K ... </k> <said> ... .List => ListItem(N) ListItem(S +String "WORD") </said>
endmodule
// The end.
"#;
const PROGRAM: &str = "// WORD\ngreet @ann \"WORD\" ,\n  greet @bo \"!\"\n";
const JSON_LINES: &str = "{\"state\":{\"x\":\"WORD\"}}\n{\"rule\":\"WORD\",\"patch\":{\"y\":1}}\n";
const TLC: &str =
    "State 1: <Initial predicate>\nx = \"WORD\"\n\nState 2: <Go>\nx = <<1, 2>>\n\nBack to state 1: <Redo>\n";
const JAPANESE: &str = "表示するソース";

type Saving = fn(&str) -> Vec<u8>;

/// A name, a word that the encoding has, and how a text is saved.
const SAVINGS: &[(&str, &str, Saving)] = &[
    ("byte-order mark", JAPANESE, |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", JAPANESE, |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("UTF-16BE, unmarked", JAPANESE, |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("Shift_JIS", JAPANESE, |text| SHIFT_JIS.encode(&text.replace('\n', "\r\n")).0.into()),
    ("EUC-JP", JAPANESE, |text| EUC_JP.encode(text).0.into()),
    ("Latin-1", "café", |text| WINDOWS_1252.encode(text).0.into()),
    ("CRLF", JAPANESE, |text| text.replace('\n', "\r\n").into()),
    ("no last newline", JAPANESE, |text| text.trim_end().into()),
    ("non-breaking spaces", JAPANESE, |text| with_spaces(text, "\u{a0}")),
    ("full-width spaces", JAPANESE, |text| with_spaces(text, "\u{3000}")),
];

/// Replaces the spaces outside strings.
fn with_spaces(text: &str, space: &str) -> Vec<u8> {
    let parts = text.split('"').zip([space, " "].into_iter().cycle());
    parts.map(|(part, space)| part.replace(' ', space)).collect::<Vec<_>>().join("\"").into()
}

/// Checks that `line` prints the same however the file `name` is saved.
#[track_caller]
fn check_savings(name: &str, text: &str, line: &str) {
    for (saving, word, save) in SAVINGS {
        let [definition, program, text] = [DEFINITION, PROGRAM, text].map(|text| text.replace("WORD", word));
        let folder = Folder::with(&[("greet.k", &definition), ("hello.txt", &program), (name, &text)]);
        let clean = folder.out(line);
        folder.write(name, save(&text));
        let ran = folder.run(line);
        assert_eq!((ran.code, &ran.out), (0, &clean), "{saving}: {}", ran.err);
    }
}

#[test]
fn a_definition_reads_alike_however_it_is_saved() {
    check_savings("greet.k", DEFINITION, "run hello.txt -d greet.k");
    check_savings("GREET.MD", &format!("# WORD\n\n``` k\n{DEFINITION}```\n"), "run hello.txt -d GREET.MD");
}

#[test]
fn a_program_reads_alike_however_it_is_saved() {
    check_savings("hello.txt", PROGRAM, "run hello.txt -d greet.k");
}

#[test]
fn a_trace_reads_alike_however_it_is_saved() {
    check_savings("RUN.JSONL", JSON_LINES, "show RUN.JSONL --at last");
    check_savings("tlc.txt", TLC, "show tlc.txt --at last");
}

#[test]
fn tabs_are_spaces_and_a_string_keeps_its_own() {
    let folder = Folder::with(&[("hello.txt", "greet\t@ann\t\"a\u{3000}b\"")]);
    folder.write("greet.k", with_spaces(DEFINITION, "\t"));
    let state = folder.out("run hello.txt -d greet.k");
    assert!(state.contains("( @ann )") && !state.contains("a b") && state.contains("bWORD"), "{state}");
}

#[test]
fn paths_may_hold_spaces_japanese_and_capitals() {
    let folder = Folder::with(&[("合計 1.IMP", "int x; x = 6 + 1;"), ("hello.txt", PROGRAM)]);
    fs::create_dir(folder.0.path().join("私の 言語")).unwrap();
    folder.write("私の 言語/挨拶 1.K", DEFINITION);
    folder.write("私の 言語/全部.K", "requires \"挨拶 1.K\" module ALL imports GREET endmodule");
    for (args, part) in [(&["run", "合計 1.IMP"][..], "7"), (&["run", "hello.txt", "-d", "私の 言語/全部.K"], "!WORD")]
    {
        let output = folder.command(args).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains(part), "{output:?}");
    }
}

#[test]
fn a_character_that_only_looks_right_is_named() {
    for (clean, pasted, cause) in [
        ("\"greet\"", "“greet”", "curly quote"),
        ("\"greet\"", "\"greet”", "curly quote"),
        ("\"red\"", "“red”", "curly quote"),
        ("\"WORD\"", "“WORD”", "curly quote"),
        ("\"!\"", "\"!”", "curly quote"),
        ("configuration", "conﬁguration", "ligature"),
        (".K ...", ".K …", "ellipsis"),
        ("ListItem(N)", "ListItem（N）", "full-width"),
        ("imports LIST", "imports LIST\u{200b}", "invisible character, U+200B"),
        ("module GREET", "\u{feff}module GREET", "byte-order mark"),
    ] {
        let [definition, program] = [DEFINITION, PROGRAM].map(|text| text.replace(clean, pasted));
        let message =
            Folder::with(&[("greet.k", &definition), ("hello.txt", &program)]).refusal("run hello.txt -d greet.k");
        assert!(message.contains(cause) && message.contains(" --> "), "{pasted}: {message}");
    }
}
