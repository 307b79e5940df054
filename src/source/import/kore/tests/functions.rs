//! The binary form, and the calls in both forms.

use insta::assert_snapshot;

use super::with_definition;
use crate::source::import::testing::{open_in, states, tell};
use crate::source::{Options, open};
use crate::trace::Trace;
use crate::trace::calls::CallQuery;

/// `go N => double(N + 1)`, where `double(N) => N + N` for a positive N. Axioms 0 and 1.
const DEFINITION: &str = r#"[] module TWICE
  hooked-sort SortInt{} [hook{}("INT.Int")] hooked-sort SortMap{} [hook{}("MAP.Map")]
  symbol Lbl'-LT-'k'-GT-'{}(SortKItem{}) : SortKCell{} []
  symbol Lblgo{}(SortInt{}) : SortKItem{} []
  symbol Lbldouble{}(SortInt{}) : SortInt{} []
  symbol Lblunused{}() : SortUnused{} []
  hooked-symbol Lbl'UndsPlus'Int'Unds'{}(SortInt{}, SortInt{}) : SortInt{} []
  hooked-symbol Lblpositive{}(SortInt{}) : SortBool{} []
  hooked-symbol Lblsize{}(SortMap{}) : SortInt{} []
  symbol inj{From, To}(From) : To []
  axiom{} \rewrites{S{}}(Lbl'-LT-'k'-GT-'{}(Lblgo{}(VarN:SortInt{})),
    Lbl'-LT-'k'-GT-'{}(inj{SortInt{}, SortKItem{}}(Lbldouble{}(Lbl'UndsPlus'Int'Unds'{}(VarN:SortInt{}, \dv{SortInt{}}("1"))))))
    [label{}("TWICE.go")]
  axiom{R} \implies{R}(
    \and{R}(\equals{SortBool{}, R}(Lblpositive{}(VarN:SortInt{}), \dv{SortBool{}}("true")),
      \and{R}(\in{SortInt{}, R}(X0:SortInt{}, VarN:SortInt{}), \top{R}())),
    \equals{SortInt{}, R}(Lbldouble{}(X0:SortInt{}),
      \and{SortInt{}}(Lbl'UndsPlus'Int'Unds'{}(VarN:SortInt{}, VarN:SortInt{}), \top{SortInt{}}())))
    [label{}("TWICE.sum")]
  axiom{R} \equals{SortKItem{}, R}(inj{SortBool{}, SortKItem{}}(VarB:SortBool{}), inj{From, SortKItem{}}(VarX:From)) []
endmodule []
"#;

const PRINTED: &str = r#"version: 13
config: kore[Lbl'-LT-'k'-GT-'{}(Lblgo{}(\dv{SortInt{}}("2")))]
rule: 0 1
  VarN = kore[\dv{SortInt{}}("2")]
hook: INT.add Lbl'UndsPlus'Int'Unds'{} (0:0:0)
  arg: kore[\dv{SortInt{}}("2")]
  arg: kore[\dv{SortInt{}}("1")]
hook result: kore[\dv{SortInt{}}("3")]
function: Lbldouble{} (0:0)
side condition entry: 1 1
  VarN = kore[\dv{SortInt{}}("3")]
side condition exit: 1 true
rule: 1 1
  VarN = kore[\dv{SortInt{}}("3")]
hook: INT.add Lbl'UndsPlus'Int'Unds'{} ()
  arg: kore[\dv{SortInt{}}("3")]
  arg: kore[\dv{SortInt{}}("3")]
hook result: kore[\dv{SortInt{}}("6")]
function exit: 1 notail
config: kore[Lbl'-LT-'k'-GT-'{}(\dv{SortInt{}}("6"))]
"#;

