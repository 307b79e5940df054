// Overloaded lists, a rule that applies anywhere, and a `hybrid` constructor.

module LISTS
  imports DOMAINS

  syntax Value ::= Int | Bool
  syntax Values ::= List{Value, ","} [overload(items)]
  syntax Exps ::= List{Exp, ","} [overload(items), seqstrict]
                | Values
  syntax KResult ::= Value | Values

  syntax Exp ::= Value
               | next(Exp) [strict]
               | sum(Exps) [strict]
               | box(Exp)  [strict, hybrid]
               | unbox(Exp) [strict]
               | wrap(Int) | look(Exp) | ready(Exps) | count(Values, Int)

  rule next(N:Int) => N +Int 1
  rule sum(First:Int, Second:Int, Rest:Values) => sum(First +Int Second, Rest)
  rule sum(Only:Int, .Values) => Only
  rule unbox(box(Inner)) => Inner

  rule wrap(0) => wrap(1) [anywhere]
  rule look(wrap(N)) => N

  rule ready(_:Values) => true
  rule ready(_) => false [owise]

  syntax Int ::= length(Values) [function, total]
  rule length(.Values) => 0
  rule length(_, Rest) => 1 +Int length(Rest)
  rule count(.Values, N) => N
  rule count((_, Rest), N) => count(Rest, N +Int 1)
endmodule
