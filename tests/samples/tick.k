// tick-kompiled holds this language in the shapes that kompile writes, cut down to what it uses.
module TICK-SYNTAX
  imports INT-SYNTAX
  syntax Exp ::= Int
               | "(" Exp ")" [bracket]
               | "now" [symbol(now)]
               | "twice" Exp [symbol(twice), macro]
               | "spawn" Exp [symbol(spawn)]
               > Exp "+" Exp [symbol(plus), left, strict(1)]
endmodule

module TICK
  imports TICK-SYNTAX
  imports INT
  syntax KResult ::= Int
  configuration <thread multiplicity="*" type="Set"> <k> $PGM:Exp </k> </thread> <clock exit=""> $START:Int </clock>

  syntax Int ::= "time" [function, symbol(time)]
  rule [[ time => T ]] <clock> T </clock>

  rule twice E => E + E
  rule [add]: <k> I:Int + J:Int => I +Int J ... </k> <clock> T => T +Int 1 </clock> requires J >=Int 0
  rule now => time
  rule [spawn]: <k> spawn E => 0 ... </k> (.Bag => <thread> <k> E </k> </thread>)
endmodule
