//! Claims made at random, whose verdicts must agree with trying their values on the reference interpreter.
//!
//! A goal is claimed for just the values that bear it out, and then for one more; or for all, if none is against it.
//! `KSTEP_SPECS=500 cargo test --lib generated_claims -- --ignored` tries that many, from the seed `KSTEP_SEED` on.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::generated::{Case, Chance, setting};
use super::load;
use super::paths::reference_successors;
use crate::engine::reference::Interpreter;
use crate::engine::{Compiled, Machine, Runtime, without_history};
use crate::hooks::World;
use crate::k::Expr;
use crate::prove::{Limits, Verdict, prove};
use crate::term::{Symbol, Term};

const SPECS: u64 = 3;
const COMMANDS: usize = 4;
const FUNCTIONS: usize = 2;
const LEFT_SIDES: usize = 3;
const GOALS: usize = 8;
/// The values of `A` and `B`, and the number of samples for unknown collections.
const VALUES: [i64; 4] = [-1, 0, 1, 2];
const SAMPLES: i64 = 3;
/// An instance with more states than this is taken to go on for ever.
const MAX_STATES: usize = 400;

const BASE: &str = r#"
    imports BYTES
    configuration <k> $PGM:KItem </k> <n> 0 </n> <s> .Set </s> <m> .Map </m> <l> .List </l> <b> b"" </b>
                  <tags> <tag multiplicity="*" type="Set"> <mark> 0 </mark> </tag> </tags>
    syntax KResult ::= Int
    syntax Exp ::= Int | "tick" | minus(Exp, Exp) [strict]
    syntax KItem ::= begin(Int, Int, Int, Int) [symbol(begin)] | keep(Exp) [strict] | repeat(Int) | "drain" | "tally"
                   | norm(Int) | discard(KItem)
    syntax Bool ::= meets(Int, Int, Int, Int) [function, symbol(meets)]
    syntax Int ::= first(Set) [function] | total(Set) [function] | some(Map) [function] | front(List) [function]
                 | distinct(Int, Int) [function, total]
    syntax Set ::= aSet(Int) [function]
    syntax Map ::= aMap(Int) [function]
    syntax List ::= aList(Int) [function]
    syntax Bytes ::= aBytes(Int) [function]
    rule minus(A:Int, B:Int) => A -Int B
    rule <k> tick => N ...</k> <n> N => N +Int 1 </n>
    rule <k> keep(A:Int) => .K ...</k> <n> _ => A </n>
    rule <k> repeat(A) => repeat(A -Int 1) ...</k> <n> N => N +Int 2 </n> requires A >Int 0
    rule repeat(A) => .K requires A <=Int 0
    rule <k> drain ...</k> <l> ListItem(_) => .List ...</l> <n> N => N +Int 1 </n>
    rule <k> drain => .K ...</k> <l> .List </l>
    rule <k> tally ...</k> (<tag> <mark> _ </mark> </tag> => .Bag) <n> N => N +Int 1 </n>
    rule <k> tally => .K ...</k> <tags> .Bag </tags>
    rule discard(_) => .K
    rule first(SetItem(A:Int) _) => A
    rule total(SetItem(A:Int) S) => A +Int total(S)
    rule total(.Set) => 0
    rule some(_ |-> A:Int _) => A
    rule front(ListItem(A:Int) _) => A
    rule front(_) => -1 [owise]
    rule distinct(A, B) => size(SetItem(A) SetItem(B))
    rule aSet(W) => #if W ==Int 0 #then .Set #else SetItem(W) SetItem(0) #fi
    rule aMap(W) => #if W ==Int 0 #then .Map #else W |-> 1 0 |-> W #fi
    rule aList(W) => #if W ==Int 0 #then .List #else aList(W -Int 1) ListItem(W) #fi
    rule aBytes(W) => Int2Bytes(W, 515, LE)
    rule meets(_, _, _, _) => false [owise]
"#;

