//! Definitions that combine features at random, on which every path must agree.
//!
//! `KSTEP_DEFINITIONS=5000 cargo test generated` tries that many, from the seed `KSTEP_SEED` on.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::paths::agreed_end;
use super::{load, start_of};
use crate::engine::Compiled;

const DEFINITIONS: u64 = 40;
const PROGRAMS: usize = 6;
const DEPTH: u64 = 60;
const COMMANDS: usize = 6;
const FUNCTIONS: usize = 3;

const SYNTAX: &str = r#"
    syntax Val ::= Int | "nil" | box(Val) [overload(box)]
    syntax Exp ::= Val | box(Exp) [overload(box), strict] | add(Exp, Exp) [seqstrict] | both(Exp, Exp) [strict, hybrid]
                 | pair(Exp, Exp) | norm(Exp) | tick(Int) | twice(Exp) [macro]
    syntax KResult ::= Val
    syntax Exps ::= List{Exp, ","}
    syntax Cmds ::= List{Cmd, ";"}
    syntax Int ::= peek() [function] | count(Exps) [function] | total(Set) [function]
    syntax Exp ::= half(Exp) [function, overload(half)]
    syntax Val ::= half(Val) [function, overload(half)]
    rule twice(E) => pair(E, E)
    rule add(A:Int, B:Int) => A +Int B
    rule <k> tick(A) => A +Int B ...</k> <n> B => B +Int 1 </n>
    rule C:Cmd ; Cs:Cmds => C ~> Cs
    rule .Cmds => .K
    rule [[ peek() => A ]] <n> A </n>
    rule count(.Exps) => 0
    rule count(_, Es) => 1 +Int count(Es)
    rule total(SetItem(A:Int) S) => A +Int total(S)
    rule total(_) => 0 [owise]
    rule half(A:Int) => A /Int 2
    rule half(_:Val) => nil [owise]
    rule half(pair(E, _)) => E
    rule half(_:Exp) => tick(0) [owise]
"#;

const SHARED_CELLS: &str = r#"
    <n> 0 </n> <m> 1 |-> 2 2 |-> 1 </m> <s> SetItem(1) </s> <l> ListItem(0) ListItem(1) </l> <stack> .K </stack>
    <desk> <pen> 0 </pen> <lamp multiplicity="?"> 0 </lamp> </desk>
    <rows> <row multiplicity="*" type="Map" initial=""> <key> 0 </key> <data> 0 </data> </row> </rows>
    <tags> <tag multiplicity="*" type="Set"> 0 </tag> </tags>
    <jobs> <job multiplicity="*" type="List"> 0 </job> </jobs>
"#;

/// For each cell, what a rule may say of it. `?` matches an integer, `#` computes one, and `@` is a variable's new name.
const CELLS: &[&[&str]] = &[
    &["<n> ? </n>", "<n> ? => # </n>", "<n> _ => !_:Int </n>"],
    &["<own> ? </own>", "<own> ? => # </own>"],
    &[
        "<m>... ? |-> ? ...</m>",
        "<m>... ? |-> (? => #) ...</m>",
        "<m>... ? |-> ? ? |-> ? ...</m>",
        "<m>... ? |-> _ => .Map ...</m>",
        "<m>... .Map => # |-> # ...</m>",
        "<m> M => M [ # <- # ] </m>",
        "<m> ? |-> _ M:Map => M [ # <- size(M) ] </m>",
        "<m> ? |-> ? ? |-> _ </m>",
    ],
    &[
        "<s>... SetItem(?) ...</s>",
        "<s>... SetItem(? => #) ...</s>",
        "<s>... .Set => SetItem(#) ...</s>",
        "<s> S => SetItem(total(S)) </s>",
    ],
    &[
        "<l> ListItem(?) => .List ...</l>",
        "<l>... .List => ListItem(#) </l>",
        "<l> ListItem(?) L ListItem(?) => L ListItem(#) </l>",
        "<l> .List </l>",
    ],
    &[
        "<stack> .K => # ...</stack>",
        "<stack> ? => .K ...</stack>",
        "<stack> ? ~> ? => # </stack>",
        "<stack> .K </stack>",
    ],
    &[
        "<desk> <pen> ? </pen> (.Bag => <lamp> # </lamp>) </desk>",
        "<desk> <pen> _ => # </pen> (<lamp> ? </lamp> => .Bag) </desk>",
        "<lamp> ? => # </lamp>",
        "<pen> ? => # </pen>",
    ],
    &[
        "<row> <key> ? </key> <data> ? => # </data> </row>",
        "<row> <key> ? => # </key> ...</row>",
        "<rows> (.Bag => <row> <key> # </key> ...</row>) ...</rows>",
        "<rows> (<row> <key> ? </key> ...</row> => .Bag) ...</rows>",
        "<row> <key> ? </key> <data> ? </data> </row> <row> <key> ? </key> <data> _ => # </data> </row>",
    ],
    &[
        "<tags> (.Bag => <tag> # </tag>) ...</tags>",
        "<tags> (.Bag => <tag> # </tag> <tag> # </tag>) ...</tags>",
        "<tag> ? => # </tag>",
        "<tag> ? => # </tag> <tag> ? => # </tag>",
        "<tags> (<tag> ? </tag> => .Bag) ...</tags>",
        "<tags> _ => <tag> # </tag> <tag> # </tag> </tags>",
    ],
    &["<jobs> (.Bag => <job> # </job>) ...</jobs>", "<jobs> (<job> ? </job> => .Bag) ...</jobs>"],
];

