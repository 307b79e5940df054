use insta::assert_snapshot;

mod functions;

use crate::source::Options;
use crate::source::import::testing::{check_damage, check_every_cut, open_in, states, told};

/// Workers that each add a number to a shared total. Axioms 2, 3 and 4 are the rewrites.
const DEFINITION: &str = r#"[]
module TALLY
  sort SortInt{} [] sort SortJob{} [] sort SortKItem{} []
  symbol TOP{}(SortCrewCell{}, SortSumsCell{}) : SortGeneratedTopCell{} []
  symbol CREW{}(SortWorkerCellSet{}) : SortCrewCell{} []
  symbol WORKER{}(SortKCell{}, SortIdCell{}) : SortWorkerCell{} []
  symbol KCELL{}(SortK{}) : SortKCell{} []
  symbol IDCELL{}(SortInt{}) : SortIdCell{} []
  symbol SUMS{}(SortMap{}) : SortSumsCell{} []
  hooked-symbol BOTH{}(SortWorkerCellSet{}, SortWorkerCellSet{}) : SortWorkerCellSet{} []
  hooked-symbol ONE{}(SortWorkerCell{}) : SortWorkerCellSet{} []
  hooked-symbol TO{}(SortKItem{}, SortKItem{}) : SortMap{} []
  hooked-symbol PLUS{}(SortInt{}, SortInt{}) : SortInt{} []
  symbol ADD{}(SortInt{}) : SortJob{} []
  symbol FROZEN{}(SortK{}) : SortKItem{} []
  axiom{R} \top{R}() [subsort{SortJob{}, SortKItem{}}()] // a comment with (
  axiom{R} \implies{R}(\top{R}(), \top{R}()) []
  /* the adding rule */
  axiom{} \rewrites{S{}}(
    \and{S{}}(TOP{}(CREW{}(BOTH{}(ONE{}(WORKER{}(
        KCELL{}(kseq{}(inj{SortJob{}, SortKItem{}}(ADD{}(VarN:SortInt{})), Var'Unds'DotVar1:S{})), Var'Unds'Id:S{})),
        Var'Unds'Crew:S{})), SUMS{}(TO{}(\and{S{}}(\dv{SortId{}}("all"), VarKey:S{}), VarT:SortInt{}))),
      \equals{SortBool{}, S{}}(VarOk:SortBool{}, \dv{SortBool{}}("true"))),
    \and{S{}}(TOP{}(CREW{}(BOTH{}(ONE{}(WORKER{}(KCELL{}(Var'Unds'DotVar1:S{}), Var'Unds'Id:S{})), Var'Unds'Crew:S{})),
      SUMS{}(TO{}(VarKey:S{}, PLUS{}(VarT:SortInt{}, VarN:SortInt{})))), \top{S{}}()))
    [label{}("TALLY.add"), k'Stop'Source{}("Source(/a/tally.k)"), k'Stop'Location{}("Location(9,3,9,40)")]
  alias rule3LHS{}(S{}, S{}) : S{} where rule3LHS{}(VarA:S{}, VarB:S{}) :=
    \and{S{}}(\top{S{}}(), TOP{}(VarA:S{}, SUMS{}(VarB:S{}))) []
  axiom{} \rewrites{S{}}(rule3LHS{}(Var'Unds'Crew:S{}, VarM:S{}),
    TOP{}(Var'Unds'Crew:S{}, SUMS{}(\dv{SortString{}}("done"))))
    [k'Stop'Source{}("Source(/a/tally.k)"), k'Stop'Location{}("Location(12,3,12,9)")]
  axiom{} \rewrites{S{}}(KCELL{}(FROZEN{}(VarX:S{})), KCELL{}(VarX:S{})) [label{}("TALLY.add_;_TALLY_Job_Int1-cool")]
endmodule []
"#;

const HINTS: &str = r#"version: 13
function: Lblinit{} ()
rule: 1 1
  VarInit = kore[Lblunknown{}()]