/// `#` is an integer, and `&` a condition. `?` matches an integer, and `%` is a command.
const INTEGERS: &[&str] = &[
    "# +Int #",
    "# -Int #",
    "# *Int 2",
    "# /Int #",
    "# %Int 2",
    "# modInt #",
    "# &Int #",
    "# |Int #",
    "# xorInt #",
    "# &Int -3",
    "# <<Int #",
    "# >>Int #",
    "#if & #then # #else # #fi",
    "first(SetItem(#) SetItem(#))",
    "total(SetItem(#) SetItem(#))",
    "distinct(#, #)",
    "some(1 |-> # 2 |-> #)",
    "some(# |-> # 5 |-> #)",
    "#let SetItem(Z:Int) _:Set = SetItem(#) SetItem(#) #in Z",
    "{(# |-> # 1 |-> #)[#]}:>Int",
    "{(ListItem(#) ListItem(#))[#]}:>Int",
    "Bytes2Int(Int2Bytes(2, #, LE), BE, Unsigned)",
    "(Int2Bytes(1, #, BE) +Bytes b\"\\x01\\x02\")[#]",
    "lengthBytes(substrBytes(padLeftBytes(b\"\\x01\", #, 2), #, 1))",
];
const CONDITIONS: &[&str] = &[
    "# <Int #",
    "# <=Int #",
    "# ==Int #",
    "# =/=Int #",
    "(& andBool &)",
    "(& orBool &)",
    "# in (SetItem(#) SetItem(#))",
];
const CELLS: &[&[&str]] = &[
    &["<n> ? => # </n>", "<n> _ => # </n>"],
    &["<s>... SetItem(?) ...</s>", "<s>... SetItem(?) => .Set ...</s>", "<s>... .Set => SetItem(#) ...</s>"],
    &["<m>... ? |-> (? => #) ...</m>", "<m>... .Map => # |-> # ...</m>", "<m> M => M [ # <- # ] </m>"],
    &[
        "<l> ListItem(?) => .List ...</l>",
        "<l>... ListItem(?) => .List </l>",
        "<l>... .List => ListItem(#) </l>",
        "<l> .List </l>",
        "<l> L => ListItem(front(L)) </l>",
    ],
    &["<b> Y => Y +Bytes Int2Bytes(1, #, LE) </b>", "<b> Y => Y [ # <- 1 ] </b>", "<b> Y => reverseBytes(Y) </b>"],
    &["(.Bag => <tag> <mark> # </mark> </tag>)", "<tag> <mark> ? => # </mark> </tag>"],
];
const COMMAND_FORMS: &[&str] = &["keep(minus(tick, tick))", "keep(#)", "keep(#)", "repeat(#)", "drain", "tally"];
const ATTRIBUTES: &[&str] = &["", "", "", "[owise]", "[priority(20)]"];

/// For each cell, what a left side may have in it, and when that has a value. `S`, `M`, `L` and `Y` are unknown.
const CONTENTS: &[(&str, &[[&str; 2]])] = &[
    (
        "s",
        &[
            [".Set", "true"],
            ["SetItem(A) SetItem(B)", "A =/=Int B"],
            ["SetItem(1)", "true"],
            ["SetItem(A) S", "notBool A in S"],
        ],
    ),
    (
        "m",
        &[
            [".Map", "true"],
            ["A |-> B 1 |-> 0", "A =/=Int 1"],
            ["0 |-> A", "true"],
            ["A |-> B M", "notBool A in_keys(M)"],
        ],
    ),
    (
        "l",
        &[
            [".List", "true"],
            ["ListItem(A) ListItem(B)", "true"],
            ["ListItem(1)", "true"],
            ["L ListItem(A)", "true"],
            ["L", "true"],
        ],
    ),
    ("b", &[["b\"\"", "true"], ["Int2Bytes(2, A, LE)", "true"], ["b\"\\x01\"", "true"], ["Y", "true"]]),
];
/// `?N`, `?S`, `?M`, `?L` and `?Y` are what the cells hold in the end.
const GOAL_FORMS: &[&str] = &[
    "?N ==Int #",
    "?N ==Int #",
    "?N <=Int #",
    "?N >=Int #",
    "?N =/=Int #",
    "(?N ==Int # orBool &)",
    "size(?S) ==Int #",
    "# in ?S",
    "size(?L) <=Int #",
    "front(?L) ==Int #",
    "?M [ # ] orDefault 0 ==K #",
    "lengthBytes(?Y) <=Int #",
    "?Y [ 0 ] <=Int #",
];

