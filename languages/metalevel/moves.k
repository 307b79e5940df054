// A parser written in modules is only functions that call each other. So that its run can be followed, it reports each
// move by a built-in, which gives back its last argument. <moves> lists them, and <stack> has the symbols, top last.

requires "operations.k"

module METALEVEL-MOVES
  imports METALEVEL-OPERATIONS

  syntax KItem ::= shifting(Value, Value)       [format(%3)]
                 | reducing(Value, List, Value) [format(%3 = %5)]
                 | accepting(Value)             [format(%3)]
  rule operate("shift", ListItem(Label:Value) ListItem(V:Value)) => shifting(Label, V)
  rule operate("reduce", ListItem(Label:Value) ListItem(list(Right)) ListItem(V:Value)) => reducing(Label, Right, V)
  rule operate("accept", ListItem(V:Value)) => accepting(V)

  rule [shift]:
    <k> shifting(Label, V) => V ...</k>
    <moves>... .List => ListItem(Label) </moves>
    <stack>... .List => ListItem(Label) </stack>

  rule [reduce]:
    <k> reducing(Label, Right, V) => V ...</k>
    <moves>... .List => ListItem(bare(joined(ListItem(Label) ListItem("=") Right, " "))) </moves>
    <stack> Held => popped(Held, size(Right)) ListItem(bare(text(Label))) </stack>

  rule [accept]:
    <k> accepting(V) => V ...</k>
    <moves>... .List => ListItem(V) </moves>
    <stack> Held => popped(Held, 1) </stack>

  syntax List ::= popped(List, Int) [function]
  rule popped(Held, Count) => range(Held, 0, minInt(Count, size(Held)))
endmodule
