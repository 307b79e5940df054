// JSON values as terms, and their text.

module JSON-SYNTAX
  imports BOOL-SYNTAX
  imports FLOAT-SYNTAX
  imports INT-SYNTAX
  imports STRING-SYNTAX

  // The members of an object are JSON terms too, so that one list serves objects and arrays.
  syntax JSON ::=
      Bool | Float | Int | String
    | "null"           [symbol(JSONnull)]
    | "[" JSONs "]"    [symbol(JSONList)]
    | "{" JSONs "}"    [symbol(JSONObject)]
    | JSONKey ":" JSON [symbol(JSONEntry)]
  syntax JSONKey ::= String
  syntax JSONs ::= List{JSON, ","} [symbol(JSONs)]
endmodule

module JSON
  imports JSON-SYNTAX

  syntax JSON ::= String2JSON(String) [hook(JSON.string2json), symbol(String2JSON), function]
  syntax String ::= JSON2String(JSON) [hook(JSON.json2string), symbol(JSON2String), function]
endmodule
