// Filing a program's definitions away, before its first command.

module NAIVE-DEFINITIONS
  imports NAIVE-WORDS
  imports NAIVE-WORLD

  syntax KItem ::= define(Definition)

  syntax KItem ::= commandOf(Words, Sentence) [format('%3' ≡ %5)]

  rule <k> define(command(Name, _, Action)) => .K ...</k>
       <commands>... .List => ListItem(commandOf(pattern(quotedText(Name)), Action)) </commands>

  rule <k> define(behaviour(Self, _, Action)) => .K ...</k>
       <behaviours> Known => Known[noun(Self) <- meaning(ListItem(Self), Action)] </behaviours>
    requires notBool noun(Self) in_keys(Known)
  rule <k> define(behaviour(Self, _, _)) => definedTwice(noun(Self)) ...</k> <behaviours> Known </behaviours>
    requires noun(Self) in_keys(Known)

  syntax Mistake ::= definedTwice(Name) [function, total]
  rule definedTwice(Name) => mistake("`" +String spelling(Name) +String "` is defined twice")

  rule define(predicate(Head, _, Body)) => filing(asCall(Head), Body)

  syntax K ::= filing(Sentence, Sentence) [function, total] | withHead(Name, List, List, Sentence) [function, total]
  rule filing(call(Name:Name, Places), Body) => withHead(Name, .List, listOf(Places), Body)
  rule filing(_, _) => mistake("before ≡ must stand a command, a thing, or one property or relation") [owise]

  rule withHead(Name, Parameters, .List, Body) => file(Name, Parameters, Body)
  rule withHead(Name, Parameters, ListItem(the . Next) Later, Body) => withHead(Name, Parameters ListItem(Next), Later, Body)
  rule withHead(Name, _, _, _) => mistake("`" +String spelling(Name) +String "` must be defined of things with `the`") [owise]

  syntax KItem ::= file(Name, List, Sentence)

  rule <k> file(Name, Parameters, Body) => .K ...</k>
       <predicates> Known => Known[Name <- filedAmong(meanings(Name), Parameters, Body)] </predicates>
    requires notBool hasNouns(meanings(Name), nouns(Parameters))
  rule file(Name, Parameters, _) => definedTwice(Name) requires hasNouns(meanings(Name), nouns(Parameters))

  syntax List ::= filedAmong(List, List, Sentence) [function] | nouns(List) [function]
  rule filedAmong(ListItem(meaning(Own, Old)) Later, Parameters, Body)
    => ListItem(meaning(Own, Old)) filedAmong(Later, Parameters, Body)
    requires generality(nouns(Own)) <=Int generality(nouns(Parameters))
  rule filedAmong(Later, Parameters, Body) => ListItem(meaning(Parameters, Body)) Later [owise]

  rule nouns(.List) => .List
  rule nouns(ListItem(Described:Description) Others) => ListItem(noun(Described)) nouns(Others)

  syntax Int ::= generality(List) [function]
  rule generality(Nouns) => 1 +Int generality(without(%thing, Nouns)) requires %thing in Nouns
  rule generality(_) => 0 [owise]

  syntax Bool ::= hasNouns(List, List) [function]
  rule hasNouns(.List, _) => false
  rule hasNouns(ListItem(meaning(Parameters, _)) Others, Nouns) => nouns(Parameters) ==K Nouns orElseBool hasNouns(Others, Nouns)
endmodule
