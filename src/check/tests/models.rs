//! Small definitions with threads, and programs for them.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::k::{Definition, Request};

const BASE: &str = r#"
module T-SYNTAX
  imports INT-SYNTAX
  syntax Op ::= "skip" | "inc" | "get" | "put" | "flip" | "lock" | "unlock" | "spin" | "test" | "mark" | "odd"
              | "this" | "that" | ever(Ops) | until(Ops) | often(Ops) | anew(Ops)
  syntax Ops ::= "end" | Op Ops
  syntax Pgm ::= Ops "|" Pgm | "."
endmodule
module T
  imports T-SYNTAX
  imports INT
  imports BOOL
  configuration <boot> $PGM:Pgm </boot> <x> 0 </x> <busy> false </busy> <next> 0 </next>
    <threads> <thread multiplicity="*" type="COLLECTION"> <id> 0 </id> <k> .K </k> <r> 0 </r> </thread> </threads>
  rule <boot> Ops | Rest => Rest </boot> <next> N => N +Int APART </next>
    (.Bag => <thread> <id> N </id> <k> Ops </k> <r> 0 </r> </thread>)
  rule Op:Op Rest:Ops => Op ~> Rest
  rule end => .K
  rule skip => .K
  rule <k> inc => .K ...</k> <r> R => (R +Int 1) %Int 3 </r>
  rule <k> get => .K ...</k> <r> _ => X </r> <x> X </x>
  rule <k> put => .K ...</k> <r> R </r> <x> _ => R </x>
  rule flip => .K
  rule flip => inc
  rule <k> lock => .K ...</k> <busy> false => true </busy>
  rule <k> unlock => .K ...</k> <busy> _ => false </busy>
  rule spin => skip ~> spin
  rule <k> test => .K ...</k> <r> R </r> requires R =/=Int 2
  rule mark => .K
  rule ever(Body) => Body ~> ever(Body)
  rule <k> until(_) => .K ...</k> <x> 1 </x>
  rule <k> until(Body) => Body ~> until(Body) ...</k> <x> X </x> requires X =/=Int 1
  rule often(_) => .K
  rule often(Body) => Body ~> often(Body)
  rule (<thread>... <id> N </id> <k> anew(Body) ...</k> ...</thread> => .Bag)
    (.Bag => <thread> <id> N </id> <k> Body ~> anew(Body) </k> <r> 0 </r> </thread>)
  EXTRA
endmodule"#;

/// What `odd` does, or what else may happen.
pub const EXTRAS: &[&str] = &[
    "rule odd => inc ~> put",
    // Another thread's <k> is read, or written.
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <k> mark ...</k> ...</thread> <x> _ => 2 </x>",
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <k> skip => put ...</k> ...</thread>",
    "rule <thread>... <k> odd => .K ...</k> ...</thread> (<thread>... <id> 0 </id> ...</thread> => .Bag)",
    // Another of its cells is.
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <r> R </r> ...</thread> <x> _ => R </x>",
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <r> _ => 2 </r> ...</thread>",
    // Rules that no <k> leads to.
    "rule odd => .K rule <r> 1 => 2 </r> <x> 0 => 1 </x>",
    "rule odd => .K rule <x> 1 => 2 </x>",
    "rule <threads> <thread>... <k> odd => .K ...</k> ...</thread> </threads>
     rule <thread>... <k> .K </k> ...</thread> => .Bag",
    // A local rule and a shared one for the same item.
    "rule odd => .K rule <k> odd => inc ...</k> <x> 1 </x>",
    "rule odd => .K [owise] rule <k> odd => inc ...</k> <x> 1 </x>",
    "rule odd => .K rule <k> odd => inc ...</k> <x> 1 </x> [priority(40)]",
    // A local step that enables an urgent one.
    "rule <k> odd => .K ...</k> <x> X => (X +Int 1) %Int 3 </x> [priority(40)]",
    "rule odd => .K rule <x> 1 => 2 </x> [priority(40)]",
    "rule <thread>... <k> odd => .K ...</k> ...</thread> <thread>... <k> mark ...</k> ...</thread>
     <x> _ => 2 </x> [priority(40)]",
    "rule <k> odd => .K ...</k> <r> _ => !N:Int %Int 3 </r>",
    "syntax Bool ::= anyMark() [function] rule [[ anyMark() => true ]] <k> mark ...</k> rule anyMark() => false [owise]
     rule <k> odd => .K ...</k> <x> _ => #if anyMark() #then 1 #else 2 #fi </x>",
];

pub const PATTERNS: &[&str] = &[
    "<x> 1 </x>",
    "<x> 2 </x>",
    "<r> 1 </r> <x> 0 </x>",
    "<r> 2 </r> <x> 1 </x>",
    "<k> mark ...</k> <x> X </x> requires X >Int 0",
    "<thread>... <k> mark ...</k> ...</thread> <thread>... <k> inc ...</k> ...</thread>",
    "<thread>... <r> R </r> ...</thread> <thread>... <r> R </r> ...</thread> <x> R </x>",
];

