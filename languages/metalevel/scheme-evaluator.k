// Evaluating Scheme. A special form is turned into the few expressions of this file by scheme-forms.k. Calls share
// `each` and `within` with the modules' language, so a call in tail position takes no room.

requires "expressions.k"
requires "scheme-data.k"

module METALEVEL-SCHEME-EVALUATOR
  imports METALEVEL-EXPRESSIONS
  imports METALEVEL-SCHEME-DATA

  // `form` is a datum to be evaluated, with the line of the list that it stands in.
  syntax Exp ::= form(Value, Int)            [format(%3)]
               | abstraction(Formals, Exp)   [format((lambda %3 %5))]
               | invocation(Exps, Int)       [format((%3))]
               | branch(Exp, Exp, Exp)       [strict(1), format((if %3 %5 %7))]
               | either(Exp, Exp)            [strict(1), format((or %3 %5))]
               | sequence(Exp, Exp)          [strict(1), format(%3 %5)]
               | assignment(Id, Exp)         [strict(2), format((set! %3 %5))]
               | definition(Id, Exp)         [strict(2), format((define %3 %5))]
               | scope(List, Exp)            [format(%5)]
               | calling(Value, List)        [format(call %3)]
               | mistake(String)

  rule mistake(Why) => wrong(Why)
  rule branch(false, _, Else) => Else
  rule branch(V:Value, Then, _) => Then requires V =/=K false
  rule either(false, Else) => Else
  rule either(V:Value, _) => V requires V =/=K false
  rule sequence(_:Value, Next) => Next

  // Variables. <env> has the local ones, <globals> those that the program defined, and `predefined` the rest.
  syntax KItem ::= variable(Serial, Value) [format(%5)]
                 | predefined(String)      [function]
                 | lookUp(Id)              [format(%3)]
  syntax Value ::= "undefinedYet"

  rule <k> form(symbol(Name), Line) => lookUp(Name) ...</k> <line> _ => Line </line>
  rule <k> lookUp(Name) => current(place(S, Name), V) ...</k> <env>... Name |-> variable(S, V) ...</env>
    requires current(place(S, Name), V) =/=K undefinedYet
    [priority(41)]
  rule <k> lookUp(Name) => wrong(text(Name) ++ " is used before its definition") ...</k> <env>... Name |-> _ ...</env> [priority(42)]
  rule <k> lookUp(Name) => V ...</k> <globals>... Name |-> V ...</globals>
  rule lookUp(Name) => predefined(text(Name)) [owise]
  rule predefined(Name) => wrong(Name ++ " is not defined") [owise]

  rule <k> assignment(Name, V:Value) => setPlace(place(S, Name), V) ...</k> <env>... Name |-> variable(S, _) ...</env> [priority(41)]
  rule <k> assignment(Name, V:Value) => unspecified ...</k> <globals>... Name |-> (_ => V) ...</globals>
  rule assignment(Name, _:Value) => wrong(text(Name) ++ " is not defined, so it cannot be set") [owise]

  // The definitions of a body already have their variables, from its `scope`.
  rule <k> definition(Name, V:Value) => assignment(Name, V) ...</k> <env>... Name |-> _ ...</env> [priority(41)]
  rule <k> definition(Name, V:Value) => unspecified ...</k> <globals> Known => Known[Name <- V] </globals>

  rule <k> scope(Names, Body) => within(extended(Names, makeList(size(Names), undefinedYet), S, Env), Body) ...</k>
       <env> Env </env>
       <serial> S:Int => S +Int 1 </serial>

  syntax Map ::= extended(List, List, Serial, Map) [function]
  rule extended(.List, _, _, Env) => Env
  rule extended(ListItem(Name) Names, ListItem(V:Value) Rest, S, Env) => extended(Names, Rest, S, Env[Name <- variable(S, V)])

  // What a list means depends on the value of its first element, so a program can redefine a keyword.
  syntax Value ::= keyword(String) | transformer(Value)
  syntax KItem ::= operandsOf(Value, Int) [format(%3)]
                 | expansionAt(Int)
  rule form(pair(S, _, _) #as Whole, Line) => form(car(Whole), lineOf(S, Line)) ~> operandsOf(Whole, lineOf(S, Line))
  rule form(nil, Line) => at(Line) ~> wrong("() is not an expression")
  rule form(V, _) => V [owise]

  syntax KItem ::= at(Int)
  rule <k> at(Line) => .K ...</k> <line> _ => Line </line>

  syntax Int ::= lineOf(Serial, Int) [function]
  rule lineOf(part(onLine(Line, _), _), _) => Line
  rule lineOf(_, Around) => Around [owise]

  rule _:Value ~> operandsOf(Whole, Line) => at(Line) ~> malformed(Whole) requires notBool isProper(Whole) [priority(40)]
  rule keyword(Name) ~> operandsOf(Whole, Line) => at(Line) ~> special(Name, Whole)
  rule transformer(Expander) ~> operandsOf(Whole, Line) => calling(Expander, ListItem(Whole) ListItem(nil)) ~> expansionAt(Line)
  rule Callee:Value ~> operandsOf(Whole, Line) => each(formsAt(elements(cdr(Whole)), Line), ListItem(Callee)) ~> callAt(Line) [owise]
  rule Expansion:Value ~> expansionAt(Line) => form(Expansion, Line)

  syntax KItem ::= special(String, Value) [format(%5)]
  syntax Exp ::= malformed(Value) [function]
  rule malformed(Whole) => mistake(written(Whole) ++ " is not well formed")

  syntax Exps ::= formsAt(List, Int) [function]
  rule formsAt(.List, _) => .Exps
  rule formsAt(ListItem(First:Value) Rest, Line) => form(First, Line), formsAt(Rest, Line)

  // Calls. The second part of `formals` names the list of further arguments, or is `nil`.
  syntax KItem ::= callAt(Int)
  rule invocation(Parts, Line) => each(Parts, .List) ~> callAt(Line)
  rule <k> all(ListItem(Callee:Value) Arguments) ~> callAt(Line) => calling(Callee, Arguments) ...</k> <line> _ => Line </line>

  rule <k> abstraction(Takes, Body) => procedure(S, Takes, Body, Env) ...</k>
       <env> Env </env>
       <serial> S:Int => S +Int 1 </serial>

  rule <k> calling(procedure(_, formals(Names, nil), Body, Env), Arguments) => within(extended(Names, Arguments, S, Env), Body) ...</k>
       <serial> S:Int => S +Int 1 </serial>
    requires size(Arguments) ==Int size(Names)
  rule <k> calling(procedure(_, formals(Names, symbol(Rest)), Body, Env), Arguments)
        => within(extended(Names, Arguments, S, Env)[Rest <- variable(S, made(list(range(Arguments, size(Names), 0)), S))], Body) ...</k>
       <serial> S:Int => S +Int 1 </serial>
    requires size(Arguments) >=Int size(Names)
  rule calling(procedure(_, formals(Names, _), _, _), Arguments)
    => wrong("a procedure of " ++ text(size(Names)) ++ " parameter(s) is given (" ++ shownAll(Arguments, true) ++ ")")
    [priority(60)]

  syntax K ::= perform(String, List) [function]
  rule calling(primitive(Name), Arguments) => perform(Name, Arguments)
  rule perform(Name, Arguments) => misapplied(Name, Arguments) [owise]
  rule calling(V, _) => wrong(written(V) ++ " is not a procedure") [owise]

  syntax KItem ::= misapplied(String, List) [function]
  rule misapplied(Name, Arguments) => wrong("(" ++ shownAll(ListItem(symbol(String2Id(Name))) Arguments, true) ++ ") has no value")

  // Whether a name is among some words, which have a space on each side.
  syntax Bool ::= isAmong(String, String) [function]
  rule isAmong(Name, Words) => findString(Words, " " ++ Name ++ " ", 0) >=Int 0
endmodule
