// What ROOPL++ programs look like. Nothing ends a statement, and line breaks mean nothing.

module ROOPL-GRAMMAR
  imports ID-SYNTAX
  imports STRING-SYNTAX
  imports UNSIGNED-INT-SYNTAX

  // The tokens of these sorts are given in ROOPL-SYNTAX, below.
  syntax Numeral [token]
  syntax EscapedText [token]
  syntax Text ::= String | EscapedText

  // A place is something that can be changed.
  syntax Variable ::= Id | Id "[" Exp "]" [format(%1%2%3%4)]
  syntax Place ::= Variable | Place "." Variable [format(%1%2%3)]

  // `>` separates priorities: what stands above it binds more tightly.
  syntax Exp ::= Int | Numeral | Place | "nil"
               | "(" Exp ")" [bracket]
               > "-" Exp
               > left: Exp "*" Exp | Exp "/" Exp | Exp "%" Exp
               > left: Exp "+" Exp | Exp "-" Exp
               > non-assoc: Exp "=" Exp | Exp "!=" Exp
               > non-assoc: Exp "<" Exp | Exp "<=" Exp | Exp ">" Exp | Exp ">=" Exp
               > left: Exp "&" Exp
               > left: Exp "^" Exp
               > left: Exp "|" Exp
               > left: Exp "&&" Exp
               > left: Exp "||" Exp
  syntax Exps ::= List{Exp, ","}

  syntax BaseType ::= "int" | Id
  syntax Type ::= BaseType | BaseType "[" "]" [format(%1%2%3)]

  // There is no plain assignment: it would forget the old value, and so could not be undone.
  syntax Update ::= "+=" | "-=" | "^="

  syntax Direction ::= "call" | "uncall"
  syntax Call ::= Direction Id "(" Exps ")"            [format(%1 %2%3%4%5)]
                | Direction Place "::" Id "(" Exps ")" [format(%1 %2%3%4%5%6%7)]

  // Wherever two paths join, an assertion tells which of them was taken. Run backwards, it is the test.
  syntax Stmt ::= "skip"
                | Place Update Exp
                | Place "<=>" Place
                | "if" Exp "then" Stmts "else" Stmts "fi" Exp
                | "from" Exp "do" Stmts "loop" Stmts "until" Exp
                | "for" Id "in" "(" Exp ".." Exp ")" "do" Stmts "end"
                | "switch" Place Arms "default" Stmts "break" "hctiws" Place
                | "local" Type Id "=" Exp Stmts "delocal" Type Id "=" Exp
                | "construct" Id Id Stmts "destruct" Id
                | "new" Id Place
                | "delete" Id Place
                | "new" BaseType "[" Exp "]" Place    [format(%1 %2%3%4%5 %6)]
                | "delete" BaseType "[" Exp "]" Place [format(%1 %2%3%4%5 %6)]
                | "copy" Type Place Place
                | "uncopy" Type Place Place
                | Call
                | "show" "(" Exp ")"   [format(%1%2%3%4)]
                | "print" "(" Text ")" [format(%1%2%3%4)]
  syntax Stmts ::= List{Stmt, ""}

  // An arm of a switch has several ways in and one way out, which is a fall-through, or else one way in and
  // several ways out, which is a fall-through backwards. A plain arm is of the first kind.
  syntax Arm ::= Entries "esac" Labels "break"
               | "case" Exp ":" Labels Exits "break"
  syntax Entry ::= "case" Exp Stmts
  syntax Exit ::= Stmts "esac" Exp
  syntax Arms ::= NeList{Arm, ""}
  syntax Entries ::= NeList{Entry, ""}
  syntax Exits ::= NeList{Exit, ""}
  syntax Labels ::= NeList{Exp, ":"}

  // Short forms. A macro is replaced before the run starts, so no other rule has to know of it.
  syntax Stmt ::= "if" Exp "then" Stmts "fi" Exp     [macro]
                | "from" Exp "do" Stmts "until" Exp   [macro]
                | "from" Exp "loop" Stmts "until" Exp [macro]
                | "from" Exp "until" Exp              [macro]
  syntax Arm ::= Entries "esac" Labels [macro]

  rule if Test then Then fi Assertion => if Test then Then else .Stmts fi Assertion
  rule from Assertion do Body until Test => from Assertion do Body loop .Stmts until Test
  rule from Assertion loop Body until Test => from Assertion do .Stmts loop Body until Test
  rule from Assertion until Test => from Assertion do .Stmts loop .Stmts until Test
  rule Cases:Entries esac Marks:Labels => Cases esac Marks break

  syntax Declaration ::= Type Id
  syntax Fields ::= List{Declaration, ""}
  syntax Parameters ::= List{Declaration, ","}
  syntax Method ::= "method" Id "(" Parameters ")" Stmts [format(%1 %2%3%4%5 %6)]
  syntax Methods ::= List{Method, ""}
  syntax Heading ::= Id | Id "inherits" Id
  syntax Class ::= "class" Heading Fields Methods
  syntax Program ::= List{Class, ""}
