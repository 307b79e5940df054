// Byte arrays.

module BYTES-SYNTAX
  imports private STRING-SYNTAX

  syntax Bytes [hook(BYTES.Bytes)]
  syntax Bytes ::= r"b[\\\"]([ !#-\\[\\]-~]|[\\\\]([\\\"\\\\fnrt]|x[0-9a-fA-F]{2}))*[\\\"]" [token]
endmodule

module BYTES-STRING-ENCODE
  imports BYTES-SYNTAX

  syntax Bytes ::= encodeBytes(encoding: String, contents: String) [hook(BYTES.encodeBytes), function]
  syntax String ::= decodeBytes(encoding: String, contents: Bytes) [hook(BYTES.decodeBytes), function]
endmodule

module BYTES-HOOKED
  imports BYTES-STRING-ENCODE
  imports BYTES-SYNTAX
  imports MINT-SYNTAX
  imports STRING-SYNTAX

  syntax Endianness ::= "BE" [symbol(bigEndianBytes)] | "LE" [symbol(littleEndianBytes)]
  syntax Signedness ::= "Signed" [symbol(signedBytes)] | "Unsigned" [symbol(unsignedBytes)]

  syntax Bytes ::=
      ".Bytes"                                                [hook(BYTES.empty), function, total]
    | Bytes "+Bytes" Bytes                                    [hook(BYTES.concat), function, total, right]
    | Bytes "[" index: Int "<-" value: Int "]"                [hook(BYTES.update), function]
    | reverseBytes(Bytes)                                     [hook(BYTES.reverse), function, total]
    | substrBytes(Bytes, startIndex: Int, endIndex: Int)      [hook(BYTES.substr), function]
    | replaceAtBytes(dest: Bytes, index: Int, src: Bytes)     [hook(BYTES.replaceAt), function]
    | memsetBytes(dest: Bytes, index: Int, count: Int, v: Int) [hook(BYTES.memset), function]
    | padLeftBytes(Bytes, length: Int, value: Int)            [hook(BYTES.padLeft), function]
    | padRightBytes(Bytes, length: Int, value: Int)           [hook(BYTES.padRight), function]

  syntax Int ::=
      Bytes "[" Int "]"                        [hook(BYTES.get), function]
    | lengthBytes(Bytes)                       [hook(BYTES.length), function, total, smtlib(lengthBytes)]
    | Bytes2Int(Bytes, Endianness, Signedness) [hook(BYTES.bytes2int), function, total]

  // Without a length, an integer takes the fewest bytes that hold it.
  syntax Bytes ::=
      String2Bytes(String)                    [hook(BYTES.string2bytes), function, total]
    | Int2Bytes(length: Int, Int, Endianness) [hook(BYTES.int2bytes), function, total]
    | Int2Bytes(Int, Endianness, Signedness)  [hook(BYTES.int2fewestBytes), symbol(Int2BytesNoLen), function, total]

  syntax String ::=
      Bytes2String(Bytes) [hook(BYTES.bytes2string), function, total]
    | Bytes2Hex(Bytes)    [hook(BYTES.bytes2hex), function, total]

  // The same operations, with machine integers for numbers.
  syntax {Width} MInt{Width} ::=
      Bytes "[" MInt{Width} "]" [hook(BYTES.getMInt), function]
    | lengthBytes(Bytes)        [hook(BYTES.lengthMInt), function, total]

  syntax {Width} Bytes ::=
      Bytes "[" index: MInt{Width} "<-" value: MInt{Width} "]"           [hook(BYTES.updateMInt), function]
    | substrBytes(Bytes, startIndex: MInt{Width}, endIndex: MInt{Width}) [hook(BYTES.substrMInt), function]
    | replaceAtBytes(dest: Bytes, index: MInt{Width}, src: Bytes)        [hook(BYTES.replaceAtMInt), function]
    | padLeftBytes(Bytes, length: MInt{Width}, value: MInt{Width})       [hook(BYTES.padLeftMInt), function]
    | padRightBytes(Bytes, length: MInt{Width}, value: MInt{Width})      [hook(BYTES.padRightMInt), function]
endmodule

module BYTES
  imports BYTES-HOOKED
  imports private INT
endmodule

module BYTES-CONCRETE
  imports BYTES-HOOKED
endmodule

module BYTES-KORE
  imports BYTES-HOOKED
endmodule

module BYTES-SYMBOLIC-CEIL
  imports BYTES-HOOKED
endmodule
