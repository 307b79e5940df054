// WHERE and `not`: sentences that are other sentences.

module NAIVE-WHERE
  imports NAIVE-MENTIONS

  // WHERE narrows the last phrase whose name its test takes, since by then all the others have their things.
  syntax Sentence ::= narrow(Sentence, Sentence) [function, total]
                    | narrowAmong(List, Sentence, Sentence) [function, total]
  rule narrow(Body WHERE First, Second) => narrow(narrow(Body, First), Second)
  rule narrow(Body, Test) => narrowAmong(mentions(true, Body), Body, Test) [owise]

  rule narrowAmong(.List, Body, Test) => narrowFirst(Body, Test)
  rule narrowAmong(_ ListItem(chooses(Name)), Body, Test) => limit(Body, Name, Test)
    requires takes(mentions(true, Test), Name) andThenBool limit(Body, Name, Test) =/=K Body
  rule narrowAmong(Earlier ListItem(_), Body, Test) => narrowAmong(Earlier, Body, Test) [owise]

  // Gives the test to the phrase that chooses for this name.
  syntax Sentence ::= limit(Sentence, Name, Sentence) [function, total]
  rule limit(says(Subject, Property:Relation), Name, Test) => says(limitPhrase(Subject, Name, Test), Property)
  rule limit(says(Subject, towards(Relation, Object)), Name, Test)
    => says(havingSome(limitPhrase(Subject, Name, Test), Object, Name, Test), towards(Relation, limitPhrase(Object, Name, Test)))
  rule limit(call(Relation, Places), Name, Test) => call(Relation, limitPlaces(Places, Name, Test))
  rule limit(compares(Left, Comparison, Right), Name, Test)
    => compares(limitNumber(Left, Name, Test), Comparison, limitNumber(Right, Name, Test))
  rule limit(comparesThings(Left, Comparison, Right), Name, Test)
    => comparesThings(limitPhrase(Left, Name, Test), Comparison, limitPhrase(Right, Name, Test))
  rule limit(forEach(Things, Body), Name, Test)
    => #if limitPhrase(Things, Name, Test) =/=K Things #then forEach(limitPhrase(Things, Name, Test), Body)
       #else forEach(Things, limit(Body, Name, Test)) #fi
  rule limit(First and Second, Name, Test)
    => #if limit(First, Name, Test) =/=K First #then limit(First, Name, Test) and Second #else First and limit(Second, Name, Test) #fi
  rule limit(First or Second, Name, Test) => limit(First, Name, Test) or limit(Second, Name, Test)
  rule limit(not Denied, Name, Test) => not limit(Denied, Name, Test)
  rule limit(Body WHERE Own, Name, Test) => limit(Body, Name, Test) WHERE limit(Own, Name, Test)
  rule limit(Other, _, _) => Other [owise]

  // An action does not go back on its `some`, so the subject must be one for which there is an object.
  syntax Phrase ::= havingSome(Phrase, Phrase, Name, Sentence) [function, total]
  rule havingSome(some . Subject, some . Object, Name, Test) => some . restricted(Subject, forEach(some . Object, Test))
    requires variable(Object) ==K Name andBool takes(mentions(true, Test), variable(Subject))
  rule havingSome(Subject, _, _, _) => Subject [owise]

  syntax Phrase ::= limitPhrase(Phrase, Name, Sentence) [function, total]
  rule limitPhrase(Quantifier . Described, Name, Test) => Quantifier . restricted(Described, Test)
    requires Quantifier =/=K the andBool variable(Described) ==K Name
  rule limitPhrase(Quantifier . Described, Name, Test) => Quantifier . limitModifiers(Described, Name, Test) [owise]

  syntax Description ::= limitModifiers(Description, Name, Sentence) [function, total]
  rule limitModifiers(modified(Property:Relation, Rest), Name, Test) => modified(Property, limitModifiers(Rest, Name, Test))
  rule limitModifiers(modified(towards(Relation, Object), Rest), Name, Test)
    => modified(towards(Relation, limitPhrase(Object, Name, Test)), limitModifiers(Rest, Name, Test))
  rule limitModifiers(placed(Relation, Places, Rest), Name, Test)
    => placed(Relation, limitPlaces(Places, Name, Test), limitModifiers(Rest, Name, Test))
  rule limitModifiers(restricted(Rest, Own), Name, Test) => restricted(limitModifiers(Rest, Name, Test), limit(Own, Name, Test))
  rule limitModifiers(Bare, _, _) => Bare [owise]

  syntax Places ::= limitPlaces(Places, Name, Sentence) [function, total]
  rule limitPlaces(Last:Phrase, Name, Test) => limitPhrase(Last, Name, Test)
  rule limitPlaces(*, _, _) => *
  rule limitPlaces(morePlaces(First, Others), Name, Test)
    => morePlaces({limitPlaces(First, Name, Test)}:>Place, limitPlaces(Others, Name, Test))

  syntax Number ::= limitNumber(Number, Name, Sentence) [function, total]
  rule limitNumber(Owner:Phrase .. Own, Name, Test) => limitPhrase(Owner, Name, Test) .. Own
  rule limitNumber(countOf(Described), Name, Test) => countOf(restricted(Described, Test)) requires variable(Described) ==K Name
  rule limitNumber(sumOf(Described, Each), Name, Test) => sumOf(restricted(Described, Test), Each)
    requires variable(Described) ==K Name
  rule limitNumber(abs Inner, Name, Test) => abs limitNumber(Inner, Name, Test)
  rule limitNumber(sign Inner, Name, Test) => sign limitNumber(Inner, Name, Test)
  rule limitNumber(Left + Right, Name, Test) => limitNumber(Left, Name, Test) + limitNumber(Right, Name, Test)
  rule limitNumber(Left - Right, Name, Test) => limitNumber(Left, Name, Test) - limitNumber(Right, Name, Test)
  rule limitNumber(Left * Right, Name, Test) => limitNumber(Left, Name, Test) * limitNumber(Right, Name, Test)
  rule limitNumber(Left / Right, Name, Test) => limitNumber(Left, Name, Test) / limitNumber(Right, Name, Test)
  rule limitNumber(Other, _, _) => Other [owise]

  // A test that takes no such name goes to the first phrase that has a choice to make, or else to the subject.
  syntax Sentence ::= narrowFirst(Sentence, Sentence) [function, total]
  rule narrowFirst(says(the . Subject, towards(Relation, Quantifier . Object)), Test)
    => says(the . Subject, towards(Relation, Quantifier . restricted(Object, Test)))
    requires Quantifier =/=K the [priority(40)]
  rule narrowFirst(says(Quantifier . Subject, Predicate), Test) => says(Quantifier . restricted(Subject, Test), Predicate)
  rule narrowFirst(call(Property, Subject:Phrase), Test) => narrowFirst(says(Subject, Property), Test)
  rule narrowFirst(call(Relation, morePlaces(Subject:Phrase, Object:Phrase)), Test)
    => narrowFirst(says(Subject, towards(Relation, Object)), Test)
  rule narrowFirst(compares(Quantifier . Owner .. Name, Comparison, Right), Test)
    => compares(Quantifier . restricted(Owner, Test) .. Name, Comparison, Right)
    requires Quantifier =/=K the [priority(40)]
  rule narrowFirst(compares(Left, Comparison, Quantifier . Owner .. Name), Test)
    => compares(Left, Comparison, Quantifier . restricted(Owner, Test) .. Name)
    requires Quantifier =/=K the
  rule narrowFirst(forEach(Quantifier . Things, Body), Test) => forEach(Quantifier . restricted(Things, Test), Body)
  rule narrowFirst(First and Second, Test) => narrow(First, Test) and Second
  rule narrowFirst(Body, Test) => IF Test THEN Body ELSE true [owise]

  // To make a sentence false is to make its opposite true.
  syntax Sentence ::= opposite(Sentence) [function, total]
  rule opposite(Truth:Bool) => notBool Truth
  rule opposite(not Denied) => Denied
  rule opposite(First and Second) => opposite(First) or opposite(Second)
  rule opposite(First or Second) => opposite(First) and opposite(Second)
  rule opposite(IF Test THEN Then ELSE true) => Test and opposite(Then)
  rule opposite(Body WHERE Test) => opposite(narrow(Body, Test))
  rule opposite(forEach(Things, Body)) => forEach({dual(Things)}:>Phrase, opposite(Body)) requires hasDual(Things)
  rule opposite(says(Subject, Predicate)) => opposite(asCall(says(Subject, Predicate)))
  rule opposite(call(Relation, Places)) => call(not - Relation, dual(Places)) requires hasDual(Places)
  rule opposite(compares(the . Owner .. Name, ≠, Right)) => compares(the . Owner .. Name, =, Right)
  rule opposite(_) => mistake("an action after `not` does not say what is to be done") [owise]

  syntax Places ::= dual(Places) [function]
  rule dual(the . Described) => the . Described
  rule dual(some . Described) => all . Described
  rule dual(all . Described) => some . Described
  rule dual(morePlaces(First, Others)) => morePlaces({dual(First)}:>Place, dual(Others))

  syntax Bool ::= hasDual(Places) [function, total]
  rule hasDual(many < _ > . _) => false
  rule hasDual(*) => false
  rule hasDual(morePlaces(First, Others)) => hasDual(First) andBool hasDual(Others)
  rule hasDual(_) => true [owise]
endmodule
