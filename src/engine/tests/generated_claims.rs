//! Claims made at random, whose verdicts must agree with trying their values on the reference interpreter.
//!
//! Of a few goals for each left side, those are claimed that hold for all values tried, or for nearly all.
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

const SPECS: u64 = 4;
const COMMANDS: usize = 4;
const FUNCTIONS: usize = 2;
const LEFT_SIDES: usize = 4;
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
    is_bounded: bool,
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
        for command in 0..COMMANDS {
            text += &format!("syntax KItem ::= c{command}(Int, Int)\n");
            for _ in 0..=self.chance.below(2) {
                let mut body = format!("<k> c{command}(?, ?) => .K ...</k>");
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
        let (program, is_bounded) = (self.fill(program, "%#&", 2), self.chance.below(4) > 0);
        let contents = CONTENTS.iter().map(|(_, options)| options[self.chance.below(options.len())]).collect();
        let requires = self.chance.pick(&["true", "true", "&"]);
        let goal = |_| {
            let form = self.chance.pick(GOAL_FORMS);
            self.fill(form, "#&", 1)
        };
        let goals = (0..GOALS).map(goal).collect();
        Left {
            program,
            contents,
            requires: self.fill(requires, "#&", 1),
            is_bounded,
            has_frame: self.chance.below(3) == 0,
            goals,
        }
    }
}

impl Left {
    /// Whether the values that are tried are all that it has.
    fn is_finite(&self) -> bool {
        self.is_bounded && !self.has_frame && !self.has_unknown_collection()
    }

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

    fn claim(&self, goal: usize, attributes: &str) -> String {
        let ends = ["?S:Set", "?M:Map", "?L:List", "?Y:Bytes"];
        let cell = |(((cell, _), [contents, _]), end): ((&(&str, _), &[&str; 2]), &str)| {
            format!("<{cell}> {contents} => {end} </{cell}>")
        };
        let cells: String = CONTENTS.iter().zip(&self.contents).zip(ends).map(cell).collect();
        let (low, high, frame) = (VALUES[0], VALUES[VALUES.len() - 1], if self.has_frame { "..." } else { "" });
        let bounds = match self.is_bounded {
            true => format!("{low} <=Int A andBool A <=Int {high} andBool {low} <=Int B andBool B <=Int {high}"),
            false => "A ==Int A".into(),
        };
        format!(
            "claim <k> {} => .K {frame}</k> <n> B:Int => ?N:Int </n> {cells} <tags> .Bag => ?_ </tags> requires {bounds} andBool ({}) ensures {} {attributes}\n",
            self.program, self.requires, self.goals[goal]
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

/// How many instances of a left side do not bear out one of its goals.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    instances: usize,
    /// Some run ends beside the goal.
    missed: usize,
    /// Some run does that, or comes to an error.
    unsure: usize,
    unreachable: usize,
}

fn tallies(compiled: &Compiled<'_>, number: usize, left: &Left) -> [Tally; GOALS] {
    let (definition, mut machine) = (compiled.lowered.definition, Machine::new(compiled, World::closed()));
    let (mut tallies, span) = ([Tally::default(); GOALS], definition.initial.span());
    let samples = if left.has_unknown_collection() { SAMPLES } else { 1 };
    for (a, b, sample) in
        VALUES.iter().flat_map(|&a| VALUES.map(|b| (a, b))).flat_map(|(a, b)| (0..samples).map(move |it| (a, b, it)))
    {
        let args = [number as i64, a, b, sample].map(|value| Expr::token(Symbol::INT, &value.to_string(), span));
        let begin = Expr::apply(definition.syntax.builtin("begin"), args.into(), span);
        let state = machine.initial(&[("$PGM".into(), begin)]).unwrap();
        // Values for which the left side has none are no instance.
        let Some((_, start)) = reference_successors(&mut machine.runtime, &state).unwrap_or_default().pop() else {
            continue;
        };
        let runs = all_runs(&mut machine.runtime, start);
        for (goal, tally) in (0..).zip(&mut tallies) {
            let meets = |end: &&Term| {
                machine.runtime.look_at(end);
                let args = [number as i64, goal, a, b].map(Term::int).into();
                Interpreter::new(&mut machine.runtime)
                    .apply_symbol(definition.syntax.builtin("meets"), args)
                    .is_ok_and(|it| it == Term::TRUE)
            };
            let met = runs.ends.iter().filter(meets).count();
            tally.instances += 1;
            tally.missed += usize::from(met < runs.ends.len());
            tally.unsure += usize::from(met < runs.ends.len() || runs.has_error);
            tally.unreachable += usize::from(met == 0 && !runs.is_endless);
        }
    }
    tallies
}

#[test]
#[ignore = "needs z3"]
fn verdicts_on_generated_claims_agree_with_brute_force() {
    let (first, count) = (setting("KSTEP_SEED", 0), setting("KSTEP_SPECS", SPECS));
    let limits = Limits {
        depth: 200,
        branches: 8,
        time_per_claim: Duration::from_secs(20),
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
            let goals = Vec::from_iter(tallies(&compiled, number, left).into_iter().enumerate());
            let nearest = |misses: fn(&Tally) -> usize| {
                goals.iter().filter(|(_, it)| misses(it) > 0).min_by_key(|(_, it)| misses(it))
            };
            let all_path =
                [goals.iter().min_by_key(|(_, it)| it.missed), nearest(|it| it.missed)].map(|goal| (goal, ""));
            let one_path = (goals.iter().min_by_key(|(_, it)| (it.missed == 0, it.unreachable)), "[one-path]");
            for (goal, attributes) in all_path.into_iter().chain([one_path]) {
                claims.extend(goal.map(|&(goal, tally)| {
                    (left.claim(goal, attributes), tally, left.is_finite(), !attributes.is_empty())
                }));
            }
        }
        let spec = rules + &claims.iter().map(|(text, ..)| text.as_str()).collect::<String>();
        let definition = load(&spec).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let verdicts = prove(&Compiled::new(&definition).unwrap(), &limits, |_| {}).unwrap();
        for ((claim, tally, is_finite, is_one_path), verdict) in claims.iter().zip(verdicts) {
            let _case = Case(format!("seed {seed}:\n{spec}\nwrong verdict on\n{claim}{tally:?}"));
            let (against, doubts) =
                if *is_one_path { (tally.unreachable, tally.unreachable) } else { (tally.missed, tally.unsure) };
            match verdict {
                Verdict::Proved | Verdict::Trusted => assert_eq!(doubts, 0, "it is proved"),
                Verdict::Vacuous => assert_eq!(tally.instances, 0, "it is said to have no instance"),
                Verdict::Refuted(_) => assert!(against > 0 || !is_finite, "it is refuted"),
                Verdict::Undecided(..) => undecided += 1,
            }
            proved += u64::from(matches!(verdict, Verdict::Proved));
            refuted += u64::from(matches!(verdict, Verdict::Refuted(_)));
        }
    }
    eprintln!("{proved} claims are proved, {refuted} refuted, and {undecided} have no verdict");
    assert!(proved > 0 && refuted > 0 && undecided < 2 * (proved + refuted), "too few verdicts to tell much");
}
