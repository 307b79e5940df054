//! For any ROOPL++ method, `call` then `uncall` restores the store.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::Folder;

const CASES: u32 = 12;
const PLACES: [&str; 7] = ["a", "b", "c", "row[0]", "row[1]", "row[2]", "box.v"];

/// Spends a list of numbers on choices. Zeros choose the simplest, so a failing case shrinks well.
struct Writer {
    choices: std::vec::IntoIter<u8>,
}

/// What a statement may touch. An assertion holds because its body may not write what it reads.
#[derive(Clone)]
struct Scope {
    writable: Vec<String>,
    readable: Vec<String>,
    depth: usize,
}

impl Scope {
    fn without(&self, place: &str) -> Scope {
        let keep = |places: &[String]| places.iter().filter(|it| *it != place).cloned().collect();
        Scope { writable: keep(&self.writable), readable: keep(&self.readable), depth: self.depth + 1 }
    }

    fn reading(&self, place: &str) -> Scope {
        let mut inner = self.without(place);
        inner.readable.push(place.into());
        inner
    }
}

impl Writer {
    fn below(&mut self, count: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % count
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn expression(&mut self, scope: &Scope, depth: usize) -> String {
        match self.below(if depth == 0 { 2 } else { 4 }) {
            0 => (1 + self.below(9)).to_string(),
            1 => self.pick(&scope.readable),
            _ => {
                let operator = self.pick(&["+", "-", "^", "&", "|", "<", "=", "&&", "% 7 *", "/ 2 +"]);
                format!("({} {operator} {})", self.expression(scope, depth - 1), self.expression(scope, depth - 1))
            }
        }
    }

    fn block(&mut self, scope: &Scope) -> String {
        (0..=self.below(2)).map(|_| self.statement(scope) + "\n").collect()
    }

    fn statement(&mut self, scope: &Scope) -> String {
        let place = self.pick(&scope.writable);
        let value = self.expression(&scope.without(&place), 2);
        let (name, guarded) = (format!("t{}", scope.depth), scope.reading(&place));
        match self.below(if scope.depth < 3 { 11 } else { 3 }) {
            0 | 1 => format!("{place} {} {value}", self.pick(&["+=", "-=", "^="])),
            2 => format!("{place} <=> {}", self.pick(&scope.writable)),
            3 => format!("if {place} % 2 then {} else {} fi {place} % 2", self.block(&guarded), self.block(&guarded)),
            4 => format!("for {name} in ({}..1) do {} end", self.below(3), self.block(&scope.reading(&name))),
            5 => {
                let (first, second) = (self.block(&scope.reading(&name)), self.block(&scope.reading(&name)));
                format!(
                    "local int {name} = 0 from {name} = 0 do {first} loop {second} {name} += 1 until {name} = 2
                     delocal int {name} = 2"
                )
            }
            6 => {
                let [first, second, third, other] = [(); 4].map(|()| self.block(&guarded.reading(&name)));
                format!(
                    "local int {name} = {place} & 3 switch {name}
                     case 0 {first} case 1 {second} esac 1:0 break case 2 {third} esac 2 break
                     default {other} break hctiws {name} delocal int {name} = {place} & 3"
                )
            }
            7 => format!(
                "local int {name} = 0 {name} <=> {place} {} mix({name}, {value}) {name} <=> {place}
                 delocal int {name} = 0",
                self.pick(&["call", "uncall"])
            ),
            8 => format!(
                "construct Box {name} {name}.v ^= {place} {} {name}.v ^= {place} destruct {name}",
                self.block(&guarded)
            ),
            9 => format!(
                "local Box {name} = nil copy Box box {name} {place} += {value} uncopy Box box {name}
                 delocal Box {name} = nil"
            ),
            _ => format!("local int {name} = {value} call log::push({name}) delocal int {name} = 0"),
        }
    }
}

/// The store at the end of a program whose method `work` has this body.
fn store(work: &str, calls: &str) -> String {
    let program = format!(
        "class Box int v
         class Program int a int b int c int[] row Box box Stack log
             method main()
                 new int[3] row new Box box new Stack log
                 a += 3 b -= 8 c += 21 row[0] += 1 row[1] += 6 row[2] -= 5 box.v += 12
                 {calls}
             method mix(int n, int by) n += by n ^= 5
             method work() {work}"
    );
    let folder = Folder::with(&[("p.rplpp", &program)]);
    let ran = folder.run("run p.rplpp");
    assert_eq!((ran.code, ran.err.as_str()), (0, ""), "{program}\n{}", ran.out);
    ran.out[ran.out.find("<store>").unwrap()..ran.out.find("</store>").unwrap()].into()
}

#[test]
fn call_then_uncall_restores_the_store() {
    let before = store("skip", "");
    let changed = Cell::new(0);
    let config = Config { cases: CASES, failure_persistence: None, max_shrink_iters: 100, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&prop::collection::vec(any::<u8>(), 600), |choices| {
        let places: Vec<String> = PLACES.map(String::from).into();
        let scope = Scope { writable: places.clone(), readable: places, depth: 0 };
        let mut writer = Writer { choices: choices.into_iter() };
        let work: String = (0..3).map(|_| writer.block(&scope)).collect();

        changed.set(changed.get() + u32::from(store(&work, "call work()") != before));
        prop_assert_eq!(&store(&work, "call work() uncall work()"), &before, "{}", work);
        Ok(())
    });
    outcome.unwrap();
    assert_eq!(changed.get(), CASES, "a method that does nothing shows nothing");
}
