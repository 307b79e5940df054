//! The events of a proof trace, as the interpreter writes them.

use std::io::{self, BufRead, BufReader, Read};

use super::event::{Event, Events, bare};
use super::symbols::Symbols;
use super::tags::{Tag, Tags};
use crate::kore::decode;
use crate::source::Input;
use crate::source::import::kterms::Substitution;
use crate::term::{Term, with_stack};
use crate::text::{Diagnostic, unreadable};
use crate::trace::Stop;

const VERSION: u32 = 13;
const TERM_MAGIC: [u8; 4] = *b"\x7fKR2";
const MOST_TEXT_MIB: u64 = 256;

/// Each event starts with eight copies of one of these.
const CONFIGURATION: u8 = 0xff;
const RULE: u8 = 0x22;
const CONDITION: u8 = 0xee;
const CONDITION_EXIT: u8 = 0x33;
const FUNCTION: u8 = 0xdd;
const FUNCTION_EXIT: u8 = 0x55;
const HOOK: u8 = 0xaa;
const NO_MATCH: u8 = 0x44;
/// The arguments of a call end with eight of these.
const FUNCTION_END: u8 = 0x11;
const HOOK_RESULT: u8 = 0xbb;

/// Four letters and a small version number. The other two are the pieces of a trace that was written in chunks.
pub fn recognises(head: &[u8]) -> bool {
    ["HINT", "PTRC", "CHNK"].iter().any(|magic| matches!(head.strip_prefix(magic.as_bytes()), Some([_, 0, 0, 0, ..])))
}

pub struct Binary {
    name: String,
    input: BufReader<Box<dyn Read + Send>>,
    tags: Tags,
    /// How much has been read, and how much had been before the latest event.
    offset: u64,
    start: u64,
}

impl Binary {
    pub fn new(input: Input, tags: Tags) -> Result<Binary, Stop> {
        let (name, input) = (input.name.clone(), BufReader::new(Box::new(input.into_bytes()) as Box<_>));
        let mut binary = Binary { name, input, tags, offset: 0, start: 0 };
        let refusal = match (&binary.bytes()?, u32::from_le_bytes(binary.bytes()?)) {
            (b"HINT", VERSION) => return Ok(binary),
            (b"HINT", other) => {
                format!("a proof trace of version {other}, and only version {VERSION} is read in binary")
            }
            _ => "one chunk of a proof trace, and kstep reads only a trace that was written whole".into(),
        };
        let printing = "`kore-proof-trace --verbose --expand-terms` prints a whole trace of any version for kstep";
        Err(Diagnostic::new(format!("{} is {refusal}", binary.name)).note(printing).into())
    }

