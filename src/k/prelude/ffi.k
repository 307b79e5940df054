// Calls into native code. A definition that mentions them loads, but every call is refused.

module FFI-SYNTAX
  imports private LIST

  syntax FFIType ::=
      #struct(List) [symbol(#ffi_struct)]
    | "#void" [symbol(#ffi_void)] | "#pointer" [symbol(#ffi_pointer)]
    | "#schar" [symbol(#ffi_schar)] | "#uchar" [symbol(#ffi_uchar)]
    | "#sshort" [symbol(#ffi_sshort)] | "#ushort" [symbol(#ffi_ushort)]
    | "#sint" [symbol(#ffi_sint)] | "#uint" [symbol(#ffi_uint)]
    | "#slong" [symbol(#ffi_slong)] | "#ulong" [symbol(#ffi_ulong)]
    | "#sint8" [symbol(#ffi_sint8)] | "#uint8" [symbol(#ffi_uint8)]
    | "#sint16" [symbol(#ffi_sint16)] | "#uint16" [symbol(#ffi_uint16)]
    | "#sint32" [symbol(#ffi_sint32)] | "#uint32" [symbol(#ffi_uint32)]
    | "#sint64" [symbol(#ffi_sint64)] | "#uint64" [symbol(#ffi_uint64)]
    | "#float" [symbol(#ffi_float)] | "#complexfloat" [symbol(#ffi_complexfloat)]
    | "#double" [symbol(#ffi_double)] | "#complexdouble" [symbol(#ffi_complexdouble)]
    | "#longdouble" [symbol(#ffi_longdouble)] | "#complexlongdouble" [symbol(#ffi_complexlongdouble)]
endmodule

module FFI
  imports FFI-SYNTAX
  imports private BOOL
  imports private BYTES
  imports private INT
  imports private LIST
  imports private STRING

  syntax Int ::=
      #address(Bytes)          [hook(FFI.bytes_address), function]
    | #functionAddress(String) [hook(FFI.address), function]

  syntax Bytes ::=
      #alloc(KItem, Int, Int)                       [hook(FFI.alloc), function]
    | #ffiCall(Int, List, List, FFIType)            [hook(FFI.call), function]
    | #ffiCall(Int, List, List, List, FFIType)      [hook(FFI.call_variadic), function]
    | #ffiCall(Bool, Int, List, List, Int, FFIType) [hook(FFI.call_either), function]

  syntax K ::=
      #free(KItem)             [hook(FFI.free), function]
    | #nativeRead(Int, Bytes)  [hook(FFI.read), function]
    | #nativeWrite(Int, Bytes) [hook(FFI.write), function]
endmodule