struct Generator {
    chance: Chance,
    /// The integer variables of the sentence that is being written.
    integers: Vec<String>,
    callable: usize,
}

/// The left side of some claims.
struct Left {
    program: String,
    /// The contents of each cell of `CONTENTS`.
    contents: Vec<[&'static str; 2]>,
    requires: String,
    /// Whether it ends in `...`, so that it can serve other claims in the midst of their programs.
    has_frame: bool,
    goals: Vec<String>,
}

impl Generator {
    fn fill(&mut self, template: &str, marks: &str, depth: usize) -> String {
        let (mut text, mut characters) = (String::new(), template.chars().peekable());
        while let Some(mark) = characters.next() {
            // `#if`, `%Int` and `?N` are K's own.
            if !marks.contains(mark) || characters.peek().is_some_and(char::is_ascii_alphabetic) {
                text.push(mark);
            } else {
                let part = self.part(mark, depth);
                text += &self.fill(&part, marks, depth.saturating_sub(1));
            }
        }
        text
    }

    fn part(&mut self, mark: char, depth: usize) -> String {
        let (digit, goes_deeper) = (self.chance.below(3).to_string(), depth > 0 && self.chance.below(2) == 0);
        let known = self.integers.get(self.chance.below(self.integers.len() + 1)).cloned();
        match mark {
            '?' if self.chance.below(4) == 0 => known.unwrap_or(digit),
            '?' => {
                self.integers.push(format!("I{}", self.integers.len()));
                format!("I{}:Int", self.integers.len() - 1)
            }
            '#' if goes_deeper && self.callable > 0 && self.chance.below(5) == 0 => {
                format!("f{}(#, #)", self.chance.below(self.callable))
            }
            '#' if goes_deeper => format!("({})", self.chance.pick(INTEGERS)),
            '#' => known.unwrap_or(digit),
            '&' if depth == 0 => "# <=Int #".into(),
            '&' => self.chance.pick(CONDITIONS).into(),
            _ if self.chance.below(2) == 0 => self.chance.pick(COMMAND_FORMS).into(),
            _ => format!("c{}(#, #)", self.chance.below(COMMANDS)),
        }
    }

    fn rule(&mut self, body: &str, attributes: &str) -> String {
        self.integers.clear();
        let condition = if self.chance.below(2) == 0 { " requires &" } else { "" };
        let matched = self.fill(&format!("{body}{condition}"), "?", 0);
        format!("rule {} {attributes}\n", self.fill(&matched, "#&", 2))
    }

    fn rules(&mut self) -> String {
        let mut text = String::new();
        for function in 0..FUNCTIONS {
            text += &format!("syntax Int ::= f{function}(Int, Int) [function]\n");
            (0..=self.chance.below(2)).for_each(|_| text += &self.rule(&format!("f{function}(?, ?) => #"), ""));
            text.extend((self.chance.below(4) > 0).then(|| format!("rule f{function}(_, A) => A [owise]\n")));
            self.callable += 1;
        }
        text += &self.rule("norm(?) => keep(#)", "[anywhere]");
        for command in 0..COMMANDS {
            text += &format!("syntax KItem ::= c{command}(Int, Int)\n");
            for _ in 0..=self.chance.below(2) {
                let result = self.chance.pick(&[".K", ".K", ".K", "discard(norm(#))"]);
                let mut body = format!("<k> c{command}(?, ?) => {result} ...</k>");
                for (place, options) in CELLS.iter().enumerate() {
                    if self.chance.below(if place == 0 { 2 } else { 4 }) == 0 {
                        body += self.chance.pick(options);
                    }
                }
                let attributes = self.chance.pick(ATTRIBUTES);
                text += &self.rule(&body, attributes);
            }
            text.extend((self.chance.below(5) > 0).then(|| format!("rule c{command}(_, _) => .K [priority(300)]\n")));
        }
        text
    }

