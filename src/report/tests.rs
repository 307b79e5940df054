use super::*;
use crate::trace::sketch::trace;

fn report(trace: &Trace, options: &Options) -> String {
    let mut text = Vec::new();
    write(trace, options, &mut text, &AtomicBool::new(false)).unwrap();
    String::from_utf8(text).unwrap()
}

fn diagrams(report: &str) -> Vec<&str> {
    report.split("```mermaid\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect()
}

fn race() -> Trace {
    let steps = [
        "spawn@0 T(t#0(k=b) t#1(k=c~d) store={0:2,1:7} out=[])",
        "read@1 T(t#0(k=b) t#1(k=d) store={0:2,1:7} out=[])",
        "assign@1 T(t#0(k=b) t#1(k=.) store={0:1,1:7} out=[])",
    ];
    trace("T(t#0(k=a~b) store={0:2,1:7} out=[])", &steps)
}

fn only(rules: &str) -> Filter {
    Filter { rules: vec![rules.into()], ..Filter::default() }
}

#[test]
fn a_step_is_two_states_around_its_rule() {
    insta::assert_snapshot!(report(&race(), &Options { filter: only("assign"), ..Options::default() }));
}

#[test]
fn a_chain_shares_states_and_counts_hidden_steps() {
    let whole = report(&race(), &Options { join: true, ..Options::default() });
    assert_eq!((diagrams(&whole).len(), whole.matches("before step").count()), (1, 1));
    let gapped = report(&race(), &Options { join: true, filter: only("spawn,assign"), ..Options::default() });
    assert!(gapped.contains("1 hidden step<") && gapped.contains("before step 3"), "{gapped}");
}

#[test]
fn unchanged_cells_can_be_left_out() {
    let text = report(&race(), &Options { changed_only: true, filter: only("read"), ..Options::default() });
    assert!(text.contains("t 1") && !text.contains("t 0") && !text.contains("store"), "{text}");
}

#[test]
fn a_large_configuration_is_kept_to_what_changed() {
    let idle: Vec<String> = (0..50).map(|n| format!("idle{n}=0")).collect();
    let state = |gas: u32| format!("outer(inner(gas={gas} {}) account#7(balance={gas} nonce=0))", idle.join(" "));
    let trace = trace(&state(9), &[&format!("pay {}", state(8))]);
    let text = report(&trace, &Options::default());
    let has = |name: &str| diagrams(&text)[0].contains(name);
    assert_eq!(["gas", "account 7", "balance"].map(has), [true; 3], "{text}");
    assert_eq!(["outer", "inner", "idle", "nonce"].map(has), [false; 4], "{text}");
    assert!(text.contains("--all-cells"));
    assert!(report(&trace, &Options { all_cells: true, ..Options::default() }).contains("idle49"));
}

#[test]
fn a_limit_is_stated() {
    let text = report(&race(), &Options { limit: Some(2), ..Options::default() });
    assert_eq!(diagrams(&text).len(), 2);
    assert!(text.contains("Steps shown: 3 of 3. Only the first 2 are drawn."));
}

#[test]
fn large_states_and_long_chains_stay_within_mermaids_limits() {
    let state = |changed: usize| {
        let value = |n: usize| if n == changed { "changed".into() } else { n.to_string() };
        let entries: Vec<String> = (0..3000).map(|n| format!("{n}:{}", value(n))).collect();
        let cells: Vec<String> = (0..600).map(|n| format!("cell{n}={}", "long".repeat(80))).collect();
        format!("{} store={{{}}}", cells.join(" "), entries.join(","))
    };
    let steps: Vec<String> = (2500..2504).map(|changed| format!("write {}", state(changed))).collect();
    let large = trace(&state(9999), &steps.iter().map(String::as_str).collect::<Vec<_>>());
    let long = trace("x=0", &["tick x=1"; 400]);
    for (trace, join) in [(&large, false), (&large, true), (&long, true)] {
        let text = report(trace, &Options { join, all_cells: true, ..Options::default() });
        assert_eq!(text.matches("after step").count() as u64, trace.steps());
        for diagram in diagrams(&text) {
            assert!(
                diagram.len() < 50_000 && diagram.matches(" --> ").count() + diagram.matches(" ~~~ ").count() < 500
            );
            assert!(diagram.contains("tick") || diagram.contains("|-#gt; changed"), "{diagram}");
        }
    }
}

#[test]
fn a_cancelled_report_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.md");
    std::fs::write(&path, "old").unwrap();
    assert!(save(&race(), &Options::default(), &path, &AtomicBool::new(true)).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(save(&race(), &Options::default(), &path, &AtomicBool::new(false)).unwrap(), 3);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
