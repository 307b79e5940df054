// Templates for cells with a `stream` attribute; definitions do not import them.
// The rules marked `stream` are copied for each such cell, under that cell's name.

// The cell holds: values read and not yet taken, perhaps a request, the buffer, "on" or "off", the descriptor.
module STDIN-STREAM
  imports BOOL
  imports INT
  imports K-IO
  imports K-REFLECTION
  imports LIST

  configuration <stdin> ListItem(#buffer($STDIN:String)) ListItem($IO:String) ListItem(#istream(#stdin)) </stdin>

  // Makes a request. It is copied for each rule that takes a value, with that value's sort filled in.
  rule [stdinUnblock]:
    <stdin> (.List => ListItem(#parseInput(?Sort:String, ?Delimiters:String))) ListItem(#buffer(_:String)) ... </stdin>

  // Reads on while the buffer holds no delimiter, but only when nothing else can happen.
  rule [stdinGetc]:
    <stdin>
      ListItem(#parseInput(_:String, Ends:String))
      ListItem(#buffer(Text:String => Text +String chrChar({#getc(Fd)}:>Int)))
      ListItem("on") ListItem(#istream(Fd:Int))
    </stdin>
    requires findChar(Text, Ends, 0) <Int 0
    [stream, priority(200)]

  rule [stdinParseString]:
    <stdin>
      (ListItem(#parseInput("String", Ends:String)) => ListItem(Text)) ListItem(#buffer(Text:String => "")) _:List
    </stdin>
    requires findChar(Text, Ends, 0) >=Int 0
    [stream]

  rule [stdinParseInt]:
    <stdin>
      (ListItem(#parseInput("Int", Ends:String))
        => ListItem(String2Int(substrString(Text, 0, findChar(Text, Ends, 0)))))
      ListItem(#buffer(Text:String => substrString(Text, findChar(Text, Ends, 0) +Int 1, lengthString(Text))))
      _:List
    </stdin>
    requires lengthString(Text) >Int 1 andBool findChar(Text, Ends, 0) >=Int 0
    [stream]

  // Skips a delimiter that has nothing before it.
  rule [stdinTrim]:
    <stdin> ListItem(#parseInput(Wanted:String, Ends:String)) ListItem(#buffer(Text:String => "")) _:List </stdin>
    requires Wanted =/=String "String" andBool lengthString(Text) ==Int 1 andBool findChar(Text, Ends, 0) ==Int 0
    [stream]
endmodule

// The cell holds: the descriptor, "on" or "off", the buffer, and values not yet written.
module STDOUT-STREAM
  imports K-IO
  imports LIST
  imports STRING

  configuration <stdout> ListItem(#ostream(#stdout)) ListItem($IO:String) ListItem(#buffer("")) </stdout>

  rule [stdoutBufferString]:
    <stdout>
      ListItem(#ostream(_)) ListItem(_) ListItem(#buffer(Text:String => Text +String Next))
      (ListItem(Next:String) => .List) _:List
    </stdout>
    [stream, priority(25)]

  rule [stdoutBufferInt]:
    <stdout>
      ListItem(#ostream(_)) ListItem(_) ListItem(#buffer(Text:String => Text +String Int2String(Next)))
      (ListItem(Next:Int) => .List) _:List
    </stdout>
    [stream, priority(25)]

  rule [stdoutBufferFloat]:
    <stdout>
      ListItem(#ostream(_)) ListItem(_) ListItem(#buffer(Text:String => Text +String Float2String(Next)))
      (ListItem(Next:Float) => .List) _:List
    </stdout>
    [stream, priority(25)]

  // `#write` gives `.K`, so the descriptor is what remains.
  rule [stdoutWrite]:
    <stdout>
      ListItem(#ostream(Fd:Int => {#write(Fd, Text) ~> Fd:Int}:>Int))
      ListItem("on") ListItem(#buffer(Text:String => "")) _:List
    </stdout>
    requires Text =/=String ""
    [stream, priority(30)]
endmodule
