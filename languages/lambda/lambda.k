// LAMBDA: functions as values, with recursion and lists.
//
// A program is one expression. Calling a function does not substitute into its body: the argument goes into
// a store, and an environment says where each name's value is kept.

module LAMBDA-SYNTAX
  imports DOMAINS-SYNTAX

  syntax Val ::= Int
               | Bool
               | "[" Vals "]"
  syntax Vals ::= List{Val, ","}

  // Application is written by putting two expressions side by side. It binds tightly, and the body of a
  // `lambda` or `let` reaches as far to the right as it can.
  syntax Exp ::= Val
               | Id
               | "(" Exp ")"         [bracket]
               | "[" Exp "|" Exp "]" [strict]
               | "head" Exp          [strict]
               | "tail" Exp          [strict]
               | "empty?" Exp        [strict]
               > Exp Exp             [strict, left]
               > "-" Int
               > left:
                 Exp "*" Exp         [strict]
               | Exp "/" Exp         [strict]
               > left:
                 Exp "+" Exp         [strict]
               | Exp "-" Exp         [strict]
               > non-assoc:
                 Exp "<=" Exp        [strict, group(comparison)]
               | Exp "<" Exp         [strict, group(comparison)]
               | Exp "==" Exp        [strict, group(comparison)]

  // These have no priority, so they can be a last operand. Of two readings, `prefer` picks the one in which
  // they reach further.
  syntax Exp ::= "if" Exp "then" Exp "else" Exp  [prefer, group(reaching), strict(1)]
               | "lambda" Id "." Exp             [prefer, group(reaching)]
               | "mu" Id "." Exp                 [prefer, group(reaching)]
               | "let" Id "=" Exp "in" Exp       [prefer, group(reaching)]
               | "letrec" Id Id "=" Exp "in" Exp [prefer, group(reaching)]
endmodule

module LAMBDA
  imports LAMBDA-SYNTAX
  imports DOMAINS

  // <env> maps the names in scope to locations, and <store> maps locations to what they hold.
  configuration <T color="yellow">
                  <k color="green"> $PGM:Exp </k>
                  <env color="blue"> .Map </env>
                  <store color="red"> .Map </store>
                </T>

  syntax KResult ::= Val

  // In rules, and when a state is printed, such an operand has parentheses.
  syntax priority comparison > reaching

  rule [lookup]:
    <k> Name:Id => Held ...</k>
    <env>... Name |-> Location ...</env>
    <store>... Location |-> Held ...</store>

  // Functions. A closure is a function together with the environment in which it was written.
  // Programs cannot write one, since its syntax is declared outside the syntax module.
  syntax Val ::= closure(Map, Id, Exp)

  rule [createClosure]:
    <k> lambda Parameter . Body => closure(Here, Parameter, Body) ...</k>
    <env> Here </env>

  // The body runs in the closure's environment, while the caller's waits in <k>.
  // `!Location` is a number that has not been used before.
  rule [application]:
    <k> closure(Captured, Parameter, Body) Argument:Val => Body ~> Caller ...</k>
    <env> Caller => Captured[Parameter <- !Location:Int] </env>
    <store> Store => Store[!Location <- Argument] </store>

  rule [restoreEnv]:
    <k> _:Val ~> (Caller:Map => .K) ...</k>
    <env> _ => Caller </env>

  // `let` touches neither <env> nor <store>: it is another way to write a call.
  rule [let]: let Name = Bound in Body:Exp => (lambda Name . Body) Bound

  // Recursion. `mu f . e` is e, in which f stands for the whole. The knot is tied through the store: a
  // recClosure is kept at the very location that its own environment gives for f.
  syntax Exp ::= recClosure(Map, Exp)

  rule [letrec]:
    letrec Name Parameter = Definition in Body => let Name = mu Name . lambda Parameter . Definition in Body

  rule [createRecClosure]:
    <k> mu Self . Body => recClosure(Here[Self <- !Location:Int], Body) ...</k>
    <env> Here </env>
    <store> Store => Store[!Location <- recClosure(Here[Self <- !Location], Body)] </store>

  // A recClosure is not a result. Each use evaluates its body again, which gives an ordinary closure.
  rule [unfold]:
    <k> recClosure(Captured, Body) => Body ~> Caller ...</k>
    <env> Caller => Captured </env>

  // Only the branch that is taken is evaluated.
  rule [ifTrue]: if true then Then else _ => Then
  rule [ifFalse]: if false then _ else Else => Else

  // Lists. The empty list has no head and no tail: asking for one is stuck.
  rule [cons]: [ First:Val | [ Others:Vals ] ] => [ First, Others ]
  rule head [ First:Val, _:Vals ] => First
  rule tail [ _:Val, Others:Vals ] => [ Others ]
  rule empty? [ Items:Vals ] => Items ==K .Vals

  // Arithmetic.
  rule - N:Int => 0 -Int N
  rule M:Int * N:Int => M *Int N
  rule [divide]: M:Int / N:Int => M /Int N requires N =/=Int 0
  rule M:Int + N:Int => M +Int N
  rule M:Int - N:Int => M -Int N
  rule M:Int <= N:Int => M <=Int N
  rule M:Int < N:Int => M <Int N
  rule Left:Val == Right:Val => Left ==K Right
endmodule
