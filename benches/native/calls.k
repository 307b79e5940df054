// Four programs that each take one step, and do all their work in functions.
requires "wheel.k"

module CALLS-SYNTAX
  imports INT-SYNTAX
  syntax Work ::= "peano" Int | "isort" Int | "words" Int | "table" Int
endmodule

module CALLS
  imports CALLS-SYNTAX
  imports WHEEL
  imports INT
  configuration <k> $PGM:Work </k>

  rule peano N => value(fibonacci(unary(N)), 0)
  rule isort N => checksum(sorted(scattered(N, 1)), 0)
  rule words N => stir(N, 3 ^Int 160, 2 ^Int 256)
  rule table N => spin(N, first)

  syntax Unary ::= "zero" | succ(Unary)
                 | unary(Int) [function] | add(Unary, Unary) [function] | fibonacci(Unary) [function]
  syntax Int ::= value(Unary, Int) [function]
  rule unary(0) => zero
  rule unary(N) => succ(unary(N -Int 1)) requires N >Int 0
  rule add(zero, Sum) => Sum
  rule add(succ(Left), Sum) => add(Left, succ(Sum))
  rule fibonacci(zero) => zero
  rule fibonacci(succ(zero)) => succ(zero)
  rule fibonacci(succ(succ(N))) => add(fibonacci(succ(N)), fibonacci(N))
  rule value(zero, Count) => Count
  rule value(succ(N), Count) => value(N, Count +Int 1)

  syntax Chain ::= "end" | link(Int, Chain)
                 | scattered(Int, Int) [function] | insert(Int, Chain) [function] | sorted(Chain) [function]
  syntax Int ::= checksum(Chain, Int) [function]
  rule scattered(0, _) => end
  rule scattered(N, Seed) => link(Seed, scattered(N -Int 1, (75 *Int Seed +Int 74) %Int 65537)) requires N >Int 0
  rule insert(New, end) => link(New, end)
  rule insert(New, link(Old, Rest)) => link(New, link(Old, Rest)) requires New <=Int Old
  rule insert(New, link(Old, Rest)) => link(Old, insert(New, Rest)) requires New >Int Old
  rule sorted(end) => end
  rule sorted(link(First, Rest)) => insert(First, sorted(Rest))
  rule checksum(end, Sum) => Sum
  rule checksum(link(First, Rest), Sum) => checksum(Rest, (31 *Int Sum +Int First) %Int 1000003)

  syntax Int ::= stir(Int, Int, Int) [function]
  rule stir(0, Word, _) => Word
  rule stir(N, Word, Limit) => stir(N -Int 1, ((Word *Int Word) xorInt ((Word >>Int 7) +Int N)) modInt Limit, Limit)
    requires N >Int 0

  syntax Spoke ::= spin(Int, Spoke) [function]
  rule spin(0, Spoke) => Spoke
  rule spin(N, Spoke) => spin(N -Int 1, turn(Spoke)) requires N >Int 0
endmodule
