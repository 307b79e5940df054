// The meta-level's own forms in Scheme: `define-tag`, `define-attr`, `$node:path`, and the procedures for nodes and
// cells. There is one meta-level, in <tags>, which each definition adds to. Attributes are not declared: a node gets a
// cell when one is first mentioned.

requires "scheme-atoms.k"
requires "scheme-forms.k"

module METALEVEL-SCHEME-TAGS
  imports METALEVEL-SCHEME-ATOMS
  imports METALEVEL-SCHEME-FORMS

  rule predefined(Name) => keyword(Name) requires isAmong(Name, " define-tag define-attr define-list make-node-lazy ")
  rule predefined(Name) => primitive(Name)
    requires isAmong(Name, " make-node node? node-alloc node->tag node->attrs node-attr-cell node-attr+-cell node-evaluate"
                        ++ " cell-alloc cell-set-thunk! cell-ref cell-uninitialized? cell-unevaluated? cell-evaluating? cell-evaluated? ")

  // `$node:a:b` is short for `(node-evaluate node '(a b))`.
  rule predefined(Name) => evaluatingPath(symbolsFor(split(after(Name, 1), ":", .List)))
    requires startsWith(Name, "$") andBool lengthString(Name) >Int 1
  syntax Exp ::= evaluatingPath(List) [function]
  rule evaluatingPath(ListItem(Root) Path)
    => invoking(code(symbol(String2Id("node-evaluate"))), (code(Root), made(list(Path), -1), .Exps))

  // An attrpath is a list of symbols. One that says what to define cannot be empty.
  syntax Bool ::= arePaths(List) [function]
  rule arePaths(.List) => true
  rule arePaths(ListItem(V:Value) Rest) => isPair(V) andBool isProper(V) andBool areSymbols(elements(V)) andBool arePaths(Rest)

  syntax Target ::= targetOf(List) [function]
  rule targetOf(ListItem(symbol(Name))) => Name
  rule targetOf(ListItem(symbol(Name)) Rest) => Name . targetOf(Rest) [owise]

  syntax List ::= targetsOf(List) [function]
  rule targetsOf(.List) => .List
  rule targetsOf(ListItem(V:Value) Rest) => ListItem(targetOf(elements(V))) targetsOf(Rest)

  // A tag has the paths that its arguments go to, and its rules in the order of their definition. The last part of
  // `tagRule` is the text of the procedure, with the variables that it could see.
  syntax KItem ::= tag(List, List)
                 | tagRule(Target, Value, Int, Wording) [format(%3 at line %7)]
  syntax Wording ::= wording(String, Map)

  syntax Exp ::= newTag(Id, List)
               | newRule(Id, Target, Exp, String, Int) [strict(3), format((define-attr %3 %5 %7))]
               | rulesFor(Id, List)                    [function]
               | ruleFor(Id, List, Value)              [function]
  rule expanded("define-tag", ListItem(pair(_, symbol(Kind), Paths) #as Head) Definitions, _)
    => sequence(newTag(Kind, targetsOf(elements(asValue(Paths)))), rulesFor(Kind, Definitions))
    requires isProper(Head) andBool arePaths(elements(asValue(Paths)))
  rule expanded("define-attr", ListItem(symbol(Kind)) Parts, Whole) => ruleFor(Kind, Parts, Whole)

  rule rulesFor(_, .List) => unspecified
  rule rulesFor(Kind, ListItem(First:Value) Rest) => sequence(ruleFor(Kind, cars(First, .List), First), rulesFor(Kind, Rest))
  rule [[ ruleFor(Kind, ListItem(Path:Value) ListItem(Maker:Value), pair(S, _, _))
       => newRule(Kind, targetOf(elements(Path)), code(Maker), written(Maker), lineOf(S, Line)) ]]
    <line> Line:Int </line>
    requires arePaths(ListItem(Path))
  rule ruleFor(_, _, Whole) => malformed(Whole) [owise]

  rule <k> newTag(Kind, Paths) => unspecified ...</k>
       <tags> Known => Known[Kind <- tag(Paths, .List)] </tags>
       <globals> Names => Names[Kind <- builder(Kind)][String2Id(text(Kind) ++ "-lazy") <- keyword(text(Kind) ++ "-lazy")] </globals>
    requires size(List2Set(Paths)) ==Int size(Paths)
  rule newTag(Kind, _) => wrong("two arguments of " ++ text(Kind) ++ " have the same attrpath") [owise]

  // As in a composition, the same definition twice is one.
  rule <k> newRule(Kind, Defined, Maker:Value, Text, Line) => unspecified ...</k>
       <tags>... Kind |-> tag(_, Rules => withRule(Rules, tagRule(Defined, Maker, Line, wording(Text, Env)))) ...</tags>
       <env> Env </env>
  rule newRule(Kind, _, _:Value, _, Line) => at(Line) ~> wrong("there is no tag " ++ text(Kind)) [owise]

  syntax List ::= withRule(List, KItem) [function]
  rule withRule(.List, New) => ListItem(New)
  rule withRule((ListItem(tagRule(Defined, Maker, _, Said)) _) #as Rules, tagRule(Defined, Other, _, Said)) => Rules
    requires areSame(Maker, Other) orBool isLambda(Said)
  rule withRule(ListItem(First) Rest, New) => ListItem(First) withRule(Rest, New) [owise]

  // Any other expression could give a different procedure each time.
  syntax Bool ::= isLambda(Wording) [function]
  rule isLambda(wording(Text, _)) => startsWith(Text, "(lambda ")

  // `(define-list name link end)` defines a procedure that chains its arguments with `link`, on to the value of `end`.
  rule expanded("define-list", ListItem(symbol(Name)) ListItem(Link) ListItem(End), _)
    => definition(Name, abstraction(formals(.List, symbol(hidden)),
                                    invoking(primitive("define-list"), operands(ListItem(Link) ListItem(End) ListItem(symbol(hidden))))))
  rule perform("define-list", ListItem(Link:Value) ListItem(End:Value) ListItem(V:Value)) => End ~> linkOn(Link, elements(V))
  syntax KItem ::= linkOn(Value, List)
  rule V:Value ~> linkOn(_, .List) => V
  rule V:Value ~> linkOn(Link, Before ListItem(Last)) => calling(Link, ListItem(Last) ListItem(V)) ~> linkOn(Link, Before)

  // Making a node. The keyword `name-lazy` delays the arguments of the tag `name`.
  rule expanded("make-node-lazy", ListItem(Kind) Data, _) => invoking(primitive("make-node"), (code(Kind), delayedAll(Data)))
  rule expanded(Name, Data, _)
    => invoking(builder(String2Id(substrString(Name, 0, lengthString(Name) -Int lengthString("-lazy")))), delayedAll(Data))
    requires findString(Name ++ " ", "-lazy ", 0) >=Int 0
    [priority(60)]

  syntax Exps ::= delayedAll(List) [function]
  rule delayedAll(.List) => .Exps
  rule delayedAll(ListItem(First) Rest) => lazy code(First), delayedAll(Rest)

  rule perform("make-node", ListItem(symbol(Kind)) Arguments) => calling(builder(Kind), Arguments)
  rule <k> calling(builder(Kind), Arguments)
        => create(Kind, ownNames(Rules), direct(Paths, Arguments)) ~> furnish(indirect(Paths, Arguments) Rules) ...</k>
       <tags>... Kind |-> tag(Paths, Rules) ...</tags>
    requires size(Arguments) ==Int size(Paths)
  rule <k> calling(builder(Kind), Arguments)
        => wrong("constructor " ++ text(Kind) ++ " takes " ++ text(size(Paths)) ++ " argument(s), not " ++ text(size(Arguments))) ...</k>
       <tags>... Kind |-> tag(Paths, _) ...</tags>
    [priority(60)]
  rule calling(builder(Kind), _) => wrong("there is no tag " ++ text(Kind)) [priority(61)]

  syntax List ::= ownNames(List) [function] | direct(List, List) [function] | indirect(List, List) [function]
  rule ownNames(.List) => .List
  rule ownNames(ListItem(tagRule(Defined, _, _, _)) Rest) => ListItem(firstName(Defined)) ownNames(Rest)
  rule direct(.List, _) => .List
  rule direct(ListItem(Name:Id) Paths, ListItem(V:Value) Rest) => ListItem(child(Name, V)) direct(Paths, Rest)
  rule direct(ListItem(_) Paths, ListItem(_) Rest) => direct(Paths, Rest) [owise]
  rule indirect(.List, _) => .List
  rule indirect(ListItem(_:Id) Paths, ListItem(_) Rest) => indirect(Paths, Rest)
  rule indirect(ListItem(Path:Target) Paths, ListItem(V:Value) Rest) => ListItem(bequest(Path, given(V))) indirect(Paths, Rest) [owise]

  // Each procedure is called with the new node, and gives a thunk. The nodes along its path are evaluated at once.
  syntax KItem ::= furnish(List) [format(%1)]
                 | thunkFor(Node, Target, Origin)
                 | installIn(State)
                 | thenNode(Node)
  rule N:Node ~> furnish(.List) => N
  rule N:Node ~> furnish(ListItem(bequest(Path, Waiting)) Rest) => N ~> cellAt(Path) ~> installIn(Waiting) ~> thenNode(N) ~> furnish(Rest)
  rule (node(Kind, _) #as N) ~> furnish(ListItem(tagRule(Defined, Maker, Line, _)) Rest)
    => at(Line) ~> calling(Maker, ListItem(N)) ~> thunkFor(N, Defined, ruleAt(Kind, Defined, Line)) ~> thenNode(N) ~> furnish(Rest)
  rule Thunk:Value ~> thunkFor(N, Defined, ruleAt(_, _, Line) #as From)
    => at(Line) ~> N ~> cellAt(Defined) ~> installIn(unevaluated(From, invocation((Thunk, .Exps), Line), .Map))
  rule cell(At) ~> installIn(Waiting) => install(At, Waiting) ~> unspecified
  rule _:Value ~> thenNode(N) => N

  // From a node to the cell at the end of a path, and from a cell to its value.
  syntax Value ::= cell(Slot) [format(%1 %3)]
  syntax KItem ::= cellAt(Target) | "cellValue"
  rule <k> N:Node ~> cellAt(Name:Id) => cell(slot(N, Name)) ...</k>
       <id> N </id>
       <attributes> Cells => Cells[slot(N, Name) <- Cells[slot(N, Name)] orDefault uninitialized] </attributes>
  rule N:Node ~> cellAt(Name:Id . Below:Target) => N ~> cellAt(Name) ~> cellValue ~> cellAt(Below)
  rule V:Value ~> cellAt(Path) => wrong(written(V) ++ " is not a node, so it has no attribute " ++ text(Path)) requires notBool isNode(V)
  rule cell(At) ~> cellValue => ask(At)
  rule shown(cell(slot(N, Name)), _) => "#<cell " ++ text(N) ++ "." ++ text(Name) ++ ">"
  rule caption(symbol(Name)) => " " ++ text(Name)

  rule perform("node?", ListItem(V)) => isNode(V)
  rule perform("node-alloc", ListItem(symbol(Kind))) => create(Kind, .List, .List)
  rule perform("node->tag", ListItem(node(Kind, _))) => symbol(Kind)
  rule perform("node->attrs", ListItem(N:Node)) => listCells(N)
  rule perform("node-attr-cell", ListItem(V:Value) ListItem(symbol(Name))) => V ~> cellAt(Name)
  rule perform("node-attr+-cell", ListItem(V:Value) ListItem(Path:Value)) => V ~> cellAt(targetOf(elements(Path)))
    requires arePaths(ListItem(Path))
  rule perform("node-evaluate", ListItem(V:Value) ListItem(nil)) => V
  rule perform("node-evaluate", ListItem(V:Value) ListItem(Path:Value)) => V ~> cellAt(targetOf(elements(Path))) ~> cellValue
    requires arePaths(ListItem(Path))

  syntax KItem ::= listCells(Node)
  rule <k> listCells(N) => fresh(list(entriesFor(sorted(keys_list(Cells))))) ...</k> <id> N </id> <attributes> Cells </attributes>
  rule text(slot(_, Name)) => text(Name)
  syntax List ::= entriesFor(List) [function]
  rule entriesFor(.List) => .List
  rule entriesFor(ListItem(slot(N, Name)) Rest) => ListItem(improper(ListItem(symbol(Name)), cell(slot(N, Name)))) entriesFor(Rest)

  // A cell on its own is the one attribute of a node made for it.
  rule perform("cell-alloc", .List) => create(String2Id("cell"), .List, .List) ~> cellAt(String2Id("value"))
  rule perform("cell-ref", ListItem(cell(At))) => ask(At)
  rule [[ perform("cell-set-thunk!", ListItem(cell(slot(node(Kind, _), Name)) #as Cell) ListItem(Thunk:Value))
       => Cell ~> installIn(unevaluated(ruleAt(Kind, Name, Line), invocation((Thunk, .Exps), Line), .Map)) ]]
    <line> Line:Int </line>
  rule perform(Name, ListItem(cell(At))) => stateIs(At, Name)
    requires isAmong(Name, " cell-uninitialized? cell-unevaluated? cell-evaluating? cell-evaluated? ")

  syntax KItem ::= stateIs(Slot, String)
  rule <k> stateIs(slot(N, Name), Question) => Question ==String questionFor(Found) ...</k>
       <id> N </id>
       <attributes>... slot(N, Name) |-> Found:State ...</attributes>

  syntax String ::= questionFor(State) [function]
  rule questionFor(uninitialized) => "cell-uninitialized?"
  rule questionFor(unevaluated(_, _, _)) => "cell-unevaluated?"
  rule questionFor(evaluating(_)) => "cell-evaluating?"
  rule questionFor(evaluated(_, _)) => "cell-evaluated?"
endmodule
