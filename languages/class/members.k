// An object is a stack of layers, its own class's on top and Object's at the bottom.
// Each layer maps the names of that class's fields and methods to locations.

module CLASS-MEMBERS
  imports CLASS-CELLS

  syntax KItem ::= envStackFrame(Id, Map)

  // Both have the location of their object, which also tells two objects of one class apart.
  syntax Val ::= objectClosure(Id, Int, List)
               | methodClosure(Id, Int, Ids, Block)

  syntax Id ::= classOf(List) [function]
  rule classOf(ListItem(envStackFrame(Class, _)) _) => Class

  syntax Bool ::= hasMember(List, Id) [function]
  rule hasMember(.List, _) => false
  rule hasMember(ListItem(envStackFrame(_, Members)) Lower, Name)
    => Name in_keys(Members) orElseBool hasMember(Lower, Name)

  syntax Int ::= member(List, Id) [function]
  rule member(ListItem(envStackFrame(_, Name |-> Location:Int _:Map)) _, Name) => Location
  rule member(ListItem(_) Lower, Name) => member(Lower, Name) [owise]

  // The layers from a class's downwards, and those beneath it. While a class's declarations run it has no
  // layer yet, and all that there are lie beneath it.
  syntax List ::= from(List, Id) [function] | below(List, Id) [function]

  rule from(ListItem(_) Lower, Class) => from(Lower, Class) requires hasLayer(Lower, Class)
  rule from(Layers, _) => Layers [owise]

  rule below(ListItem(envStackFrame(Top, _)) Lower, Class) => below(Lower, Class)
    requires Top ==K Class orElseBool hasLayer(Lower, Class)
  rule below(Layers, _) => Layers [owise]

  syntax Bool ::= hasLayer(List, Id) [function]
  rule hasLayer(.List, _) => false
  rule hasLayer(ListItem(envStackFrame(Top, _)) Lower, Class) => Top ==K Class orElseBool hasLayer(Lower, Class)
endmodule
