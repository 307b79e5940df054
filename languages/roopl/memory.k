// Objects, arrays and references. Memory is all zeros when it is handed out, and must be when it is handed back.

requires "classes.k"
requires "statements.k"

module ROOPL-MEMORY
  imports ROOPL-CLASSES
  imports ROOPL-LOCALS
  imports ROOPL-UPDATES
  imports COLLECTIONS

  // The locations that make up an object or an array.
  syntax List ::= parts(Value)                  [function]
                | fieldsOf(Object, List)        [function]
                | elementsOf(Vector, Int, List) [function]
  rule [[ parts(object(Kind, _) #as Self) => fieldsOf(Self, Names) ]]
    <classes>... Kind |-> layout(Names, _) ...</classes>
  rule parts(Items:Vector) => elementsOf(Items, 0, .List)

  rule fieldsOf(_, .List) => .List
  rule fieldsOf(Self, ListItem(Name:Id) Rest) => ListItem(field(Self, Name)) fieldsOf(Self, Rest)
  rule elementsOf(Items, At, Done) => Done requires At >=Int length(Items)
  rule elementsOf(Items, At, Done) => elementsOf(Items, At +Int 1, Done ListItem(element(Items, At))) [owise]

  syntax Map ::= allocate(Map, List) [function]
  rule allocate(Store, .List) => Store
  rule allocate(Store, ListItem(Where) Rest) => allocate(Store[Where <- 0], Rest)

  // The location of a place, provided that it holds nil.
  syntax Operand ::= vacant(Place)            [function]
                   | vacantIf(Operand, Place) [function]
  rule vacant(P) => vacantIf(value(P), P)
  rule vacantIf(0, P) => locate(P)
  rule vacantIf(P:Problem, _) => P
  rule vacantIf(Found:Value, P) => notA("nil", P, Found) [owise]

  // An object or array, provided that all its parts are zero.
  syntax Operand ::= cleared(Value, List) [function]
  rule cleared(Whole, .List) => Whole
  rule [[ cleared(Whole, ListItem(Where) Rest) => cleared(Whole, Rest) ]] <store>... Where |-> 0 ...</store>
  rule [[ cleared(_, ListItem(Where:Location) _)
       => problem(locationText(Where) ++ " has not been cleared: it is " ++ valueText(Found)) ]]
    <store>... Where |-> Found:Value ...</store> [priority(60)]
  rule cleared(Whole, _) => problem(valueText(Whole) ++ " has been deleted already") [owise]

  syntax String ::= locationText(Location) [function]
  rule locationText(field(Owner, Name)) => "field `" ++ text(Name) ++ "` of " ++ valueText(Owner)
  rule locationText(element(Items, At)) => "element " ++ text(At) ++ " of " ++ valueText(Items)

  // Objects. A class of the library is defined when it is first needed.
  rule <k> (new Kind:Id Target:Place) #as S => S given (vacant(Target)) ...</k> <classes>... Kind |-> _ ...</classes>
  rule <k> (new Kind:Id _:Place) #as S => needClass(Kind, S) ~> S ...</k> <classes> Known </classes>
    requires notBool Kind in_keys(Known)

  syntax KItem ::= needClass(Id, Stmt) [function]
  rule needClass(Kind, S) => refuse(S, "there is no class `" ++ text(Kind) ++ "`") requires library(Kind) ==K unknown
  rule needClass(Kind, _) => define(Kind, layoutOf(Kind, .Map, .Set)) [owise]

  rule [new]:
    <k> new Kind:Id _:Place given (Where) => .K ...</k>
    <store> Store => allocate(Store, parts(object(Kind, !Serial:Int)))[Where <- object(Kind, !Serial)] </store>

  rule (delete _:Id Target:Place) #as S => S given (locate(Target), spentObject(value(Target), Target))

  syntax Operand ::= spentObject(Operand, Place) [function]
  rule spentObject(Self:Object, _) => cleared(Self, parts(Self))
  rule spentObject(P:Problem, _) => P
  rule spentObject(Found:Value, P) => notA("an object", P, Found) [owise]

  // The inverse of `delete` makes what the statement says, which may not be what was there.
  syntax K ::= compareShapes(KItem, KItem, Stmt) [function]
  rule compareShapes(Same, Same, _) => .K
  rule compareShapes(_, Found, S) => irreversible(S, "it should say " ++ text(Found)) [owise]

  rule [delete]:
    <k> ((delete Said:Id _:Place) #as S) given (Where, object(Kind, _) #as Self)
     => #if realName(Said) ==K realName(Kind) #then .K #else compareShapes(Said, Kind, S) #fi ...</k>
    <store> Store => removeAll(Store[Where <- 0], List2Set(parts(Self))) </store>

  // `construct` is a local variable that holds a new object for as long as it lives.
  syntax Task ::= destruct(Id, Stmt) [format(%1 %3)]
  rule statementOf(destruct(_, S)) => S

  rule <k> (construct Kind _ _ destruct _) #as S => needClass(Kind, S) ~> S ...</k> <classes> Known </classes>
    requires notBool Kind in_keys(Known)

  rule [construct]:
    <k> (construct Kind Name Body destruct EndName) #as S
     => compareNames(Name, EndName) ~> new Kind Name ~> Body ~> destruct(Name, S)
     ~> release(variable(Name, !Serial:Int), nil, Outer, S) ...</k>
    <locals> Outer => Outer[Name <- variable(Name, !Serial)] </locals>
    <store>... .Map => variable(Name, !Serial) |-> 0 ...</store>
    <classes>... Kind |-> _ ...</classes>

  rule destruct(Name, _) #as T => T given (spentObject(value(Name), Name))
  rule [destruct]: destruct(Name, construct Kind _ _ destruct _) given (_:Object) => delete Kind Name

  // Arrays.
  rule (new _:BaseType [Length] Target) #as S => S given (vacant(Target), integer(Length))
  rule ((new _:BaseType [_] _) #as S) given (_, Length:Int)
    => refuse(S, "the length is " ++ text(Length) ++ ", but must be from 0 to " ++ text(longestArray))
    requires Length <Int 0 orBool Length >Int longestArray
  rule [newArray]:
    <k> new _:BaseType [_] _ given (Where, Length:Int) => .K ...</k>
    <store> Store => allocate(Store, parts(vector(!Serial:Int, Length)))[Where <- vector(!Serial, Length)] </store>
    requires Length >=Int 0 andBool Length <=Int longestArray

  // Each element is an entry of the store, so a mistaken length could take all memory.
  syntax Int ::= "longestArray" [function]
  rule longestArray => 1000000

  rule (delete _:BaseType [Length] Target) #as S
    => S given (locate(Target), spentArray(value(Target), integer(Length), Target))

  syntax Operand ::= spentArray(Operand, Operand, Place) [function]
  rule spentArray(Items:Vector, _:Int, _) => cleared(Items, parts(Items))
  rule spentArray(P:Problem, _, _) => P
  rule spentArray(_:Value, P:Problem, _) => P
  rule spentArray(Found:Value, _, P) => notA("an array", P, Found) [owise]

  rule [deleteArray]:
    <k> ((delete _:BaseType [Said] _) #as S) given (Where, Items:Vector)
     => compareShapes(integer(Said), length(Items), S) ...</k>
    <store> Store => removeAll(Store[Where <- 0], List2Set(parts(Items))) </store>

  // A second reference can be dropped only beside the first, which still knows what it was.
  rule (copy _ Original Copy) #as S => S given (value(Original), vacant(Copy))
  rule [copy]: <k> copy _ _ _ given (V:Value, Where) => .K ...</k> <store>... Where |-> (_ => V) ...</store>

  rule (uncopy _ Original Copy) #as S => S given (value(Original = Copy), locate(Copy))
  rule [uncopy]:
    <k> ((uncopy _ Original _) #as S) given (1, Where)
     => #if locate(Original) ==K Where #then irreversible(S, "it drops the original") #else .K #fi ...</k>
    <store>... Where |-> (_ => 0) ...</store>
  rule ((uncopy _ Original Copy) #as S) given (0, _)
    => refuse(S, "`" ++ text(Copy) ++ "` is not a copy of `" ++ text(Original) ++ "`")
endmodule
