//! Turns files as people save them into UTF-8 with `\n` line ends.

mod detect;

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_8};

use super::Diagnostic;

const CHUNK_BYTES: usize = 64 * 1024;
/// A guess at a legacy encoding waits for the end of a line, but for no more than this.
const SAMPLE_BYTES: usize = 4096;

/// The text of a whole file. `name` is for the message.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    let mut reader = DecodingReader::new(io::empty());
    (reader.raw, reader.ended) = (bytes.to_vec(), true);
    let mut text = String::new();
    match reader.read_to_string(&mut text) {
        Ok(_) => Ok(text),
        Err(error) => Err(Diagnostic::new(format!("cannot read {name}: {error}"))),
    }
}

/// Decodes a stream as it arrives. Text before a fault is delivered first; the fault is an
/// [`io::ErrorKind::InvalidData`] error that names its line.
///
/// An end of input is not final, so a file that is still growing can be read again. For the same
/// reason, a character that the end cuts in two is held back.
pub struct DecodingReader<R> {
    input: R,
    /// Read but not yet decoded.
    raw: Vec<u8>,
    /// Whether `raw` is known to be all that is left.
    ended: bool,
    started: bool,
    /// None while all has been ASCII.
    decoder: Option<Decoder>,
    text: Vec<u8>,
    delivered: usize,
    after_return: bool,
    line: usize,
    fault: Option<String>,
}

impl<R: Read> DecodingReader<R> {
    pub fn new(input: R) -> DecodingReader<R> {
        DecodingReader {
            input,
            raw: Vec::new(),
            ended: false,
            started: false,
            decoder: None,
            text: Vec::new(),
            delivered: 0,
            after_return: false,
            line: 1,
            fault: None,
        }
    }

    /// Says whether there was more.
    fn read_raw(&mut self) -> io::Result<bool> {
        let held = self.raw.len();
        self.raw.resize(held + CHUNK_BYTES, 0);
        let count = self.input.read(&mut self.raw[held..]);
        self.raw.truncate(held + count.as_ref().map_or(0, |&count| count));
        Ok(count? > 0)
    }

    /// Decodes what it can of `raw`. Unless `drained`, it may wait for more evidence.
    fn decode_raw(&mut self, drained: bool) -> Result<(), String> {
        if !self.started {
            if self.raw.is_empty() || (self.raw.len() < 4 && !drained) {
                return Ok(());
            }
            self.started = true;
            if let Some((encoding, mark)) = detect::from_start(&self.raw)? {
                self.raw.drain(..mark);
                self.decoder = Some(encoding.new_decoder_without_bom_handling());
            }
        }
        let mut raw = std::mem::take(&mut self.raw);
        let used = self.decode_bytes(&raw, drained)?;
        raw.drain(..used);
        self.raw = raw;
        Ok(())
    }

    /// Says how many of `bytes` it used.
    fn decode_bytes(&mut self, bytes: &[u8], drained: bool) -> Result<usize, String> {
        let Some(decoder) = &mut self.decoder else {
            let (ascii, rest) = bytes.split_at(encoding_rs::Encoding::ascii_valid_up_to(bytes));
            // The detector judges by whole words, so the last one stays with what follows it.
            let word = ascii.iter().rev().take(32).take_while(|byte| byte.is_ascii_alphabetic()).count();
            let plain = ascii.len() - if rest.is_empty() { 0 } else { word };
            self.emit(&bytes[..plain])?;
            if rest.is_empty() || !(drained || rest.len() >= SAMPLE_BYTES || rest.contains(&b'\n')) {
                return Ok(plain);
            }
            let encoding = detect::from_sample(&bytes[plain..], self.ended)?;
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
            return Ok(plain + self.decode_bytes(&bytes[plain..], drained)?);
        };
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0);
        let mut text = String::with_capacity(room);
        let (result, used) = decoder.decode_to_string_without_replacement(bytes, &mut text, self.ended);
        let encoding = decoder.encoding();
        self.emit(text.as_bytes())?;
        match result {
            DecoderResult::Malformed(..) if encoding == UTF_8 => {
                Err("some bytes are not UTF-8, unlike the rest".into())
            }
            DecoderResult::Malformed(..) => Err(format!("some bytes are not {}, unlike the rest", encoding.name())),
            _ => Ok(used),
        }
    }

    /// Appends decoded text, with every kind of line end as `\n`.
    fn emit(&mut self, text: &[u8]) -> Result<(), String> {
        let zero = memchr::memchr(0, text);
        let (mut rest, start) = (&text[..zero.unwrap_or(text.len())], self.text.len());
        while !rest.is_empty() {
            if std::mem::take(&mut self.after_return) {
                rest = rest.strip_prefix(b"\n").unwrap_or(rest);
            }
            let end = memchr::memchr(b'\r', rest);
            self.text.extend_from_slice(&rest[..end.unwrap_or(rest.len())]);
            let Some(end) = end else { break };
            self.text.push(b'\n');
            self.after_return = true;
            rest = &rest[end + 1..];
        }
        self.line += memchr::memchr_iter(b'\n', &self.text[start..]).count();
        zero.map_or(Ok(()), |_| Err("a zero byte shows that this is not text".into()))
    }
}

