// Local variables, blocks, `if` and `while`.

module CLASS-STATEMENTS
  imports CLASS-CELLS

  // A new variable holds `undefined`. That is no value, so reading it is stuck.
  syntax KItem ::= "undefined"

  rule [declare]:
    <k> var Name:Id; => .K ...</k>
    <env> Scope => Scope[Name <- Location] </env>
    <store> Store => Store[Location <- undefined] </store>
    <nextLoc> Location => Location +Int 1 </nextLoc>

  rule var Name:Id = Initial; => var Name; ~> Name = Initial;
  rule var First:Declared, Others:Declareds; => var First; ~> var Others;

  // IMP's `int` is a `var` that starts at 0.
  rule int Name:Id; => var Name = 0;
  rule int Name:Id = Initial; => var Name = Initial;
  rule int First:Declared, Others:Declareds; => int First; ~> int Others;

  rule [lookup]:
    <k> Name:Id => Value ...</k>
    <env>... Name |-> Location ...</env>
    <store>... Location |-> Value:Val ...</store>

  rule [assign]:
    <k> Name:Id = Value:Val; => .K ...</k>
    <env>... Name |-> Location ...</env>
    <store>... Location |-> (_ => Value) ...</store>

  rule First:Stmt Second:Stmt => First ~> Second
  rule _:Val; => .K

  // A block's variables end with it. One that declares none has no scope to restore, which keeps <k> from
  // growing at each turn of a loop.
  syntax KItem ::= restoreEnv(Map)

  rule {} => .K
  rule { Body } => Body requires notBool declares(Body)
  rule <k> { Body } => Body ~> restoreEnv(Scope) ...</k> <env> Scope </env> requires declares(Body)
  rule <k> restoreEnv(Scope) => .K ...</k> <env> _ => Scope </env>

  syntax Bool ::= declares(Stmt) [function, total]
  rule declares(_:Declaration) => true
  rule declares(First:Stmt Second:Stmt) => declares(Second) orElseBool declares(First)
  rule declares(if (_) _ else Else) => declares(Else)
  rule declares(_) => false [owise]

  rule [ifTrue]: if (true) Then else _ => Then
  rule [ifFalse]: if (false) _ else Else => Else
  rule [while]: while (Test) Body => if (Test) { Body while (Test) Body } else {}
endmodule
