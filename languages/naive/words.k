// Reading lines, and cutting them into words.

module NAIVE-WORDS
  imports NAIVE-PHRASES

  // The next line of standard input with its line break, if it has one. At the end of the input it is empty.
  syntax String ::= "readLine" [function, impure] | readOn(String, IOString) [function, impure]
  rule readLine => readOn("", #read(#stdin, 1))
  rule readOn(Bytes, Next:String) => readOn(Bytes +String Next, #read(#stdin, 1))
    requires Next =/=String "" andBool Next =/=String "\n"
  rule readOn(Bytes, "\n") => asText(Bytes) +String "\n"
  rule readOn(Bytes, _) => asText(Bytes) [owise]

  syntax String ::= firstLine(String) [function] | laterLines(String) [function]
  rule firstLine(Text) => substrString(Text, 0, findChar(Text +String "\n", "\n", 0))
  rule laterLines(Text) => after(Text, minInt(lengthString(Text), lengthString(firstLine(Text)) +Int 1))

  syntax String ::= after(String, Int) [function]
  rule after(Text, Count) => substrString(Text, Count, lengthString(Text))

  syntax String ::= quotedText(Quoted) [function, total, hook(STRING.token2string)]

  // In a command's definition a colon makes the next word a parameter. In a command, it is only a space.
  syntax Words ::= pattern(String) [function] | typed(String) [function]
  rule pattern(Text) => words(replaceAll(replaceAll(replaceAll(Text, "\u3000", " "), "\u00a0", " "), "\ufeff", " "))
  rule typed(Text) => pattern(replaceAll(Text, ":", " "))

  // Spaces and quotes part words, and `//` starts a comment.
  syntax Words ::= words(String) [function] | cut(String, Int) [function] | withParameter(Words) [function, total]
  rule words(Text) => .Words requires Text ==String "" orBool findString(Text, "//", 0) ==Int 0
  rule words(Text) => withParameter(words(afterFirst(Text))) requires findChar(Text, ":", 0) ==Int 0
  rule words(Text) => cut(Text, findChar(Text +String " ", " \t\r\n:'", 0)) [owise]

  rule cut(Text, 0) => words(afterFirst(Text))
  rule cut(Text, End) => word(substrString(Text, 0, End)) words(after(Text, End)) [owise]

  rule withParameter(Name:Name Others:Words) => parameter(Name) Others
  rule withParameter(Others) => Others [owise]

  syntax Word ::= word(String) [function]
  rule word(Text) => String2Int(Text) requires onlyDigits(Text)
  rule word(Text) => String2Int(Text)
    requires lengthString(Text) >Int 1 andBool findChar(Text, "-", 0) ==Int 0 andBool onlyDigits(afterFirst(Text))
  rule word(Text) => named(Text) [owise]

  // Input comes as bytes. So are K's own strings, but kstep's are characters: for those, UTF-8's sequences are put
  // together, and anything else is left as it is. The test is not of a constant, which `kompile` would count itself.
  syntax String ::= asText(String) [function]
  rule asText(Bytes) => decode(Bytes) requires lengthString(Bytes +String "\u3000") ==Int lengthString(Bytes) +Int 1
  rule asText(Bytes) => Bytes [owise]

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
