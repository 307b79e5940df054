// A program in Scheme: it is read whole, and then its forms are evaluated in order. Here too are output and control.

requires "scheme-helpers.k"
requires "scheme-tags.k"

module METALEVEL-SCHEME
  imports METALEVEL-SCHEME-HELPERS
  imports METALEVEL-SCHEME-TAGS

  // The argument is not of the token's own sort, since K's LLVM backend can then take a long token's length for a tag.
  syntax String ::= spelling(Section) [function, hook(STRING.token2string)]
  rule Text:SchemeText => afresh ~> readText(spelling(Text)) ~> discard

  syntax KItem ::= "discard"
  rule forms(.List) => unspecified
  rule forms(ListItem(located(V, Line)) Rest) => form(V, Line) ~> discard ~> forms(Rest)
  rule _:Value ~> discard => .K

  rule predefined(Name) => primitive(Name)
    requires isAmong(Name, " display write newline error procedure? procedure->memoizing-macro force"
                        ++ " call-with-current-continuation call/cc ")

  rule perform("display", ListItem(V:Value)) => emit(shown(V, false)) ~> unspecified
  rule perform("write", ListItem(V:Value)) => emit(written(V)) ~> unspecified
  rule perform("newline", .List) => emit("\n") ~> unspecified
  rule perform("error", ListItem(Why:Value) Irritants) => wrong(shownAll(ListItem(symbol(String2Id(shown(Why, false)))) Irritants, true))

  rule perform("procedure?", ListItem(V:Value)) => shown(V, true) ==String shown(primitive("car"), true)
  rule perform("procedure->memoizing-macro", ListItem(Expander:Value)) => transformer(Expander)
  rule shown(keyword(_), _) => "#<macro>"
  rule shown(transformer(_), _) => "#<macro>"

  // A promise is a thunk until it has been forced.
  syntax Value ::= promise(Serial, Value)
  syntax KItem ::= keepPromise(Serial)
  rule perform("delay", ListItem(procedure(S, _, _, _) #as Thunk)) => promise(S, Thunk)
  rule perform("force", ListItem(promise(S, Thunk)))
    => #if current(place(S, 0), undefinedYet) ==K undefinedYet #then calling(Thunk, .List) ~> keepPromise(S)
       #else current(place(S, 0), undefinedYet) #fi
  rule V:Value ~> keepPromise(S) => setPlace(place(S, 0), current(place(S, 0), V)) ~> discard ~> current(place(S, 0), V)
  rule shown(promise(_, _), _) => "#<promise>"

  syntax Value ::= continuation(K, Map, List) [format(%1)]
  syntax KItem ::= capture(Value)
  rule perform(Name, ListItem(Receiver:Value)) => capture(Receiver) requires isAmong(Name, " call-with-current-continuation call/cc ")
  rule <k> (capture(Receiver) => calling(Receiver, ListItem(continuation(Rest, Env, Pending)))) ~> Rest </k>
       <env> Env </env>
       <demands> Pending </demands>
  rule <k> calling(continuation(Rest, Env, Pending), ListItem(V:Value)) ~> _ => V ~> Rest </k>
       <env> _ => Env </env>
       <demands> _ => Pending </demands>
endmodule
