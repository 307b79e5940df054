// IMP: integer variables, assignment, `if` and `while`.
//
// A definition has two halves. The syntax module says what programs look like, and the other module says
// how a configuration changes, one rule at a time. kstep shows the rules that have a [label]; press `a` in
// the explorer to see the rest.

module IMP-SYNTAX
  imports DOMAINS-SYNTAX

  // `>` separates priorities: what stands above it binds more tightly.
  // `strict` makes K evaluate the arguments first. It does so with generated rules that move an argument to
  // the front of <k> (heating) and put its value back (cooling).
  syntax AExp ::= Int
                | Id
                | "(" AExp ")"  [bracket]
                | "-" Int       // Integer literals have no sign, so negating one is a step.
                > left:
                  AExp "*" AExp [strict]
                | AExp "/" AExp [strict]
                > left:
                  AExp "+" AExp [strict]
                | AExp "-" AExp [strict]

  // `seqstrict` evaluates from left to right; `strict(1)` evaluates only the first argument.
  syntax BExp ::= Bool
                | "(" BExp ")"   [bracket]
                | AExp "<" AExp  [seqstrict]
                | AExp "<=" AExp [seqstrict]
                | "!" BExp       [strict]
                > BExp "&&" BExp [strict(1), left]

  syntax Block ::= "{" "}"
                 | "{" Stmt "}"

  syntax Stmt ::= Block
                | Id "=" AExp ";"                      [strict(2)]
                | "if" "(" BExp ")" Block "else" Block [strict(1)]
                | "while" "(" BExp ")" Block
                > Stmt Stmt                            [left]

  syntax Ids ::= List{Id, ","}
  syntax Pgm ::= "int" Ids ";" Stmt
endmodule

module IMP
  imports IMP-SYNTAX
  imports DOMAINS

  // <k> holds the work still to do, as items joined by `~>`. <state> maps each variable to its value.
  configuration <T color="yellow">
                  <k color="green"> $PGM:Pgm </k>
                  <state color="red"> .Map </state>
                </T>

  // Heating stops at a result.
  syntax KResult ::= Int | Bool

  // Declarations. A rule mentions only the cells that it needs, and `=>` stands just where something changes.
  rule [declare]:
    <k> int (Name, Others => Others); _ </k>
    <state> State => State[Name <- 0] </state>
    requires notBool Name in_keys(State)

  rule int .Ids; Body => Body

  // Variables. `...` stands for the rest of a cell. An undeclared variable matches no rule: the run is stuck.
  rule [lookup]:
    <k> Name:Id => Value ...</k>
    <state>... Name |-> Value ...</state>

  rule [assign]:
    <k> Name = Value:Int; => .K ...</k>
    <state>... Name |-> (_ => Value) ...</state>

  // Arithmetic. A rule without cells applies at the front of <k>. Dividing by zero is stuck too.
  rule - N => 0 -Int N
  rule M * N => M *Int N
  rule [divide]: M / N => M /Int N requires N =/=Int 0
  rule M + N => M +Int N
  rule M - N => M -Int N

  // Conditions. `&&` does not look at its right side unless the left one is true.
  rule M < N => M <Int N
  rule M <= N => M <=Int N
  rule ! Truth => notBool Truth
  rule true && Right => Right
  rule false && _ => false

  // Statements.
  rule {} => .K
  rule { Body } => Body
  rule First:Stmt Second:Stmt => First ~> Second

  rule [ifTrue]: if (true) Then else _ => Then
  rule [ifFalse]: if (false) _ else Else => Else

  // A loop unrolls once each time that it comes to the front.
  rule [while]: while (Test) Body => if (Test) { Body while (Test) Body } else {}
endmodule
