// From Scheme's text to its data. It goes line by line, so that each list knows its line, and so does an error.

requires "scheme-data.k"

module METALEVEL-SCHEME-READER
  imports METALEVEL-SCHEME-DATA

  // `readText` gives the top-level forms, each with its line.
  syntax KItem ::= readText(String) | forms(List) | located(Value, Int)
  rule <k> readText(Text) => parsed(scanned("", split(Text, "\n", .List), 0, .List), .List, .List, S) ...</k>
       <serial> S:Int => S +Int 1 </serial>

  syntax KItem ::= unreadable(Int, String)
  rule <k> unreadable(At, Why) => wrong(Why) ...</k> <line> _ => At </line>

  syntax List ::= split(String, String, List) [function]
  rule split(Text, Separator, Done) => Done ListItem(Text) requires findString(Text, Separator, 0) <Int 0
  rule split(Text, Separator, Done)
    => split(after(Text, findString(Text, Separator, 0) +Int lengthString(Separator)), Separator,
             Done ListItem(substrString(Text, 0, findString(Text, Separator, 0))))
    [owise]

  syntax String ::= after(String, Int)  [function]
                  | charAt(String, Int) [function]
  rule after(Text, Count) => substrString(Text, minInt(Count, lengthString(Text)), lengthString(Text))
  rule charAt(Text, At) => substrString(Text, At, At +Int 1) requires At <Int lengthString(Text)
  rule charAt(_, _) => "" [owise]

  syntax Bool ::= startsWith(String, String) [function]
                | consistsOf(String, String) [function]
  rule startsWith(Text, Prefix) => substrString(Text, 0, minInt(lengthString(Prefix), lengthString(Text))) ==String Prefix
  rule consistsOf("", _) => true
  rule consistsOf(Text, Allowed) => findChar(Allowed, charAt(Text, 0), 0) >=Int 0 andBool consistsOf(after(Text, 1), Allowed) [owise]

  // Scanning takes the rest of this line, the lines after it, its number and the tokens so far.
  syntax KItem ::= lexeme(KItem, Int) | mark(String) | prefix(String) | illegible(String)
  syntax List ::= scanned(String, List, Int, List)                 [function]
                | scannedAt(String, String, List, Int, List)       [function]
                | taken(KItem, Int, String, List, Int, List)       [function]
                | inString(String, String, Int, List, Int, List)   [function]
  rule scanned("", .List, _, Done) => Done
  rule scanned("", ListItem(Next:String) Later, Line, Done) => scanned(Next, Later, Line +Int 1, Done)
  rule scanned(Text, Later, Line, Done) => scannedAt(charAt(Text, 0), Text, Later, Line, Done) [owise]

  rule taken(Token, Length, Text, Later, Line, Done) => scanned(after(Text, Length), Later, Line, Done ListItem(lexeme(Token, Line)))

  rule scannedAt(";", _, Later, Line, Done) => scanned("", Later, Line, Done)
  rule scannedAt(C, Text, Later, Line, Done) => scanned(after(Text, 1), Later, Line, Done) requires consistsOf(C, " \t\r\f")
  rule scannedAt(_, Text, Later, Line, Done) => scanned(after(Text, lengthString(wideSpace)), Later, Line, Done)
    requires startsWith(Text, wideSpace)
  rule scannedAt(C, Text, Later, Line, Done) => taken(mark(C), 1, Text, Later, Line, Done) requires consistsOf(C, "()")
  rule scannedAt("#", Text, Later, Line, Done) => taken(mark("#("), 2, Text, Later, Line, Done) requires startsWith(Text, "#(")
  rule scannedAt("'", Text, Later, Line, Done) => taken(prefix("quote"), 1, Text, Later, Line, Done)
  rule scannedAt("`", Text, Later, Line, Done) => taken(prefix("quasiquote"), 1, Text, Later, Line, Done)
  rule scannedAt(",", Text, Later, Line, Done) => taken(prefix("unquote-splicing"), 2, Text, Later, Line, Done)
    requires startsWith(Text, ",@")
  rule scannedAt(",", Text, Later, Line, Done) => taken(prefix("unquote"), 1, Text, Later, Line, Done)
    requires notBool startsWith(Text, ",@")
  rule scannedAt("\"", Text, Later, Line, Done) => inString(after(Text, 1), "", Line, Later, Line, Done)
  rule scannedAt(_, Text, Later, Line, Done) => taken(atom(firstWord(Text)), lengthString(firstWord(Text)), Text, Later, Line, Done)
    [owise]

  syntax String ::= "wideSpace" [macro]
  rule wideSpace => "\u3000"

  // After `#\`, even a delimiter belongs to the word.
  syntax String ::= firstWord(String)     [function]
                  | wordFrom(String, Int) [function]
  rule firstWord(Text) => wordFrom(Text, minInt(3, lengthString(Text))) requires startsWith(Text, "#\\")
  rule firstWord(Text) => wordFrom(Text, 0) [owise]
  rule wordFrom(Text, At)
    => substrString(Text, 0, minInt(findChar(Text ++ " ", " \t\r\f()\";", At), findString(Text ++ wideSpace, wideSpace, At)))

  // The second argument is the string so far, and the third the line where it started.
  rule inString("", _, Opened, .List, _, Done) => Done ListItem(lexeme(illegible("this string is never closed"), Opened))
  rule inString("", Kept, Opened, ListItem(Next:String) Later, Line, Done) => inString(Next, Kept ++ "\n", Opened, Later, Line +Int 1, Done)
  rule inString(Text, Kept, _, Later, Line, Done) => taken(Kept, 1, Text, Later, Line, Done) requires startsWith(Text, "\"")
  rule inString(Text, Kept, Opened, Later, Line, Done)
    => inString(after(Text, 2), Kept ++ escaped(charAt(Text, 1)), Opened, Later, Line, Done)
    requires startsWith(Text, "\\") andBool escaped(charAt(Text, 1)) =/=String ""
  rule inString(Text, _, _, _, Line, Done)
    => Done ListItem(lexeme(illegible("the escape \\" ++ charAt(Text, 1) ++ " is not supported"), Line))
    requires startsWith(Text, "\\") andBool escaped(charAt(Text, 1)) ==String ""
  rule inString(Text, Kept, Opened, Later, Line, Done)
    => inString(after(Text, plainLength(Text)), Kept ++ substrString(Text, 0, plainLength(Text)), Opened, Later, Line, Done)
    [owise]

  syntax Int ::= plainLength(String) [function]
  rule plainLength(Text) => findChar(Text ++ "\"", "\"\\", 0)

  syntax String ::= escaped(String) [function]
  rule escaped("n") => "\n"
  rule escaped("t") => "\t"
  rule escaped("\"") => "\""
  rule escaped("\\") => "\\"
  rule escaped(_) => "" [owise]

  syntax KItem ::= atom(String) [function]
  rule atom(".") => mark(".") [priority(40)]
  rule atom("#t") => true [priority(40)]
  rule atom("#f") => false [priority(40)]
  rule atom("#\\space") => character(" ") [priority(40)]
  rule atom("#\\newline") => character("\n") [priority(40)]
  rule atom(Word) => character(after(Word, 2)) requires startsWith(Word, "#\\") andBool lengthString(Word) ==Int 3 [priority(40)]
  rule atom(Word) => illegible(Word ++ " is not supported") requires startsWith(Word, "#")
  rule atom(Word) => numberIn(Word) requires isNumeral(Word)
  rule atom(Word) => illegible(Word ++ " is not supported: the only numbers are integers") requires isFraction(unsigned(Word))
  rule atom(Word) => symbol(String2Id(Word)) [owise]

  syntax Bool ::= isNumeral(String)  [function]
                | isFraction(String) [function]
  rule isNumeral(Word) => unsigned(Word) =/=String "" andBool consistsOf(unsigned(Word), "0123456789")
  rule isFraction(Word)
    => consistsOf(Word, "0123456789./e") andBool findChar(Word, "./e", 0) >=Int 0 andBool findChar(Word, "0123456789", 0) >=Int 0
       andBool notBool consistsOf(charAt(Word, 0), "/e")

  syntax String ::= unsigned(String) [function]
  rule unsigned(Word) => after(Word, 1) requires startsWith(Word, "+") orBool startsWith(Word, "-")
  rule unsigned(Word) => Word [owise]

  syntax Int ::= numberIn(String) [function]
  rule numberIn(Word) => 0 -Int String2Int(unsigned(Word)) requires startsWith(Word, "-")
  rule numberIn(Word) => String2Int(unsigned(Word)) [owise]

  // Parsing takes the tokens left, the lists and quotation marks that are open, innermost first, and the forms so far.
  syntax KItem ::= opened(KItem, Int, List)
                 | parsed(List, List, List, Serial)             [function]
                 | placed(KItem, Int, List, List, List, Serial) [function]
  rule parsed(.List, .List, Done, _) => forms(Done)
  rule parsed(.List, _ ListItem(opened(_, Line, _)), _, _) => unreadable(Line, "the form that starts here never ends")
  rule parsed(ListItem(lexeme(illegible(Why), Line)) _, _, _, _) => unreadable(Line, Why)
  rule parsed(ListItem(lexeme(V:Value, Line)) Rest, Open, Done, S) => placed(V, Line, Rest, Open, Done, S)
  rule parsed(ListItem(lexeme(prefix(Name), Line)) Rest, Open, Done, S)
    => parsed(Rest, ListItem(opened(prefix(Name), Line, .List)) Open, Done, S)
  rule parsed(ListItem(lexeme(mark(Bracket), Line)) Rest, Open, Done, S)
    => parsed(Rest, ListItem(opened(mark(Bracket), Line, .List)) Open, Done, S)
    requires Bracket ==String "(" orBool Bracket ==String "#("
  rule parsed(ListItem(lexeme(mark("."), _)) Rest, ListItem(opened(mark("("), Line, Members)) Open, Done, S)
    => parsed(Rest, ListItem(opened(Members, Line, .List)) Open, Done, S)
    requires size(Members) >Int 0
  rule parsed(ListItem(lexeme(mark(")"), _)) Rest, ListItem(opened(Kind, Line, Members)) Open, Done, S)
    => placed(made(planOf(Kind, Members), onLine(Line, part(S, size(Rest)))), Line, Rest, Open, Done, S)
    requires planOf(Kind, Members) =/=K unspecified
  rule parsed(ListItem(lexeme(mark(Stray), Line)) _, _, _, _) => unreadable(Line, "this `" ++ Stray ++ "` is out of place") [owise]

  // After a dot, what came before it stands for the kind of bracket.
  syntax Value ::= planOf(KItem, List) [function]
  rule planOf(mark("("), Members) => list(Members)
  rule planOf(mark("#("), Members) => newVector(Members)
  rule planOf(Before:List, ListItem(Last:Value)) => improper(Before, Last)
  rule planOf(_, _) => unspecified [owise]

  rule placed(V:Value, Line, Rest, .List, Done, S) => parsed(Rest, .List, Done ListItem(located(V, Line)), S)
  rule placed(V, _, Rest, ListItem(opened(prefix(Name), Line, _)) Open, Done, S)
    => placed(made(list(ListItem(symbol(String2Id(Name))) ListItem(V)), onLine(Line, part(part(S, size(Rest)), size(Open)))),
              Line, Rest, Open, Done, S)
  rule placed(V, _, Rest, ListItem(opened(Kind, Line, Members)) Open, Done, S)
    => parsed(Rest, ListItem(opened(Kind, Line, Members ListItem(V))) Open, Done, S)
    [owise]
endmodule