/// Tried besides the generated programs, so that every run puts `odd` beside local steps that it can tell apart.
pub const TELLING: &[&str] = &[
    "odd end | skip mark inc end | .",
    "skip odd get end | inc put inc end | .",
    "odd mark end | inc skip inc put end | .",
    "until(odd end) end | ever(mark skip end) end | .",
    "spin end | inc inc put end | .",
];

/// For the rules of `this` and `that`: what each cell may be asked, or become.
const COMPUTATIONS: &[&str] = &[".K", ".K", ".K", "skip", "inc", "mark", "this", "that", "put"];
const CELLS: &[&[&str]] = &[
    &["<x> 0 </x>", "<x> 1 => 0 </x>", "<x> _ => 1 </x>", "<x> X => (X +Int 1) %Int 3 </x>", "<x> 0 => 0 </x>"],
    &["<busy> false </busy>", "<busy> true </busy>", "<busy> B => notBool B </busy>"],
];
const OWN_CELLS: &[&str] = &["", "", "<r> 0 </r>", "<r> 1 => 0 </r>", "<r> R => 2 -Int R </r>"];
const PARTNERS: &[&str] =
    &["<k> mark ...</k>", "<k> that => .K ...</k>", "<k> skip => inc ...</k>", "<r> 1 </r>", "<k> .K => inc </k>"];
const ATTRIBUTES: &[&str] = &["[owise]", "[priority(40)]", "[priority(60)]"];
const ENDINGS: &[&str] = &["", "rule <thread>... <k> .K </k> ...</thread> => .Bag"];
const WORDS: &[&str] =
    &["skip", "inc", "get", "put", "flip", "lock", "unlock", "test", "mark", "odd", "odd", "this", "this", "that"];
const PHRASES: &[&str] = &["lock unlock", "inc put", "lock get unlock", "spin"];
const LOOPS: &[&str] = &["ever", "ever", "until", "until", "often", "anew"];

pub struct Model {
    pub text: String,
    /// All threads have one `<id>`, so those that become equal merge.
    pub has_twins: bool,
}

impl Model {
    pub fn new(extra: &str, collection: &str, has_twins: bool) -> Model {
        let text = BASE
            .replace("EXTRA", extra)
            .replace("COLLECTION", collection)
            .replace("APART", if has_twins { "0" } else { "1" });
        Model { text, has_twins }
    }

    pub fn load(&self) -> Definition {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("t.k");
        std::fs::write(&file, &self.text).unwrap();
        let request = Request { file: file.display().to_string(), ..Request::default() };
        Definition::load(&request, None).unwrap_or_else(|faults| panic!("{faults}"))
    }
}

pub struct Generator(TestRng);

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    /// A choice, once in so many times.
    fn seldom(&mut self, times: usize, choices: &[&'static str]) -> &'static str {
        if self.below(times) == 0 { self.pick(choices) } else { "" }
    }

    fn rule(&mut self, command: &str) -> String {
        let own = format!(
            "<thread>... <k> {command} => {} ...</k> {} ...</thread>",
            self.pick(COMPUTATIONS),
            self.pick(OWN_CELLS)
        );
        let partner = Some(self.seldom(8, PARTNERS)).filter(|partner| !partner.is_empty());
        let partner = partner.map_or(String::new(), |partner| format!("<thread>... {partner} ...</thread>"));
        let cells = Vec::from_iter(CELLS.iter().map(|choices| self.seldom(3, choices))).join(" ");
        format!("rule {own} {partner} {cells} {}\n", self.seldom(8, ATTRIBUTES))
    }

    pub fn model(&mut self) -> Model {
        let mut rules =
            format!("{}\n{}\n", if self.below(2) == 0 { EXTRAS[0] } else { self.pick(EXTRAS) }, self.pick(ENDINGS));
        for command in ["this", "that"] {
            (0..=self.below(2)).for_each(|_| rules += &self.rule(command));
        }
        let (collection, has_twins) = [("Map", false), ("Map", false), ("Set", false), ("Set", true)][self.below(4)];
        Model::new(&rules, collection, has_twins)
    }

    fn commands(&mut self, most: usize, may_loop: bool) -> String {
        let command = |generator: &mut Generator| match generator.below(7) {
            0 | 1 if may_loop => format!("{}({})", generator.pick(LOOPS), generator.commands(2, false)),
            2 => generator.pick(PHRASES).into(),
            _ => generator.pick(WORDS).into(),
        };
        Vec::from_iter((0..=self.below(most)).map(|_| command(self))).join(" ") + " end"
    }

    pub fn program(&mut self) -> String {
        let (threads, most) = if self.below(4) == 0 { (3, 1) } else { (2, 3) };
        (0..threads).map(|_| self.commands(most, true) + " | ").collect::<String>() + "."
    }
}
