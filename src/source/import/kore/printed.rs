//! The events of a proof trace, as `kore-proof-trace --verbose --expand-terms` prints them.

use super::event::{Event, Events, bare};
use super::symbols::Symbols;
use crate::kore::{Pattern, Scanner, decode};
use crate::source::import::kterms::Substitution;
use crate::source::import::lines::Lines;
use crate::term::Term;
use crate::text::Diagnostic;
use crate::text::fault::{Fault, Parsed, Position};
use crate::trace::Stop;

const EVENTS: [&str; 11] = [
    "version",
    "config",
    "rule",
    "function",
    "function exit",
    "hook",
    "hook result",
    "arg",
    "side condition entry",
    "side condition exit",
    "pattern matching failure",
];

pub fn recognises(start: &str) -> bool {
    let mut lines = start.trim_start().lines();
    let version = lines.next().and_then(|line| line.strip_prefix("version: "));
    let event = lines.next().and_then(|line| line.split_once(": ")).map(|(event, _)| event);
    version.is_some_and(|it| it.trim().parse::<u32>().is_ok()) && event.is_some_and(|event| EVENTS.contains(&event))
}

pub struct Printed {
    lines: Lines,
    /// The first line of the latest event.
    heading: u64,
    /// The hooks whose results have not come, each with whether it is a root and its arguments.
    /// Before version 13, the events for an argument came between the two.
    hooks: Vec<(String, bool, Vec<Term>)>,
}

impl Printed {
    pub fn new(lines: Lines) -> Printed {
        Printed { lines, heading: 0, hooks: Vec::new() }
    }

    fn event(&mut self, symbols: &mut Symbols, wants: &dyn Fn(Option<usize>) -> bool) -> Result<Event, Stop> {
        let line = &self.lines.text;
        if line.starts_with("  arg:") && wants(None) {
            let argument = self.term(symbols, "  arg:".len()).map_err(|fault| self.stop(&fault))?;
            self.hooks.last_mut().into_iter().for_each(|(.., arguments)| arguments.push(argument.clone()));
        }
        if line.is_empty() || line.starts_with(' ') {
            return Ok(Event::Other);
        }
        let Some((event, rest)) = line.split_once(':').filter(|(event, _)| EVENTS.contains(event)) else {
            return Err(self.stop(&Fault::at(0, "this is no event of a proof trace")));
        };
        let term = |symbols| self.term(symbols, event.len() + 1).map_err(|fault| self.stop(&fault));
        Ok(match event {
            "config" => Event::Configuration(term(symbols)?),
            "rule" | "side condition entry" => return self.with_values(event == "rule", symbols, wants),
            "side condition exit" => Event::ConditionExit { holds: rest.ends_with("true") },
            "function" => Event::Function { name: bare(rest), is_root: rest.ends_with(" ()") },
            "function exit" => Event::FunctionExit { is_tail: rest.ends_with(" tail") },
            "pattern matching failure" => Event::NoMatch { name: bare(rest) },
            "hook" if wants(None) => {
                let name = bare(rest.split_whitespace().nth(1).unwrap_or_default());
                self.hooks.push((name, rest.ends_with(" ()"), Vec::new()));
                Event::Other
            }
            "hook result" if wants(None) => {
                let result = term(symbols)?;
                let hook = |(name, is_root, arguments)| Event::Hook { name, is_root, arguments, result };
                self.hooks.pop().map_or(Event::Other, hook)
            }
            _ => Event::Other,
        })
    }

    /// `rule: ORDINAL COUNT` or the like, and a line for each of that many variables.
    fn with_values(
        &mut self,
        is_rule: bool,
        symbols: &mut Symbols,
        wants: &dyn Fn(Option<usize>) -> bool,
    ) -> Result<Event, Stop> {
        let (_, rest) = self.lines.text.split_once(':').unwrap_or_default();
        let mut numbers = rest.split_whitespace().map(|word| word.parse::<usize>().ok());
        let Some((ordinal, count)) = numbers.next().flatten().zip(numbers.next().flatten()) else {
            return Err(self.stop(&Fault::at(0, "expected the numbers of the rule and of its variables")));
        };
        if !self.lines.is_whole {
            return Err(self.cut_short(""));
        } else if !wants(is_rule.then_some(ordinal)) {
            return Ok(Event::Other);
        }
        let mut values = Substitution::default();
        for _ in 0..count {
            if !self.lines.advance()? {
                return Err(self.cut_short(""));
            }
            let (variable, value) = self.binding(symbols).map_err(|fault| self.stop(&fault))?;
            values.insert(variable, value);
        }
        Ok(if is_rule { Event::Rule { ordinal, values } } else { Event::Condition { ordinal, values } })
    }

    /// `Name = kore[..]`
    fn binding(&self, symbols: &mut Symbols) -> Parsed<(Term, Term)> {
        let mut scanner = Scanner::new(&self.lines.text, 0);
        let variable = symbols.configurations.vocabulary.variable(&decode(scanner.name()?, "Var"));
        scanner.expect(b'=')?;
        Ok((variable, self.term(symbols, scanner.offset)?))
    }

    /// `kore[..]`, from `offset` of the current line.
    fn term(&self, symbols: &mut Symbols, offset: usize) -> Parsed<Term> {
        let mut scanner = Scanner::new(&self.lines.text, offset);
        scanner.name()?;
        scanner.expect(b'[')?;
        if scanner.peek().is_some_and(|first| first.is_ascii_digit()) {
            let mend = "open the binary file itself, or print it with `--expand-terms`";
            return Err(Fault::at(scanner.offset, format!("the trace gives only the sizes of terms; {mend}")));
        }
        let term = symbols.term(&Pattern::read(&mut scanner)?)?;
        scanner.expect(b']').map(|()| term)
    }

    /// A fault in a last line without an end only means that the trace is cut short.
    fn stop(&self, fault: &Fault) -> Stop {
        if self.lines.is_whole { self.lines.placed(fault).into() } else { self.cut_short("") }
    }
}

impl Events for Printed {
    fn next(&mut self, symbols: &mut Symbols, wants: &dyn Fn(Option<usize>) -> bool) -> Result<Option<Event>, Stop> {
        while self.lines.advance()? {
            self.heading = self.lines.number;
            let is_inside_event = self.lines.text.is_empty() || self.lines.text.starts_with(' ');
            let event = self.event(symbols, wants)?;
            if !is_inside_event {
                return Ok(Some(event));
            }
        }
        Ok(None)
    }

    fn placed(&self, message: String) -> Diagnostic {
        Fault::at(0, message).in_file(&self.lines.name, &[], Position::line(self.heading))
    }

    fn cut_short(&self, detail: &str) -> Stop {
        self.lines.cut_short(detail)
    }
}
