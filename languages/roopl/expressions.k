// Expressions change nothing, so they are functions and take no steps.
// A rule written `[[ ... ]]` is a function's rule that also reads cells.

requires "state.k"

module ROOPL-EXPRESSIONS
  imports ROOPL-STATE

  // In the index of `owner.items[i]`, the fields of `owner` come first. Everywhere else the scope is `here`.
  syntax Scope ::= "here" | Object

  syntax Operand ::= value(Exp)    [function]
                   | locate(Place) [function]
                   | truth(Exp)    [function]
  rule value(E) => valueIn(E, here)
  rule locate(P) => locateIn(P, here)
  rule truth(E) => compute(logicalOr, value(E), 0)

  // Where a place is.
  syntax Operand ::= locateIn(Place, Scope)           [function]
                   | member(Operand, Variable, Place) [function]
                   | index(Operand, Operand, Id)      [function]
                   | contents(Operand)                [function]
  rule [[ locateIn(Name:Id, Owner:Object) => field(Owner, Name) ]] <store>... field(Owner, Name) |-> _ ...</store>
    [priority(40)]
  rule [[ locateIn(Name:Id, _) => Where ]] <locals>... Name |-> Where:Location ...</locals>
  rule [[ locateIn(Name:Id, _) => field(Self, Name) ]]
    <object> Self:Object </object> <store>... field(Self, Name) |-> _ ...</store>
    [priority(60)]
  rule locateIn(Name:Id, _) => problem("there is no variable `" ++ text(Name) ++ "`") [owise]
  rule locateIn(Name:Id [At:Exp], In) => index(valueIn(Name, In), valueIn(At, In), Name)
  rule locateIn(Owner:Place . Member:Variable, In) => member(valueIn(Owner, In), Member, Owner)

  rule member(P:Problem, _, _) => P
  rule [[ member(Owner:Object, Name:Id, _) => field(Owner, Name) ]] <store>... field(Owner, Name) |-> _ ...</store>
  rule member(Owner:Object, Name:Id, _)
    => problem(valueText(Owner) ++ " has no field `" ++ text(Name) ++ "`, or has been deleted")
    [priority(60)]
  rule member(Owner:Object, Name:Id [At:Exp], Path)
    => index(contents(member(Owner, Name, Path)), valueIn(At, Owner), Name)
  rule member(Other:Value, _, Path) => notA("an object", Path, Other) [owise]

  rule index(P:Problem, _, _) => P
  rule index(_:Value, P:Problem, _) => P
  rule index(Items:Vector, At:Int, _) => element(Items, At) requires 0 <=Int At andBool At <Int length(Items)
  rule index(Items:Vector, At:Value, Name)
    => problem("`" ++ text(Name) ++ "` has length " ++ text(length(Items)) ++ ", so there is no element "
               ++ valueText(At))
    [priority(60)]
  rule index(Other:Value, _, Name) => notA("an array", Name, Other) [owise]

  rule contents(P:Problem) => P
  rule [[ contents(Where:Location) => V ]] <store>... Where |-> V:Value ...</store>
  rule contents(_) => problem("the array or object has been deleted") [owise]

  syntax Problem ::= notA(String, Exp, Value) [function]
  rule notA(Wanted, E, 0) => problem("`" ++ text(E) ++ "` is nil, not " ++ Wanted)
  rule notA(Wanted, E, Found) => problem("`" ++ text(E) ++ "` is " ++ valueText(Found) ++ ", not " ++ Wanted) [owise]

  // What an expression is worth. `&&` and `||` always look at both sides.
  syntax Operand ::= valueIn(Exp, Scope) [function]
  rule valueIn(N:Int, _) => N
  rule valueIn(N:Numeral, _) => number(numeralText(N))
  rule valueIn(nil, _) => 0
  rule valueIn(P:Place, In) => contents(locateIn(P, In))
  rule valueIn(- A, In) => compute(minus, 0, valueIn(A, In))
  rule valueIn(A * B, In) => compute(times, valueIn(A, In), valueIn(B, In))
  rule valueIn(A / B, In) => compute(quotient, valueIn(A, In), valueIn(B, In))
  rule valueIn(A % B, In) => compute(remainder, valueIn(A, In), valueIn(B, In))
  rule valueIn(A + B, In) => compute(plus, valueIn(A, In), valueIn(B, In))
  rule valueIn(A - B, In) => compute(minus, valueIn(A, In), valueIn(B, In))
  rule valueIn(A = B, In) => compute(same, valueIn(A, In), valueIn(B, In))
  rule valueIn(A != B, In) => compute(different, valueIn(A, In), valueIn(B, In))
  rule valueIn(A < B, In) => compute(below, valueIn(A, In), valueIn(B, In))
  rule valueIn(A <= B, In) => compute(atMost, valueIn(A, In), valueIn(B, In))
  rule valueIn(A > B, In) => compute(below, valueIn(B, In), valueIn(A, In))
  rule valueIn(A >= B, In) => compute(atMost, valueIn(B, In), valueIn(A, In))
  rule valueIn(A & B, In) => compute(bitAnd, valueIn(A, In), valueIn(B, In))
  rule valueIn(A ^ B, In) => compute(bitXor, valueIn(A, In), valueIn(B, In))
  rule valueIn(A | B, In) => compute(bitOr, valueIn(A, In), valueIn(B, In))
  rule valueIn(A && B, In) => compute(logicalAnd, valueIn(A, In), valueIn(B, In))
  rule valueIn(A || B, In) => compute(logicalOr, valueIn(A, In), valueIn(B, In))

  syntax Operation ::= "plus" | "minus" | "times" | "quotient" | "remainder" | "same" | "different" | "below"
                     | "atMost" | "bitAnd" | "bitXor" | "bitOr" | "logicalAnd" | "logicalOr"

  syntax Operand ::= compute(Operation, Operand, Operand) [function]
  rule compute(plus, M:Int, N:Int) => M +Int N
  rule compute(minus, M:Int, N:Int) => M -Int N
  rule compute(times, M:Int, N:Int) => M *Int N
  rule compute(quotient, M:Int, N:Int) => #if N ==Int 0 #then problem("division by zero") #else M /Int N #fi
  rule compute(remainder, M:Int, N:Int) => #if N ==Int 0 #then problem("division by zero") #else M %Int N #fi
  rule compute(same, A:Value, B:Value) => bit(A ==K B)
  rule compute(different, A:Value, B:Value) => bit(A =/=K B)
  rule compute(below, M:Int, N:Int) => bit(M <Int N)
  rule compute(atMost, M:Int, N:Int) => bit(M <=Int N)
  rule compute(bitAnd, M:Int, N:Int) => M &Int N
  rule compute(bitXor, M:Int, N:Int) => M xorInt N
  rule compute(bitOr, M:Int, N:Int) => M |Int N
  rule compute(logicalAnd, M:Int, N:Int) => bit(M =/=Int 0 andBool N =/=Int 0)
  rule compute(logicalOr, M:Int, N:Int) => bit(M =/=Int 0 orBool N =/=Int 0)
  rule compute(_, P:Problem, _) => P
  rule compute(_, _:Value, P:Problem) => P
  rule compute(_, _:Int, Other:Value) => problem(valueText(Other) ++ " is not an integer") [priority(60)]
  rule compute(_, Other:Value, _) => problem(valueText(Other) ++ " is not an integer") [owise]

  syntax Operand ::= integer(Exp) [function]
  rule integer(E) => compute(plus, value(E), 0)

  syntax Int ::= bit(Bool) [function]
  rule bit(true) => 1
  rule bit(false) => 0
endmodule