/// The same for threads. `%` is a command.
const THREADS: &[&str] = &[
    "(.Bag => <thread> <id> # </id> <k> % </k> <own> # </own> </thread>)",
    "(.Bag => <thread> <id> !_:Int </id> <k> % ~> % </k> ...</thread>)",
    "(<thread> <k> .K </k> ...</thread> => .Bag)",
    "<thread> <k> _:Cmd => % ...</k> <own> ? </own> ...</thread>",
];

/// `$` matches an expression.
const PATTERNS: &[&str] = &["?", "?", "nil", "_", "box($)", "pair($, $)", "(nil #Or 0)", "norm($)", "both($, $)"];
const INTEGERS: &[&str] = &[
    "(# +Int #) modInt 3",
    "(#if & #then # #else # #fi)",
    "(#let Y:Int = # #in (Y +Int #) modInt 3)",
    "(#fun(pair(Z:Int, _) => Z)(pair(#, nil)))",
    "(peek() modInt 3)",
    "count(^, ^, .Exps)",
    "{(0 |-> #) [ # ] orDefault 1}:>Int",
];
/// `^` builds an expression, and `&` is a condition.
const EXPRESSIONS: &[&str] =
    &["#", "nil", "box(^)", "pair(^, ^)", "add(^, ^)", "both(^, ^)", "norm(^)", "tick(#)", "twice(^)", "half(^)"];
const CONDITIONS: &[&str] = &[
    "# <Int #",
    "# =/=Int #",
    "isVal(^)",
    "notBool isKResult(^)",
    "(& andBool &)",
    "(& orBool &)",
    "(box(_) :=K ^)",
    "(^ ==K ^)",
];
const ATTRIBUTES: &[&str] = &["", "", "", "", "[owise]", "[priority(20)]", "[priority(70)]"];

pub struct Chance(TestRng);

impl Chance {
    pub fn new(seed: u64) -> Chance {
        Chance(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed.to_le_bytes(); 4].concat()))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    pub fn pick<'t>(&mut self, options: &[&'t str]) -> &'t str {
        options[self.below(options.len())]
    }
}

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |number| number.parse().unwrap())
}

