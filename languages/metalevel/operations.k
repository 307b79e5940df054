// Operators and built-in functions. Each gives a value, or a failure that says what it was given.

requires "state.k"

module METALEVEL-OPERATIONS
  imports METALEVEL-STATE

  syntax Set ::= "builtinNames" [function]
  rule builtinNames => SetItem("size") SetItem("head") SetItem("tail") SetItem("take") SetItem("drop")
    SetItem("contains") SetItem("toSet") SetItem("union") SetItem("concat") SetItem("text") SetItem("error")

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

  rule operate("size", ListItem(list(Items))) => size(Items)
  rule operate("size", ListItem(set(Items))) => size(Items)
  rule operate("size", ListItem(S:String)) => lengthString(S)
  rule operate("head", ListItem(list(ListItem(First) _))) => First
  rule operate("tail", ListItem(list(ListItem(_) Rest))) => list(Rest)

  // A list that is too short gives what it has.
  rule operate("take", ListItem(list(Items)) ListItem(N:Int)) => list(range(Items, 0, maxInt(0, size(Items) -Int N)))
    requires N >=Int 0
  rule operate("drop", ListItem(list(Items)) ListItem(N:Int)) => list(range(Items, minInt(N, size(Items)), 0))
    requires N >=Int 0

  rule operate("contains", ListItem(list(Items)) ListItem(V)) => V in Items
  rule operate("contains", ListItem(set(Items)) ListItem(V)) => V in Items
  rule operate("toSet", ListItem(list(Items))) => set(List2Set(Items))
  rule operate("union", ListItem(list(Items))) => total(set(.Set), Items)
  rule operate("concat", ListItem(list(Items))) => total(list(.List), Items)
  rule operate("text", ListItem(V)) => text(V)
  rule operate("error", Parts) => fail("error: " ++ joined(Parts, " "))
  rule operate(Name, Arguments) => fail("error: " ++ Name ++ "(" ++ joined(Arguments, ", ") ++ ") has no value") [owise]

  syntax KItem ::= total(KItem, List) [function]
  rule total(Sum:Value, ListItem(Next:Value) Rest) => total(binary(Sum, "+", Next), Rest)
  rule total(Done, _) => Done [owise]

  syntax String ::= quoted(Value) [function]
  rule quoted(S:String) => "\"" ++ S ++ "\""
  rule quoted(Other) => text(Other) [owise]
endmodule
