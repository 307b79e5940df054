// Binary floating point. A suffix gives the format: `f` is single, `d` or none is double,
// and `p113x15` has 113 bits of precision and 15 of exponent.

module FLOAT-SYNTAX
  syntax Float [hook(FLOAT.Float)]
  syntax Float ::=
      r"([\\+\\-]?[0-9]+(\\.[0-9]*)?|\\.[0-9]+)([eE][\\+\\-]?[0-9]+)?([dDfF]|[pP][0-9]+[xX][0-9]+)?" [token, prec(1)]
    | r"(NaN|[\\+\\-]?Infinity)([dDfF]|[pP][0-9]+[xX][0-9]+)?" [token, prec(3)]
endmodule

module FLOAT
  imports FLOAT-SYNTAX
  imports private BOOL
  imports private INT-SYNTAX

  syntax Float ::=
      "--Float" Float      [hook(FLOAT.neg), function, total]
    > Float "^Float" Float [hook(FLOAT.pow), function, left]
    > left:
      Float "*Float" Float [hook(FLOAT.mul), function]
    | Float "/Float" Float [hook(FLOAT.div), function]
    | Float "%Float" Float [hook(FLOAT.rem), function]
    > left:
      Float "+Float" Float [hook(FLOAT.add), function]
    | Float "-Float" Float [hook(FLOAT.sub), function]

  // Unlike `==K`, these follow IEEE 754: the zeros are equal, and NaN is equal to nothing.
  syntax Bool ::=
      Float "==Float" Float  [hook(FLOAT.eq), symbol(_==Float_), function, comm]
    | Float "=/=Float" Float [hook(FLOAT.ne), function, comm]
    | Float "<Float" Float   [hook(FLOAT.lt), function]
    | Float "<=Float" Float  [hook(FLOAT.le), function]
    | Float ">Float" Float   [hook(FLOAT.gt), function]
    | Float ">=Float" Float  [hook(FLOAT.ge), function]

  syntax Bool ::=
      isNaN(Float)      [hook(FLOAT.isNaN), function, total]
    | isInfinite(Float) [hook(FLOAT.isInfinite), function, total]
    | signFloat(Float)  [hook(FLOAT.sign), function, total]

  syntax Int ::=
      Float2Int(Float)         [hook(FLOAT.float2int), function, total]
    | exponentFloat(Float)     [hook(FLOAT.exponent), function, total]
    | precisionFloat(Float)    [hook(FLOAT.precision), function, total]
    | exponentBitsFloat(Float) [hook(FLOAT.exponentBits), function, total]

  // These name the format of their result.
  syntax Float ::=
      Int2Float(Int, precision: Int, exponentBits: Int)    [hook(FLOAT.int2float), function]
    | roundFloat(Float, precision: Int, exponentBits: Int) [hook(FLOAT.round), function]
    | minValueFloat(precision: Int, exponentBits: Int)     [hook(FLOAT.minValue), function]
    | maxValueFloat(precision: Int, exponentBits: Int)     [hook(FLOAT.maxValue), function]

  // These keep the format of their first argument.
  syntax Float ::=
      absFloat(Float)          [hook(FLOAT.abs), function, total]
    | ceilFloat(Float)         [hook(FLOAT.ceil), function, total]
    | floorFloat(Float)        [hook(FLOAT.floor), function, total]
    | truncFloat(Float)        [hook(FLOAT.trunc), function, total]
    | minFloat(Float, Float)   [hook(FLOAT.min), function]
    | maxFloat(Float, Float)   [hook(FLOAT.max), function]
    | sqrtFloat(Float)         [hook(FLOAT.sqrt), function]
    | rootFloat(Float, Int)    [hook(FLOAT.root), function]
    | expFloat(Float)          [hook(FLOAT.exp), function, total]
    | logFloat(Float)          [hook(FLOAT.log), function]
    | sinFloat(Float)          [hook(FLOAT.sin), function, total]
    | cosFloat(Float)          [hook(FLOAT.cos), function, total]
    | tanFloat(Float)          [hook(FLOAT.tan), function]
    | asinFloat(Float)         [hook(FLOAT.asin), function]
    | acosFloat(Float)         [hook(FLOAT.acos), function]
    | atanFloat(Float)         [hook(FLOAT.atan), function, total]
    | atan2Float(Float, Float) [hook(FLOAT.atan2), function]
endmodule
