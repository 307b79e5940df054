// Machine integers: `5p8` is 5 in eight bits. In an operator, `s` means signed and `u` unsigned.

module MINT-SYNTAX
  syntax {Width} MInt{Width} [hook(MINT.MInt)]
  syntax {Width} MInt{Width} ::= r"[\\+\\-]?[0-9]+[pP][0-9]+" [token, prec(2)]
endmodule

module MINT
  imports MINT-SYNTAX
  imports private BOOL
  imports private BYTES
  imports private INT

  syntax {Width} MInt{Width} ::=
      "--MInt" MInt{Width}              [hook(MINT.neg), function, total]
    | "~MInt" MInt{Width}               [hook(MINT.not), function, total]
    > left:
      MInt{Width} "^MInt" MInt{Width}   [hook(MINT.pow), function, total]
    | MInt{Width} "*MInt" MInt{Width}   [hook(MINT.mul), function, total]
    | MInt{Width} "/sMInt" MInt{Width}  [hook(MINT.sdiv), function]
    | MInt{Width} "/uMInt" MInt{Width}  [hook(MINT.udiv), function]
    | MInt{Width} "%sMInt" MInt{Width}  [hook(MINT.srem), function]
    | MInt{Width} "%uMInt" MInt{Width}  [hook(MINT.urem), function]
    > left:
      MInt{Width} "+MInt" MInt{Width}   [hook(MINT.add), function, total]
    | MInt{Width} "-MInt" MInt{Width}   [hook(MINT.sub), function, total]
    > left:
      MInt{Width} "<<MInt" MInt{Width}  [hook(MINT.shl), function]
    | MInt{Width} ">>aMInt" MInt{Width} [hook(MINT.ashr), function]
    | MInt{Width} ">>lMInt" MInt{Width} [hook(MINT.lshr), function]
    > left:
      MInt{Width} "&MInt" MInt{Width}   [hook(MINT.and), function, total]
    > left:
      MInt{Width} "xorMInt" MInt{Width} [hook(MINT.xor), function, total]
    > left:
      MInt{Width} "|MInt" MInt{Width}   [hook(MINT.or), function, total]

  syntax {Width} Bool ::=
      MInt{Width} "==MInt" MInt{Width}  [hook(MINT.eq), function, total]
    | MInt{Width} "=/=MInt" MInt{Width} [hook(MINT.ne), function, total]
    | MInt{Width} "<sMInt" MInt{Width}  [hook(MINT.slt), function, total]
    | MInt{Width} "<=sMInt" MInt{Width} [hook(MINT.sle), function, total]
    | MInt{Width} ">sMInt" MInt{Width}  [hook(MINT.sgt), function, total]
    | MInt{Width} ">=sMInt" MInt{Width} [hook(MINT.sge), function, total]
    | MInt{Width} "<uMInt" MInt{Width}  [hook(MINT.ult), function, total]
    | MInt{Width} "<=uMInt" MInt{Width} [hook(MINT.ule), function, total]
    | MInt{Width} ">uMInt" MInt{Width}  [hook(MINT.ugt), function, total]
    | MInt{Width} ">=uMInt" MInt{Width} [hook(MINT.uge), function, total]

  syntax {Width} MInt{Width} ::=
      sMinMInt(MInt{Width}, MInt{Width}) [hook(MINT.smin), function, total]
    | sMaxMInt(MInt{Width}, MInt{Width}) [hook(MINT.smax), function, total]
    | uMinMInt(MInt{Width}, MInt{Width}) [hook(MINT.umin), function, total]
    | uMaxMInt(MInt{Width}, MInt{Width}) [hook(MINT.umax), function, total]

  // The width of these results comes from the sort that is expected of them.
  syntax {Width} MInt{Width} ::=
      Int2MInt(Int)     [hook(MINT.integer), function, total]
    | Bytes2MInt(Bytes) [hook(MINT.bytes2MInt), function, total]
  syntax {Width1, Width2} MInt{Width1} ::=
      roundMInt(MInt{Width2})      [hook(MINT.round), function, total]
    | signExtendMInt(MInt{Width2}) [hook(MINT.sext), function, total]

  syntax {Width} Bytes ::= MInt2Bytes(MInt{Width}) [hook(MINT.MInt2bytes), function, total]
  syntax {Width} Int ::=
      MInt2Signed(MInt{Width})   [hook(MINT.svalue), function, total]
    | MInt2Unsigned(MInt{Width}) [hook(MINT.uvalue), function, total]
    | bitwidthMInt(MInt{Width})  [hook(MINT.bitwidth), function, total]

  // The least and greatest integers of a width, and whether a number lies outside them.
  syntax Int ::=
      sminMInt(Int) [hook(MINT.sminValue), function]
    | smaxMInt(Int) [hook(MINT.smaxValue), function]
    | uminMInt(Int) [hook(MINT.uminValue), function]
    | umaxMInt(Int) [hook(MINT.umaxValue), function]
  syntax Bool ::=
      soverflowMInt(width: Int, Int) [hook(MINT.soverflow), function]
    | uoverflowMInt(width: Int, Int) [hook(MINT.uoverflow), function]
endmodule
