// ROOPL++: a reversible object-oriented language.
//
// No statement loses information, so each has an inverse, and `uncall` runs a method backwards.
// A good order to read in: grammar.k, state.k, statements.k, inverter.k, calls.k.

requires "calls.k"
requires "inverse.k"
requires "memory.k"
requires "switch.k"

module ROOPL
  imports ROOPL-CALLS
  imports ROOPL-MEMORY
  imports ROOPL-SWITCH

  syntax Id ::= "main" [token]
  syntax KItem ::= findMain(Program) [format(%1)]
                 | "report"

  rule start(Classes) => declare(Classes, .Map, .List) ~> findMain(Classes)

  // The first class that has a `main` gets the first object.
  rule [main]:
    <k> findMain(C:Class _:Program) => Body ~> report ...</k>
    <classes>... className(C) |-> layout(Names, (signature(main, 0) |-> method _(_) Body) _:Map) ...</classes>
    <object> _ => mainObject(C) </object>
    <locals> _ => this |-> variable(this, 0) </locals>
    <calls> _ => ListItem(activation(call, className(C), main)) </calls>
    <store> _ => allocate(variable(this, 0) |-> mainObject(C), fieldsOf(mainObject(C), Names)) </store>

  rule findMain(_:Class Rest:Program) => findMain(Rest) [owise]
  rule findMain(.Program) => fail("no class has a method `main()`", "")

  syntax Object ::= mainObject(Class) [function]
  rule mainObject(C) => object(className(C), 0)

  // The result of a program is what its main object holds at the end.
  rule [report]: <k> report => endLine ~> reportFields(parts(Self)) ...</k> <object> Self </object>

  syntax KItem ::= reportFields(List)
  rule reportFields(.List) => .K
  rule <k> reportFields(ListItem(field(_, Name) #as Where) Rest)
        => write(fieldText(text(Name), V)) ~> reportFields(Rest) ...</k>
       <store>... Where |-> V:Value ...</store>

  syntax String ::= fieldText(String, Value)               [function]
                  | elementsText(String, Vector, Int, Int) [function]
                  | equation(String, Operand)              [function]
  rule fieldText(Name, Items:Vector) => elementsText(Name, Items, 0, length(Items))
  rule fieldText(Name, Other) => equation(Name, Other) [owise]

  // By halves, since joining the lines one at a time would copy the text for each.
  rule elementsText(_, _, _, 0) => ""
  rule elementsText(Name, Items, At, 1) => equation(Name ++ "[" ++ text(At) ++ "]", contents(element(Items, At)))
  rule elementsText(Name, Items, At, Count)
    => elementsText(Name, Items, At, Count /Int 2)
    ++ elementsText(Name, Items, At +Int Count /Int 2, Count -Int Count /Int 2) [owise]

  rule equation(Name, V:Value) => Name ++ " = " ++ valueText(V) ++ "\n"
  rule equation(Name, _:Problem) => Name ++ " = (deleted)\n"
endmodule
