// The language of demo.tape. No rule has a label, and one production lacks `strict` on purpose.
module MINI-SYNTAX
  imports DOMAINS-SYNTAX

  syntax Exp ::= Int | Id
               | Id "(" Exp ")"                        [strict(2)]
               | "bits" Exp                            [strict]
               > Exp "*" Exp                           [strict, left]
               > Exp "-" Exp                           [strict, left]
               > "if" Exp "then" Exp "else" Exp        [strict(1)]
  syntax Stmt ::= "def" Id "(" Id ")" "=" Exp ";"
                | "let" Id "=" Exp ";"                 [strict(2)]
                | "show" Exp ";"
                > Stmt Stmt                            [right]
endmodule

module MINI
  imports MINI-SYNTAX
  imports DOMAINS

  configuration <k> $PGM:Stmt </k> <env> .Map </env> <defs> .Map </defs> <shown> .List </shown>

  syntax KResult ::= Int
  syntax KItem ::= fun(Id, Exp) | restore(Map)

  rule S:Stmt T:Stmt => S ~> T
  rule <k> def F(X) = E; => .K ...</k> <defs> Defs => Defs[F <- fun(X, E)] </defs>
  rule <k> let X = N:Int; => .K ...</k> <env> Env => Env[X <- N] </env>
  rule <k> show N:Int; => .K ...</k> <shown>... .List => ListItem(N) </shown>

  rule <k> X:Id => N ...</k> <env>... X |-> N ...</env>
  rule <k> F(N:Int) => E ~> restore(Env) ...</k>
       <defs>... F |-> fun(X, E) ...</defs>
       <env> Env => X |-> N </env>
  rule <k> _:Int ~> (restore(Env) => .K) ...</k> <env> _ => Env </env>

  rule A * B => A *Int B
  rule A - B => A -Int B
  rule if 0 then _ else E => E
  rule if N then E else _ => E requires N =/=Int 0
  rule bits N => width(N)

  syntax Int ::= width(Int) [function]
  rule width(0) => 0
  rule width(N) => 1 +Int width(N /Int 2) requires N >Int 0
endmodule
