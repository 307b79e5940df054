// Scheme's special forms, each as an expression of scheme-evaluator.k.

requires "scheme-evaluator.k"

module METALEVEL-SCHEME-FORMS
  imports METALEVEL-SCHEME-EVALUATOR

  rule predefined(Name) => keyword(Name)
    requires isAmong(Name, " and begin case cond define delay do if lambda let let* letrec or quasiquote quote set! unless when ")

  // `expanded` takes the keyword, its operands, and the whole form for a message.
  syntax Exp ::= expanded(String, List, Value) [function]
  rule special(Name, Whole) => expanded(Name, elements(cdr(Whole)), Whole)
  rule expanded(_, _, Whole) => malformed(Whole) [owise]

  // The parts of a form are on its line, unless they know better.
  syntax Exp ::= code(KItem)         [function]
               | codes(List)         [function]
               | bodyOf(List)        [function]
               | invoking(Exp, Exps) [function]
  rule [[ code(V:Value) => form(V, Line) ]] <line> Line:Int </line>
  rule [[ invoking(Callee, Operands) => invocation((Callee, Operands), Line) ]] <line> Line:Int </line>
  rule codes(.List) => unspecified
  rule codes(ListItem(Last)) => code(Last)
  rule codes(ListItem(First) Rest) => sequence(code(First), codes(Rest)) [owise]

  syntax Exps ::= operands(List) [function]
  rule [[ operands(Data) => formsAt(Data, Line) ]] <line> Line:Int </line>

  rule bodyOf(.List) => mistake("a body has no expression")
  rule bodyOf(Data) => scope(definedIn(Data), codes(Data)) requires definedIn(Data) =/=K .List
  rule bodyOf(Data) => codes(Data) [owise]

  syntax List ::= definedIn(List) [function]
  rule definedIn(.List) => .List
  rule definedIn(ListItem(pair(_, Head, more(_, symbol(Name), _))) Rest) => ListItem(Name) definedIn(Rest) requires isWord(Head, "define")
  rule definedIn(ListItem(pair(_, Head, more(_, pair(_, symbol(Name), _), _))) Rest) => ListItem(Name) definedIn(Rest)
    requires isWord(Head, "define")
  rule definedIn(ListItem(pair(_, Head, _) #as Block) Rest) => definedIn(elements(cdr(Block)) Rest) requires isWord(Head, "begin")
  rule definedIn(ListItem(_) Rest) => definedIn(Rest) [owise]

  syntax Bool ::= isWord(KItem, String) [function]
  rule isWord(V, Word) => V ==K symbol(String2Id(Word))

  rule expanded("quote", ListItem(V:Value), _) => V
  rule expanded("begin", Data, _) => codes(Data)
  rule expanded("if", ListItem(Test) ListItem(Then), _) => branch(code(Test), code(Then), unspecified)
  rule expanded("if", ListItem(Test) ListItem(Then) ListItem(Else), _) => branch(code(Test), code(Then), code(Else))
  rule expanded("when", ListItem(Test) Data, _) => branch(code(Test), codes(Data), unspecified)
  rule expanded("unless", ListItem(Test) Data, _) => branch(code(Test), unspecified, codes(Data))
  rule expanded("set!", ListItem(symbol(Name)) ListItem(V), _) => assignment(Name, code(V))
  rule expanded("delay", ListItem(V), _) => invoking(primitive("delay"), (abstraction(formals(.List, nil), code(V)), .Exps))

  rule expanded("and", .List, _) => true
  rule expanded("and", ListItem(Last), _) => code(Last)
  rule expanded("and", ListItem(First) Rest, Whole) => branch(code(First), expanded("and", Rest, Whole), false) requires size(Rest) >Int 0
  rule expanded("or", .List, _) => false
  rule expanded("or", ListItem(Last), _) => code(Last)
  rule expanded("or", ListItem(First) Rest, Whole) => either(code(First), expanded("or", Rest, Whole)) requires size(Rest) >Int 0

  // Procedures.
  rule expanded("define", ListItem(symbol(Name)) ListItem(V), _) => definition(Name, code(V))
  rule expanded("define", ListItem(pair(_, symbol(Name), _) #as Head) Data, Whole)
    => definition(Name, expanded("lambda", ListItem(cdr(Head)) Data, Whole))
  rule expanded("lambda", ListItem(Takes:Value) Data, _) => abstraction(formals(namesIn(cars(Takes, .List)), ending(Takes)), bodyOf(Data))
    requires size(Data) >Int 0 andBool areSymbols(cars(Takes, .List)) andBool (isProper(Takes) orBool areSymbols(ListItem(ending(Takes))))

  syntax Bool ::= areSymbols(List) [function]
  rule areSymbols(.List) => true
  rule areSymbols(ListItem(symbol(_)) Rest) => areSymbols(Rest)
  rule areSymbols(_) => false [owise]

  syntax List ::= namesIn(List) [function]
  rule namesIn(.List) => .List
  rule namesIn(ListItem(symbol(Name)) Rest) => ListItem(Name) namesIn(Rest)

  // A binding is a name and an expression. In `do`, a second expression may follow, which steps it.
  syntax Bool ::= areBindings(Value, Int) [function]
  rule areBindings(nil, _) => true
  rule areBindings(pair(_, pair(_, symbol(_), more(_, _, _)) #as First, _) #as Pairs, Longest)
    => isProper(First) andBool size(elements(First)) <=Int Longest andBool areBindings(cdr(Pairs), Longest)
  rule areBindings(_, _) => false [owise]

  syntax List ::= boundBy(Value) [function] | initials(Value) [function] | steps(Value) [function]
  rule boundBy(nil) => .List
  rule boundBy(pair(_, pair(_, symbol(Name), _), Rest)) => ListItem(Name) boundBy(asValue(Rest))
  rule initials(nil) => .List
  rule initials(pair(_, pair(_, _, more(_, V, _)), Rest)) => ListItem(V) initials(asValue(Rest))
  rule steps(nil) => .List
  rule steps(pair(_, pair(_, Name, more(_, _, closing)), Rest)) => ListItem(Name) steps(asValue(Rest))
  rule steps(pair(_, pair(_, _, more(_, _, more(_, V, _))), Rest)) => ListItem(V) steps(asValue(Rest))

  syntax Exp ::= letting(List, List, Exp)     [function]
               | looping(Id, Value, Exp)      [function]
               | inTurn(List, List, Exp)      [function]
               | assigning(List, List, Exp)   [function]
  rule expanded("let", ListItem(Pairs:Value) Data, _) => letting(boundBy(Pairs), initials(Pairs), bodyOf(Data))
    requires areBindings(Pairs, 2)
  rule expanded("let", ListItem(symbol(Loop)) ListItem(Pairs:Value) Data, _) => looping(Loop, Pairs, bodyOf(Data))
    requires areBindings(Pairs, 2)
  rule expanded("let*", ListItem(Pairs:Value) Data, _) => inTurn(boundBy(Pairs), initials(Pairs), bodyOf(Data))
    requires areBindings(Pairs, 2)
  rule expanded("letrec", ListItem(Pairs:Value) Data, _) => scope(boundBy(Pairs), assigning(boundBy(Pairs), initials(Pairs), bodyOf(Data)))
    requires areBindings(Pairs, 2)
  rule expanded("do", ListItem(Pairs:Value) ListItem(pair(_, Test, Results)) Data, _)
    => looping(hidden, Pairs, branch(code(Test), codes(elements(asValue(Results))),
                                     sequence(codes(Data), invoking(code(symbol(hidden)), operands(steps(Pairs))))))
    requires areBindings(Pairs, 3)

  rule letting(Names, Data, Body) => invoking(abstraction(formals(Names, nil), Body), operands(Data))
  rule looping(Loop, Pairs, Body)
    => invoking(scope(ListItem(Loop), sequence(assignment(Loop, abstraction(formals(boundBy(Pairs), nil), Body)), code(symbol(Loop)))),
                operands(initials(Pairs)))
  rule inTurn(.List, _, Body) => Body
  rule inTurn(ListItem(Name) Names, ListItem(V) Rest, Body) => letting(ListItem(Name), ListItem(V), inTurn(Names, Rest, Body))
  rule assigning(.List, _, Body) => Body
  rule assigning(ListItem(Name:Id) Names, ListItem(V) Rest, Body) => sequence(assignment(Name, code(V)), assigning(Names, Rest, Body))

  // A variable that no program can write.
  syntax Id ::= "hidden" [function]
  rule hidden => String2Id("(it)")

  // Choices.
  syntax Exp ::= clause(List, Exp)  [function]
               | cases(List, Value) [function]
  rule expanded("cond", .List, _) => unspecified
  rule expanded("cond", ListItem(pair(_, _, _) #as First) Rest, Whole) => clause(elements(First), expanded("cond", Rest, Whole))
  rule clause(ListItem(Test) Data, _) => codes(Data) requires isWord(Test, "else") [priority(40)]
  rule clause(ListItem(Test), Else) => either(code(Test), Else)
  rule clause(ListItem(Test) ListItem(Arrow) ListItem(Receiver), Else)
    => letting(ListItem(hidden), ListItem(Test),
               branch(code(symbol(hidden)), invoking(code(Receiver), operands(ListItem(symbol(hidden)))), Else))
    requires isWord(Arrow, "=>")
  rule clause(ListItem(Test) Data, Else) => branch(code(Test), codes(Data), Else) [owise]

  rule expanded("case", ListItem(Key) Clauses, Whole) => letting(ListItem(hidden), ListItem(Key), cases(Clauses, Whole))
  rule cases(.List, _) => unspecified
  rule cases(ListItem(pair(_, Choices, Data)) _, _) => codes(elements(asValue(Data))) requires isWord(Choices, "else")
  rule cases(ListItem(pair(_, Choices, Data)) Rest, Whole)
    => branch(invoking(primitive("memv"), (code(symbol(hidden)), Choices, .Exps)), codes(elements(asValue(Data))), cases(Rest, Whole))
    requires isProper(Choices)
  rule cases(_, Whole) => malformed(Whole) [owise]

  // A template, and how many quasiquotes it is inside.
  syntax Exp ::= template(Value, Int)       [function]
               | consing(Value, Int, Int)   [function]
  rule expanded("quasiquote", ListItem(V:Value), _) => template(V, 1)
  rule template(pair(_, Head, more(_, V, closing)), 1) => code(V) requires isWord(Head, "unquote") [priority(40)]
  rule template(pair(_, pair(_, Head, more(_, V, closing)), Rest), 1)
    => invoking(primitive("append"), (code(V), template(asValue(Rest), 1), .Exps))
    requires isWord(Head, "unquote-splicing")
    [priority(40)]
  rule template(pair(_, Head, more(_, _, closing)) #as Whole, Depth) => consing(Whole, Depth, Depth -Int 1)
    requires isWord(Head, "unquote") orBool isWord(Head, "unquote-splicing")
  rule template(pair(_, Head, more(_, _, closing)) #as Whole, Depth) => consing(Whole, Depth, Depth +Int 1)
    requires isWord(Head, "quasiquote")
  rule template(pair(_, _, _) #as Whole, Depth) => consing(Whole, Depth, Depth) [priority(60)]
  rule template(vector(_, Members), Depth) => invoking(primitive("list->vector"), (template(made(list(Members), -1), Depth), .Exps))
  rule template(V, _) => V [owise]
  rule consing(Whole, Depth, Inner) => invoking(primitive("cons"), (template(car(Whole), Depth), template(cdr(Whole), Inner), .Exps))
endmodule
