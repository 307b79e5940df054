// Templates for cells with a `stream` attribute; definitions do not import them.
// The rules marked `stream` are copied for each such cell, under that cell's name.

// The cell holds: values read and not yet taken, perhaps a request, the buffer, "on" or "off", the descriptor.
module STDIN-STREAM
  imports BOOL
  imports INT
  imports K-IO
  imports K-REFLECTION
  imports LIST

  configuration <stream-in> ListItem(#buffer($STDIN:String)) ListItem($IO:String) ListItem(#istream(#stdin)) </stream-in>

  // Makes a request. It is copied for each rule that takes a value, with that value's sort filled in.
  rule [stdinUnblock]:
    <stream-in> (.List => ListItem(#parseInput(?Sort:String, ?Delimiters:String))) ListItem(#buffer(_:String)) ... </stream-in>

  // Reads on while the buffer holds no delimiter, but only when nothing else can happen.
  rule [stdinGetc]:
    <stream-in>
      ListItem(#parseInput(_:String, Ends:String))
      (ListItem(#buffer(Text:String)) ListItem("on") => #afterReading(Text, #getc(Fd)))
      ListItem(#istream(Fd:Int))
    </stream-in>
    requires findChar(Text, Ends, 0) <Int 0
    [stream, priority(200)]

  // The end of the input ends the last value too. After that, reading is stuck.
  syntax List ::= #afterReading(String, IOInt) [function]
  rule #afterReading(Text, Code:Int) => ListItem(#buffer(Text +String chrChar(Code))) ListItem("on")
  rule #afterReading(Text, _) => ListItem(#buffer(Text +String "\n")) ListItem("off") [owise]

  rule [stdinParseString]:
    <stream-in>
      (ListItem(#parseInput("String", Ends:String)) => ListItem(Text)) ListItem(#buffer(Text:String => "")) _:List
    </stream-in>
    requires findChar(Text, Ends, 0) >=Int 0
    [stream]

  rule [stdinParseInt]:
    <stream-in>
      (ListItem(#parseInput("Int", Ends:String))
        => ListItem(String2Int(substrString(Text, 0, findChar(Text, Ends, 0)))))
      ListItem(#buffer(Text:String => substrString(Text, findChar(Text, Ends, 0) +Int 1, lengthString(Text))))
      _:List
    </stream-in>
    requires lengthString(Text) >Int 1 andBool findChar(Text, Ends, 0) >=Int 0
    [stream]

  // Skips a delimiter that has nothing before it.
  rule [stdinTrim]:
    <stream-in> ListItem(#parseInput(Wanted:String, Ends:String)) ListItem(#buffer(Text:String => "")) _:List </stream-in>
    requires Wanted =/=String "String" andBool lengthString(Text) ==Int 1 andBool findChar(Text, Ends, 0) ==Int 0
    [stream]
endmodule

// The cell holds: the descriptor, "on" or "off", the buffer, and values not yet written.
module STDOUT-STREAM
  imports K-IO
  imports LIST
  imports STRING

  configuration <stream-out> ListItem(#ostream(#stdout)) ListItem($IO:String) ListItem(#buffer("")) </stream-out>

  rule [stdoutBufferString]:
    <stream-out>
      ListItem(#ostream(_)) ListItem(_) ListItem(#buffer(Text:String => Text +String Next))
      (ListItem(Next:String) => .List) _:List
    </stream-out>
    [stream, priority(25)]

  rule [stdoutBufferInt]:
    <stream-out>
      ListItem(#ostream(_)) ListItem(_) ListItem(#buffer(Text:String => Text +String Int2String(Next)))
      (ListItem(Next:Int) => .List) _:List
    </stream-out>
    [stream, priority(25)]

  rule [stdoutBufferFloat]:
    <stream-out>
      ListItem(#ostream(_)) ListItem(_) ListItem(#buffer(Text:String => Text +String Float2String(Next)))
      (ListItem(Next:Float) => .List) _:List
    </stream-out>
    [stream, priority(25)]

  // `#write` gives `.K`, so the descriptor is what remains.
  rule [stdoutWrite]:
    <stream-out>
      ListItem(#ostream(Fd:Int => {#write(Fd, Text) ~> Fd:Int}:>Int))
      ListItem("on") ListItem(#buffer(Text:String => "")) _:List
    </stream-out>
    requires Text =/=String ""
    [stream, priority(30)]
endmodule
