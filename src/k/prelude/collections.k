// Lists, sets and maps.

module LIST
  imports private BASIC-K
  imports private INT-SYNTAX
  imports private MINT-SYNTAX

  syntax List [hook(LIST.List)]
  syntax List ::=
      ".List"         [hook(LIST.unit), symbol(.List), function, total]
    | ListItem(KItem) [hook(LIST.element), symbol(ListItem), function, total]
    | List List       [hook(LIST.concat), symbol(_List_), function, total, left, assoc,
                       unit(.List), element(ListItem), update(List:set), format(%1%n%2)]

  // A negative index in a lookup counts from the end.
  syntax KItem ::= List "[" Int "]" [hook(LIST.get), symbol(List:get), function]
  syntax Bool ::= KItem "in" List   [hook(LIST.in), symbol(_inList_), function, total]
  syntax Int ::= size(List)         [hook(LIST.size), symbol(sizeList), function, total]

  syntax List ::=
      List "[" index: Int "<-" value: KItem "]"             [hook(LIST.update), symbol(List:set), function]
    | pushList(KItem, List)                                 [hook(LIST.push), symbol(pushList), function, total]
    | range(List, fromFront: Int, fromBack: Int)            [hook(LIST.range), symbol(List:range), function]
    | makeList(length: Int, value: KItem)                   [hook(LIST.make), function]
    | fillList(List, index: Int, length: Int, value: KItem) [hook(LIST.fill), function]
    | updateList(dest: List, index: Int, src: List)         [hook(LIST.updateAll), function]

  syntax {Width} KItem ::= List "[" MInt{Width} "]" [hook(LIST.getMInt), symbol(List:getMInt), function]
  syntax {Width} MInt{Width} ::= size(List)         [hook(LIST.sizeMInt), symbol(sizeMInt), function]
  syntax {Width} List ::= List "[" index: MInt{Width} "<-" value: KItem "]"
    [hook(LIST.updateMInt), symbol(List:setMInt), function]
endmodule

module SET
  imports private BASIC-K
  imports private INT-SYNTAX

  syntax Set [hook(SET.Set)]
  syntax Set ::=
      ".Set"         [hook(SET.unit), symbol(.Set), function, total]
    | SetItem(KItem) [hook(SET.element), symbol(SetItem), function, total, injective]
    | Set Set        [hook(SET.concat), symbol(_Set_), function, left, assoc, comm, idem,
                      unit(.Set), element(SetItem), format(%1%n%2)]

  syntax Set ::=
      Set "|Set" Set         [hook(SET.union), function, total, left, comm]
    | Set "-Set" Set         [hook(SET.difference), symbol(Set:difference), function, total]
    | intersectSet(Set, Set) [hook(SET.intersection), function, total, comm]

  syntax Bool ::=
      KItem "in" Set  [hook(SET.in), symbol(Set:in), function, total]
    | Set "<=Set" Set [hook(SET.inclusion), function, total]

  syntax Int ::= size(Set)     [hook(SET.size), function, total]
  syntax KItem ::= choice(Set) [hook(SET.choice), symbol(Set:choice), function]
endmodule

module MAP
  imports private BOOL-SYNTAX
  imports private INT-SYNTAX
  imports private LIST
  imports private SET

  // Two maps side by side must have no key in common.
  syntax Map [hook(MAP.Map)]
  syntax Map ::=
      ".Map"            [hook(MAP.unit), symbol(.Map), function, total]
    | KItem "|->" KItem [hook(MAP.element), symbol(_|->_), function, total, injective]
    | Map Map           [hook(MAP.concat), symbol(_Map_), function, left, assoc, comm,
                         unit(.Map), element(_|->_), index(0), format(%1%n%2)]
  syntax priority _|->_ > _Map_ .Map
  syntax non-assoc _|->_

  syntax KItem ::=
      Map "[" KItem "]"                   [hook(MAP.lookup), symbol(Map:lookup), function]
    | Map "[" KItem "]" "orDefault" KItem [hook(MAP.lookupOrDefault), symbol(Map:lookupOrDefault), function, total]
    | choice(Map)                         [hook(MAP.choice), symbol(Map:choice), function]

  syntax Map ::=
      Map "[" key: KItem "<-" value: KItem "]" [hook(MAP.update), symbol(Map:update), function, total, prefer]
    | Map "[" KItem "<-" "undef" "]"           [hook(MAP.remove), symbol(_[_<-undef]), function, total]
    | Map "-Map" Map                           [hook(MAP.difference), function, total]
    | updateMap(Map, Map)                      [hook(MAP.updateAll), function, total]
    | removeAll(Map, Set)                      [hook(MAP.removeAll), function, total]

  syntax Bool ::=
      KItem "in_keys" "(" Map ")" [hook(MAP.in_keys), symbol(_in_keys(_)), function, total]
    | Map "<=Map" Map             [hook(MAP.inclusion), function, total]

  syntax Int ::= size(Map) [hook(MAP.size), symbol(sizeMap), function, total]
  syntax Set ::= keys(Map) [hook(MAP.keys), function, total]
  syntax List ::=
      "keys_list" "(" Map ")" [hook(MAP.keys_list), function]
    | values(Map)             [hook(MAP.values), function]
endmodule

module COLLECTIONS
  imports LIST
  imports MAP
  imports SET

  syntax Set ::= List2Set(List) [hook(SET.list2set), function, total]
  syntax List ::= Set2List(Set) [hook(SET.set2list), function, total]
endmodule

module MAP-SYMBOLIC
  imports MAP
endmodule

module MAP-KORE-SYMBOLIC
  imports MAP
endmodule

module SET-SYMBOLIC
  imports SET
endmodule

module SET-KORE-SYMBOLIC
  imports SET
endmodule
