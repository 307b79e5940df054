// `call` and `uncall`.

requires "classes.k"
requires "expressions.k"
requires "inverter.k"

module ROOPL-CALLS
  imports ROOPL-CLASSES
  imports ROOPL-EXPRESSIONS
  imports ROOPL-INVERTER

  // What a method starts with: its object, its name, its body, its locals, and the store's entries for the
  // arguments that are passed by value.
  syntax Operand ::= callee(Object, Id, Stmts, Map, Map) [format(%5 of %3 with %9)]

  rule (_:Direction Name(Arguments)) #as S => S given (dispatch(value(this), this, Name, Arguments, !_:Int))
  rule (_:Direction Receiver :: Name(Arguments)) #as S
    => S given (dispatch(value(Receiver), Receiver, Name, Arguments, !_:Int))

  // The method is chosen by the class of the object, whatever the type of the variable that holds it.
  syntax Operand ::= dispatch(Operand, Place, Id, Exps, Int) [function]
  rule [[ dispatch(object(Kind, _) #as Self, Receiver, Name, Arguments, Serial)
       => prepare(Table[signature(Name, argumentCount(Arguments))] orDefault unknown,
                  Self, Receiver, Name, Arguments, Serial) ]]
    <classes>... Kind |-> layout(_, Table) ...</classes>
  rule dispatch(P:Problem, _, _, _, _) => P
  rule dispatch(Found:Value, Receiver, _, _, _) => notA("an object", Receiver, Found) [owise]

  syntax Operand ::= prepare(KItem, Object, Place, Id, Exps, Int) [function]
  rule prepare(method _(Takes) Body, Self, Receiver, Name, Arguments, Serial)
    => bind(Takes, Arguments, Serial, callee(Self, Name, Body, this |-> locate(Receiver), .Map))
  rule prepare(unknown, object(Kind, _), _, Name, Arguments, _)
    => problem("class " ++ text(Kind) ++ " has no method `" ++ text(Name) ++ "` that takes "
               ++ text(argumentCount(Arguments)) ++ " argument(s)")

  syntax Int ::= argumentCount(Exps) [function]
  rule argumentCount(.Exps) => 0
  rule argumentCount(_, Rest) => 1 +Int argumentCount(Rest)

  // A bare name is passed by reference. Any other argument is passed by value.
  syntax Operand ::= bind(Parameters, Exps, Int, Operand) [function]
                   | pass(Id, Operand, Int, Operand)      [function]
  rule bind(.Parameters, .Exps, _, Done) => Done
  rule bind((_:Type Name:Id, Takes), (Argument, Arguments), Serial, Done)
    => bind(Takes, Arguments, Serial, pass(Name, passed(Argument), Serial, Done))

  syntax Operand ::= passed(Exp) [function]
  rule passed(Name:Id) => locate(Name)
  rule passed(Other) => value(Other) [owise]

  rule pass(Name, Where:Location, _, callee(Self, Called, Body, Locals, Copies))
    => callee(Self, Called, Body, Locals[Name <- Where], Copies)
  rule pass(Name, V:Value, Serial, callee(Self, Called, Body, Locals, Copies))
    => callee(Self, Called, Body, Locals[Name <- variable(Name, Serial)], Copies[variable(Name, Serial) <- V])
  rule pass(_, _, _, P:Problem) => P
  rule pass(_, P:Problem, _, _) => P [owise]

  rule undoing(call) => uncall
  rule undoing(uncall) => call

  // The two differ only in which body runs.
  syntax KItem ::= resume(Value, Map, Map, Call) [format(return from %9)]

  rule [call]:
    <k> S:Call given (callee(object(Kind, _) #as Self, Name, Body, Locals, Copies))
     => Body ~> resume(Caller, Outer, Copies, S) ...</k>
    <object> Caller => Self </object>
    <locals> Outer => Locals </locals>
    <calls> .List => ListItem(activation(call, Kind, Name)) ...</calls>
    <store> Store => updateMap(Store, Copies) </store>
    requires direction(S) ==K call

  rule [uncall]:
    <k> S:Call given (callee(object(Kind, _) #as Self, Name, Body, Locals, Copies))
     => inverse(Body) ~> resume(Caller, Outer, Copies, S) ...</k>
    <object> Caller => Self </object>
    <locals> Outer => Locals </locals>
    <calls> .List => ListItem(activation(uncall, Kind, Name)) ...</calls>
    <store> Store => updateMap(Store, Copies) </store>
    requires direction(S) ==K uncall

  syntax Direction ::= direction(Call) [function]
  rule direction(Way:Direction _:Id(_)) => Way
  rule direction(Way:Direction _ :: _(_)) => Way

  // A value that was passed is dropped here, so it must be as it was.
  rule [return]:
    <k> resume(Caller, Outer, Copies, _) => .K ...</k>
    <object> _ => Caller </object>
    <locals> _ => Outer </locals>
    <calls> ListItem(_) => .List ...</calls>
    <store> Store => removeAll(Store, keys(Copies)) </store>
    requires Copies <=Map Store

  rule <k> resume(_, _, ((variable(Name, _) #as Where) |-> Was) _:Map, S)
        => refuse(S, "the method changed `" ++ text(Name) ++ "`, which was passed by value") ...</k>
       <store>... Where |-> Is ...</store>
    requires Was =/=K Is
endmodule
