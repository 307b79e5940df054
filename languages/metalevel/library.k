// Modules that any program can compose. One that the program defines itself takes the place of its namesake here.
// They are written as in a program, except that K wants an empty list spelled out, as in `[.Exps]`, and `%E` is `E`.

requires "grammar.k"

module METALEVEL-LIBRARY
  imports METALEVEL-GRAMMAR
  imports private METALEVEL-LIBRARY-NAMES

  syntax Lookup ::= Section | "notInLibrary"
                  | library(Id) [function]
  rule library(_) => notInLibrary [owise]

  // The lambda calculus. The meaning of an expression is a function from an environment to a value.
  // An environment is a function from a name to a value.
  rule library(Lambda) => module Lambda = Base + Var + App + Abs + Con;

  rule library(Base) => module Base {
    attribute eval of %E;
    function empty(name) = error("nothing is bound to", name);
    function extend(env, name, value) = fun sought -> if sought == name then value else env(sought);
  }

  rule library(Var) => module Var {
    constructor Var(name) of %E;
    Var: eval := fun env -> env(name);
  }

  rule library(App) => module App {
    constructor App(operator: %E, operand: %E) of %E;
    App: eval := fun env -> operator.eval(env)(operand.eval(env));
  }

  rule library(Abs) => module Abs {
    constructor Abs(name, body: %E) of %E;
    Abs: eval := fun env -> fun value -> body.eval(extend(env, name, value));
  }

  rule library(Con) => module Con {
    constructor Con(value) of %E;
    Con: eval := fun env -> value;
  }

  // A variable whose name is computed, which the calculus itself has no way to say.
  rule library(AVar) => module AVar {
    constructor AVar(naming: %E) of %E;
    AVar: eval := fun env -> env(naming.eval(env));
  }

  // A new attribute for old constructors: the free variables.
  rule library(Fv) => module Fv {
    attribute fv of %E;
    constructor Fv(subject: %E) of %E;
    Fv: eval := let found = subject.fv in fun env -> found;
    Var: fv := {name};
    App: fv := operator.fv + operand.fv;
    Abs: fv := body.fv - {name};
    Con: fv := {.Exps};
  }

  // A new constructor that borrows its meaning from a tree which it grafts on.
  rule library(Let) => module Let {
    constructor Let(name, bound: %E, body: %E) of %E;
    attribute expansion of Let;
    Let: expansion := App(Abs(name, body), bound);
    Let: eval := expansion.eval;
  }

  // An LR parser. LR needs one more module, to say which branches apply. LRk needs one that gives `k` of Gram.
  rule library(LR) => module LR = Bnf + Items + Automaton + NoLookahead + Resolve + Parser;
  rule library(LRk) => module LRk = Bnf + Items + Automaton + Lookahead + Resolve + Parser;

  // Grammars as trees. A production's action gets the list of the values of its symbols.
  rule library(Bnf) => module Bnf {
    constructor Gram(start, productions: Productions) of Grammar;
    constructor Prods(first: Production, rest: Productions) of Productions;
    constructor Prod0(.Children) of Productions;
    constructor Prod(name, symbols: Symbols, action) of Production;
    constructor Syms(first: Symbol, rest: Symbols) of Symbols;
    constructor Sym0(.Children) of Symbols;
    constructor NonT(label) of Symbol;
    constructor Term(label) of Symbol;

    function chain(link, end, parts) = if parts == [.Exps] then end(.Exps) else link(head(parts), chain(link, end, tail(parts)));
    function grammar(start, productions) = Gram(start, chain(Prods, Prod0, productions));
    function production(name, symbols, action) = Prod(name, chain(Syms, Sym0, symbols), action);
  }

  // An item is a production with a dot in it: [name, symbols before the dot, symbols after it, production].
  // Each node of a right-hand side makes the item whose dot stands before it. It inherits what is to its left and
  // synthesises what is to its right.
  rule library(Items) => module Items {
    attribute items of Grammar, Productions, Production, Symbols;
    attribute lhs, owner, left, right of Symbols;

    Gram: items := productions.items;
    Prods: items := first.items + rest.items;
    Prod0: items := {.Exps};
    Prod: items := symbols.items;
    Prod: symbols.lhs := name;
    Prod: symbols.owner := self;
    Prod: symbols.left := [.Exps];
    Syms: rest.lhs := lhs;
    Syms: rest.owner := owner;
    Syms: rest.left := left + [first.label];
    Syms: right := [first.label] + rest.right;
    Syms: items := rest.items + {[lhs, left, right, owner]};
    Sym0: right := [.Exps];
    Sym0: items := {[lhs, left, right, owner]};
  }

  // The automaton is grafted on to the grammar. It has cycles, so a shift's target is lazy. A state's branches are its
  // shifts, then Accept, then its reductions, the longest first. A branch's `lookaheads` are the lists of k tokens that
  // the input can start with when it is taken, and a shift's `rivals` are the productions that its state can reduce.
  rule library(Automaton) => module Automaton {
    constructor State(number, branches: Branches) of State;
    constructor Branches(first: Branch, rest: Branches) of Branches;
    constructor Branch0(.Children) of Branches;
    constructor Shift(symbol, target: State, terminal, rivals, k, lookaheads) of Branch;
    constructor Reduce(reduced: Production, right, k, lookaheads) of Branch;
    constructor Accept(.Children) of Branch;
    attribute k, nonterminals, states, automaton of Grammar;

    Gram: nonterminals := {item[0] for item in items};
    Gram: states := [State(found[2], lazy branchesOf(found[0], found[1], self)) for found in itemSets(start, items, k)];
    Gram: automaton := head(states);

    function branchesOf(items, transitions, gram) =
      let k = gram.k in
      let complete = [item for item in items where item[2] == [.Exps] and item[0] != "$start"] in
      let rivals = [it for it in {item[3] for item in complete}] in
      let shifts = [Shift(way[0], lazy gram.states[way[1]], not contains(gram.nonterminals, way[0]), rivals, k,
                          {item[4] for item in items where take(item[2], 1) == [way[0]]}) for way in transitions] in
      let accepts = [Accept(.Exps) for item in items where item[2] == [.Exps] and item[0] == "$start"] in
      let reductions = [Reduce(it, it.symbols.right, k, {item[4] for item in complete where item[3] == it}) for it in rivals] in
      chain(Branches, Branch0, shifts + accepts + longestFirst(reductions));
    function longestFirst(reductions) =
      concat(reverse([[it for it in reductions where size(it.right) == width] for width in {size(it.right) for it in reductions}]));
  }

  rule library(NoLookahead) => module NoLookahead { Gram: k := 0; }

  // The parser takes the first branch that is applicable. This module leaves the rules for Shift and Reduce to
  // another, and that choice decides the conflicts of the grammar. A token is a pair of a symbol and a value.
  rule library(Resolve) => module Resolve {
    attribute applicable of Branch;
    Accept: applicable := fun input, stack -> first(head(input)) == "$end";
  }

  // LR(0): a reduction never looks ahead, and so happens whenever no shift can.
  rule library(PreferShift) => module PreferShift {
    Shift: applicable := fun input, stack -> first(head(input)) == symbol;
    Reduce: applicable := fun input, stack -> true;
  }

  // LR(k): a branch applies if the next k tokens are among its lookaheads.
  rule library(Lookahead) => module Lookahead {
    Shift: applicable := fun input, stack ->
      first(head(input)) == symbol and (not terminal or contains(lookaheads, map(first, headk(input, k))));
    Reduce: applicable := fun input, stack -> contains(lookaheads, map(first, headk(input, k)));
  }

  // A shift gives way to a rival that binds at least as tightly, so `+` and `*` group to the left.
  rule library(Precedence) => module Precedence {
    attribute level of Production;
    Prod: level := highest(map(levelOf, symbols.right));
    Shift: applicable :=
      let wins = levelOf(symbol) == 0 or highest([it.level for it in rivals]) < levelOf(symbol) in
      fun input, stack -> wins and first(head(input)) == symbol;
    Reduce: applicable := fun input, stack -> true;

    function levelOf(symbol) = if symbol == "*" then 2 else if symbol == "+" then 1 else 0;
    function highest(levels) =
      if levels == [.Exps] then 0 else let rest = highest(tail(levels)) in if head(levels) > rest then head(levels) else rest;
  }

  // `table` has each state's step, so every attribute is evaluated before the first token is read. The stack keeps, with
  // each value, the number of the state that it was shifted from. A reduction puts its nonterminal in front of the input.
  rule library(Parser) => module Parser {
    attribute parse of Grammar;
    attribute step of State, Branches, Branch;

    Gram: parse :=
      let initial = automaton.number in
      let table = [state.step for state in states] in
      fun tokens -> table[initial](table, initial, tokens + [["$end", false]], [.Exps]);
    State: step := branches.step;
    Branch0: step := fun table, here, input, stack -> error("the parser did not expect", first(head(input)));
    Branches: step :=
      let applies = first.applicable in let chosen = first.step in let otherwise = rest.step in
      fun table, here, input, stack -> (if applies(input, stack) then chosen else otherwise)(table, here, input, stack);
    Shift: step :=
      let next = target.number in
      fun table, here, input, stack ->
        let value = if terminal then shift(symbol, second(head(input))) else second(head(input)) in
        table[next](table, next, tail(input), [[here, value]] + stack);
    Reduce: step := fun table, here, input, stack ->
      let width = size(right) in
      let below = if width == 0 then here else first(stack[width - 1]) in
      let value = reduce(reduced.name, right, reduced.action(reverse(map(second, headk(stack, width))))) in
      table[below](table, below, [[reduced.name, value]] + input, tailk(stack, width));
    Accept: step := fun table, here, input, stack -> accept(second(head(stack)));
  }