endmodule

// Programs are parsed with this module. Its tokens are kept from the rules, where they would hide K's variables.
module ROOPL-SYNTAX
  imports ROOPL-GRAMMAR

  syntax Id ::= r"[A-Za-z_][A-Za-z0-9_]*'[A-Za-z0-9_']*" [token]

  // 0xFF, 0b101 and 'A'.
  syntax Numeral ::= r"0[xX][0-9a-fA-F]+|0[bB][01]+|'([^'\\\\\\n]|\\\\['\\\"\\\\nt])'" [token]

  // A string with an escape that K's own strings lack: \' or three decimal digits.
  syntax lexical Plain = r"[^\\\"\\\\\\n]|\\\\[\\\"\\\\nt]"
  syntax lexical Escape = r"\\\\('|[01][0-9][0-9]|2[0-4][0-9]|25[0-5])"
  syntax EscapedText ::= r"\\\"({Plain})*({Escape})({Plain}|{Escape})*\\\"" [token]
endmodule

// What the literals stand for.
module ROOPL-LITERALS
  imports ROOPL-GRAMMAR
  imports INT
  imports K-EQUAL
  imports STRING

  syntax String ::= numeralText(Numeral)     [function, hook(STRING.token2string)]
                  | escapedText(EscapedText) [function, hook(STRING.token2string)]

  syntax Int ::= number(String) [function]
  rule number(S) => ordChar(unquote(S)) requires startsWithOneOf(S, "'")
  rule number(S) => String2Base(after(S, 2), #if startsWithOneOf(after(S, 1), "xX") #then 16 #else 2 #fi) [owise]

  syntax String ::= characters(Text) [function]
  rule characters(S:String) => S
  rule characters(T:EscapedText) => unquote(escapedText(T))

  syntax String ::= unquote(String)  [function]
                  | unescape(String) [function]
                  | escape(String)   [function] // What follows a backslash.
  rule unquote(S) => unescape(substrString(S, 1, lengthString(S) -Int 1))

  rule unescape("") => ""
  rule unescape(S) => escape(after(S, 1)) requires startsWithOneOf(S, "\\")
  rule unescape(S) => substrString(S, 0, 1) +String unescape(after(S, 1)) [owise]

  rule escape(S) => "\n" +String unescape(after(S, 1)) requires startsWithOneOf(S, "n")
  rule escape(S) => "\t" +String unescape(after(S, 1)) requires startsWithOneOf(S, "t")
  rule escape(S) => chrChar(String2Int(substrString(S, 0, 3))) +String unescape(after(S, 3))
    requires startsWithOneOf(S, "012")
  rule escape(S) => substrString(S, 0, 1) +String unescape(after(S, 1)) [owise]

  syntax String ::= after(String, Int) [function]
  rule after(S, Count) => substrString(S, Count, lengthString(S))

  syntax Bool ::= startsWithOneOf(String, String) [function]
  rule startsWithOneOf(S, Choices) => findChar(S, Choices, 0) ==Int 0
endmodule
