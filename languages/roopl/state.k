// The configuration, the values in it, and how a run reports a failure.

requires "printer.k"

module ROOPL-STATE
  imports ROOPL-PRINTER
  imports DOMAINS

  // <store> is the whole memory, and so the cell to watch: an `uncall` takes back what a `call` did to it.
  // <locals> says where each parameter and local variable is. Any other name is a field of <object>.
  configuration <T color="yellow">
                  <k color="green"> start($PGM:Program) </k>
                  <store color="red"> .Map </store>
                  <frame color="cyan">
                    <object> 0:Value </object>
                    <locals> .Map </locals>
                    <calls> .List </calls>
                  </frame>
                  <classes color="blue"> .Map </classes>
                  <output stream="stdout"> .List </output>
                  <io color="magenta">
                    <midLine> false </midLine>
                    <warnings> .Set </warnings>
                    <status exit=""> 0 </status>
                  </io>
                </T>

  syntax KItem ::= start(Program)

  // `nil` is 0. Objects and arrays are told apart by a serial number.
  // `format` says how to print a term: `%3` is the third item of the production, so `object(Node, 4)` is Node#4.
  syntax Value ::= Int | Object | Vector
  syntax Object ::= object(Id, Int)                  [format(%3#%5)]
  syntax Vector ::= vector(serial: Int, length: Int) [format(array#%3)]

  // The keys of <store>. They are names rather than addresses, so that a change can be read by itself.
  syntax Location ::= field(Object, Id)    [format(%3.%5)]
                    | element(Vector, Int) [format(%3[%5])]
                    | variable(Id, Int)    [format(%3@%5)]

  syntax Id ::= "this" [token]

  // An entry of <calls>, whose first is the running method.
  syntax Activation ::= activation(Direction, Id, Id) [format(%3 %5::%7)]

  syntax String ::= valueText(Value) [function]
  rule valueText(N:Int) => Int2String(N)
  rule valueText(object(Name, Serial)) => text(Name) ++ "#" ++ text(Serial)
  rule valueText(vector(Serial, _)) => "array#" ++ text(Serial)

  // A statement takes two steps. The first works out its operands and keeps them beside it, as in
  // `x += y given (Program#0.x, 5)`. The second, which has a label, acts on them.
  syntax Operand ::= Value | Location | Problem
  syntax Problem ::= problem(String)
  syntax Task ::= Stmt
  syntax KItem ::= Task "given" "(" Operand ")"
                 | Task "given" "(" Operand "," Operand ")"

  // The statement that a task is a part of.
  syntax Stmt ::= statementOf(Task) [function]
  rule statementOf(S:Stmt) => S

  // A lower number is tried first, and the default is 50. No other rule ever sees a problem.
  rule T given (problem(Why)) => refuse(T, Why) [priority(40)]
  rule T given (problem(Why), _) => refuse(T, Why) [priority(40)]
  rule T given (_, problem(Why)) => refuse(T, Why) [priority(41)]

  syntax KItem ::= refuse(Task, String) [function]
                 | fail(String, String)
                 | stopped(String)
  rule refuse(T, Why) => fail(Why, "in this statement:\n" ++ lines("    ", statementOf(T)))

  // The run is stuck at `stopped`, so the last state shows what was left to do.
  rule [fail]:
    <k> fail(Why, Where) => endLine ~> write("error: " ++ Why ++ "\n" ++ Where ++ backtrace(Calls, 10)) ~> stopped(Why)
    ...</k>
    <calls> Calls </calls>
    <status> _ => 1 </status>

  // Every failure has a cause, so this rule only ever comes near. That is how `kstep why` gets to show the cause.
  rule [goOn]: stopped(Failure) => .K requires Failure ==String ""

  syntax String ::= backtrace(List, Int) [function]
  rule backtrace(.List, _) => ""
  rule backtrace(ListItem(activation(Way, Kind, Name)) Outer, Room)
    => "during " ++ text(Way) ++ " " ++ text(Kind) ++ "::" ++ text(Name) ++ "\n" ++ backtrace(Outer, Room -Int 1)
    requires Room >Int 0
  rule backtrace(Outer, _) => "and " ++ Int2String(size(Outer)) ++ " more\n" [owise]

  // Some slips do no harm to a forward run, and existing programs have them. Each is reported once.
  syntax KItem ::= warn(String)
  rule [warn]:
    <k> warn(Why) => #write(#stderr, "warning: " ++ Why ++ "\n") ...</k>
    <warnings> Given => Given SetItem(Why) </warnings>
    requires notBool Why in Given
  rule warn(_) => .K [owise]

  syntax KItem ::= irreversible(Stmt, String) [function]
  rule irreversible(S, Why) => warn("`" ++ replaceAll(lines("", S), "\n", "") ++ "` cannot be undone: " ++ Why)

  // What is appended to a stream cell is written out.
  syntax KItem ::= write(String) | "endLine"
  rule write("") => .K
  rule [write]:
    <k> write(S) => .K ...</k>
    <output>... .List => ListItem(S) </output>
    <midLine> _ => after(S, lengthString(S) -Int 1) =/=String "\n" </midLine>
    requires S =/=String ""

  rule <k> endLine => write("\n") ...</k> <midLine> true </midLine>
  rule <k> endLine => .K ...</k> <midLine> false </midLine>
endmodule