    fn left(&mut self) -> Left {
        self.integers = vec!["A".into(), "B".into(), "A".into(), "B".into()];
        let program = ["%", "% ~> %", "% ~> % ~> %"][self.chance.below(3)];
        let program = self.fill(program, "%#&", 2);
        let contents = CONTENTS.iter().map(|(_, options)| options[self.chance.below(options.len())]).collect();
        let requires = self.chance.pick(&["true", "true", "&"]);
        let goal = |_| {
            let form = self.chance.pick(GOAL_FORMS);
            self.fill(form, "#&", 1)
        };
        let goals = (0..GOALS).map(goal).collect();
        Left { program, contents, requires: self.fill(requires, "#&", 1), has_frame: self.chance.below(3) == 0, goals }
    }
}

impl Left {
    fn has_unknown_collection(&self) -> bool {
        self.contents.iter().flat_map(|[text, _]| text.split(' ')).any(|word| ["S", "M", "L", "Y"].contains(&word))
    }

    /// A rule that makes an instance of it, and rules that test its goals.
    fn harness(&self, number: usize) -> String {
        let sampled = |text: &str| {
            let samples = "#let S:Set = aSet(W) #in #let M:Map = aMap(W) #in #let L:List = aList(W) #in #let Y:Bytes = aBytes(W) #in";
            format!("({samples} ({text}))")
        };
        let (mut cells, mut conditions) = (String::new(), Vec::new());
        for ((cell, _), [contents, has_value]) in CONTENTS.iter().zip(&self.contents) {
            cells += &format!("<{cell}> _ => {} </{cell}>", sampled(contents));
            conditions.push(format!("({has_value})"));
        }
        let (program, condition) = (&self.program, sampled(&conditions.join(" andBool ")));
        let requires = format!("{condition} andBool ({})", self.requires);
        let mut text = format!(
            "rule <k> begin({number}, A, B, W) => {program} </k> <n> _ => B </n> {cells} requires {requires}\n"
        );
        for (place, goal) in self.goals.iter().enumerate() {
            let cells = "<k> .K </k> <n> EndN </n> <s> EndS </s> <m> EndM </m> <l> EndL </l> <b> EndY </b>";
            text += &format!("rule [[ meets({number}, {place}, A, B) => {} ]] {cells}\n", goal.replace('?', "End"));
        }
        text
    }

