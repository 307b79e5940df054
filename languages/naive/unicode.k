// The one part of this definition that K cannot express: ranges of characters beyond ASCII.
//
// kstep reads programs with this module in the place of NAIVE-NAMES. `kompile` leaves it out, as it does any
// module that nothing imports and that has rules, which this one has from the grammar.

module NAIVE-NAMES-PROGRAM-PARSING
  imports NAIVE-GRAMMAR

  // Letters of most scripts, kana and kanji among them, but not signs such as ≡ and ≤.
  // The ranges are U+00C0-1FFC, U+3005-D7A3, U+F900-FAD9, and the wide digits, wide letters and narrow kana.
  syntax lexical UnicodeLetter = r"[A-Za-z_À-ῼ々-힣豈-龎０-９Ａ-Ｚａ-ﾟ]"
  syntax Name ::= r"{UnicodeLetter}({UnicodeLetter}|[0-9])*" [token]

  // K's usual spaces and comments, and the wide space that Japanese keyboards give.
  syntax #Layout ::= r"[ \t\r\n　]" | r"//[^\r\n]*" | r"/\\*([^*]|\\*+[^*/])*\\*+/"
endmodule
