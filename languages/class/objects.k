// Classes, objects, fields and methods.

module CLASS-OBJECTS
  imports CLASS-EXPRESSIONS
  imports CLASS-MEMBERS

  // Declaring a class only files it away. Its members are run later, once for each object.
  rule [declareClass]:
    <k> class Name extends Base Members => .K ...</k>
    <classes>...
      (.Bag => <classData>
                 <className> Name </className>
                 <baseClass> Base </baseClass>
                 <declarations> inside(Members) </declarations>
               </classData>)
    ...</classes>

  syntax K ::= inside(Block) [function, total]
  rule inside({}) => .K
  rule inside({ Body }) => Body

  syntax KItem ::= "execute"
  rule execute => new Main(.Vals);

  // A frame is all that a caller needs to go on: its scope, the rest of its work, and its object.
  syntax KItem ::= fstackFrame(Map, K, Id, List, Val)

  // Making an object. `new` starts from a bare Object; `create` then adds a layer for each class, the most
  // distant base first, by running its declarations and keeping the scope that they leave.
  syntax KItem ::= create(Id, Set) | setCrntClass(Id) | "addEnvLayer" | "storeObj" | construct(Id, Vals)

  rule [new]:
    <k> new Class (Arguments:Vals) ~> Rest
     => create(Class, .Set) ~> storeObj ~> construct(Class, Arguments) ~> return this; </k>
    <fstack> (.List => ListItem(fstackFrame(Scope, Rest, CallerClass, CallerLayers, Caller))) ...</fstack>
    <env> Scope => .Map </env>
    <crntClass> CallerClass => Object </crntClass>
    <envStack> CallerLayers => ListItem(envStackFrame(Object, .Map)) </envStack>
    <location> Caller => Location </location>
    <nextLoc> Location => Location +Int 1 </nextLoc>

  rule create(Object, _) => .K

  // A class that is its own ancestor is stuck here.
  rule <k> create(Class, Heirs)
        => create(Base, Heirs SetItem(Class)) ~> setCrntClass(Class) ~> Members ~> addEnvLayer ...</k>
       <className> Class </className>
       <baseClass> Base </baseClass>
       <declarations> Members </declarations>
    requires Class =/=K Object andBool notBool Class in Heirs

  rule <k> setCrntClass(Class) => .K ...</k> <crntClass> _ => Class </crntClass>

  rule [declareMethod]:
    <k> method Name (Parameters) Body => .K ...</k>
    <crntClass> Class </crntClass>
    <location> Owner:Int </location>
    <env> Scope => Scope[Name <- Location] </env>
    <store> Store => Store[Location <- methodClosure(Class, Owner, Parameters, Body)] </store>
    <nextLoc> Location => Location +Int 1 </nextLoc>

  rule [addLayer]:
    <k> addEnvLayer => .K ...</k>
    <crntClass> Class </crntClass>
    <env> Members => .Map </env>
    <envStack> (.List => ListItem(envStackFrame(Class, Members))) ...</envStack>

  rule [storeObject]:
    <k> storeObj => .K ...</k>
    <crntClass> Class </crntClass>
    <envStack> Layers </envStack>
    <location> Location:Int </location>
    <store> Store => Store[Location <- objectClosure(Class, Location, Layers)] </store>

  // A constructor is a method with its class's name. A class without one uses its base's.
  rule <k> construct(Class, Arguments) => Class(Arguments); ...</k>
       <envStack> Layers </envStack>
    requires hasMember(Layers, Class)

  rule <k> construct(Class => Base, _) ...</k>
       <envStack> Layers </envStack>
       <className> Class </className>
       <baseClass> Base </baseClass>
    requires notBool hasMember(Layers, Class)

  rule construct(Object, .Vals) => .K

  rule <k> super(Arguments:Vals) => construct(classOf(below(Layers, Class)), Arguments) ~> null ...</k>
       <crntClass> Class </crntClass>
       <envStack> Layers </envStack>
    requires Class =/=K Object

  // `this` is the whole object. `super` is the object without the layers of this class and those above it.
  rule <k> this => objectClosure(classOf(Layers), Location, Layers) ...</k>
       <envStack> Layers </envStack>
       <location> Location:Int </location>

  rule <k> super => objectClosure(classOf(below(Layers, Class)), Location, below(Layers, Class)) ...</k>
       <crntClass> Class </crntClass>
       <envStack> Layers </envStack>
       <location> Location:Int </location>
    requires Class =/=K Object

  rule text(objectClosure(Class, Location, _)) => Id2String(Class) +String "@" +String Int2String(Location)
  rule text(methodClosure(Class, _, _, _)) => "method of " +String Id2String(Class)

  // Fields. A name that is not local is a field of `this`.
  rule <k> Name:Id => this . Name ...</k>
       <env> Scope </env> <location> _:Int </location>
    requires notBool Name in_keys(Scope)

  rule <k> Name:Id = Value:Val; => this . Name = Value; ...</k>
       <env> Scope </env> <location> _:Int </location>
    requires notBool Name in_keys(Scope)

  // A context is `strict` written by hand. These leave `this` to the two rules after them, by which code
  // sees the fields of the class that it was written in, even if a subclass has one of the same name.
  context HOLE:Exp . _:Id requires HOLE =/=K this
  context HOLE:Exp . _:Id = _; requires HOLE =/=K this
  context _:Val . _:Id = HOLE:Exp;

  rule <k> (this => objectClosure(Class, Location, from(Layers, Class))) . _:Id ...</k>
       <crntClass> Class </crntClass> <envStack> Layers </envStack> <location> Location:Int </location>

  rule <k> (this => objectClosure(Class, Location, from(Layers, Class))) . _:Id = _; ...</k>
       <crntClass> Class </crntClass> <envStack> Layers </envStack> <location> Location:Int </location>

  // `lookupMember` and `assignMember` keep the name only for the reader's sake.
  syntax Exp ::= lookupMember(Id, Int)
  syntax KItem ::= assignMember(Id, Int, Val)

  rule objectClosure(_, _, Layers) . Name => lookupMember(Name, member(Layers, Name))
    requires hasMember(Layers, Name)

  rule objectClosure(_, _, Layers) . Name = Value:Val; => assignMember(Name, member(Layers, Name), Value)
    requires hasMember(Layers, Name)

  rule [lookupMember]:
    <k> lookupMember(_, Location) => Value ...</k>
    <store>... Location |-> Value:Val ...</store>

  rule [assignMember]:
    <k> assignMember(_, Location, Value) => .K ...</k>
    <store>... Location |-> (_ => Value) ...</store>

  // Methods. The search starts at the top layer, whichever class the caller is in: that is overriding.
  syntax Exp ::= invoke(Exp, Vals) [strict(1)]

  rule objectClosure(_, _, Layers) . Name (Arguments:Vals)
    => invoke(lookupMember(Name, member(Layers, Name)), Arguments)
    requires hasMember(Layers, Name)

  rule <k> Name:Id (Arguments:Vals) => this . Name (Arguments) ...</k>
       <env> Scope </env> <location> _:Int </location>
    requires Name =/=K print andBool notBool Name in_keys(Scope)

  rule <k> Name:Id (Arguments:Vals) => invoke(Name, Arguments) ...</k>
       <env> Scope </env>
    requires Name =/=K print andBool Name in_keys(Scope)

  rule [call]:
    <k> invoke(methodClosure(Class, Owner, Parameters, Body), Arguments) ~> Rest
     => bind(Parameters, Arguments) ~> inside(Body) ~> return null; </k>
    <fstack> (.List => ListItem(fstackFrame(Scope, Rest, CallerClass, CallerLayers, Caller))) ...</fstack>
    <env> Scope => .Map </env>
    <crntClass> CallerClass => Class </crntClass>
    <envStack> CallerLayers => Layers </envStack>
    <location> Caller => Owner </location>
    <store>... Owner |-> objectClosure(_, _, Layers) ...</store>

  // With too few or too many arguments, `bind` is stuck.
  syntax KItem ::= bind(Ids, Vals)

  rule bind(.Ids, .Vals) => .K

  rule [bindArgument]:
    <k> bind((Name:Id, Names:Ids => Names), (Value:Val, Values:Vals => Values)) ...</k>
    <env> Scope => Scope[Name <- Location] </env>
    <store> Store => Store[Location <- Value] </store>
    <nextLoc> Location => Location +Int 1 </nextLoc>

  // `return` throws away what is left of the method.
  rule [return]:
    <k> return Value:Val; ~> _ => Value ~> Rest </k>
    <fstack> (ListItem(fstackFrame(Scope, Rest, Class, Layers, Caller)) => .List) ...</fstack>
    <env> _ => Scope </env>
    <crntClass> _ => Class </crntClass>
    <envStack> _ => Layers </envStack>
    <location> _ => Caller </location>
endmodule