    fn claim(&self, goal: usize, pairs: Option<&[Pair]>, attributes: &str) -> String {
        let ends = ["?S:Set", "?M:Map", "?L:List", "?Y:Bytes"];
        let cell = |(((cell, _), [contents, _]), end): ((&(&str, _), &[&str; 2]), &str)| {
            format!("<{cell}> {contents} => {end} </{cell}>")
        };
        let cells: String = CONTENTS.iter().zip(&self.contents).zip(ends).map(cell).collect();
        let case = |(a, b): &Pair| format!("(A ==Int {a} andBool B ==Int {b}) orBool ");
        let bounds =
            pairs.map_or("A ==Int A".into(), |pairs| pairs.iter().map(case).collect::<String>() + "A =/=Int A");
        let (program, frame) = (&self.program, if self.has_frame { "..." } else { "" });
        let conditions = format!("requires ({bounds}) andBool ({}) ensures {}", self.requires, self.goals[goal]);
        format!(
            "claim <k> {program} => .K {frame}</k> <n> B:Int => ?N:Int </n> {cells} <tags> .Bag => ?_ </tags> {conditions} {attributes}\n"
        )
    }
}

/// How the runs of one instance go.
struct Runs {
    /// Those without a successor.
    ends: Vec<Term>,
    has_error: bool,
    is_endless: bool,
}

fn all_runs(runtime: &mut Runtime<'_>, start: Term) -> Runs {
    let configuration = &runtime.lowered.definition.configuration;
    let (mut pending, mut seen) = (vec![start], FxHashSet::default());
    let mut runs = Runs { ends: Vec::new(), has_error: false, is_endless: false };
    while let Some(state) = pending.pop().filter(|_| !runs.is_endless) {
        match reference_successors(runtime, &state) {
            Ok(next) if next.is_empty() => runs.ends.push(state),
            Ok(next) => {
                let states = next.into_iter().map(|(_, state)| without_history(configuration, state));
                pending.extend(states.filter(|state| seen.insert(state.clone())));
            }
            Err(_) => runs.has_error = true,
        }
        runs.is_endless = seen.len() > MAX_STATES;
    }
    runs
}

/// Values for `A` and `B`.
type Pair = (i64, i64);

/// What one instance of a left side says of one goal.
struct Trial {
    pair: Pair,
    is_missed: bool,
    is_met: bool,
    has_error: bool,
}

impl Trial {
    fn refutes(&self, is_one_path: bool) -> bool {
        if is_one_path { !self.is_met } else { self.is_missed }
    }