struct Generator {
    chance: Chance,
    /// The variables of the rule that is being written: integers, and expressions.
    integers: Vec<String>,
    expressions: Vec<String>,
    /// How many functions may be called, so that none recurses.
    callable: usize,
    /// Whether functions that read the configuration may be called.
    has_state: bool,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let chance = Chance::new(seed);
        Generator { chance, integers: Vec::new(), expressions: Vec::new(), callable: 0, has_state: false }
    }

    fn known(&mut self, is_integer: bool) -> Option<String> {
        let place = self.chance.below(3 * self.integers.len().max(self.expressions.len()) / 2 + 1);
        if is_integer { &self.integers } else { &self.expressions }.get(place).cloned()
    }

    /// Fills the places of patterns first, so that terms can use all their variables.
    fn fill(&mut self, template: &str) -> String {
        let matched = self.replace(template, "?$", 2);
        self.replace(&matched, "#^&%", 2)
    }

    fn replace(&mut self, template: &str, marks: &str, depth: usize) -> String {
        let (mut text, mut characters) = (String::new(), template.chars().peekable());
        while let Some(mark) = characters.next() {
            // `#if` and the like are K's own.
            if !marks.contains(mark) || characters.peek().is_some_and(char::is_ascii_alphabetic) {
                text.push(mark);
                continue;
            }
            let part = self.part(mark, depth);
            text += &self.replace(&part, marks, depth.saturating_sub(1));
        }
        text
    }

    fn part(&mut self, mark: char, depth: usize) -> String {
        let (digit, goes_deeper) = (self.chance.below(3).to_string(), depth > 0 && self.chance.below(2) == 0);
        match mark {
            '?' => match (self.chance.below(5), self.known(true)) {
                (0, _) => digit,
                (1, Some(known)) => known,
                _ => {
                    self.integers.push(format!("I{}", self.integers.len()));
                    format!("I{}:Int", self.integers.len() - 1)
                }
            },
            '$' if goes_deeper => self.chance.pick(PATTERNS).into(),
            '$' => {
                self.expressions.push(format!("E{}", self.expressions.len()));
                let name = format!("E{}", self.expressions.len() - 1);
                self.chance.pick(&["N:Exp", "N:Val", "(box(_) #as N:Exp)", "N:Exp"]).replace('N', &name)
            }
            '#' if goes_deeper && self.callable > 0 && self.chance.below(3) == 0 => {
                format!("f{}(^, #)", self.chance.below(self.callable))
            }
            '#' if goes_deeper => match self.chance.pick(INTEGERS) {
                reading if reading.contains("peek") && !self.has_state => digit,
                integer => format!("({integer})"),
            },
            '#' => self.known(true).unwrap_or(digit),
            '^' if depth > 0 && self.chance.below(3) > 0 => self.chance.pick(EXPRESSIONS).into(),
            '^' => self.known(false).unwrap_or(digit),
            '&' if depth == 0 => "# <=Int #".into(),
            '&' => self.chance.pick(CONDITIONS).into(),
            _ => format!("c{}(^, #)", self.chance.below(COMMANDS)),
        }
    }

    fn rule(&mut self, body: &str, attributes: &str) -> String {
        (self.integers, self.expressions) = Default::default();
        let condition = if self.chance.below(3) == 0 { " requires &" } else { "" };
        format!("rule {} {attributes}\n", self.fill(&format!("{body}{condition}")))
    }

    fn step(&mut self, command: usize, has_threads: bool) -> String {
        let result = self.chance.pick(&[".K", ".K", "%", "% ~> %", "^ ~> drop"]);
        let mut cells = vec![format!("<k> c{command}($, ?) => {result} ...</k>")];
        for (place, options) in CELLS.iter().enumerate() {
            if self.chance.below(5) == 0 {
                // The thread's own cell stays beside its `<k>`.
                let cell = self.chance.pick(options);
                if place == 1 { cells[0] += cell } else { cells.push(cell.into()) }
            }
        }
        if has_threads && self.chance.below(3) == 0 {
            cells[0] = format!("<thread> {} ...</thread> {}", cells[0], self.chance.pick(THREADS));
        }
        let attributes = self.chance.pick(ATTRIBUTES);
        self.rule(&cells.join(" "), attributes)
    }

    fn definition(&mut self) -> String {
        let own = "<k> $PGM:Cmds </k> <own> 0 </own>";
        let kind = self.chance.pick(&["", "", "Set", "Map"]);
        let threads = format!(
            r#"<threads> <thread multiplicity="*" type="{kind}" initial=""> <id> -1 </id> {own} </thread> </threads>"#
        );
        let commands =
            (0..COMMANDS).map(|command| format!("c{command}(Exp, Int) {}", self.chance.pick(&["", "[strict(1)]"])));
        let commands = commands.collect::<Vec<_>>().join(" | ");
        let mut text =
            format!("syntax Cmd ::= {commands}\nsyntax KItem ::= \"drop\"\n{SYNTAX}\nrule _:Val ~> drop => .K\n");
        text += &format!("configuration <T> {} {SHARED_CELLS} </T>\n", if kind.is_empty() { own } else { &threads });
        (0..self.chance.below(3)).for_each(|_| text += &self.rule("norm(pair($, ?)) => #", "[anywhere]"));
        for function in 0..FUNCTIONS {
            text += &format!("syntax Int ::= f{function}(Exp, Int) [function]\n");
            (0..self.chance.below(4)).for_each(|_| text += &self.rule(&format!("f{function}($, ?) => #"), ""));
            text += &format!("rule f{function}(_, A) => A [owise]\n");
            self.callable += 1;
        }
        self.has_state = true;
        for command in 0..COMMANDS {
            (0..=self.chance.below(3)).for_each(|_| text += &self.step(command, !kind.is_empty()));
            text += &format!("rule c{command}(_, _) => .K [priority(300)]\n");
        }
        if self.chance.below(3) == 0 {
            let attributes = self.chance.pick(ATTRIBUTES);
            text += &self.rule("<n> 2 => 0 </n> <pen> ? => # </pen>", attributes);
        }
        text
    }

    fn program(&mut self) -> String {
        const OPERANDS: &[&str] = &[
            "0",
            "1",
            "nil",
            "box(1)",
            "box(tick(1))",
            "pair(1, 2)",
            "add(tick(0), 1)",
            "both(1, tick(2))",
            "norm(pair(box(0), 1))",
        ];
        let commands = (0..8).map(|_| {
            format!("c{}({}, {})", self.chance.below(COMMANDS), self.chance.pick(OPERANDS), self.chance.below(3))
        });
        commands.collect::<Vec<_>>().join("; ")
    }
}

/// Prints what was being tried if a path disagrees.
pub struct Case(pub String);

impl Drop for Case {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

#[test]
fn every_path_agrees_on_generated_definitions() {
    let (first, count, mut finished) = (setting("KSTEP_SEED", 0), setting("KSTEP_DEFINITIONS", DEFINITIONS), 0);
    for seed in first..first + count {
        let mut generator = Generator::new(seed);
        let text = generator.definition();
        let definition = load(&text).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let compiled = Compiled::new(&definition).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        for program in (0..PROGRAMS).map(|_| generator.program()) {
            let _case = Case(format!("seed {seed}:\n{text}\n{program}"));
            finished += u64::from(agreed_end(&compiled, &start_of(&compiled, &program).unwrap(), Some(DEPTH)).is_ok());
        }
    }
    assert!(2 * finished > count * PROGRAMS as u64, "most runs end in an error, so they test little");
}
