// Makes a map of counters, adds one to so many scattered keys, and then takes the map apart and sums it.
module COUNTERS-SYNTAX
  imports INT-SYNTAX
  syntax Work ::= "maps" Int Int
endmodule

module COUNTERS
  imports COUNTERS-SYNTAX
  imports INT
  imports MAP
  configuration <k> $PGM:Work </k> <counters> .Map </counters> <total> 0 </total>

  syntax KItem ::= make(Int) | scatter(Int, Int) | touch(Int) | gather(Int)
  rule maps Keys Times => make(Keys) ~> scatter(Times, Keys) ~> gather(Keys)

  rule make(0) => .K
  rule <k> make(Key => Key -Int 1) ...</k> <counters> All => All[Key <- Key] </counters> requires Key >Int 0

  rule scatter(0, _) => .K
  rule scatter(Left, Keys) => touch((7919 *Int Left) %Int Keys +Int 1) ~> scatter(Left -Int 1, Keys) requires Left >Int 0
  rule <k> touch(Key) => .K ...</k> <counters>... Key |-> (Count:Int => Count +Int 1) ...</counters>

  rule gather(0) => .K
  rule <k> gather(Key => Key -Int 1) ...</k>
       <counters>... Key |-> Count:Int => .Map ...</counters>
       <total> Total => Total +Int Count </total>
endmodule
