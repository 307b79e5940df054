// A small language that labels no rule, as most definitions do. A call saves the rest of the computation.
module POCKET-SYNTAX
  imports INT-SYNTAX
  imports BOOL-SYNTAX
  imports ID-SYNTAX

  syntax Exp ::= Int | Bool | Id
               | "(" Exp ")"       [bracket]
               | Id "(" Exp ")"    [strict(2)]
               | "digits" Exp      [strict]
               > Exp "*" Exp       [seqstrict, left]
               > Exp "-" Exp       [seqstrict, left]
               > Exp "<=" Exp      [seqstrict]
  syntax Stmt ::= Id "=" Exp ";"                       [strict(2)]
                | "if" "(" Exp ")" "{" Stmts "}"       [strict(1)]
                | "while" "(" Exp ")" "{" Stmts "}"
                | "def" Id "(" Id ")" "{" Stmts "}"
                | "return" Exp ";"                     [strict]
                | "skip" ";"
  syntax Stmts ::= Stmt | Stmt Stmts
endmodule

module POCKET
  imports POCKET-SYNTAX
  imports INT
  imports BOOL
  imports MAP
  imports LIST

  configuration <k> $PGM:Stmts </k> <vars> .Map </vars> <defs> .Map </defs> <frames> .List </frames>

  syntax KResult ::= Int | Bool
  syntax KItem ::= body(Id, Stmts) | frame(K, Map)

  rule S:Stmt Rest:Stmts => S ~> Rest
  rule skip; => .K
  rule <k> X:Id => V ...</k> <vars>... X |-> V ...</vars>
  rule <k> X = V:Int; => .K ...</k> <vars> Vars => Vars[X <- V] </vars>
  rule A:Int * B:Int => A *Int B
  rule A:Int - B:Int => A -Int B
  rule A:Int <= B:Int => A <=Int B
  rule if (true) { S } => S
  rule if (false) { _ } => .K
  rule while (C) { S } => if (C) { append(S, while (C) { S }) }
  rule <k> def F(X) { S } => .K ...</k> <defs>... .Map => F |-> body(X, S) ...</defs>
  rule <k> F:Id(V:Int) ~> Rest => S </k>
       <defs>... F |-> body(X, S) ...</defs>
       <vars> Vars => X |-> V </vars>
       <frames> .List => ListItem(frame(Rest, Vars)) ...</frames>
  rule <k> return V:Int; ~> _ => V ~> Rest </k>
       <vars> _ => Vars </vars>
       <frames> ListItem(frame(Rest, Vars)) => .List ...</frames>
  rule digits N:Int => count(N)

  syntax Stmts ::= append(Stmts, Stmt) [function]
  rule append(S:Stmt, Last) => S Last
  rule append(S:Stmt Rest:Stmts, Last) => S append(Rest, Last)

  // It has no equation for a negative number.
  syntax Int ::= count(Int) [function] | shorter(Int) [function]
  rule count(0) => 0
  rule count(N) => 1 +Int count(shorter(N)) requires N >Int 0
  rule shorter(N) => N /Int 10
endmodule
