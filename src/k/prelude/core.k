// The notation of K itself (sorts K and KItem, `~>`, casts, cells, rewrites) is part of the parser.
// These modules hold the little that is left, and give the other names that definitions import.

module BUILTIN-ID-TOKENS
  syntax #LowerId ::= r"[a-z][a-zA-Z0-9]*" [token, prec(2)]
  syntax #UpperId ::= r"[A-Z][a-zA-Z0-9]*" [token, prec(2)]
endmodule

module DEFAULT-LAYOUT
  syntax #Layout ::= r"[\\ \\t\\r\\n]"
                   | r"\\/\\/[^\\r\\n]*"
                   | r"\\/\\*([^\\*]|\\*+[^\\*\\/])*\\*+\\/"
endmodule

module K-AMBIGUITIES
  syntax {Sort} Sort ::= amb(Sort, Sort) [symbol(amb)]
endmodule

module K-LOCATIONS
  imports INT-SYNTAX
  imports STRING-SYNTAX

  // A term, its file, and the line and column of its start and of its end.
  syntax {Sort} Sort ::= #location(Sort, String, Int, Int, Int, Int) [symbol(#location), overload(#location), format(%3)]
endmodule

module BASIC-K
  imports SORT-BOOL
endmodule

module KAST
  imports BASIC-K
endmodule

module KSEQ
  imports BASIC-K
endmodule

module KSEQ-SYMBOLIC
  imports BASIC-K
endmodule

module K
  imports BASIC-K
endmodule

module K-TERM
  imports BASIC-K
endmodule

module AUTO-CASTS endmodule
module AUTO-FOLLOW endmodule
module CONFIG-CELLS endmodule
module DEFAULT-CONFIGURATION endmodule
module K-BOTTOM-SORT endmodule
module K-SORT-LATTICE endmodule
module K-TOP-SORT endmodule
module KCELLS endmodule
module KREWRITE endmodule
module KSTRING endmodule
module KVARIABLE-SYNTAX endmodule
module ML-SYNTAX endmodule
module PROGRAM-LISTS endmodule
module RECORD-PRODUCTIONS endmodule
module REQUIRES-ENSURES endmodule
module RULE-CELLS endmodule
module RULE-LISTS endmodule
module SORT-K endmodule
module SORT-KBOTT endmodule
module SORT-PREDICATES endmodule
