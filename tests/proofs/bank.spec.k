// Each label starts with the verdict that its claim must get.

requires "bank.k"

module CLAIMS
  imports BANK

  claim [holds-deposit]: <clerks> <clerk> <k> add(N, 5) => .K </k> ...</clerk> </clerks>
    <account> <number> N </number> <balance> B => B +Int 5 </balance> </account> requires B >=Int 0
  claim [fails-overdraft]: <clerks> <clerk> <k> add(N, -5) => .K </k> ...</clerk> </clerks>
    <account> <number> N </number> <balance> B => B -Int 5 </balance> </account> requires B >=Int 0
  claim [holds-transfer]: <clerks> <clerk> <k> add(From, -1) ~> add(To, 1) => .K </k> ...</clerk> </clerks>
    <account> <number> From </number> <balance> 1 => 0 </balance> </account>
    <account> <number> To </number> <balance> 0 => 1 </balance> </account>
  claim [fails-other-account]: <clerks> <clerk> <k> add(_, 1) => .K </k> ...</clerk> </clerks>
    <account> <number> _ </number> <balance> 0 => 1 </balance> </account>
  claim [holds-opened]: <clerks> <clerk> <k> open(N) ~> add(N, 2) => .K </k> ...</clerk> </clerks>
    <accounts> .Bag => <account> <number> N </number> <balance> 2 </balance> </account> </accounts>
  claim [open-opened-twice]: <clerks> <clerk> <k> open(N) ~> open(N) => 5 </k> ...</clerk> </clerks>
    <accounts> .Bag </accounts>
  claim [open-number-in-use]: <clerks> <clerk> <k> open(N) => .K </k> ...</clerk> </clerks>
    <accounts>... .Bag => <account> <number> N </number> <balance> 0 </balance> </account> ...</accounts>

  // Other clerks may do anything.
  claim [open-unknown-clerks]: <k> add(7, 3) => .K </k> <number> 7 </number> <balance> 0 => 3 </balance>

  // Two clerks that hold the same become one when they finish.
  claim [open-may-merge]:
    <clerks> <clerk> <k> add(1, 1) => .K </k> ...</clerk> <clerk> <k> add(1, 2) => .K </k> ...</clerk> </clerks>
    <account> <number> 1 </number> <balance> B => B +Int 3 </balance> </account> requires B >=Int 0
  claim [holds-atomic]:
    <clerks>
      <clerk> <k> add(1, 1) => .K </k> <held> 0 </held> </clerk>
      <clerk> <k> add(1, 2) => .K </k> <held> 1 </held> </clerk>
    </clerks>
    <account> <number> 1 </number> <balance> B => B +Int 3 </balance> </account> requires B >=Int 0
  claim [fails-race]:
    <clerks>
      <clerk> <k> read(1) ~> write(1, 1) => .K </k> <held> 0 </held> </clerk>
      <clerk> <k> read(1) ~> write(1, 2) => .K </k> <held> 0 </held> </clerk>
    </clerks>
    <account> <number> 1 </number> <balance> B => B +Int 3 </balance> </account>
  claim [holds-race-bounds]:
    <clerks>
      <clerk> <k> read(2) ~> write(2, 1) => .K </k> <held> 0 </held> </clerk>
      <clerk> <k> read(2) ~> write(2, 1) => .K </k> <held> 0 </held> </clerk>
    </clerks>
    <account> <number> 2 </number> <balance> B => ?After </balance> </account>
    ensures B <Int ?After andBool ?After <=Int B +Int 2
endmodule
