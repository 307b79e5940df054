// Updates, control flow and local variables.

requires "expressions.k"

module ROOPL-UPDATES
  imports ROOPL-EXPRESSIONS

  rule .Stmts => .K
  rule First:Stmt Rest:Stmts => First ~> Rest requires Rest =/=K .Stmts
  rule Last:Stmt .Stmts => Last ~> .K // A bare `Last` would be read as the list again.
  rule skip => .K

  // `Pattern #as S` matches the pattern, and calls the whole of it S.
  rule (Target:Place _:Update Amount) #as S => S given (integerAt(Target), integer(Amount))

  rule [add]:
    <k> ((_ += _) #as S) given (Where, Amount:Int) => recheck(S, Where, Amount) ...</k>
    <store>... Where |-> (Old => Old +Int Amount) ...</store>

  rule [subtract]:
    <k> ((_ -= _) #as S) given (Where, Amount:Int) => recheck(S, Where, Amount) ...</k>
    <store>... Where |-> (Old => Old -Int Amount) ...</store>

  rule [xor]:
    <k> ((_ ^= _) #as S) given (Where, Amount:Int) => recheck(S, Where, Amount) ...</k>
    <store>... Where |-> (Old => Old xorInt Amount) ...</store>

  rule (Left <=> Right) #as S => S given (existing(Left), existing(Right))
  rule [swap]:
    <k> ((_ <=> _) #as S) given (Left, Right) => recheck(S, Left, Right) ...</k>
    <store> Store => Store[Left <- Store[Right]][Right <- Store[Left]] </store>

  // The inverse works out the operands again, and must find the same. After `x -= x` it would not.
  syntax KItem ::= recheck(Stmt, Operand, Operand) [format(%1 %3)]
  rule recheck(Target:Place _:Update Amount, Where, Was) => .K
    requires locate(Target) ==K Where andBool value(Amount) ==K Was
  rule recheck(Left <=> Right, First, Second) => .K requires locate(Left) ==K First andBool locate(Right) ==K Second
  rule recheck(S, _, _) => irreversible(S, "it changes its own operands") [owise]

  syntax Operand ::= integerAt(Place) [function]
  rule integerAt(P) => #if isProblem(integer(P)) #then integer(P) #else locate(P) #fi

  // The location of a place, provided that it is in the store.
  syntax Operand ::= existing(Place) [function]
  rule existing(P) => #if isProblem(value(P)) #then value(P) #else locate(P) #fi

  rule print(T) => write(characters(T))
  rule show(E) #as S => S given (value(E))
  rule show(_) given (N:Int) => write("<int> " ++ text(N))
  rule show(_) given (Reference:Value) => write("<reference> " ++ valueText(Reference))
    requires notBool isInt(Reference)
endmodule

module ROOPL-CONTROL
  imports ROOPL-EXPRESSIONS

  // These tasks carry their statement for the sake of the message. Their formats leave it out.
  syntax Task ::= assert(Exp, Bool, Stmt) [format(%1 %3 is %5)]
                | repeatUntil(Exp, Stmt)  [format(until %3)]
  rule statementOf(assert(_, _, S)) => S
  rule statementOf(repeatUntil(_, S)) => S

  rule assert(Claim, _, _) #as T => T given (truth(Claim))
  rule [assertion]: assert(_, Wanted, _) given (Found:Int) => .K requires Found ==Int bit(Wanted)
  rule assert(Claim, Wanted, S) given (Found:Int)
    => refuse(S, "the assertion `" ++ text(Claim) ++ "` should be " ++ Bool2String(Wanted))
    requires Found =/=Int bit(Wanted)

  // The assertion after `fi` must agree with the test.
  rule (if Test then _ else _ fi _) #as S => S given (truth(Test))
  rule [ifTrue]: ((if _ then Then else _ fi Assertion) #as S) given (1) => Then ~> assert(Assertion, true, S)
  rule [ifFalse]: ((if _ then _ else Else fi Assertion) #as S) given (0) => Else ~> assert(Assertion, false, S)

  // The assertion after `from` holds on the way in and never again, so a backward run knows when to stop.
  rule [loopEnter]: (from Assertion do Do loop _ until Test) #as S
    => assert(Assertion, true, S) ~> Do ~> repeatUntil(Test, S)
  rule repeatUntil(Test, _) #as T => T given (truth(Test))
  rule [loopExit]: repeatUntil(_, _) given (1) => .K
  rule [loopAgain]: repeatUntil(_, (from Assertion do Do loop Loop until Test) #as S) given (0)
    => Loop ~> assert(Assertion, false, S) ~> Do ~> repeatUntil(Test, S)
endmodule

module ROOPL-LOCALS
  imports ROOPL-EXPRESSIONS

  // Each of these holds what <locals> was outside of the block.
  syntax Task ::= release(Location, Exp, Map, Stmt)         [format(delocal %3 = %5)]
                | count(Location, Int, Int, Int, Map, Stmt) [format(for %3 from %5, at %7, to %9)]
                | checkBounds(Int, Int, Stmt)               [format(bounds %3 .. %5)]
  rule statementOf(release(_, _, _, S)) => S
  rule statementOf(count(_, _, _, _, _, S)) => S
  rule statementOf(checkBounds(_, _, S)) => S

  // A variable can be dropped only by saying what it holds: then nothing is forgotten.
  // `!Serial` is a number that has not been used before.
  rule (local _ _ = First _ delocal _ _ = _) #as S => S given (value(First))
  rule [local]:
    <k> ((local _ Name = _ Body delocal _ EndName = Last) #as S) given (V:Value)
     => compareNames(Name, EndName) ~> Body ~> release(variable(Name, !Serial:Int), Last, Outer, S) ...</k>
    <locals> Outer => Outer[Name <- variable(Name, !Serial)] </locals>
    <store>... .Map => variable(Name, !Serial) |-> V ...</store>

  rule release(Where, Last, _, _) #as T => T given (contents(Where), value(Last))
  rule [delocal]:
    <k> release(Where, _, Outer, _) given (V:Value, V) => .K ...</k>
    <locals> _ => Outer </locals>
    <store>... Where |-> _ => .Map ...</store>
  rule release(variable(Name, _), _, _, S) given (Found:Value, Wanted:Value)
    => refuse(S, "`" ++ text(Name) ++ "` is " ++ valueText(Found) ++ " at its end, but should be " ++ valueText(Wanted))
    requires Found =/=K Wanted

  // A block ends the variable that it began, whatever name its end gives.
  syntax K ::= compareNames(Id, Id) [function]
  rule compareNames(Name, Name) => .K
  rule compareNames(Name, EndName)
    => warn("the block of `" ++ text(Name) ++ "` ends with the name `" ++ text(EndName) ++ "`") [owise]

  // `for` counts up or down, and includes both bounds. Its inverse counts the other way, so the body must leave
  // the counter and the bounds as it found them.
  rule (for _ in (First .. Last) do _ end) #as S => S given (integer(First), integer(Last))
  rule [forEnter]:
    <k> ((for Name in (_ .. _) do Body end) #as S) given (First:Int, Last:Int)
     => Body ~> count(variable(Name, !Serial:Int), First, First, Last, Outer, S) ...</k>
    <locals> Outer => Outer[Name <- variable(Name, !Serial)] </locals>
    <store>... .Map => variable(Name, !Serial) |-> First ...</store>

  rule [forNext]:
    <k> (.K => Body) ~> count(Where, _, Now => toward(Now, Last), Last, _, for _ in (_ .. _) do Body end) ...</k>
    <store>... Where |-> (Now => toward(Now, Last)) ...</store>
    requires Now =/=Int Last

  rule [forExit]:
    <k> count(Where, First, Last, Last, Outer, S) => checkBounds(First, Last, S) ...</k>
    <locals> _ => Outer </locals>
    <store>... Where |-> Last => .Map ...</store>

  rule <k> count(variable(Name, _) #as Where, _, Now, _, _, S)
        => refuse(S, "the body changed the counter `" ++ text(Name) ++ "`") ...</k>
       <store>... Where |-> Found ...</store>
    requires Found =/=K Now

  rule checkBounds(_, _, for _ in (First .. Last) do _ end) #as T => T given (integer(First), integer(Last))
  rule checkBounds(First, Last, _) given (First, Last) => .K
  rule checkBounds(_, _, S) given (_, _) => refuse(S, "the body changed a bound of the loop") [owise]

  syntax Int ::= toward(Int, Int) [function]
  rule toward(Now, Last) => Now +Int 1 requires Now <Int Last
  rule toward(Now, _) => Now -Int 1 [owise]
endmodule
