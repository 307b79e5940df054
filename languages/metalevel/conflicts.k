// The messages for an attribute that is met in the wrong state. Only a constructor in <constructors> has a module to
// name; one that Scheme defined has none.

requires "composition.k"

module METALEVEL-CONFLICTS
  imports METALEVEL-COMPOSITION

  syntax KItem ::= noRuleFor(Slot)                             [format(%3 has none)]
                 | secondRuleFor(Node, Target, Origin, Origin) [format(%3.%5 has two)]
                 | circularAt(Slot)                            [format(%3 needs itself)]
                 | undeclared(Slot)
                 | undeclaredFor(Slot, Origin)

  syntax String ::= attributeOf(Target, Id) [function]
                  | noRule(Id, Id)          [function]
  rule attributeOf(Name, Kind) => "attribute " ++ text(Name) ++ " of constructor " ++ text(Kind)
  rule noRule(Name, Kind) => "conflict: no rule" ++ " for " ++ attributeOf(Name, Kind)

  rule <k> noRuleFor(slot(node(Kind, _), Name))
        => fail(noRule(Name, Kind) ++ ": module " ++ text(attributesOf(Kind)[Name]) ++ " declares the attribute, and module "
                ++ text(Module) ++ " the constructor") ...</k>
       <constructors>... Kind |-> constructorEntry(_, _, Module) ...</constructors>
  rule noRuleFor(slot(node(Kind, _), Name)) => fail(noRule(Name, Kind)) [owise]

  rule secondRuleFor(node(Kind, _), Name, First, Second)
    => fail("conflict: two rules for " ++ attributeOf(Name, Kind) ++ ": " ++ text(First) ++ " and " ++ text(Second))

  rule <k> circularAt(slot(node(Kind, _), Name) #as Again)
        => fail("conflict: " ++ attributeOf(Name, Kind) ++ " depends on itself, through modules "
                ++ joined(sorted(Set2List(circle(Pending, Again))), ", ")) ...</k>
       <demands> Pending </demands>
       <constructors>... Kind |-> _ ...</constructors>
  rule circularAt(slot(node(Kind, _), Name)) => fail("conflict: " ++ attributeOf(Name, Kind) ++ " depends on itself") [owise]

  // The modules of the demands, from the innermost out to the one that is asked for again.
  syntax Set ::= circle(List, Slot) [function]
  rule circle(ListItem(demand(At, From)) _, At) => SetItem(moduleOf(At, From))
  rule circle(ListItem(demand(At, From)) Outer, Again) => SetItem(moduleOf(At, From)) |Set circle(Outer, Again) [owise]

  syntax Id ::= moduleOf(Slot, Origin) [function]
  rule moduleOf(_, ruleOf(_, _, Module)) => Module
  rule [[ moduleOf(slot(node(Kind, _), _), argument) => Module ]]
    <constructors>... Kind |-> constructorEntry(_, _, Module) ...</constructors>

  rule <k> undeclared(slot(node(Kind, _), Name))
        => fail("error: constructor " ++ text(Kind) ++ " of module " ++ text(Module) ++ " has no attribute " ++ text(Name)) ...</k>
       <constructors>... Kind |-> constructorEntry(_, _, Module) ...</constructors>

  rule undeclaredFor(slot(node(Kind, _), Name), From)
    => fail("error: " ++ theRule(From) ++ " needs an attribute " ++ text(Name) ++ " of " ++ text(Kind)
            ++ ", which no composed module declares")
endmodule
