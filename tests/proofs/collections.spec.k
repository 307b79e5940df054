// Each label starts with the verdict that its claim must get. `unproved` is `fails` or `open`.

requires "collections.k"

module CLAIMS
  imports COLLECTIONS

  // Which entry a function takes from a set is not the prover's to choose.
  claim [unproved-picks-first]: <k> pick(A, B) => got(A) </k> requires A =/=Int B
  claim [unproved-picks-second]: <k> pick(A, B) => got(B) </k> requires A =/=Int B
  claim [unproved-binds-first]: <k> bindOne(A, B) => got(A) </k> requires A =/=Int B
  claim [unproved-binds-second]: <k> bindOne(A, B) => got(B) </k> requires A =/=Int B
  claim [holds-known-keys]: <k> pickValue(A, _) => got(A) </k>
  claim [holds-in-any-order]: <k> add(A, B) => got(A +Int B) </k> requires A =/=Int B
  claim [unproved-distinct]: distinct(_, _) => 2
  claim [unproved-distinct-argument]: <k> size(SetItem(_:Int) SetItem(_:Int)) => 2 </k>
  claim [holds-distinct]: distinct(A, B) => 2 requires A <Int B

  // A run stops at a condition without a value, whatever rule comes next.
  claim [open-condition]: <k> share(N) => fine </k> requires N <Int 1
  claim [holds-condition]: <k> share(N) => fine </k> requires N >Int 0
  claim [open-condition-of-function]: <k> shareInside(N) => got(1) </k> requires N <Int 1
  claim [holds-condition-of-function]: <k> shareInside(N) => got(1) </k> requires N >Int 0
  claim [open-call-in-pattern]: <k> lookUp(_, 1 |-> 1) => fine </k>
  claim [open-condition-anywhere]: <k> makeGuarded(0) => fine </k>
  claim [open-result-anywhere]: <k> makeInverse(_) => fine </k>
  claim [holds-result-anywhere]: <k> makeInverse(N) => fine </k> requires N =/=Int 0
  claim [open-condition-of-sort]: <k> test(0) => fine </k>

  claim [fails-equal-cells]: <k> tag(7) ~> tag(_) ~> tally => .K </k> <tags> .Bag </tags> <seen> 0 => 2 </seen>
  claim [holds-other-cells]: <k> tag(7) ~> tag(N) ~> tally => .K </k> <tags> .Bag </tags> <seen> 0 => 2 </seen> requires N >Int 7

  claim [holds-beside-a-false-lemma]: <k> drain => .K </k> <level> N => 0 </level> requires N >=Int 0
  claim [fails-as-a-lemma]: <k> drop => .K ...</k> <level> N => N -Int 2 </level>

  claim [holds-byte]: <k> read(Array, 0) => got(?N) </k> requires lengthBytes(Array) >Int 0 ensures ?N <Int 256
  claim [open-byte]: <k> read(Array, 1) => got(?_) </k> requires lengthBytes(Array) >Int 0
  claim [holds-joined]: <k> read(Front +Bytes b"\x07", lengthBytes(Front)) => got(7) </k>
  claim [holds-encoded]: <k> read(Int2Bytes(2, N, BE), 0) => got((N >>Int 8) &Int 255) </k>
  claim [fails-encoded]: <k> read(Int2Bytes(2, N, LE), 0) => got((N >>Int 8) &Int 255) </k>
  claim [holds-masks]: <k> value((N &Int 12) |Int (N &Int 3)) => value(N modInt 16) </k> requires N &Int 12 ==Int 0
  claim [holds-xor]: <k> value(A xorInt B) => value(B xorInt A) </k>
  claim [fails-xor]: <k> value(N xorInt 1) => value(N +Int 1) </k>

  claim [holds-list]: <k> count => .K </k> <queue> L => .List </queue> <seen> N => N +Int size(L) </seen>
  claim [fails-empty-list]: <k> last => got(?_) </k>
  claim [holds-last]: <k> last => got(N) </k> <queue> _:List ListItem(N:Int) </queue>

  claim [holds-either-way]: <k> choose => got(absInt(N)) </k> <level> N </level> [one-path]
  claim [fails-neither-way]: <k> choose => got(1) </k> <level> _ </level> [one-path]

  claim [holds-equals]: <k> value(N) => value(2) </k> requires {N +Int 1 #Equals 3}
  claim [fails-not]: <k> value(N) => value(2) </k> requires #Not({N #Equals 2})
  claim [holds-forall]: <k> value(zero(4)) => value(0) </k> requires #Forall X:Int . {zero(X) #Equals 0}
  claim [holds-exists]: <k> value(N *Int 4) => value(?M) </k> ensures #Exists H:Int . {?M #Equals H +Int H}
  claim [fails-forall]: <k> value(N) => value(N) </k> ensures #Forall H:Int . {true #Equals H =/=Int N}
  claim [holds-constrained]: <k> clamp(_) => got(?M) #And {true #Equals ?M >=Int 0} </k>
  claim [fails-constrained]: <k> clamp(_) => got(?M) #And {true #Equals ?M >Int 0} </k>
  claim [holds-bottom]: <k> assume(_) => fine </k>
endmodule
