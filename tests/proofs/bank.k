// Clerks that move money between accounts: repeated cells with keys and without.

module BANK
  imports DOMAINS

  configuration <bank>
                  <clerks> <clerk multiplicity="*" type="Set"> <k> $PGM:K </k> <held> 0 </held> </clerk> </clerks>
                  <accounts>
                    <account multiplicity="*" type="Map"> <number> 0 </number> <balance> 0 </balance> </account>
                  </accounts>
                </bank>

  syntax KItem ::= read(Int) | write(Int, Int) | add(Int, Int) | open(Int)

  rule <k> read(N) => .K ...</k> <held> _ => B </held> <number> N </number> <balance> B </balance>
  rule <k> write(N, More) => .K ...</k> <held> B => 0 </held> <number> N </number> <balance> _ => B +Int More </balance>
  rule <k> add(N, More) => .K ...</k> <number> N </number> <balance> B => B +Int More </balance>
    requires B +Int More >=Int 0
  rule <k> open(N) => .K ...</k> (.Bag => <account> <number> N </number> <balance> 0 </balance> </account>)
endmodule