/// The same events. The symbols are numbered `<k>`, `+Int`, `double`, `go`, `positive`, `size`, two instances of
/// `inj` and the backend's three wrappers; then come the values of `KItem`, `KCell` and `Int`.
fn binary() -> Vec<u8> {
    let symbol = |number: u32| [&[1][..], &number.to_le_bytes()].concat();
    let int = |digit: u8| [&symbol(13)[..], &[0], &1_u64.to_le_bytes(), &[b'0' + digit, 0]].concat();
    let term = |parts: &[Vec<u8>]| [&b"\x7fKR2"[..], &parts.concat()].concat();
    let rule = |mark: u8, ordinal: u64, digit| {
        [&[mark; 8][..], &ordinal.to_le_bytes(), &1_u64.to_le_bytes(), b"VarN\0", &term(&[int(digit)])].concat()
    };
    let sum = |place: &str, [left, right, result]: [u8; 3]| {
        let names = format!("INT.add\0Lbl'UndsPlus'Int'Unds'{{}}\0{place}\0");
        let [left, right, result] = [left, right, result].map(|digit| term(&[int(digit)]));
        [&[0xaa; 8][..], names.as_bytes(), &left, &right, &[0xbb; 8], &result].concat()
    };
    let exit = |mark: u8, flag: u8| [&[mark; 8][..], &1_u64.to_le_bytes(), &[flag]].concat();
    let events = [
        [&b"HINT\x0d\0\0\0"[..], &[0xff; 8], &term(&[symbol(0), symbol(3), int(2)])].concat(),
        rule(0x22, 0, 2),
        sum("0:0:0", [2, 1, 3]),
        [&[0xdd; 8][..], b"Lbldouble{}\x000:0\0", &[0x11; 8]].concat(),
        [rule(0xee, 1, 3), exit(0x33, 1), rule(0x22, 1, 3), sum("", [3, 3, 6]), exit(0x55, 0)].concat(),
        [&[0xff; 8][..], &term(&[symbol(0), symbol(6), int(6)])].concat(),
    ];
    events.concat()
}

fn opened(hints: &[u8]) -> Result<Trace, String> {
    let (folder, _) = open_in(&[("d.kore", DEFINITION)], "d.kore", with_definition("d.kore"));
    std::fs::write(folder.path().join("hints"), hints).unwrap();
    let options = Options { definition: Some(folder.path().join("d.kore")), ..Options::default() };
    let trace = open(&folder.path().join("hints"), &options).map_err(|error| error.to_string())?;
    trace.wait_for(u64::MAX);
    Ok(trace)
}

fn calls(trace: &Trace) -> String {
    let query = CallQuery { parent: None, levels: 9, range: 0..99, details: true, style: Default::default() };
    let listed = trace.calls(1, &query).unwrap().calls.into_iter().map(|listed| {
        let (call, inside) = (listed.call, listed.calls_inside);
        format!("{} {} = {:?} by {:?}, {inside} inside\n", call.kind.name(), call.text, call.result, call.equation)
    });
    listed.collect()
}

#[test]
fn both_forms_give_the_same_steps_and_calls() {
    let [printed, binary] = [PRINTED.as_bytes(), &binary()].map(|hints| opened(hints).unwrap());
    assert_eq!(tell(&binary), "0 | k: go(2)\n1 TWICE.go | k: 6");
    assert_eq!((tell(&printed), calls(&printed)), (tell(&binary), calls(&binary)));
    assert_snapshot!(calls(&binary), @r#"
    hook 2 +Int 1 = Some("3") by None, 0 inside
    function double(3) = Some("6") by Some("sum"), 1 inside
    condition positive(3) = Some("true") by Some("sum"), 0 inside
    hook 3 +Int 3 = Some("6") by None, 0 inside
    "#);
}

#[test]
fn a_run_that_aborts_names_the_call_with_its_arguments() {
    let aborted = PRINTED[..PRINTED.find("rule: 1").unwrap()].replace("1 true", "1 false");
    let trace = opened(aborted.as_bytes()).unwrap();
    assert_eq!(trace.violation().unwrap().headline, "the run ends in double(3), with no equation applied");
    assert!(calls(&trace).contains("function double(3) = None by None, 0 inside\nrejected positive(3)"));
}

#[test]
fn a_cut_or_damaged_binary_trace_gives_no_wrong_state() {
    let (whole, told) = (binary(), |hints: &[u8]| opened(hints).map_or_else(|error| error, |trace| tell(&trace)));
    for len in 50..whole.len() {
        let cut = told(&whole[..len]);
        assert!(cut.contains("breaks off after byte") && states(&cut)[0] == "0 | k: go(2)", "{len}: {cut}");
    }
    for at in 8..whole.len() {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x41;
        assert!(!told(&damaged).contains("internal error"), "{at}");
    }
    let foreign = told(&[&whole[..21], &[99], &whole[22..]].concat());
    assert!(foreign.contains("in the event at byte 8: the definition has no symbol number 99"), "{foreign}");
}
