//! Tells an encoding from bytes.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding that the start of a file declares by a byte-order mark or betrays by its zero
/// bytes, and the length of the mark.
pub fn from_start(start: &[u8]) -> Result<Option<(&'static Encoding, usize)>, String> {
    if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff") {
        return Err("the text is in UTF-32".into());
    }
    let pairs = start[..start.len().min(512)].as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    let mostly_zero = |side: usize| zeros(side) * 4 > pairs.len() && zeros(side) > zeros(1 - side) * 4;
    let unmarked = [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|&(side, _)| mostly_zero(side));
    Ok(Encoding::for_bom(start).or(unmarked.map(|(_, encoding)| (encoding, 0))))
}

/// The encoding of `sample`, which starts at or before a text's first byte outside ASCII, and may
/// stop inside a character unless it is `whole`.
pub fn from_sample(sample: &[u8], whole: bool) -> Result<&'static Encoding, String> {
    let valid = std::str::from_utf8(sample).map_or_else(|error| error.valid_up_to(), str::len);
    // A file that is UTF-8 but for a few bytes is damaged, and any other reading would garble it.
    let wide = |chunk: std::str::Utf8Chunk<'_>| chunk.valid().chars().filter(|c| !c.is_ascii()).count();
    let good: usize = sample.utf8_chunks().map(wide).sum();
    let bad = sample.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let cut_short = !whole && std::str::from_utf8(&sample[valid..]).is_err_and(|error| error.error_len().is_none());
    if bad == 0 || cut_short || good > bad * 2 {
        return Ok(UTF_8);
    }

    let western = reading(WINDOWS_1252, sample, whole).is_some_and(|text| is_western(&text));
    let japanese = |encoding: &'static Encoding| {
        reading(encoding, sample, whole).filter(|text| is_japanese(text) && !(western && is_misread_accents(text)))
    };
    let guess = |region: Option<&[u8]>| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(sample, whole);
        detector.guess(region, Utf8Detection::Deny)
    };
    match (japanese(SHIFT_JIS), japanese(EUC_JP)) {
        (None, None) if western => Ok(WINDOWS_1252),
        (None, None) => match guess(None) {
            known if [SHIFT_JIS, EUC_JP].contains(&known) => Ok(known),
            _ if good > 0 => Ok(UTF_8),
            _ => Err("the text is not UTF-8, UTF-16, Shift_JIS, EUC-JP or Latin-1".into()),
        },
        (Some(text), None) | (None, Some(text)) if lacks_kana(&text) && [GBK, BIG5, EUC_KR].contains(&guess(None)) => {
            Err(format!("the text looks like {}, which kstep does not read", guess(None).name()))
        }
        (Some(_), None) => Ok(SHIFT_JIS),
        (None, Some(_)) => Ok(EUC_JP),
        (Some(_), Some(_)) => Some(guess(Some(b"jp")))
            .filter(|known| [SHIFT_JIS, EUC_JP].contains(known))
            .ok_or("the text could be Shift_JIS or EUC-JP".into()),
    }
}

fn reading(encoding: &'static Encoding, sample: &[u8], whole: bool) -> Option<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(sample.len() * 3 + 8);
    let (result, _) = decoder.decode_to_string_without_replacement(sample, &mut text, whole);
    (result == encoding_rs::DecoderResult::InputEmpty).then_some(text)
}

/// Other encodings misread as Japanese give half-width kana and characters for private use.
fn is_japanese(text: &str) -> bool {
    let odd = text.chars().filter(|c| matches!(c, '\u{80}' | '\u{e000}'..='\u{f8ff}' | '\u{ff61}'..='\u{ff9f}'));
    odd.count() * 4 < text.chars().filter(|c| !c.is_ascii()).count()
}

/// Chinese and Korean misread as Japanese are all kanji. So are a few Japanese words, which prove nothing.
fn lacks_kana(text: &str) -> bool {
    text.chars().filter(|c| !c.is_ascii()).count() > 8 && !text.contains(|c| ('\u{3041}'..='\u{30ff}').contains(&c))
}

/// Accents and curly quotes misread as Japanese give stray kanji: inside Latin words, or rare ones.
fn is_misread_accents(text: &str) -> bool {
    let characters: Vec<char> = text.chars().collect();
    characters.iter().enumerate().filter(|(_, character)| !character.is_ascii()).all(|(at, &character)| {
        let near = &characters[at.saturating_sub(1)..characters.len().min(at + 2)];
        let is_rare = SHIFT_JIS.encode(character.encode_utf8(&mut [0; 4])).0[0] >= 0xe0;
        ('\u{4e00}'..'\u{ff00}').contains(&character) && (is_rare || near.iter().any(char::is_ascii_alphabetic))
    })
}

/// Western text has its accents among plain letters; other encodings misread as it have long runs.
fn is_western(text: &str) -> bool {
    let is_odd = |c: char| !c.is_ascii() && c != '\u{a0}';
    let varied = |run: &str| run.chars().zip(run.chars().skip(1)).filter(|(a, b)| a != b).count() >= 3;
    !text.contains(|c| ('\u{80}'..'\u{a0}').contains(&c)) && !text.split(|c| !is_odd(c)).any(varied)
}