config: kore[TOP{}(CREW{}(\left-assoc{}(BOTH{}(ONE{}(JOB7), ONE{}(JOB8)))),SUMS{}(TO{}(ALL,INT0)))]
side condition entry: 2 1
  VarN = kore[INT5]
side condition exit: 2 true
rule: 2 6
  Var'Unds'Id = kore[IDCELL{}(INT8)]
  Var'Unds'Crew = kore[ONE{}(JOB7)]
  VarKey = kore[ALL]
  VarN = kore[INT5]
  Var'Unds'DotVar1 = kore[dotk{}()]
  VarT = kore[INT0]
hook: INT.add PLUS{} (0:1)
  arg: kore[INT0]
hook result: kore[INT5]
rule: 3 2 [] []
  Var'Unds'Crew = kore[CREW{}(BOTH{}(ONE{}(IDLE8),ONE{}(JOB7)))]
  VarM = kore[TO{}(ALL,INT5)]
config: kore[TOP{}(CREW{}(BOTH{}(ONE{}(JOB7),ONE{}(IDLE8))),SUMS{}(\dv{SortString{}}("done")))]
"#;

/// Spells out the short names that keep the texts above readable.
fn expanded(text: &str) -> String {
    let short = [
        ("JOB7", "WORKER{}(KCELL{}(kseq{}(ADD{}(INT0),kseq{}(ADD{}(INT7),dotk{}()))),IDCELL{}(INT7))"),
        ("JOB8", "WORKER{}(KCELL{}(kseq{}(ADD{}(INT5),dotk{}())),IDCELL{}(INT8))"),
        ("IDLE8", "WORKER{}(KCELL{}(dotk{}()),IDCELL{}(INT8))"),
        ("(ALL", r#"(\dv{SortId{}}("all")"#),
        ("[ALL", r#"[\dv{SortId{}}("all")"#),
        ("TOP{", "Lbl'-LT-'generatedTop'-GT-'{"),
        ("CREW{", "Lbl'-LT-'crew'-GT-'{"),
        ("WORKER{", "Lbl'-LT-'worker'-GT-'{"),
        ("KCELL{", "Lbl'-LT-'k'-GT-'{"),
        ("IDCELL{", "Lbl'-LT-'id'-GT-'{"),
        ("SUMS{", "Lbl'-LT-'sums'-GT-'{"),
        ("BOTH{", "Lbl'Unds'WorkerCellSet'Unds'{"),
        ("ONE{", "LblWorkerCellSetItem{"),
        ("TO{", "Lbl'UndsPipe'-'-GT-Unds'{"),
        ("PLUS{", "Lbl'UndsPlus'Int'Unds'{"),
        ("ADD{", "Lbladd'UndsSClnUnds'TALLY'Unds'Job'Unds'Int{"),
        ("FROZEN{", "Lbl'Hash'freezer'Unds'{"),
    ];
    let text = short.iter().fold(text.to_owned(), |text, (short, long)| text.replace(short, long));
    (0..10).fold(text, |text, digit| text.replace(&format!("INT{digit}"), &format!("\\dv{{SortInt{{}}}}(\"{digit}\")")))
}

fn with_definition(name: &str) -> Options {
    Options { definition: Some(name.into()), ..Options::default() }
}

fn told_with(definition: &str, hints: &str) -> String {
    told(&[("d.kore", &expanded(definition)), ("hints", &expanded(hints))], "hints", with_definition("d.kore"))
}

#[test]
fn each_state_is_the_next_rules_left_side() {
    assert_snapshot!(told_with(DEFINITION, HINTS), @r#"
    0 | crew: {worker 7: {k: add 0; ~> add 7;, id: 7}, worker 8: {k: add 5;, id: 8}}, sums: all |-> 0
    1 TALLY.add @8 | crew: {worker 7: {k: add 0; ~> add 7;, id: 7}, worker 8: {k: .K, id: 8}}, sums: all |-> 5
    2 tally.k:12 | crew: {worker 7: {k: add 0; ~> add 7;, id: 7}, worker 8: {k: .K, id: 8}}, sums: "done"
    "#);
}

#[test]
fn rules_have_their_kind_place_and_text() {
    let files = [("d.kore", &*expanded(DEFINITION)), ("hints", &expanded(HINTS))];
    let rules = open_in(&files, "hints", with_definition("d.kore")).1.unwrap().rules();
    let described = rules.iter().map(|rule| {
        format!(
            "{} {} {:?} {:?}\n{}\n",
            rule.full_name(),
            rule.kind.name(),
            rule.place,
            rule.writes,
            rule.text.as_ref().unwrap()
        )
    });
    assert_snapshot!(described.collect::<String>(), @r#"
    TALLY.add labelled Some("tally.k:9") ["k", "sums"]
    rule <k> add N; => .K ... </k>
         <sums> all |-> T => all |-> T +Int N </sums>
      requires Ok
    tally.k:12 written Some("tally.k:12") ["sums"]
    rule <sums> M => "done" </sums>
    TALLY.add_;1-cool generated None ["k"]
    rule <k> #freezer(X) => X </k>
    "#);
}

#[test]
fn a_kompiled_folder_gives_its_formats() {
    let syntax = r#"[] module TALLY
        symbol ADD{}(SortInt{}) : SortJob{} [format{}("%cadd%r %1 %c%%r%r"), terminals{}("101")] endmodule []"#;
    let [definition, syntax, hints] = [DEFINITION, syntax, HINTS].map(expanded);
    let files = [("k/definition.kore", &*definition), ("k/syntaxDefinition.kore", &syntax), ("hints", &hints)];
    assert!(told(&files, "hints", with_definition("k")).contains("k: add 5 %r"));
}

#[test]
fn a_run_that_crashed_ends_on_the_rules_right_side() {
    let hints = format!("{}pattern matching failure: PLUS{{}}\n", &HINTS[..HINTS.find("hook:").unwrap()]);
    let told = told_with(DEFINITION, &hints);
    assert!(states(&told)[1].ends_with("sums: all |-> 0 +Int 5"), "{told}");
    assert!(told.ends_with("hints breaks off at line 16, where no rule of `_+Int_` matched"), "{told}");
}

#[test]
fn faults_name_their_line() {
    for (sound, broken, message) in [
        ("rule: 3 2", "rule: 9 2", "hints:19:1: the definition has no axiom 9"),
        ("VarM =", "VarZ =", "hints:19:1: this rule has no variable `Z`"),
        (
            "Var'Unds'DotVar1 = kore[dotk",
            "Var'Unds'DotVar1 = kore[Lblstop",
            "hints:14:27: the definition has no symbol `stop`",
        ),
        ("VarKey = kore[ALL]", "VarKey = kore[31]", "--expand-terms"),
        ("hook result", "hook outcome", "hints:18:1: this is no event"),
    ] {
        let told = told_with(DEFINITION, &HINTS.replace(sound, broken));
        assert!(told.contains(message), "{told}");
    }
    assert!(told_with(&DEFINITION.replace("alias", "alas"), HINTS).contains("d.kore:27:3: `alas` does not start"));
    assert!(told_with("module TALLY endmodule", HINTS).contains("names the compiled definition"));
    assert!(told(&[("hints", HINTS)], "hints", Options::default()).contains("needs its definition"));
    assert!(told_with(DEFINITION, "HINT\x0b\0\0\0").contains("of version 11, and only version 13"));
}

#[test]
fn a_cut_or_damaged_file_gives_no_wrong_state() {
    // Up to the first configuration's end, a cut leaves the trace of a run that takes no step.
    let start = HINTS.find("side condition entry").unwrap() + 1;
    let (head, rest) = HINTS.split_at(start);
    check_every_cut(rest, rest.len() - 1, |rest| told_with(DEFINITION, &[head, rest].concat()));
    check_damage(HINTS, |hints| told_with(DEFINITION, hints));
    check_damage(DEFINITION, |definition| told_with(definition, HINTS));
}