    fn failed(&self, error: &io::Error) -> Stop {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => self.cut_short("inside an event"),
            _ => unreadable(&self.name, error).into(),
        }
    }

    fn peek(&mut self) -> Result<Option<u8>, Stop> {
        let first = self.input.fill_buf().map(|held| held.first().copied());
        first.map_err(|error| self.failed(&error))
    }

    fn bytes<const LEN: usize>(&mut self) -> Result<[u8; LEN], Stop> {
        let mut bytes = [0; LEN];
        self.input.read_exact(&mut bytes).map_err(|error| self.failed(&error))?;
        self.offset += LEN as u64;
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u64, Stop> {
        self.bytes().map(u64::from_le_bytes)
    }

    fn flag(&mut self) -> Result<bool, Stop> {
        self.bytes().map(|[byte]| byte != 0)
    }

    fn expect<const LEN: usize>(&mut self, wanted: [u8; LEN], what: &str) -> Result<(), Stop> {
        let fits = self.bytes()? == wanted;
        if fits { Ok(()) } else { Err(self.mismatch(format!("expected {what} before byte {}", self.offset))) }
    }

    /// Text that ends with a zero byte, after `len` others if that is given.
    fn text(&mut self, len: Option<u64>) -> Result<Vec<u8>, Stop> {
        let (mut text, most) = (Vec::new(), MOST_TEXT_MIB << 20);
        let read = match len {
            Some(len) => self.input.by_ref().take(len.min(most) + 1).read_to_end(&mut text),
            None => self.input.by_ref().take(most + 1).read_until(0, &mut text),
        };
        let read = read.map_err(|error| self.failed(&error))? as u64;
        self.offset += read;
        match text.pop() {
            _ if read > most => Err(self.placed(format!("this has a text of more than {MOST_TEXT_MIB} MiB")).into()),
            Some(0) if len.is_none_or(|len| read > len) => Ok(text),
            _ if len.is_some_and(|len| read > len) => Err(self.mismatch("a string does not end where it says".into())),
            _ => Err(self.cut_short("inside an event")),
        }
    }

    fn name(&mut self) -> Result<String, Stop> {
        self.text(None).map(|text| String::from_utf8_lossy(&text).into())
    }

    fn mismatch(&self, cause: String) -> Stop {
        self.placed(super::mismatch(&cause)).into()
    }

    fn term(&mut self, symbols: &mut Symbols) -> Result<Term, Stop> {
        self.expect(TERM_MAGIC, "a term")?;
        self.pattern(symbols)
    }

    fn pattern(&mut self, symbols: &mut Symbols) -> Result<Term, Stop> {
        self.expect([1], "a symbol")?;
        let number = u32::from_le_bytes(self.bytes()?);
        match self.tags.get(number) {
            Some(Tag::Symbol { name, arity }) => {
                let arguments = with_stack(|| (0..arity).map(|_| self.pattern(symbols)).collect::<Result<_, _>>())?;
                symbols.apply(&name, arguments).map_err(|cause| self.placed(cause).into())
            }
            Some(Tag::Value { sort }) => {
                self.expect([0], "a string")?;
                let len = self.count()?;
                let bytes = self.text(Some(len))?;
                let unicode = str::from_utf8(&bytes).ok().filter(|_| &*sort != "SortBytes");
                let text = unicode.map_or_else(|| bytes.iter().copied().map(char::from).collect(), String::from);
                Ok(symbols.token(&sort, &text))
            }
            None => Err(self.mismatch(format!("the definition has no symbol number {number}"))),
        }
    }

    /// The terms before eight copies of `end`.
    fn arguments(&mut self, symbols: &mut Symbols, end: u8) -> Result<Vec<Term>, Stop> {
        let mut arguments = Vec::new();
        while self.peek()? == Some(TERM_MAGIC[0]) {
            arguments.push(self.term(symbols)?);
        }
        self.expect([end; 8], "the end of the arguments").map(|()| arguments)
    }

    fn ordinal_and_values(&mut self, symbols: &mut Symbols) -> Result<(usize, Substitution), Stop> {
        let (ordinal, mut values) = (self.count()? as usize, Substitution::default());
        for _ in 0..self.count()? {
            let variable = symbols.configurations.vocabulary.variable(&decode(&self.name()?, "Var"));
            values.insert(variable, self.term(symbols)?);
        }
        Ok((ordinal, values))
    }
}

impl Events for Binary {
    /// A term does not give its length, so even one that is not wanted has to be read.
    fn next(&mut self, symbols: &mut Symbols, _: &dyn Fn(Option<usize>) -> bool) -> Result<Option<Event>, Stop> {
        let Some(kind) = self.peek()? else { return Ok(None) };
        self.start = self.offset;
        self.expect([kind; 8], "the mark of an event")?;
        Ok(Some(match kind {
            CONFIGURATION => Event::Configuration(self.term(symbols)?),
            RULE => self.ordinal_and_values(symbols).map(|(ordinal, values)| Event::Rule { ordinal, values })?,
            CONDITION => {
                self.ordinal_and_values(symbols).map(|(ordinal, values)| Event::Condition { ordinal, values })?
            }
            CONDITION_EXIT => self.count().and_then(|_| self.flag()).map(|holds| Event::ConditionExit { holds })?,
            FUNCTION_EXIT => self.count().and_then(|_| self.flag()).map(|is_tail| Event::FunctionExit { is_tail })?,
            NO_MATCH => Event::NoMatch { name: bare(&self.name()?) },
            FUNCTION => {
                let (name, is_root) = (bare(&self.name()?), self.name()?.is_empty());
                self.arguments(symbols, FUNCTION_END).map(|_| Event::Function { name, is_root })?
            }
            HOOK => {
                let (_hook, name, is_root) = (self.name()?, bare(&self.name()?), self.name()?.is_empty());
                let arguments = self.arguments(symbols, HOOK_RESULT)?;
                Event::Hook { name, is_root, arguments, result: self.term(symbols)? }
            }
            _ => return Err(self.placed("this is no event of a proof trace".into()).into()),
        }))
    }

    fn placed(&self, message: String) -> Diagnostic {
        Diagnostic::new(format!("{}, in the event at byte {}: {message}", self.name, self.start))
    }

    fn cut_short(&self, detail: &str) -> Stop {
        Stop::CutShort(format!("{} breaks off after byte {}, {detail}", self.name, self.offset))
    }
}
