// Each label starts with the verdict that its claim must get.

requires "machine.k"

module CLAIMS
  imports MACHINE

  rule salt(salt(N)) => N requires N >Int 0 [simplification]
  rule hash(_) <Int 256 => true [simplification, smt-lemma]

  // `owise` and priorities take only what the rules before them leave.
  claim [holds-owise]: <k> sign(N) => -1 </k> requires N <Int 0
  claim [fails-owise]: <k> sign(N) => -1 </k> requires N <=Int 0
  claim [holds-covered]: <k> sign(N) => ?S:Int </k> ensures ?S *Int N ==Int absInt(N)
  claim [holds-priority]: <k> rank(N) => 1 </k> requires N >Int 10
  claim [fails-priority]: <k> rank(N) => 2 </k> requires N >Int 5
  claim [fails-remainder]: <k> rank(N) => ?_:Int </k> requires N >=Int 5
  claim [fails-owise-sort]: <k> kind(_) => 2 </k>
  claim [fails-other-sort]: <k> kind(_) => 1 </k>
  claim [holds-known-sort]: <k> kind(_:Tree) => 2 </k>
  claim [holds-all-constructors]: <k> depth(_) => ?D:Int </k> ensures ?D <=Int 1
  claim [fails-one-constructor]: <k> depth(_) => 0 </k>
  claim [fails-conjunction]: <k> rank(N) => (3 #And N) </k> requires N ==Int 1
  claim [holds-named-pattern]: <k> depth(fork(_, _) #as _T) => 1 </k>

  // Every path counts.
  claim [fails-choice]: <k> flip => 0 </k>
  claim [holds-choice]: <k> flip => ?N:Int </k> ensures ?N <=Int 1
  claim [holds-one-path]: <k> flip => 1 </k> [one-path]
  claim [fails-no-path]: <k> flip => 2 </k> [one-path]
  claim [fails-order]: <k> minus(tick, tick) => -1 </k> <count> N => N +Int 2 </count>
  claim [fails-other-order]: <k> minus(tick, tick) => 1 </k> <count> N => N +Int 2 </count>
  claim [holds-any-order]: <k> minus(tick, tick) => ?D:Int </k> <count> N => N +Int 2 </count>
    ensures absInt(?D) ==Int 1
  claim [fails-short-cut]: <k> times(sign(0), tick) => 0 </k> <count> N => N +Int 1 </count>
  claim [holds-input]: <k> input => ?N:Int </k> ensures ?N >Int -1
  claim [fails-input]: <k> input => ?N:Int </k> ensures ?N >Int 0
  claim [holds-endless]: <k> idle => 1 </k>
  claim [open-impure]: <k> dice => 0 </k>

  // A step without a value proves nothing.
  claim [open-division]: <k> share(1, B) => 7 </k> requires B ==Int 0
  claim [holds-division]: <k> share(B, B) => 1 </k> requires B ==Int 2 orBool B ==Int -5
  claim [open-key-clash]: <k> put(1) => 7 </k> <heap> 1 |-> 0 </heap>
  claim [open-possible-clash]: <k> put(L) => .K </k> <heap> H => H[L <- 0] </heap>
  claim [holds-no-clash]: <k> put(L) => .K </k> <heap> H => H[L <- 0] </heap> requires notBool L in_keys(H)
  claim [holds-fresh]: <k> alloc => ?L:Int </k> <heap> H => H[?L <- 0] </heap>
  claim [fails-fresh]: <k> alloc => 0 </k> <heap> .Map => ?_ </heap>

  // Sets and lists.
  claim [holds-marked]: <k> mark(N) => .K </k> <seen> _ => ?S </seen> ensures N in ?S
  claim [fails-marked-twice]: <k> mark(A) ~> mark(B) => .K </k> <seen> .Set => ?S </seen> ensures size(?S) ==Int 2
  claim [holds-stack]: <k> push(_) ~> push(B) ~> pop => B </k> <stack> .List => ListItem(?_) ...</stack>
  claim [fails-empty-stack]: <k> pop => ?_:Int </k> <stack> _ => ?_ </stack>

  // Functions.
  claim [holds-induction]: <k> countdown(N, Total) => Total +Int triangle(N) </k>
  claim [fails-induction]: <k> countdown(N, 0) => triangle(N) +Int #if N >Int 2 #then 1 #else 0 #fi </k>
  claim [holds-cases]: <k> sign(clamp(N)) => ?S:Int </k> ensures ?S >=Int 0
  claim [holds-chosen]: <k> pick(N) => #if N <Int 0 #then -1 #else 7 #fi </k>
  claim [holds-never-fails]: <k> sum(N) => triangle(N) </k>
  claim [open-may-fail]: <k> halve(_) => ?_:Int </k>
  claim [holds-reads-state]: <k> minus(peek(N), 0) => N +Int C </k> <count> C </count> requires N >Int 0
  claim [fails-reads-state]: <k> peek(N) => N +Int C </k> <count> C </count>
  claim [holds-functional]: clamp(clamp(N)) => clamp(N)
  claim [fails-functional]: clamp(N) => N
  claim [holds-defined]: <k> minus(N:Int, 0) => half(2 *Int N) </k>
  claim [open-undefined]: <k> minus(N:Int, 0) => N +Int 0 *Int half(N) </k>
  claim [holds-same-arguments]: <k> minus(hash(A), hash(B)) => 0 </k> requires A <=Int B andBool B <=Int A
  claim [open-unknown-function]: <k> sign(hash(_)) => 1 </k>
  claim [holds-told-to-solver]: <k> sign(hash(_) -Int 300) => -1 </k>
  claim [holds-simplified]: <k> minus(salt(salt(N)), N) => 0 </k> requires N >Int 3
  claim [open-not-simplified]: <k> minus(salt(salt(N)), N) => 0 </k>

  claim [trusted-oracle]: <k> oracle => 42 ...</k> [trusted]
  claim [holds-by-trust]: <k> minus(oracle, 2) => 40 </k>
  claim [fails-despite-trust]: <k> minus(oracle, 2) => 41 </k>
endmodule