impl<R: Read> BufRead for DecodingReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.delivered == self.text.len() {
            if let Some(fault) = &self.fault {
                let message = format!("line {}: {fault}; save the file as UTF-8 text", self.line);
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
            self.text.clear();
            self.delivered = 0;
            let drained = self.ended || !self.read_raw()?;
            if drained && self.raw.is_empty() {
                break;
            }
            self.fault = self.decode_raw(drained).err();
        }
        Ok(&self.text[self.delivered..])
    }

    fn consume(&mut self, amount: usize) {
        self.delivered = (self.delivered + amount).min(self.text.len());
    }
}

impl<R: Read> Read for DecodingReader<R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{EUC_JP, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
    use proptest::prelude::*;

    use super::*;

    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn check(bytes: &[u8], expected: &str) {
        assert_eq!(decode("f", bytes).unwrap(), expected);
        assert_eq!(io::read_to_string(DecodingReader::new(Trickle(bytes))).unwrap(), expected);
    }

    #[test]
    fn marks_and_line_ends_go() {
        check(b"\xef\xbb\xbfa\r\nb\rc\n\r\n", "a\nb\nc\n\n");
        check(b"", "");
        check(b"1", "1");
    }

    #[test]
    fn utf16_is_read_with_or_without_a_mark() {
        for text in ["\u{feff}x = \"酒🙂\";\r\n", "x = \"酒🙂\";\r\n"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                check(&text.encode_utf16().flat_map(order).collect::<Vec<u8>>(), "x = \"酒🙂\";\n");
            }
        }
    }

    #[test]
    fn legacy_encodings_are_told_apart() {
        for text in
            ["// 合計を求める\nint n;\n", "print(\"酒屋\");\n", "x = \"表示\"\n", "int\u{3000}x;\n", "\"日本語\"\n"]
        {
            for encoding in [UTF_8, SHIFT_JIS, EUC_JP] {
                check(&encoding.encode(text).0, text);
            }
        }
        for text in ["// café\n", "\"Größe\" \"déjà vu\"\n", "int\u{a0}x;\n", "\"Müller\"\n", "“hi” élève\n", "ação\n"]
        {
            check(&WINDOWS_1252.encode(text).0, text);
        }
    }

    #[test]
    fn what_cannot_be_read_is_refused_with_its_line() {
        let refusal = |bytes: &[u8]| decode("f", bytes).unwrap_err().message;
        assert!(refusal(&WINDOWS_1251.encode("x\n// сумма чисел\n").0).contains("line 2: the text is not UTF-8"));
        assert!(refusal(&["é酒é\n\n".as_bytes(), b"\xff\n"].concat()).contains("line 3: some bytes are not UTF-8"));
        assert!(refusal(&encoding_rs::GBK.encode("// 这个程序计算从一到五的和\n").0).contains("looks like GBK"));
        assert!(refusal(b"\x7fELF\x02\x01\x01\0\0\0\0\0").contains("not text"));
        assert!(refusal(b"\xff\xfe\0\0a\0\0\0").contains("UTF-32"));
    }

    #[test]
    fn a_short_word_in_another_script_is_not_taken_for_japanese() {
        let cyrillic = ["да", "итог", "ошибка", "Привет", "счётчик", "ИТОГ", "цикл по всем"];
        let korean = ["합계", "값", "안녕", "결과 출력", "변수", "테스트"];
        let others = [(encoding_rs::WINDOWS_1253, "τιμή"), (encoding_rs::WINDOWS_1255, "שלום")];
        let pages = [WINDOWS_1251, encoding_rs::KOI8_R, encoding_rs::IBM866];
        let cyrillic = pages.into_iter().flat_map(|page| cyrillic.map(|word| (page, word)));
        let all = cyrillic.chain(korean.map(|word| (encoding_rs::EUC_KR, word))).chain(others);
        let read = |(encoding, word): (&'static encoding_rs::Encoding, &str)| {
            let text = decode("f", &encoding.encode(&format!("x\nprint(\"{word}\");\n")).0).ok()?;
            Some(format!("{word} in {} as {text}", encoding.name()))
        };
        assert_eq!(all.filter_map(read).collect::<Vec<_>>(), [""; 0]);
        for word in ["合計", "変数", "結果", "在庫"] {
            [SHIFT_JIS, EUC_JP].iter().for_each(|encoding| check(&encoding.encode(word).0, word));
        }
    }

    proptest! {
        #[test]
        fn any_bytes_give_text_or_a_message(bytes in prop::collection::vec(any::<u8>(), 0..40)) {
            match decode("f", &bytes) {
                Ok(text) => prop_assert!(!text.contains(['\r', '\0'])),
                Err(error) => prop_assert!(error.message.contains("line ")),
            }
        }
    }
}
