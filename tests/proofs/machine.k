// A language made of the things that a prover can get wrong.

module MACHINE
  imports DOMAINS

  configuration <k> $PGM:K </k> <count> 0 </count> <heap> .Map </heap> <seen> .Set </seen> <stack> .List </stack>

  syntax KResult ::= Int
  syntax Exp ::= Int | "tick" | "flip" | "input" | "dice" | "alloc" | "pop"
               | minus(Exp, Exp) [strict]
               | times(Exp, Exp) [strict]
               | sign(Int) | rank(Int) | kind(KItem) | share(Int, Int) | put(Int) | mark(Int) | push(Int)
               | depth(Tree) | countdown(Int, Int) | pick(Int) | "idle" | "oracle"
               | sum(Int) | halve(Int) | peek(Int)
  syntax Tree ::= "leaf" | fork(Tree, Tree)

  rule minus(A:Int, B:Int) => A -Int B
  rule times(A:Int, B:Int) => A *Int B
  rule times(0, _) => 0
  rule <k> tick => N ...</k> <count> N => N +Int 1 </count>
  rule flip => 0
  rule flip => 1
  rule input => ?N:Int ensures ?N >=Int 0
  rule dice => randInt(6)
  rule idle => idle

  rule sign(0) => 0
  rule sign(N) => 1 requires N >Int 0
  rule sign(_) => -1 [owise]

  rule rank(N) => 1 requires N >Int 10 [priority(10)]
  rule rank(N) => 2 requires N >Int 5

  rule kind(_:Int) => 1
  rule kind(_) => 2 [owise]

  rule share(A, B) => A /Int B
  rule <k> alloc => !L:Int ...</k> <heap>... .Map => !L |-> 0 ...</heap>
  rule <k> put(L) => .K ...</k> <heap>... .Map => L |-> 0 ...</heap>
  rule <k> mark(N) => .K ...</k> <seen>... .Set => SetItem(N) ...</seen>
  rule <k> push(N) => .K ...</k> <stack> .List => ListItem(N) ...</stack>
  rule <k> pop => N ...</k> <stack> ListItem(N:Int) => .List ...</stack>

  rule depth(leaf) => 0
  rule depth(fork(_, _)) => 1

  rule countdown(N, Total) => countdown(N -Int 1, Total +Int N) requires N >Int 0
  rule countdown(N, Total) => Total requires N <=Int 0

  rule sum(N) => triangle(N)
  rule halve(N) => half(N)
  rule peek(N) => counted(N)
  rule pick(N) => chosen(N)
  syntax Exp ::= chosen(Int) [function]
  rule chosen(N) => sign(N) requires N <Int 0
  rule chosen(_) => 7 [owise]

  syntax Int ::= triangle(Int) [function]
               | clamp(Int)    [function, total]
               | half(Int)     [function]
               | counted(Int)  [function, total]
               | hash(Int)     [function, total]
               | salt(Int)     [function, total]
  rule triangle(N) => N +Int triangle(N -Int 1) requires N >Int 0
  rule triangle(N) => 0 requires N <=Int 0
  rule clamp(N) => 0 requires N <Int 0
  rule clamp(N) => N [owise]
  rule [[ counted(N) => N +Int Count ]] <count> Count </count> requires N >Int 0
  rule counted(_) => 0 [owise]
  rule half(N) => N /Int 2 requires N %Int 2 ==Int 0
endmodule
