// What CLASS programs look like.

module CLASS-SYNTAX
  imports DOMAINS-SYNTAX

  // Rules mention these names, so they are declared. In programs they are names like any other.
  syntax Id ::= "Object" [token] | "Main" [token] | "print" [token]

  syntax Val ::= Int | Bool | String | "null"

  // Everything is evaluated from left to right, so a program has only one way to run.
  syntax Exp ::= Val
               | Id
               | "this"
               | "super"
               | "(" Exp ")"             [bracket]
               | "new" Id "(" Exps ")"   [strict(2)]
               | "super" "(" Exps ")"    [strict]
               | Id "(" Exps ")"         [strict(2)]
               | Exp "." Id "(" Exps ")" [seqstrict(1, 3)]
               | Exp "." Id
               > "-" Exp                 [strict]
               | "!" Exp                 [strict]
               > left:
                 Exp "*" Exp             [seqstrict]
               | Exp "/" Exp             [seqstrict]
               | Exp "%" Exp             [seqstrict]
               > left:
                 Exp "+" Exp             [seqstrict]
               | Exp "-" Exp             [seqstrict]
               > non-assoc:
                 Exp "<" Exp             [seqstrict]
               | Exp "<=" Exp            [seqstrict]
               | Exp ">" Exp             [seqstrict]
               | Exp ">=" Exp            [seqstrict]
               > left:
                 Exp "==" Exp            [seqstrict]
               | Exp "!=" Exp            [seqstrict]
               > Exp "&&" Exp            [strict(1), left]
               > Exp "||" Exp            [strict(1), left]

  // `overload` makes a list of expressions count as a list of values once all its items are values.
  syntax Exps ::= List{Exp, ","} [seqstrict, overload(arguments)]
  syntax Vals ::= List{Val, ","} [overload(arguments)]
  syntax Exps ::= Vals
  syntax Ids ::= List{Id, ","}

  syntax Declared ::= Id | Id "=" Exp
  syntax Declareds ::= Declared | Declared "," Declareds

  syntax Block ::= "{" "}"
                 | "{" Stmt "}"

  syntax Declaration ::= "var" Declareds ";"
                       | "int" Declareds ";"
                       | "method" Id "(" Ids ")" Block

  syntax Class ::= "class" Id "extends" Id Block
                 | "class" Id Block [macro]

  syntax Stmt ::= Block
                | Declaration
                | Class
                | Exp ";"                            [strict]
                | Id "=" Exp ";"                     [strict(2)]
                | Exp "." Id "=" Exp ";"
                | "if" "(" Exp ")" Block "else" Stmt [strict(1)]
                | "if" "(" Exp ")" Block             [macro]
                | "while" "(" Exp ")" Block
                | "return" Exp ";"                   [strict]
                | "return" ";"                       [macro]
                > Stmt Stmt                          [left]

  // Macros are replaced before the run starts, so they take no steps.
  rule class Name:Id Members:Block => class Name extends Object Members
  rule if (Test) Then => if (Test) Then else {}
  rule return; => return null;
endmodule
