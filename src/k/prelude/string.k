// Strings, string buffers and identifiers.

module STRING-SYNTAX
  syntax String [hook(STRING.String)]
  syntax String ::=
    r"[\\\"]([^\\\"\\\\\\r\\n]|[\\\\]([\\\"\\\\fnrt]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}))*[\\\"]" [token]
endmodule

module STRING-COMMON
  imports STRING-SYNTAX
  imports private BOOL
  imports private FLOAT-SYNTAX
  imports private INT
  imports private K-EQUAL

  syntax String ::= String "+String" String [hook(STRING.concat), function, total, left]

  syntax Bool ::=
      String "==String" String  [hook(STRING.eq), function, total, comm]
    | String "=/=String" String [hook(STRING.ne), function, total, comm]
    | String "<String" String   [hook(STRING.lt), function, total]
    | String "<=String" String  [hook(STRING.le), function, total]
    | String ">String" String   [hook(STRING.gt), function, total]
    | String ">=String" String  [hook(STRING.ge), function, total]

  // A search that finds nothing gives -1.
  syntax Int ::=
      lengthString(String)                                      [hook(STRING.length), function, total]
    | findString(haystack: String, needle: String, index: Int)  [hook(STRING.find), function]
    | rfindString(haystack: String, needle: String, index: Int) [hook(STRING.rfind), function]
    | findChar(haystack: String, needles: String, index: Int)   [hook(STRING.findChar), function]
    | rfindChar(haystack: String, needles: String, index: Int)  [hook(STRING.rfindChar), function]
    | countAllOccurrences(haystack: String, needle: String)     [hook(STRING.countAllOccurrences), function, total]

  syntax String ::=
      substrString(String, startIndex: Int, endIndex: Int)                [hook(STRING.substr), function, total]
    | replaceFirst(haystack: String, needle: String, replacement: String) [hook(STRING.replaceFirst), function, total]
    | replaceAll(haystack: String, needle: String, replacement: String)   [hook(STRING.replaceAll), function, total]
    | replace(haystack: String, needle: String, replacement: String, times: Int) [hook(STRING.replace), function]

  syntax String ::=
      chrChar(Int)                        [hook(STRING.chr), function]
    | Bool2String(Bool)                   [hook(STRING.bool2string), function, total]
    | Int2String(Int)                     [hook(STRING.int2string), function, total]
    | Base2String(Int, base: Int)         [hook(STRING.base2string), function]
    | Float2String(Float)                 [hook(STRING.float2string), function, total]
    | Float2String(Float, format: String) [hook(STRING.floatFormat), symbol(FloatFormat), function]

  syntax Bool ::= String2Bool(String)    [hook(STRING.string2bool), function]
  syntax Float ::= String2Float(String)  [hook(STRING.string2float), function]
  syntax Int ::=
      ordChar(String)                [hook(STRING.ord), function]
    | String2Int(String)             [hook(STRING.string2int), function]
    | String2Base(String, base: Int) [hook(STRING.string2base), function]

  syntax String ::=
      "newUUID"                  [hook(STRING.uuid), function, impure]
    | categoryChar(String)       [hook(STRING.category), function]
    | directionalityChar(String) [hook(STRING.directionality), function]
endmodule

module STRING
  imports STRING-COMMON
endmodule

module STRING-KORE
  imports STRING-COMMON
endmodule

module STRING-BUFFER-HOOKED
  imports STRING
  imports private BASIC-K

  syntax StringBuffer [hook(BUFFER.StringBuffer)]
  syntax StringBuffer ::=
      ".StringBuffer"               [hook(BUFFER.empty), function, total, impure]
    | StringBuffer "+String" String [hook(BUFFER.concat), function, total, avoid]
  syntax String ::= StringBuffer2String(StringBuffer) [hook(BUFFER.toString), function, total]
endmodule

module STRING-BUFFER
  imports STRING-BUFFER-HOOKED
endmodule

module STRING-BUFFER-IN-K
  imports STRING-BUFFER-HOOKED
endmodule

module ID-SYNTAX
  syntax Id [token]
endmodule

// Only programs are parsed with this module, since in a rule these words would be variables.
module ID-SYNTAX-PROGRAM-PARSING
  imports BUILTIN-ID-TOKENS

  syntax Id ::= #LowerId [token] | #UpperId [token] | r"[A-Za-z\\_][A-Za-z0-9\\_]*" [token, prec(1)]
endmodule

module ID-COMMON
  imports ID-SYNTAX
  imports private STRING

  syntax String ::= Id2String(Id) [hook(STRING.token2string), function, total]
  syntax Id ::=
      String2Id(String) [hook(STRING.string2token), function, total]
    | freshId(Int)      [hook(STRING.freshToken), function, total, freshGenerator, private]
endmodule

module ID
  imports ID-COMMON
endmodule
