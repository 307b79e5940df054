//! `-d` with what `kompile` has written.

use std::fs;
use std::path::Path;

use crate::kore::squeezed;
use crate::support::Folder;

const COMPILED: &str = "-d tick-kompiled -cSTART=0";

/// With `has_source`, the K file is there too, and no newer than what was compiled from it.
fn tick(program: &str, has_source: bool) -> Folder {
    let (folder, samples) =
        (Folder::with(&[("p", program)]), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples"));
    if has_source {
        folder.write("tick.k", fs::read(samples.join("tick.k")).unwrap());
    }
    fs::create_dir(folder.0.path().join("tick-kompiled")).unwrap();
    for file in fs::read_dir(samples.join("tick-kompiled")).unwrap().map(Result::unwrap) {
        folder.write(&format!("tick-kompiled/{}", file.file_name().display()), fs::read(file.path()).unwrap());
    }
    folder
}

#[test]
fn it_runs_as_its_source_does() {
    let folder = tick("spawn (now + 5) + 1 + 2", true);
    for flags in ["", "--depth 3", "--depth 3 -o kore", "-o json", "--search"] {
        let [compiled, source] = [COMPILED, "-d tick.k -cSTART=0"].map(|it| folder.run(&format!("run p {it} {flags}")));
        assert_eq!((compiled.code, compiled.err, &compiled.out), (source.code, String::new(), &source.out), "{flags}");
    }
}

#[test]
fn macros_are_expanded_and_the_exit_cell_gives_the_code() {
    let ran = tick("twice 20 + 2", false).run(&format!("run p {COMPILED}"));
    assert!(ran.code == 2 && squeezed(&ran.out).contains("<k> 42 ~> .K </k>"), "{ran:?}");
}

#[test]
fn steps_have_their_rules_their_threads_and_their_places() {
    let steps = tick("spawn now\n+ 1", true).out(&format!("steps p {COMPILED} --all --json"));
    let steps: Vec<serde_json::Value> = steps.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let thread_of =
        |rule: &str| &steps.iter().find(|step| step["rule"] == rule).unwrap_or_else(|| panic!("{steps:?}"))["thread"];
    assert_eq!([thread_of("plus1-heat"), thread_of("spawn")], [thread_of("add"); 2]);
    assert_ne!(thread_of("tick.k:23"), thread_of("add"));
    assert_eq!(steps[0]["line"], 1);
}

#[test]
fn a_recorded_run_is_explained_without_the_folder() {
    for has_source in [true, false] {
        let folder = tick("now + -1", has_source);
        folder.out(&format!("record p {COMPILED} -o t.ktrace"));
        fs::remove_dir_all(folder.0.path().join("tick-kompiled")).unwrap();
        let why = folder.run("why t.ktrace --rule add").out;
        assert!(why.contains("J >=Int 0") && why.contains("tick.k:22"), "{why}");
        let calls = folder.out("calls t.ktrace --at 2");
        assert!(calls.contains("time → 0") && calls.contains("tick.k:19"), "{calls}");
    }
}

#[test]
fn what_needs_the_source_says_so() {
    let folder = tick("1", false);
    assert!(
        folder.refusal(&format!("run p {COMPILED} --pattern <k>X</k>")).contains("needs the definition's K source")
    );
    assert!(folder.refusal("lint -d tick-kompiled").contains("needs the definition's K source"));
    fs::remove_file(folder.0.path().join("tick-kompiled/parsed.txt")).unwrap();
    assert!(folder.refusal(&format!("run p {COMPILED}")).contains("no `parsed.txt`"));
    folder.write("p", "Lblnow{}()");
    let end = folder.out(r#"run p -d tick-kompiled/definition.kore -cSTART=\dv{SortInt{}}("0")"#);
    assert!(squeezed(&end).contains("<k> 0 ~> .K </k>"), "{end}");
}

#[test]
fn a_damaged_definition_is_refused_at_its_place() {
    let folder = tick("1", false);
    let whole = folder.read("tick-kompiled/definition.kore");
    for (damaged, cause) in [
        (whole[..whole.len() / 2].to_owned(), "found nothing more"),
        (whole.replace("symbol Lblnow", "symbol Lblthen"), "has no symbol `now`"),
        (whole.replace("symbol Lbl'-LT-'clock", "symbol Lbl'-LT-'watch"), "has no symbol `<clock>`"),
    ] {
        folder.write("tick-kompiled/definition.kore", damaged);
        let message = folder.refusal(&format!("run p {COMPILED}"));
        assert!(message.contains(cause) && message.contains("definition.kore:"), "{message}");
    }
}
