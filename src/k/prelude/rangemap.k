// Maps from half-open ranges of keys. Ranges that touch and hold equal values become one.

module RANGEMAP
  imports private BOOL-SYNTAX
  imports private INT-SYNTAX
  imports private LIST
  imports private SET

  syntax Range ::= "[" KItem "," KItem ")" [symbol(RangeMap:Range)]

  // A value is a term of these three symbols, in order of range, so the sort is no hooked collection.
  syntax RangeMap ::=
      ".RangeMap"        [hook(RANGEMAP.unit), symbol(.RangeMap), function, total]
    | Range "r|->" KItem [hook(RANGEMAP.elementRng), symbol(_r|->_), function, injective]
    | RangeMap RangeMap  [hook(RANGEMAP.concat), symbol(_RangeMap_), function, left, assoc, comm, format(%1%n%2)]
  syntax priority _r|->_ > _RangeMap_ .RangeMap
  syntax non-assoc _r|->_

  syntax KItem ::=
      RangeMap "[" KItem "]" [hook(RANGEMAP.lookup), symbol(RangeMap:lookup), function]
    | RangeMap "[" KItem "]" "orDefault" KItem
        [hook(RANGEMAP.lookupOrDefault), symbol(RangeMap:lookupOrDefault), function, total]
    | choice(RangeMap)       [hook(RANGEMAP.choice), symbol(RangeMap:choice), function]

  syntax RangeMap ::=
      RangeMap "[" keyRange: Range "<-" value: KItem "]"
        [hook(RANGEMAP.updateRng), symbol(RangeMap:update), function, prefer]
    | RangeMap "[" Range "<-" "undef" "]" [hook(RANGEMAP.removeRng), symbol(_r[_<-undef]), function]
    | RangeMap "-RangeMap" RangeMap       [hook(RANGEMAP.difference), function, total]
    | updateRangeMap(RangeMap, RangeMap)  [hook(RANGEMAP.updateAll), function, total]
    | removeAll(RangeMap, Set)            [hook(RANGEMAP.removeAll), function]

  syntax Bool ::=
      KItem "in_keys" "(" RangeMap ")" [hook(RANGEMAP.in_keys), function, total]
    | RangeMap "<=RangeMap" RangeMap   [hook(RANGEMAP.inclusion), function, total]

  syntax Range ::= "find_range" "(" RangeMap "," KItem ")"
    [hook(RANGEMAP.find_range), symbol(RangeMap:find_range), function]
  syntax Int ::= size(RangeMap) [hook(RANGEMAP.size), symbol(sizeRangeMap), function, total]
  syntax Set ::= keys(RangeMap) [hook(RANGEMAP.keys), function, total]
  syntax List ::=
      "keys_list" "(" RangeMap ")" [hook(RANGEMAP.keys_list), function]
    | values(RangeMap)             [hook(RANGEMAP.values), function]
endmodule
