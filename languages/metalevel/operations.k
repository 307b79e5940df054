// Operators and built-in functions. Each gives a value, or a failure that says what it was given.
// The built-ins for parsers are in automaton.k and moves.k.

requires "state.k"

module METALEVEL-OPERATIONS
  imports METALEVEL-STATE

  syntax Set ::= "builtinNames" [function]
  rule builtinNames => SetItem("size") SetItem("head") SetItem("tail") SetItem("take") SetItem("drop")
    SetItem("contains") SetItem("toSet") SetItem("union") SetItem("concat") SetItem("text") SetItem("error")
    SetItem("first") SetItem("second") SetItem("headk") SetItem("tailk") SetItem("map") SetItem("reverse")
    SetItem("itemSets") SetItem("shift") SetItem("reduce") SetItem("accept")

  syntax KItem ::= operate(String, List)        [function]
                 | binary(Value, String, Value) [function]

  // `+` also joins strings, lists and sets, and `-` takes one set from another.
  rule binary(M:Int, "+", N:Int) => M +Int N
  rule binary(A:String, "+", B:String) => A ++ B
  rule binary(list(A), "+", list(B)) => list(A B)
  rule binary(set(A), "+", set(B)) => set(A |Set B)
  rule binary(M:Int, "-", N:Int) => M -Int N
  rule binary(set(A), "-", set(B)) => set(A -Set B)
  rule binary(M:Int, "*", N:Int) => M *Int N
  rule binary(M:Int, "/", N:Int) => M /Int N requires N =/=Int 0
  rule binary(M:Int, "<", N:Int) => M <Int N
  rule binary(M:Int, "<=", N:Int) => M <=Int N
  rule binary(M:Int, ">", N:Int) => M >Int N
  rule binary(M:Int, ">=", N:Int) => M >=Int N
  rule binary(A, Sign, B) => fail("error: " ++ quoted(A) ++ " " ++ Sign ++ " " ++ quoted(B) ++ " has no value") [owise]

  rule operate("size", ListItem(list(Members))) => size(Members)
  rule operate("size", ListItem(set(Members))) => size(Members)
  rule operate("size", ListItem(S:String)) => lengthString(S)
  rule operate("size", ListItem(tuple(Members))) => size(Members)
  rule operate("head", ListItem(list(ListItem(First) _))) => First
  rule operate("tail", ListItem(list(ListItem(_) Rest))) => list(Rest)
  rule operate(":", ListItem(First) ListItem(list(Rest))) => list(ListItem(First) Rest)
  rule operate("++", ListItem(list(Front)) ListItem(list(Back))) => list(Front Back)
  rule operate("reverse", ListItem(list(Members))) => list(reversed(Members, .List))
  rule operate("map", ListItem(Callee:Value) ListItem(Source:Value))
    => [Callee(String2Id("member"), .Exps) for String2Id("member") in Source where true]

  // The parts of a tuple count from 1. A list will do for a tuple.
  rule operate("tuple", Members) => tuple(Members)
  rule operate("first", ListItem(Whole)) => operate("#", ListItem(1) ListItem(Whole))
  rule operate("second", ListItem(Whole)) => operate("#", ListItem(2) ListItem(Whole))
  rule operate("#", ListItem(At:Int) ListItem(Whole:Value)) => nth(At, Whole)

  syntax KItem ::= nth(Int, Value) [function]
  rule nth(At, tuple(Members)) => Members[At -Int 1] requires 0 <Int At andBool At <=Int size(Members)
  rule nth(At, list(Members)) => Members[At -Int 1] requires 0 <Int At andBool At <=Int size(Members)
  rule nth(At, Whole) => fail("error: " ++ quoted(Whole) ++ " has no part #" ++ text(At)) [owise]

  // A list that is too short gives what it has.
  rule operate("take", ListItem(list(Members)) ListItem(N:Int)) => list(range(Members, 0, maxInt(0, size(Members) -Int N)))
    requires N >=Int 0
  rule operate("drop", ListItem(list(Members)) ListItem(N:Int)) => list(range(Members, minInt(N, size(Members)), 0))
    requires N >=Int 0
  rule operate("headk", ListItem(list(Members)) ListItem(N:Int)) => operate("take", ListItem(list(Members)) ListItem(N))
  rule operate("tailk", ListItem(list(Members)) ListItem(N:Int)) => operate("drop", ListItem(list(Members)) ListItem(N))

  rule operate("contains", ListItem(list(Members)) ListItem(V)) => V in Members
  rule operate("contains", ListItem(set(Members)) ListItem(V)) => V in Members
  rule operate("toSet", ListItem(list(Members))) => set(List2Set(Members))
  rule operate("union", ListItem(list(Members))) => total(set(.Set), Members)
  rule operate("concat", ListItem(list(Members))) => total(list(.List), Members)
  rule operate("text", ListItem(V)) => text(V)
  rule operate("error", Parts) => fail("error: " ++ joined(Parts, " "))
  rule operate(Name, Arguments) => fail("error: " ++ Name ++ "(" ++ joined(Arguments, ", ") ++ ") has no value") [owise]

  syntax KItem ::= total(KItem, List) [function]
  rule total(Sum:Value, ListItem(Next:Value) Rest) => total(binary(Sum, "+", Next), Rest)
  rule total(Done, _) => Done [owise]

  syntax List ::= reversed(List, List) [function]
  rule reversed(.List, Done) => Done
  rule reversed(ListItem(First) Rest, Done) => reversed(Rest, ListItem(First) Done)
endmodule
