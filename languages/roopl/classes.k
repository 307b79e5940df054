// Classes and inheritance. <classes> maps a name to a layout, which includes all that the class inherits.

requires "library.k"
requires "state.k"

module ROOPL-CLASSES
  imports ROOPL-LIBRARY
  imports ROOPL-STATE

  // The names of the fields in order, and the methods by name and number of parameters.
  syntax Layout ::= layout(fields: List, methods: Map)
  syntax Signature ::= signature(Id, Int) [format(%3/%5)]
  syntax Operand ::= Layout

  // A name is looked for among the program's declarations, then in the library.
  // The set holds the classes on the way here, so that a circle of `inherits` is noticed.
  syntax Operand ::= layoutOf(Id, Map, Set)                [function]
                   | layoutFrom(Lookup, Id, Map, Set)      [function]
                   | extend(Operand, Fields, Methods, Set) [function]
  rule layoutOf(Name, _, Heirs) => problem("class `" ++ text(Name) ++ "` inherits from itself") requires Name in Heirs
  rule layoutOf(Name, ((Name |-> Found:Class) _:Map) #as Declared, Heirs) => layoutFrom(Found, Name, Declared, Heirs)
    requires notBool Name in Heirs
  rule layoutOf(Name, _, _) => layoutFrom(library(Name), Name, .Map, .Set) [owise]

  rule layoutFrom(unknown, Name, _, _) => problem("there is no class `" ++ text(Name) ++ "`")
  rule layoutFrom(class _:Id Own Code, _, _, _) => extend(layout(.List, .Map), Own, Code, .Set)
  rule layoutFrom(class _ inherits Parent Own Code, Name, Declared, Heirs)
    => extend(layoutOf(Parent, Declared, Heirs SetItem(Name)), Own, Code, .Set)

  // A field that is declared again is the same field. A method replaces the inherited one with its signature.
  rule extend(P:Problem, _, _, _) => P
  rule extend(layout(Names, Table), (_:Type Name:Id) Own:Fields, Code, Seen)
    => extend(layout(#if Name in Names #then Names #else Names ListItem(Name) #fi, Table), Own, Code, Seen)
  rule extend(layout(Names, Table), .Fields, M:Method Code:Methods, Seen)
    => extend(layout(Names, Table[signatureOf(M) <- M]), .Fields, Code, Seen SetItem(signatureOf(M)))
    requires notBool signatureOf(M) in Seen
  rule extend(Done:Layout, .Fields, .Methods, _) => Done
  rule extend(_, _, (method Name(_) _) _:Methods, _)
    => problem("two methods `" ++ text(Name) ++ "` of one class have the same number of parameters") [owise]

  syntax Signature ::= signatureOf(Method) [function]
  rule signatureOf(method Name(Takes) _) => signature(Name, parameterCount(Takes))

  syntax Int ::= parameterCount(Parameters) [function]
  rule parameterCount(.Parameters) => 0
  rule parameterCount(_, Rest) => 1 +Int parameterCount(Rest)

  // `declare` collects the declarations, since a class may inherit from a later one. Then each is defined.
  syntax KItem ::= declare(Program, Map, List) [format(%1 %3)]
                 | defineAll(List, Map)        [format(%1 %3)]
                 | define(Id, Operand)         [format(%1 %3)]
  rule declare(C:Class Rest:Program, Declared, Names)
    => declare(Rest, Declared[className(C) <- C], Names ListItem(className(C)))
    requires notBool className(C) in_keys(Declared)
  rule declare(C:Class _:Program, Declared, _) => fail("there are two classes `" ++ text(className(C)) ++ "`", "")
    requires className(C) in_keys(Declared)
  rule declare(.Program, Declared, Names) => defineAll(Names, Declared)

  rule defineAll(.List, _) => .K
  rule defineAll(ListItem(Name:Id) Rest, Declared)
    => define(Name, layoutOf(Name, Declared, .Set)) ~> defineAll(Rest, Declared)

  rule [class]: <k> define(Name, L:Layout) => .K ...</k> <classes> Known => Known[Name <- L] </classes>
  rule define(Name, problem(Why)) => fail(Why, "in class " ++ text(Name) ++ "\n")
endmodule
