//! Tells an encoding from bytes.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, IBM866, KOI8_U, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251,
    WINDOWS_1252,
};

const COMMON_SYLLABLES: &str = "\
    가각간갈감값강같개객거건걸검것게겨격견결경계고곡곱공과관광교구국군권규균그극근글금급기길김까께끝나난날남내너널네\
    년념녕노논누눈는늘능니님다단달담답당대더던데도독동되된될두드든들등디따때또라락란람랑래략량러런럼렇레려력련렬로\
    록론료루류르른를름리린림마막만많말맞매머먼메며면명모목못몸무문물미민및바박반받발방배백버번범법변별병보복본부분\
    불브비빈사삭산살삼상새색생서석선설성세소속손수순술스습승시식신실심십아악안않알암앞애액야약양어억언얼업없었에여\
    역연열영예오온올와완왔외요용우운울움원월위유육으은을음응의이익인일읽임입있자작잔잘장재저적전절점접정제져조족존\
    종좋주죽준줄중즉증지직진질집째차착참창찾책처천철첫청체초총최추축출충취치친카코크큰키타태터테토통트특파판패페편\
    평포표품프피필하학한할함합항해했행향허험현형호화확환활회효후히";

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
    let (encoding, text) = match (japanese(SHIFT_JIS), japanese(EUC_JP)) {
        (None, None) if western => return Ok(WINDOWS_1252),
        (None, None) => {
            return match guess(None) {
                known if [SHIFT_JIS, EUC_JP].contains(&known) => Ok(known),
                _ if good > 0 => Ok(UTF_8),
                _ => Err("the text is not UTF-8, UTF-16, Shift_JIS, EUC-JP or Latin-1".into()),
            };
        }
        (Some(text), None) => (SHIFT_JIS, text),
        (None, Some(text)) => (EUC_JP, text),
        (Some(text), Some(_)) if guess(Some(b"jp")) == SHIFT_JIS => (SHIFT_JIS, text),
        (Some(_), Some(text)) if guess(Some(b"jp")) == EUC_JP => (EUC_JP, text),
        (Some(_), Some(_)) => return Err("the text is not UTF-8, and could be in several other encodings".into()),
    };
    // Other scripts misread as Japanese are all kanji. So are a few Japanese words, which must then have no rival.
    if text.contains(|c| ('\u{3041}'..='\u{30ff}').contains(&c)) {
        return Ok(encoding);
    }
    let is_long = text.chars().filter(|c| !c.is_ascii()).count() > 8;
    let is_read_as = |rival: &'static Encoding, fits: fn(&str) -> bool| {
        reading(rival, sample, whole).is_some_and(|text| fits(&text)).then_some(rival)
    };
    let rival = is_read_as(EUC_KR, is_korean)
        .or_else(|| [WINDOWS_1251, KOI8_U, IBM866].into_iter().find_map(|rival| is_read_as(rival, is_cyrillic)))
        .or_else(|| Some(guess(None)).filter(|known| is_long && [GBK, BIG5, EUC_KR].contains(known)))
        .or_else(|| Some(guess(None)).filter(|known| *known != encoding && text.contains(is_rare_kanji)));
    match rival {
        Some(rival) => Err(format!("the text looks like {} as much as {}", rival.name(), encoding.name())),
        None => Ok(encoding),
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

/// Those of the second level of JIS X 0208, and beyond.
fn is_rare_kanji(character: char) -> bool {
    ('\u{4e00}'..'\u{ff00}').contains(&character) && EUC_JP.encode(character.encode_utf8(&mut [0; 4])).0[0] >= 0xd0
}

/// Kanji misread as Korean give any of 2,350 syllables, of which real text uses mostly a few hundred.
fn is_korean(text: &str) -> bool {
    let letters: Vec<char> = text.chars().filter(|c| !c.is_ascii() && c.is_alphabetic()).collect();
    let common = letters.iter().filter(|&&letter| COMMON_SYLLABLES.contains(letter)).count();
    letters.iter().all(|letter| ('가'..='힣').contains(letter)) && common > 0 && common * 2 >= letters.len()
}

/// Kanji misread as Cyrillic have signs among the letters, or capitals in the middle of a word.
fn is_cyrillic(text: &str) -> bool {
    let is_word = |word: &str| {
        let has_one_case = word.chars().skip(1).all(char::is_lowercase) || word.chars().all(char::is_uppercase);
        let has_vowel = word.to_lowercase().contains(|c| "аеёиоуыэюяєії".contains(c));
        has_one_case && has_vowel && word.chars().all(|c| matches!(c, 'А'..='я' | 'ё' | 'є' | 'і' | 'ї'))
    };
    text.split(|c: char| c.is_ascii()).filter(|word| !word.is_empty()).all(is_word)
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
    let lacks_plain_letters = |word: &str| word.chars().count() > 1 && word.chars().all(|c| c >= 'À');
    !text.contains(|c| matches!(c, '\u{80}'..'\u{a0}' | '¤'))
        && !text.split(|c| !is_odd(c)).any(varied)
        && !text.split(|c: char| !c.is_alphabetic()).any(lacks_plain_letters)
}
