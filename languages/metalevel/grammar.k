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
  syntax Sum ::= NeList{Id, "+"}

  // `of` names a nonterminal. An attribute may also be `of` one constructor.
  syntax Declarations ::= List{Declaration, ""}
  syntax Declaration ::= "constructor" Id "(" Children ")" "of" Id ";"
                       | "attribute" Ids "of" Ids ";"
                       | "function" Id "(" Ids ")" "=" Exp ";"
                       | Id ":" Target ":=" Exp ";"
  syntax Ids ::= List{Id, ","}
  syntax Children ::= List{Child, ","}
  syntax Child ::= Id | Id ":" Id [format(%1%2 %3)]

  // A rule defines an attribute of its own node, which is synthesised, or of a child, which inherits it.
  syntax Target ::= Id | Id "." Id [format(%1%2%3)]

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
               > Exp "." Id       [strict(1), format(%1%2%3)]
               | Exp "(" Exps ")" [strict(1), format(%1%2%3%4)]
               | Exp "[" Exp "]"  [seqstrict, format(%1%2%3%4)]
               > "-" Exp          [strict]
               > left: Exp "*" Exp [seqstrict] | Exp "/" Exp [seqstrict]
               > left: Exp "+" Exp [seqstrict] | Exp "-" Exp [seqstrict]
               > non-assoc: Exp "==" Exp [seqstrict] | Exp "!=" Exp [seqstrict]
                          | Exp "<" Exp  [seqstrict] | Exp "<=" Exp [seqstrict]
                          | Exp ">" Exp  [seqstrict] | Exp ">=" Exp [seqstrict]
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

module METALEVEL-SYNTAX
  imports METALEVEL-GRAMMAR
endmodule
