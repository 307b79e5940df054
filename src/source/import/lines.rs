//! The lines of a text stream, one at a time, with their numbers.

use std::io::{BufRead, Read};

use super::pasted::{Landmark, Margin, Wrapping};
use crate::source::Input;
use crate::text::fault::{Fault, Position};
use crate::text::{Diagnostic, unreadable};
use crate::trace::Stop;

const MOST_MIB: u64 = 256;

pub struct Lines {
    pub name: String,
    input: Box<dyn BufRead + Send>,
    /// The current line, without its end.
    pub text: String,
    pub number: u64,
    /// Whether the current line has an end. Only the last may lack one.
    pub is_whole: bool,
    margin: Option<Margin>,
    pub wrapping: Wrapping,
}

impl Lines {
    pub fn new(input: Input) -> Lines {
        let (name, input) = (input.name.clone(), Box::new(input.into_text()));
        Lines {
            name,
            input,
            text: String::new(),
            number: 0,
            is_whole: true,
            margin: None,
            wrapping: Wrapping::default(),
        }
    }

    /// For what a tool prints for people, which they pass on in logs and mail.
    pub fn pasted(input: Input, landmark: Landmark) -> Lines {
        Lines { margin: Some(Margin::new(landmark)), ..Lines::new(input) }
    }

    /// Moves to the next line, and says whether there is one.
    pub fn advance(&mut self) -> Result<bool, Diagnostic> {
        self.text.clear();
        let len = self.input.by_ref().take(MOST_MIB << 20).read_line(&mut self.text);
        let len = len.map_err(|error| unreadable(&self.name, &error))?;
        if len == 0 {
            return Ok(false);
        }
        self.number += 1;
        self.is_whole = self.text.ends_with('\n');
        self.text.truncate(len - usize::from(self.is_whole));
        if !self.is_whole && len as u64 == MOST_MIB << 20 {
            return Err(self.placed(&Fault::at(0, format!("this line is longer than {MOST_MIB} MiB"))));
        }
        if let Some(margin) = &mut self.margin {
            self.wrapping.observe(&self.text);
            self.text = margin.strip(&self.text);
        }
        Ok(true)
    }

    /// The error for a fault in the current line.
    pub fn placed(&self, fault: &Fault) -> Diagnostic {
        fault.in_file(&self.name, self.text.as_bytes(), Position::line(self.number))
    }

    /// The input has ended too soon; `detail` says in what.
    pub fn cut_short(&self, detail: &str) -> Stop {
        Stop::CutShort(format!("{} breaks off at line {}, {detail}", self.name, self.number))
    }
}
