// Operators and printing. An operator given the wrong kind of value matches no rule: the run is stuck.

module CLASS-EXPRESSIONS
  imports CLASS-CELLS

  rule - N:Int => 0 -Int N
  rule M:Int * N:Int => M *Int N
  rule [divide]: M:Int / N:Int => M /Int N requires N =/=Int 0
  rule [remainder]: M:Int % N:Int => M %Int N requires N =/=Int 0
  rule M:Int + N:Int => M +Int N
  rule M:Int - N:Int => M -Int N

  // With a string on either side, `+` joins text.
  rule Left:Val + Right:Val => text(Left) +String text(Right) requires isString(Left) orBool isString(Right)

  rule M:Int < N:Int => M <Int N
  rule M:Int <= N:Int => M <=Int N
  rule M:Int > N:Int => M >Int N
  rule M:Int >= N:Int => M >=Int N
  rule Left:Val == Right:Val => Left ==K Right
  rule Left:Val != Right:Val => Left =/=K Right

  rule ! Truth:Bool => notBool Truth
  rule true && Right => Right
  rule false && _ => false
  rule true || _ => true
  rule false || Right => Right

  // A whole line is written in one step, so the lines of different threads never mix.
  rule [print]:
    <k> print(Values:Vals) => null ...</k>
    <output>... .List => ListItem(asLine(allText(Values))) </output>

  // Functions compute inside a step, and take none of their own.
  syntax String ::= text(Val) [function] | allText(Vals) [function] | asLine(String) [function]

  rule text(Text:String) => Text
  rule text(N:Int) => Int2String(N)
  rule text(Truth:Bool) => Bool2String(Truth)
  rule text(null) => "null"

  rule allText(.Vals) => ""
  rule allText(First:Val, Others:Vals) => text(First) +String allText(Others)

  rule asLine("") => "\n"
  rule asLine(Text) => Text
    requires Text =/=String ""
     andThenBool substrString(Text, lengthString(Text) -Int 1, lengthString(Text)) ==String "\n"
  rule asLine(Text) => Text +String "\n" [owise]
endmodule
