// Cutting typed text into words.

module NAIVE-WORDS
  imports NAIVE-PHRASES

  syntax Bool ::= hasLine(String) [function, total]
  rule hasLine(Text) => findChar(Text, "\n", 0) >=Int 0

  syntax String ::= firstLine(String) [function] | laterLines(String) [function]
  rule firstLine(Text) => decode(substrString(Text, 0, findChar(Text, "\n", 0)))
  rule laterLines(Text) => after(Text, findChar(Text, "\n", 0) +Int 1)

  syntax String ::= after(String, Int) [function]
  rule after(Text, Count) => substrString(Text, Count, lengthString(Text))

  // Spaces, wide ones too, colons and quotes part words, and `//` starts a comment.
  syntax Words ::= words(String) [function] | cut(String, Int) [function]
  rule words(Text) => .Words requires Text ==String "" orBool findString(Text, "//", 0) ==Int 0
  rule words(Text) => cut(Text, findChar(Text +String " ", " \t\r:'\u3000\u00a0\ufeff", 0)) [owise]

  rule cut(Text, 0) => words(afterFirst(Text))
  rule cut(Text, End) => word(substrString(Text, 0, End)) words(after(Text, End)) [owise]

  syntax Word ::= word(String) [function]
  rule word(Text) => String2Int(Text) requires onlyDigits(Text)
  rule word(Text) => String2Int(Text)
    requires lengthString(Text) >Int 1 andBool findChar(Text, "-", 0) ==Int 0 andBool onlyDigits(afterFirst(Text))
  rule word(Text) => named(Text) [owise]

  // A stream gives bytes, so UTF-8's sequences are put together here. Anything else is left as it is.
  syntax String ::= decode(String) [function] | sequence(Int, Int, String, String) [function]
  rule decode("") => ""
  rule decode(Text) => sequence(code(Text) &Int 31, 1, afterFirst(Text), Text) requires code(Text) >>Int 5 ==Int 6
  rule decode(Text) => sequence(code(Text) &Int 15, 2, afterFirst(Text), Text) requires code(Text) >>Int 4 ==Int 14
  rule decode(Text) => sequence(code(Text) &Int 7, 3, afterFirst(Text), Text) requires code(Text) >>Int 3 ==Int 30
  rule decode(Text) => substrString(Text, 0, 1) +String decode(afterFirst(Text)) [owise]

  // The bits so far, how many bytes are to come, the text that has them, and the text from the first byte on.
  rule sequence(Bits, 0, Rest, _) => chrChar(Bits) +String decode(Rest)
    requires Bits <Int 55296 orBool (Bits >Int 57343 andBool Bits <=Int 1114111)
  rule sequence(Bits, Missing, Rest, Whole)
    => sequence(Bits *Int 64 +Int (code(Rest) &Int 63), Missing -Int 1, afterFirst(Rest), Whole)
    requires Missing >Int 0 andBool code(Rest) >>Int 6 ==Int 2
  rule sequence(_, _, _, Whole) => substrString(Whole, 0, 1) +String decode(afterFirst(Whole)) [owise]

  syntax Int ::= code(String) [function]
  rule code("") => 0
  rule code(Text) => ordChar(substrString(Text, 0, 1)) [owise]
endmodule