endmodule

// In K's sentences, a word is an identifier of the language only if it is declared to be one.
module METALEVEL-LIBRARY-NAMES
  imports BUILTIN-ID-TOKENS
  imports ID-SYNTAX

  syntax Id ::= #LowerId [token]
              | "Lambda" [token] | "Base" [token] | "Var" [token] | "App" [token] | "Abs" [token] | "Con" [token]
              | "AVar" [token] | "Fv" [token] | "Let" [token]
              | "LR" [token] | "LRk" [token] | "Bnf" [token] | "Items" [token] | "Automaton" [token] | "Resolve" [token]
              | "NoLookahead" [token] | "Lookahead" [token] | "PreferShift" [token] | "Precedence" [token] | "Parser" [token]
              | "Gram" [token] | "Prods" [token] | "Prod0" [token] | "Prod" [token] | "Syms" [token] | "Sym0" [token]
              | "NonT" [token] | "Term" [token] | "State" [token] | "Branches" [token] | "Branch0" [token] | "Branch" [token]
              | "Shift" [token] | "Reduce" [token] | "Accept" [token]
              | "Grammar" [token] | "Productions" [token] | "Production" [token] | "Symbols" [token] | "Symbol" [token]
              // These are keywords elsewhere in the definition.
              | "itemSets" [token] | "name" [token] | "size" [token] | "symbol" [token] | "value" [token]

  // As a token, `E` would hide the variable of that name in K's own library.
  syntax Id ::= "%E" [macro]
  rule %E => #token("E", "Id")
endmodule
