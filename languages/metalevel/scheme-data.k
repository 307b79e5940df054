// Scheme's values. Each pair, vector, procedure and variable has a serial that gives it its identity, and carries its
// first contents with it. <assigned> has only what was changed since, so a value reads as itself in the explorer and
// a program that assigns nothing leaves no garbage.

requires "state.k"

module METALEVEL-SCHEME-DATA
  imports METALEVEL-STATE

  // One number from <serial> serves all the pairs of a structure. A list that was read also knows its line.
  syntax Serial ::= Int | part(Serial, Int) | onLine(Int, Serial)

  syntax Value ::= symbol(Id)                           [format(%3)]
                 | character(String)                    [format(char %3)]
                 | "nil"                                [format(())]
                 | pair(Serial, Value, PairTail)        [format((%5%7))]
                 | vector(Serial, List)                 [format(#(%5))]
                 | procedure(Serial, Formals, Exp, Map) [format(lambda %5 -> %7)]
                 | primitive(String)
                 | "unspecified"
  syntax Formals ::= formals(List, KItem) [format(..)]

  // A cdr has forms of its own, so that a list prints with one pair of brackets.
  syntax PairTail ::= "closing"                     [format(%i%d)]
                    | more(Serial, Value, PairTail) [format(%i%d %5%7)]
                    | dot(Value)                    [format(%i%d . %3)]
                    | asTail(Value)                 [function]
  rule asTail(nil) => closing
  rule asTail(pair(S, First, Rest)) => more(S, First, Rest)
  rule asTail(V) => dot(V) [owise]

  syntax Value ::= asValue(PairTail) [function]
  rule asValue(closing) => nil
  rule asValue(more(S, First, Rest)) => pair(S, First, Rest)
  rule asValue(dot(V)) => V

  // A place is a part of a pair or vector, by its index, or a variable, by its name.
  syntax Place ::= place(Serial, KItem)
  syntax Value ::= current(Place, Value) [function]
                 | car(Value)            [function]
                 | cdr(Value)            [function]
  rule [[ current(At, _) => V ]] <assigned>... At |-> V:Value ...</assigned>
  rule current(_, Initial) => Initial [owise]
  rule car(pair(S, First, _)) => current(place(S, 0), First)
  rule cdr(pair(S, _, Rest)) => current(place(S, 1), asValue(Rest))

  syntax KItem ::= setPlace(Place, Value)
  rule <k> setPlace(At, V) => unspecified ...</k> <assigned> Changed => Changed[At <- V] </assigned>

  syntax Bool ::= isPair(Value)   [function]
                | isProper(Value) [function]
  rule isPair(pair(_, _, _)) => true
  rule isPair(_) => false [owise]
  rule isProper(V) => ending(V) ==K nil

  // The cars of a chain of pairs, and its last cdr. A vector's elements are its contents.
  syntax List ::= elements(Value)               [function]
                | cars(Value, List)             [function]
                | contents(Serial, List, List)  [function]
  rule elements(vector(S, Initial)) => contents(S, Initial, .List)
  rule elements(V) => cars(V, .List) [owise]
  rule cars(pair(_, _, _) #as V, Done) => cars(cdr(V), Done ListItem(car(V)))
  rule cars(_, Done) => Done [owise]
  rule contents(_, .List, Done) => Done
  rule contents(S, ListItem(V:Value) Rest, Done) => contents(S, Rest, Done ListItem(current(place(S, size(Done)), V)))

  syntax Value ::= ending(Value) [function]
  rule ending(pair(_, _, _) #as V) => ending(cdr(V))
  rule ending(V) => V [owise]

  // New data are described by a plan, in which `list(…)`, `improper(…)` and `newVector(…)` stand for what is to be made.
  // What is made only to be looked at has the serial -1.
  syntax Value ::= improper(List, Value) | newVector(List)
  syntax KItem ::= fresh(Value)
  rule <k> fresh(Plan) => made(Plan, S) ...</k> <serial> S:Int => S +Int 1 </serial>

  syntax Value ::= made(Value, Serial)           [function]
                 | linked(List, Value, Serial)   [function]
  rule made(list(Members), S) => linked(Members, nil, S)
  rule made(improper(Members, Last), S) => linked(Members, made(Last, part(S, -1)), S)
  rule made(newVector(Members), S) => vector(S, cars(linked(Members, nil, S), .List))
  rule made(V, _) => V [owise]
  rule linked(.List, Done, _) => Done
  rule linked(Before ListItem(V:Value), Done, S)
    => linked(Before, pair(part(S, size(Before)), made(V, part(S, size(Before))), asTail(Done)), S)

  // The order of a set's members, as -1, 0 or 1. Two values are `equal?` if neither comes first.
  syntax Int ::= order(Value, Value)           [function]
               | orderRest(Int, Value, Value)  [function]
               | rank(Value)                   [function]
               | sign(Bool, Bool)              [function]
  rule order(A, B) => sign(rank(A) <Int rank(B), false) requires rank(A) =/=Int rank(B) [priority(40)]
  rule order(A:Int, B:Int) => sign(A <Int B, A ==Int B)
  rule order(pair(_, _, _) #as A, B) => orderRest(order(car(A), car(B)), cdr(A), cdr(B))
  rule order(vector(_, _) #as A, B) => order(list(elements(A)), list(elements(B)))
  rule order(list(_) #as A, B) => order(made(A, -1), made(B, -1))
  rule order(A, B) => sign(shown(A, false) <String shown(B, false), areSame(A, B)) [owise]
  rule orderRest(0, A, B) => order(A, B)
  rule orderRest(Found, _, _) => Found [owise]
  rule sign(true, _) => -1
  rule sign(false, true) => 0
  rule sign(false, false) => 1

  rule rank(nil) => 0
  rule rank(_:Bool) => 1
  rule rank(_:Int) => 2
  rule rank(symbol(_)) => 3
  rule rank(character(_)) => 4
  rule rank(pair(_, _, _)) => 5
  rule rank(_:String) => 6
  rule rank(vector(_, _)) => 7
  rule rank(_) => 8 [owise]

  // `eq?`
  syntax Bool ::= areSame(Value, Value) [function]
  rule areSame(pair(S, _, _), pair(Other, _, _)) => S ==K Other
  rule areSame(vector(S, _), vector(Other, _)) => S ==K Other
  rule areSame(procedure(S, _, _, _), procedure(Other, _, _, _)) => S ==K Other
  rule areSame(A, B) => A ==K B [owise]

  // A value as `write` shows it, or with `false`, as `display` does.
  syntax String ::= shown(Value, Bool)    [function]
                  | shownAll(List, Bool)  [function]
                  | written(Value)        [function]
  rule written(V) => shown(V, true)
  rule shown(nil, _) => "()"
  rule shown(true, _) => "#t"
  rule shown(false, _) => "#f"
  rule shown(N:Int, _) => text(N)
  rule shown(N:Node, _) => text(N)
  rule shown(symbol(Name), _) => text(Name)
  rule shown(S:String, false) => S
  rule shown(S:String, true) => "\"" ++ replaceAll(replaceAll(S, "\\", "\\\\"), "\"", "\\\"") ++ "\""
  rule shown(character(C), false) => C
  rule shown(character(" "), true) => "#\\space" [priority(40)]
  rule shown(character("\n"), true) => "#\\newline" [priority(40)]
  rule shown(character(C), true) => "#\\" ++ C
  rule shown(pair(_, _, _) #as V, Quoting) => "(" ++ shownAll(elements(V), Quoting) ++ ")" requires isProper(V)
  rule shown(pair(_, _, _) #as V, Quoting) => "(" ++ shownAll(elements(V), Quoting) ++ " . " ++ shown(ending(V), Quoting) ++ ")"
    requires notBool isProper(V)
  rule shown(vector(_, _) #as V, Quoting) => "#(" ++ shownAll(elements(V), Quoting) ++ ")"
  rule shown(unspecified, _) => "#<unspecified>"
  rule shown(_, _) => "#<procedure>" [owise]
  rule shownAll(.List, _) => ""
  rule shownAll(ListItem(Last:Value), Quoting) => shown(Last, Quoting)
  rule shownAll(ListItem(First:Value) Rest, Quoting) => shown(First, Quoting) ++ " " ++ shownAll(Rest, Quoting) [owise]

  rule text(symbol(Name)) => text(Name)
  rule text(character(C)) => C

  // <line> is that of the form being evaluated.
  syntax KItem ::= wrong(String)
  rule <k> wrong(Why) => fail("error: line " ++ text(Line) ++ ": " ++ Why) ...</k> <line> Line </line>
endmodule
