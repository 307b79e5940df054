//! Sends a frame in one write, with the 16 ANSI colours in their own codes.
//!
//! Crossterm writes them as entries of the 256-colour palette, which a 16-colour terminal lacks.

use std::io::{self, Write};

pub struct FrameWriter<W> {
    out: W,
    frame: Vec<u8>,
}

impl<W> FrameWriter<W> {
    pub fn new(out: W) -> FrameWriter<W> {
        FrameWriter { out, frame: Vec::new() }
    }
}

impl<W: Write> Write for FrameWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.frame.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let frame = respell(&String::from_utf8_lossy(&std::mem::take(&mut self.frame)));
        self.out.write_all(frame.as_bytes())?;
        self.out.flush()
    }
}

fn respell(frame: &str) -> String {
    let mut pieces = frame.split("\x1b[");
    let mut respelled = pieces.next().unwrap_or_default().to_string();
    for piece in pieces {
        respelled.push_str("\x1b[");
        let (parameters, rest) = piece.split_at(piece.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(0));
        match rest.starts_with('m') && parameters.contains("8;5;") {
            true => respelled.push_str(&basic_codes(&parameters.split(';').collect::<Vec<_>>()).join(";")),
            false => respelled.push_str(parameters),
        }
        respelled.push_str(rest);
    }
    respelled
}

fn basic_codes(mut parameters: &[&str]) -> Vec<String> {
    let mut codes = Vec::new();
    loop {
        let (code, len) = match parameters {
            [] => return codes,
            [layer @ ("38" | "48"), "5", index, ..] => {
                let first = if *layer == "38" { 30 } else { 40 };
                (
                    index
                        .parse::<u8>()
                        .ok()
                        .filter(|&index| index < 16)
                        .map(|index| first + index % 8 + index / 8 * 60),
                    3,
                )
            }
            ["38" | "48", "2", _, _, _, ..] => (None, 5),
            _ => (None, 1),
        };
        codes.push(code.map_or_else(|| parameters[..len].join(";"), |code| code.to_string()));
        parameters = &parameters[len..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_first_sixteen_colours_are_respelled() {
        assert_eq!(respell("\x1b[38;5;6;48;5;9m38;5;1m"), "\x1b[36;101m38;5;1m");
        for kept in ["\x1b[38;5;117;49mx", "\x1b[38;2;38;5;1;49m", "\x1b[38;5H酒"] {
            assert_eq!(respell(kept), kept);
        }
    }
}
