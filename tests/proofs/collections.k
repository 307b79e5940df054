// Sets, lists and bytes, and the functions and conditions that can go wrong on them.

module COLLECTIONS
  imports DOMAINS
  imports BYTES

  configuration <k> $PGM:K </k> <queue> .List </queue> <seen> 0 </seen> <level> 0 </level>
                <tags> <tag multiplicity="*" type="Set"> <mark> 0 </mark> </tag> </tags>

  syntax KItem ::= got(Int) | value(Int) | pick(Int, Int) | pickValue(Int, Int) | add(Int, Int) | bindOne(Int, Int)
                 | share(Int) | shareInside(Int) | lookUp(Int, Map) | read(Bytes, Int) | assume(Bool) | clamp(Int)
                 | "count" | "last" | "drain" | "drop" | "choose" | "fine" | tag(Int) | "tally"
  syntax Int ::= anyOf(Set) [function] | sum(Set) [function] | anyValue(Map) [function]
               | distinct(Int, Int) [function, total] | tenth(Int) [function] | zero(Int) [function, total, no-evaluators]

  rule anyOf(SetItem(N:Int) _) => N
  rule anyValue(_ |-> N:Int _) => N
  rule sum(SetItem(N:Int) Others) => N +Int sum(Others)
  rule sum(.Set) => 0
  rule distinct(A, B) => size(SetItem(A) SetItem(B))
  rule pick(A, B) => got(anyOf(SetItem(A) SetItem(B)))
  rule pickValue(A, B) => got(anyValue(1 |-> A 2 |-> B) -Int anyValue(1 |-> 0 2 |-> B -Int A))
  rule add(A, B) => got(sum(SetItem(A) SetItem(B)))
  rule bindOne(A, B) => got(#let SetItem(N:Int) _:Set = SetItem(A) SetItem(B) #in N)

  rule share(N) => fine requires 10 /Int N >Int 0
  rule share(_) => fine [owise]
  rule tenth(N) => 1 requires 10 /Int N >Int 0
  rule tenth(_) => 1 [owise]
  rule shareInside(N) => got(tenth(N))
  rule lookUp(N, (10 /Int N) |-> _ _:Map) => fine
  rule lookUp(_, _) => fine [owise]

  syntax KItem ::= guarded(Int) | inverse(Int) | discard(KItem) | makeGuarded(Int) | makeInverse(Int) | odd(Int) | test(Int)
  syntax Large
  rule guarded(N) => guarded(1) requires 10 /Int N >Int 100 [anywhere]
  rule inverse(N) => got(10 /Int N) requires N <Int 1 [anywhere]
  rule makeGuarded(N) => discard(guarded(N))
  rule makeInverse(N) => discard(inverse(N))
  rule discard(_) => fine
  rule isLarge(odd(N)) => true requires 10 /Int N >Int 100
  rule test(N) => fine requires notBool isLarge(odd(N))

  rule <k> tag(N) => .K ...</k> (.Bag => <tag> <mark> N </mark> </tag>)
  rule <k> tally ...</k> (<tag> <mark> _ </mark> </tag> => .Bag) <seen> N => N +Int 1 </seen>
  rule <k> tally => .K ...</k> <tags> .Bag </tags>

  rule read(Array, Index) => got(Array[Index])
  rule assume(true) => fine
  rule assume(false) => #Bottom
  rule clamp(N) => (got(N) #And {true #Equals N >=Int 0}) #Or (got(0) #And {true #Equals N <Int 0})

  rule <k> count </k> <queue> ListItem(_) => .List ...</queue> <seen> N => N +Int 1 </seen>
  rule <k> count => .K </k> <queue> .List </queue>
  rule <k> last => got(N) </k> <queue>... ListItem(N:Int) </queue>

  rule <k> drain => drop ~> drain ...</k> <level> N </level> requires N >Int 0
  rule <k> drain => .K ...</k> <level> 0 </level>
  rule <k> drop => .K ...</k> <level> N => N -Int 1 </level>

  rule <k> choose => got(N) </k> <level> N </level>
  rule <k> choose => got(0 -Int N) </k> <level> N </level>
endmodule
