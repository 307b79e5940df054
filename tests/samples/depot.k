// Workers that share a shelf. It uses a little of everything that a definition can hold.
module DEPOT-SYNTAX
  imports DOMAINS-SYNTAX
  syntax lexical Digit = r"[0-9]"
  syntax Tag ::= r"@{Digit}+" [token]
  syntax Exp ::= Int | Bool | String | Id | Tag
               | "(" Exp ")"       [bracket]
               | "twice" "[" Exp "]" [macro]
               | "[" Exps "]"      [strict]
               > "-" Exp           [strict]
               > right: Exp "^" Exp [strict]
               > left: Exp "*" Exp [strict]
               > left: Exp "+" Exp [seqstrict] | Exp "-" Exp [strict(1, 2)]
               > non-assoc: Exp "<" Exp [strict]
  syntax Exps ::= List{Exp, ","} [strict, overload(exps)]
  syntax Job ::= "put" Exp ";" [strict] | "say" Exp ";" | "take" ";" | "fork" "{" Jobs "}"
  syntax Jobs ::= List{Job, ""}
endmodule

module DEPOT
  imports DEPOT-SYNTAX
  imports DOMAINS
  syntax Value ::= Int | Bool | String
  syntax Values ::= List{Value, ","} [overload(exps)]
  syntax Exp ::= Value
  syntax Exps ::= Values
  syntax KResult ::= Value | Values
  configuration <depot color="green">
      <crew> <worker multiplicity="*" type="Map"> <id> 0 </id> <k> $PGM:Jobs </k> </worker> </crew>
      <shelf> .List </shelf> <counts> .Map </counts> <seen> .Set </seen>
      <out stream="stdout"> .List </out>
    </depot>

  context say HOLE ;
  rule twice[E] => E + E
  rule J:Job Js:Jobs => J ~> Js
  rule .Jobs => .K
  rule - I:Int => 0 -Int I
  rule A:Int * B:Int => A *Int B
  rule A:Int + B:Int => A +Int B
  rule A:Int - B:Int => A -Int B
  rule A:Int ^ B:Int => power(A, B) requires B >=Int 0
  rule A:Int < B:Int => A <Int B

  syntax Int ::= power(Int, Int) [function, total]
  rule power(_, 0) => 1
  rule power(A, B) => #let C = power(A, B -Int 1) #in A *Int C [owise]

  rule [put]: <k> put V:Value ; => .K ... </k> <shelf> ... .List => ListItem(V) </shelf>
              <counts> M => M[V <- {M[V] orDefault 0}:>Int +Int 1] </counts>
  rule [take]: <k> take ; => .K ... </k> <shelf> ListItem(V) => .List ... </shelf>
               <seen> S => S |Set SetItem(V) </seen> [priority(60)]
  rule [say]: <k> say (_:String #as S) ; => .K ... </k> <out> ... .List => ListItem(S) </out>
  rule [fork]: <k> fork { Js } => .K ... </k> (.Bag => <worker> <id> !_:Int +Int 1 </id> <k> Js </k> </worker>)
endmodule