    fn bears_out(&self, is_one_path: bool) -> bool {
        !self.refutes(is_one_path) && (is_one_path || !self.has_error)
    }
}

/// For each goal, its trials.
fn trials(compiled: &Compiled<'_>, number: usize, left: &Left) -> [Vec<Trial>; GOALS] {
    let (definition, mut machine) = (compiled.lowered.definition, Machine::new(compiled, World::closed()));
    let (mut trials, span): ([Vec<Trial>; GOALS], _) = (Default::default(), definition.initial.span());
    let samples = if left.has_unknown_collection() { SAMPLES } else { 1 };
    let pairs = VALUES.iter().flat_map(|&a| VALUES.map(|b| (a, b)));
    for ((a, b), sample) in pairs.flat_map(|pair| (0..samples).map(move |sample| (pair, sample))) {
        let args = [number as i64, a, b, sample].map(|value| Expr::token(Symbol::INT, &value.to_string(), span));
        let begin = Expr::apply(definition.syntax.builtin("begin"), args.into(), span);
        let state = machine.initial(&[("$PGM".into(), begin)]).unwrap();
        // Values for which the left side has none are no instance.
        let Some((_, start)) = reference_successors(&mut machine.runtime, &state).unwrap_or_default().pop() else {
            continue;
        };
        let Runs { ends, has_error, is_endless } = all_runs(&mut machine.runtime, start);
        for (goal, trials) in (0..).zip(&mut trials) {
            let meets = |end: &&Term| {
                machine.runtime.look_at(end);
                let args = [number as i64, goal, a, b].map(Term::int).into();
                let truth =
                    Interpreter::new(&mut machine.runtime).apply_symbol(definition.syntax.builtin("meets"), args);
                truth.is_ok_and(|truth| truth == Term::TRUE)
            };
            let met = ends.iter().filter(meets).count();
            trials.push(Trial { pair: (a, b), is_missed: met < ends.len(), is_met: met > 0 || is_endless, has_error });
        }
    }
    trials
}

/// A claim, and what brute force says of it.
struct Expected {
    text: String,
    has_instance: bool,
    may_hold: bool,
    may_fail: bool,
}

fn claims_about(left: &Left, trials: &[Vec<Trial>], is_one_path: bool, chance: &mut Chance) -> Vec<Expected> {
    let support = |&goal: &usize| trials[goal].iter().filter(|trial| trial.bears_out(is_one_path)).count();
    let goal = [(); 2].map(|()| chance.below(GOALS)).into_iter().max_by_key(support).unwrap();
    let mut pairs = Vec::from_iter(trials[goal].iter().map(|trial| trial.pair));
    pairs.dedup();
    let is_good = |pair: &Pair| trials[goal].iter().all(|trial| trial.pair != *pair || trial.bears_out(is_one_path));
    let (good, bad): (Vec<Pair>, Vec<Pair>) = pairs.into_iter().partition(is_good);
    let one_too_many = (!bad.is_empty()).then(|| [good.as_slice(), &[bad[chance.below(bad.len())]]].concat());
    let expected = |pairs: Option<&[Pair]>| {
        let own =
            Vec::from_iter(trials[goal].iter().filter(|trial| pairs.is_none_or(|pairs| pairs.contains(&trial.pair))));
        let is_exhaustive = pairs.is_some() && !left.has_frame && !left.has_unknown_collection();
        Expected {
            text: left.claim(goal, pairs, if is_one_path { "[one-path]" } else { "" }),
            has_instance: !own.is_empty(),
            may_hold: own.iter().all(|trial| trial.bears_out(is_one_path)),
            may_fail: !is_exhaustive || own.iter().any(|trial| trial.refutes(is_one_path)),
        }
    };
    vec![expected(Some(&good)), expected(one_too_many.as_deref())]
}

#[test]
#[ignore = "needs z3"]
fn verdicts_on_generated_claims_agree_with_brute_force() {
    let (first, count) = (setting("KSTEP_SEED", 0), setting("KSTEP_SPECS", SPECS));
    let limits = Limits {
        depth: 100,
        branches: 8,
        time_per_claim: Duration::from_secs(5),
        time_per_query: Duration::from_millis(500),
    };
    let (mut proved, mut refuted, mut undecided) = (0, 0, 0);
    for seed in first..first + count {
        let mut generator = Generator { chance: Chance::new(seed), integers: Vec::new(), callable: 0 };
        let rules = format!("{BASE}{}", generator.rules());
        let lefts = Vec::from_iter((0..LEFT_SIDES).map(|_| generator.left()));
        let harness: String = lefts.iter().enumerate().map(|(number, left)| left.harness(number)).collect();
        let definition = load(&format!("{rules}{harness}")).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let compiled = Compiled::new(&definition).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let mut claims = Vec::new();
        for (number, left) in lefts.iter().enumerate() {
            let (trials, is_one_path) = (trials(&compiled, number, left), generator.chance.below(4) == 0);
            claims.extend(claims_about(left, &trials, is_one_path, &mut generator.chance));
        }

        let spec = rules + &claims.iter().map(|claim| claim.text.as_str()).collect::<String>();
        let _case = Case(format!("seed {seed}:\n{spec}"));
        let definition = load(&spec).unwrap_or_else(|error| panic!("{error}"));
        let verdicts = prove(&Compiled::new(&definition).unwrap(), &limits, |_| {}).unwrap();
        for (Expected { text, has_instance, may_hold, may_fail }, verdict) in claims.into_iter().zip(verdicts) {
            match verdict {
                Verdict::Proved | Verdict::Trusted => assert!(may_hold, "this is proved:\n{text}"),
                Verdict::Vacuous => assert!(!has_instance, "this is said to have no instance:\n{text}"),
                Verdict::Refuted(_) => assert!(may_fail, "this is refuted:\n{text}"),
                Verdict::Undecided(..) => undecided += 1,
            }
            proved += u64::from(matches!(verdict, Verdict::Proved));
            refuted += u64::from(matches!(verdict, Verdict::Refuted(_)));
        }
    }
    eprintln!("{proved} claims are proved, {refuted} refuted, and {undecided} have no verdict");
    assert!(proved > 0 && refuted > 0, "there are too few verdicts to tell anything");
}
