// What a file of meta-level modules looks like.

module METALEVEL-GRAMMAR
  imports BOOL-SYNTAX
  imports ID-SYNTAX
  imports STRING-SYNTAX
  imports UNSIGNED-INT-SYNTAX

  // A module does nothing until it is composed. Each `compose` makes a meta-level of its own, and asks it things.
  syntax Program ::= List{Section, ""}
  syntax Section ::= "module" Id "{" Declarations "}"
                   | "module" Id "=" Sum ";"
                   | "compose" Sum "{" Commands "}"
                   | SchemeText
  syntax Sum ::= NeList{Id, "+"}
  syntax SchemeText [token]

  // `of` names a nonterminal. An attribute may also be `of` one constructor.
  syntax Declarations ::= List{Declaration, ""}
  syntax Declaration ::= "constructor" Id "(" Children ")" "of" Id ";"
                       | "attribute" Ids "of" Ids ";"
                       | "function" Id "(" Ids ")" "=" Exp ";"
                       | Id ":" Target ":=" Exp ";"
  syntax Ids ::= List{Id, ","}
  syntax Children ::= List{Child, ","}
  syntax Child ::= Id | Id ":" Id [format(%1%2 %3)]

  // A rule defines an attribute of its own node, which is synthesised, or of a node below, which inherits it.
  syntax Target ::= Id | Id "." Target [format(%1%2%3)]

  syntax Commands ::= List{Command, ""}
  syntax Command ::= "let" Id "=" Exp ";" [strict(2)]
                   | "print" Exps ";"

  // Rules are written in a small language of functions.
  // `>` separates priorities, and `strict` has K evaluate the arguments first.
  syntax Literal ::= Int | String | Bool
  syntax Exp ::= Literal | Id | "self"
               | "(" Exp ")" [bracket]
               | "[" Exps "]"
               | "{" Exps "}"
               | "[" Exp "for" Id "in" Exp Filter "]" [strict(3)]
               | "{" Exp "for" Id "in" Exp Filter "}"
               > Exp "." Id       [strict(1), format(%1%2%3), group(postfix)]
               | Exp "(" Exps ")" [strict(1), format(%1%2%3%4), group(postfix)]
               | Exp "[" Exp "]"  [seqstrict, format(%1%2%3%4), group(postfix)]
               > "-" Exp          [strict]
               > left: Exp "*" Exp [seqstrict, group(multiplying)] | Exp "/" Exp [seqstrict, group(multiplying)]
               > left: Exp "+" Exp [seqstrict, group(adding)] | Exp "-" Exp [seqstrict, group(adding)]
               > non-assoc: Exp "==" Exp [seqstrict, group(comparing)] | Exp "!=" Exp [seqstrict, group(comparing)]
                          | Exp "<" Exp  [seqstrict, group(comparing)] | Exp "<=" Exp [seqstrict, group(comparing)]
                          | Exp ">" Exp  [seqstrict, group(comparing)] | Exp ">=" Exp [seqstrict, group(comparing)]
               > "not" Exp
               > left: Exp "and" Exp
               > left: Exp "or" Exp
               > "if" Exp "then" Exp "else" Exp [strict(1)]
               | "let" Id "=" Exp "in" Exp      [strict(2)]
               | "fun" Ids "->" Exp
               | "lazy" Exp
  syntax Exps ::= List{Exp, ","}
  syntax Filter ::= "where" Exp

  // Short forms. A macro is replaced before the run starts.
  syntax Exp ::= "[" Exp "for" Id "in" Exp "]" [macro]
               | "{" Exp "for" Id "in" Exp "}" [macro]
  rule [Item for Name in Source] => [Item for Name in Source where true]
  rule {Item for Name in Source} => {Item for Name in Source where true}
endmodule

// Tuples and lists as the method's mathematics writes them. In a rule these would be confused with K's own
// commas, colons and bars, so only notation.k sees them.
module METALEVEL-NOTATION-GRAMMAR
  imports METALEVEL-GRAMMAR

  syntax Exp ::= "(" Exp "," Exps ")" [macro, symbol(tupleOf)]
               | "|" Exp "|"          [macro, symbol(lengthOf)]
               | "#" Int Exp          [macro, symbol(partOf), group(selecting)]
               | Exp ":" Exp          [macro, symbol(prepended), group(joining)]
               | Exp "++" Exp         [macro, symbol(appended), group(joining)]
  syntax priority postfix > selecting > multiplying
  syntax priority adding > joining > comparing
  syntax right joining
endmodule

// K has no ranges of characters beyond ASCII, so here a letter is whatever is not ASCII.
module METALEVEL-JAPANESE-NAMES
  imports ID-SYNTAX

  syntax lexical Foreign = r"[^ -~\\t\\r\\n]"
  syntax Id ::= r"([A-Za-z_][A-Za-z0-9_]*)?{Foreign}([A-Za-z0-9_]|{Foreign})*" [token]
endmodule

// Programs are parsed with this module.
module METALEVEL-SYNTAX
  imports METALEVEL-JAPANESE-NAMES
  imports METALEVEL-NOTATION-GRAMMAR

  // One scanner cannot serve both notations: `;` ends a rule or starts a comment, and `a-b` is a difference or a
  // name. So Scheme is a single token, which scheme-reader.k takes apart. It runs to the end of the file, from a line
  // that starts with `(`, or from comments before one. So as not to take a bracket inside a module for it, that line
  // or a later one must start with a form that defines or does something.
  syntax lexical Blank = r"[ \\t\\r\\n]"
  syntax lexical Definition = r"define(-[a-z]+)?({Blank}|[(])"
  syntax lexical Output = r"(display|write|for-each){Blank}|newline[)]|(error|load){Blank}+['\"]"
  syntax lexical Block = r"(begin|do|let[*]|letrec){Blank}+[(]|let({Blank}+[^ \\t\\r\\n()=]+)?{Blank}*[(]"
  syntax SchemeText ::= r"^({Blank}|;[^\\n]*\\n)*([(][^{}]*\\n)?[(]{Blank}*({Definition}|{Output}|{Block})(.|\\n)*" [token]

  // K's usual layout, but a run of blanks is taken whole, so that an indented line does not start Scheme.
  syntax #Layout ::= r"[ \\t\\r\\n]+" | r"[/][/][^\\r\\n]*" | r"[/][*]([^*]|[*]+[^*/])*[*]+[/]"
endmodule
