//! Enters the `syntax` sentences of modules into the table of productions.

use rustc_hash::FxHashMap;

use super::{Group, Item, Production, Role, Syntax};
use crate::k::load::NOTATION;
use crate::k::modules::{Home, ModuleId, Modules};
use crate::k::outer::{self, Associativity, Attributes, Declaration, ProductionBody, SortName};
use crate::term::{CollectionKind, Notation, Sort, Symbol};
use crate::text::Diagnostic;

/// What a production's sort parameters stand for.
#[derive(Clone, Default)]
struct Instance<'a> {
    parameters: &'a [String],
    /// The parameter that is the production's own sort.
    result: Option<&'a str>,
    /// Values of the parameters that stand inside a sort, such as the width in `MInt{Width}`.
    widths: Vec<(&'a str, String)>,
}

impl Instance<'_> {
    fn name(&self, sort: &SortName) -> String {
        let fill = |name: String, (parameter, width): &(&str, String)| {
            name.replace(&format!("{{{parameter}}}"), &format!("{{{width}}}"))
        };
        self.widths.iter().fold(sort.name.clone(), fill)
    }
}

/// A production's sort, its items, its `symbol`, and whether it is a function.
type ProductionKey = (Option<Sort>, Vec<Item>, Option<String>, bool);

struct Declarer<'a> {
    syntax: &'a mut Syntax,
    modules: &'a Modules,
    semantics: &'a [ModuleId],
    module: ModuleId,
    /// The sorts such as `MInt{8}` that the definition declares, as name and width.
    instantiated: Vec<(String, String)>,
    /// Symbols by sort and items, since declaring one production twice gives one symbol.
    known: FxHashMap<ProductionKey, Symbol>,
    errors: Vec<Diagnostic>,
}

fn sort_declarations(
    modules: &Modules,
    id: ModuleId,
) -> impl Iterator<Item = (&Vec<String>, &SortName, &Vec<outer::Block>)> {
    modules[id].declarations.iter().filter_map(|declaration| match declaration {
        Declaration::Sort { parameters, sort, blocks, .. } => Some((parameters, sort, blocks)),
        _ => None,
    })
}

fn split_width(sort: &str) -> Option<(&str, &str)> {
    sort.strip_suffix('}')?.split_once('{')
}

fn argument_sorts(production: &outer::Production) -> Vec<&SortName> {
    match &production.body {
        ProductionBody::List { element, .. } => vec![element],
        ProductionBody::Items(items) => items
            .iter()
            .filter_map(|item| if let outer::Item::Sort { sort, .. } = item { Some(sort) } else { None })
            .collect(),
    }
}

impl Syntax {
    /// `semantics` are the main module and those that it imports.
    pub fn declare(modules: &Modules, semantics: &[ModuleId]) -> Result<Syntax, Vec<Diagnostic>> {
        let mut syntax = Syntax::default();
        let mut instantiated = Vec::new();
        for &id in &modules.included {
            let concrete = sort_declarations(modules, id).filter(|(parameters, ..)| parameters.is_empty());
            instantiated.extend(
                concrete
                    .filter_map(|(_, sort, _)| split_width(&sort.name))
                    .map(|(name, width)| (name.into(), width.into())),
            );
            for declaration in &modules[id].declarations {
                if let Declaration::Synonym { name, sort } = declaration {
                    let sort = syntax.sort(&sort.name);
                    syntax.sort_names.insert(name.name.clone(), sort);
                }
            }
        }
        instantiated.sort();
        instantiated.dedup();
        let (known, errors) = Default::default();
        let mut declarer =
            Declarer { syntax: &mut syntax, modules, semantics, module: NOTATION, instantiated, known, errors };
        for &id in &modules.included {
            declarer.module = id;
            modules[id].declarations.iter().for_each(|declaration| declarer.declaration(declaration));
        }
        let errors = declarer.errors;
        syntax.add_values();
        if errors.is_empty() { Ok(syntax) } else { Err(errors) }
    }

    /// Errors for the sorts that productions use and that their module cannot see.
    pub fn undeclared_sorts(&self, modules: &Modules, has_cells: bool) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for &id in modules.included.iter().filter(|&&id| !modules.is_library(id)) {
            let scope = modules.sort_scope(id).with(&modules.scope(NOTATION));
            let is_declared = |name: &str| {
                self.find_sort(name)
                    .is_some_and(|sort| self.sorts[sort.index()].homes.iter().any(|&home| scope.sees(home)))
            };
            for (parameters, _, blocks) in sort_declarations(modules, id) {
                let used = blocks.iter().flat_map(|block| &block.productions).flat_map(argument_sorts);
                let is_parametric = |sort: &SortName| {
                    parameters
                        .iter()
                        .any(|parameter| parameter == split_width(&sort.name).map_or(&*sort.name, |(_, width)| width))
                };
                errors.extend(
                    used.filter(|sort| {
                        !is_parametric(sort) && !is_declared(&sort.name) && (has_cells || !sort.name.contains("Cell"))
                    })
                    .map(|sort| {
                        let error = Diagnostic::at(
                            &sort.span,
                            format!("module {} has no sort `{}`", modules[id].name, sort.name),
                        );
                        error.suggest(
                            &sort.name,
                            self.sort_names.keys().map(String::as_str).filter(|name| is_declared(name)),
                        )
                    }),
                );
            }
        }
        errors
    }

    /// Gives each hooked sort the symbol that heads its values.
    pub(in crate::k) fn add_values(&mut self) {
        for sort in self.signature.sorts() {
            let Some((family, _)) = self.sorts[sort.index()].hook.as_ref().and_then(|hook| hook.split_once('.')) else {
                continue;
            };
            let kind = match family {
                "MAP" => CollectionKind::Map,
                "SET" => CollectionKind::Set,
                "LIST" => CollectionKind::List,
                "K" => continue,
                _ => {
                    self.token_symbol(sort);
                    continue;
                }
            };
            let hooked = ["unit", "element", "concat"].map(|name| {
                let hook = format!("{family}.{name}");
                let is_it =
                    |production: &&Production| production.sort == Some(sort) && production.hook() == Some(&hook);
                self.productions.iter().find(is_it).map(|production| production.symbol)
            });
            if let [Some(unit), Some(element), Some(concat)] = hooked {
                self.add_collection(sort, kind, [unit, element, concat]);
            }
        }
    }
}

impl Declarer<'_> {
    fn home(&self, attributes: &Attributes) -> Home {
        let private = attributes.has("private")
            || (self.modules[self.module].attributes.has("private") && !attributes.has("public"));
        Home { module: self.module, private }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Sort { parameters, sort, attributes, blocks } => {
                let result = parameters.iter().map(String::as_str).find(|parameter| *parameter == sort.name);
                let base = Instance { parameters, result, widths: Vec::new() };
                for instance in self.instances(&base, &[sort]).iter().filter(|_| result.is_none()) {
                    self.sort(&instance.name(sort), attributes);
                }
                let groups = blocks.iter().map(|block| self.block(&base, sort, block)).collect::<Vec<_>>();
                if groups.len() > 1 {
                    self.syntax.priorities.push((self.module, groups));
                }
            }
            Declaration::Priority(groups) => {
                self.syntax.priorities.push((self.module, groups.iter().cloned().map(Group::Tags).collect()))
            }
            Declaration::Associativity(side, tags) => {
                self.syntax.associativities.push((self.module, *side, Group::Tags(tags.clone())))
            }
            Declaration::Lexical { name, regex } => drop(self.syntax.lexicals.insert(name.clone(), regex.clone())),
            Declaration::Synonym { .. } => {}
        }
    }

    fn sort(&mut self, name: &str, attributes: &Attributes) {
        // A sort is seen wherever its module is, even if all its productions are private.
        let sort = self.syntax.declare_sort(name, Home { module: self.module, private: false });
        if let Some(hook) = attributes.argument("hook") {
            self.syntax.sorts[sort.index()].hook = Some(hook.into());
        }
        self.syntax.sorts[sort.index()].has_locations |= attributes.has("locations");
        if attributes.has("token") {
            self.syntax.token_symbol(sort);
        }
    }

    /// One instance for each way to fill the width parameters of `sorts` with declared widths.
    fn instances<'i>(&self, base: &Instance<'i>, sorts: &[&SortName]) -> Vec<Instance<'i>> {
        let mut instances = vec![base.clone()];
        for parameter in base.parameters {
            let mut families = sorts.iter().filter_map(|sort| split_width(&sort.name));
            if let Some((family, _)) = families.find(|(_, width)| width == parameter) {
                let widths = self.instantiated.iter().filter(|(name, _)| name == family);
                let with = |instance: &Instance<'i>, width: &String| {
                    let mut instance = instance.clone();
                    instance.widths.push((parameter, width.clone()));
                    instance
                };
                instances =
                    widths.flat_map(|(_, width)| instances.iter().map(move |instance| with(instance, width))).collect();
            }
        }
        instances
    }

    fn block(&mut self, base: &Instance<'_>, sort: &SortName, block: &outer::Block) -> Group {
        let mut symbols = Vec::new();
        for production in &block.productions {
            let sorts = [vec![sort], argument_sorts(production)].concat();
            let instances = self.instances(base, &sorts);
            let own: Vec<Symbol> =
                instances.iter().filter_map(|instance| self.production(instance, sort, production)).collect();
            for (_, side) in Associativity::KEYWORDS.into_iter().filter(|(word, _)| production.attributes.has(word)) {
                self.syntax.associativities.push((self.module, side, Group::Symbols(own.clone())));
            }
            symbols.extend(own);
        }
        if let Some(side) = block.associativity {
            self.syntax.associativities.push((self.module, side, Group::Symbols(symbols.clone())));
        }
        Group::Symbols(symbols)
    }

    fn resolve(&mut self, instance: &Instance<'_>, sort: &SortName) -> Option<Sort> {
        if instance.result == Some(&sort.name) {
            None
        } else if instance.parameters.contains(&sort.name) {
            Some(Sort::K)
        } else {
            Some(self.syntax.sort(&instance.name(sort)))
        }
    }

    /// Gives the production's symbol, if priorities can speak of it.
    fn production(&mut self, instance: &Instance<'_>, sort: &SortName, written: &outer::Production) -> Option<Symbol> {
        let (sort, home, attributes) =
            (self.resolve(instance, sort), self.home(&written.attributes), &written.attributes);
        let items = match &written.body {
            ProductionBody::Items(items) => items,
            ProductionBody::List { element, separator, may_be_empty } => {
                let (sort, element) = (sort?, self.resolve(instance, element)?);
                return Some(self.list(sort, element, separator, *may_be_empty, written));
            }
        };
        let items = items.iter().map(|item| match item {
            outer::Item::Terminal(text) => Item::Terminal(text.clone()),
            outer::Item::Regex(regex) => Item::Regex(regex.clone()),
            outer::Item::Sort { field, sort } => {
                Item::Argument { field: field.clone(), sort: self.resolve(instance, sort) }
            }
        });
        let items: Vec<Item> = items.collect();
        let has_label =
            attributes.has("klabel") || attributes.argument("symbol").is_some() || attributes.has("construct");
        match (sort, items.as_slice()) {
            (Some(sort), _) if attributes.has("token") || items.iter().any(|item| matches!(item, Item::Regex(_))) => {
                let symbol = self.syntax.token_symbol(sort);
                let (attributes, span) = (attributes.clone(), written.span.clone());
                let token = Production {
                    symbol,
                    sort: Some(sort),
                    items,
                    role: Role::Token,
                    attributes,
                    homes: vec![home],
                    span,
                };
                self.syntax.productions.push(token);
                None
            }
            (Some(upper), &[Item::Argument { sort: Some(lower), .. }]) if !has_label => {
                self.syntax.add_subsort(lower, upper, home);
                self.syntax.sorts[upper.index()].written_subsorts.push((lower, written.span.clone()));
                None
            }
            _ => {
                if let Some(symbol) = self.shared_symbol(sort, &items, attributes) {
                    let (attributes, span, homes) = (attributes.clone(), written.span.clone(), vec![home]);
                    self.syntax.productions.push(Production {
                        symbol,
                        sort,
                        items,
                        role: Role::Plain,
                        attributes,
                        homes,
                        span,
                    });
                    return Some(symbol);
                }
                let production = self.add(sort, items, attributes.clone(), written);
                if let Some(construct) = attributes.argument("construct").filter(|_| home.module == NOTATION) {
                    production.role = Role::Construct(construct.into());
                } else if attributes.has("bracket") && production.argument_sorts().count() == 1 {
                    production.role = Role::Bracket;
                }
                Some(production.symbol)
            }
        }
    }

    /// The symbol that a production only spells anew: an earlier one has its `symbol` and sorts, and other terminals.
    fn shared_symbol(&self, sort: Option<Sort>, items: &[Item], attributes: &Attributes) -> Option<Symbol> {
        let label = attributes.label()?;
        let first = &self.syntax[self.syntax.labelled(label)?];
        // K refuses two in the semantics, and rules there may tell them apart.
        if self.semantics.contains(&self.module) {
            return None;
        }
        let sorts =
            items.iter().filter_map(|item| if let Item::Argument { sort, .. } = item { Some(*sort) } else { None });
        let is_alike =
            first.sort == sort && first.argument_sorts().eq(sorts) && first.is_function() == attributes.has("function");
        let is_new = !self.syntax.productions.iter().any(|known| known.symbol == first.symbol && known.items == items);
        (is_alike && is_new && first.role == Role::Plain && first.attributes.label() == Some(label))
            .then_some(first.symbol)
    }

    fn list(
        &mut self,
        sort: Sort,
        element: Sort,
        separator: &str,
        may_be_empty: bool,
        written: &outer::Production,
    ) -> Symbol {
        let items = vec![Item::argument(element), Item::terminal(separator), Item::argument(sort)];
        let cons = self.add(Some(sort), items, written.attributes.clone(), written).symbol;
        let end_label = format!(".List{{\"{}\"}}", self.syntax.signature[cons].name);
        let attributes = &written.attributes;
        let mut of_end = attributes
            .only(&["public", "private", "overload"])
            .with("symbol", attributes.argument("terminator-symbol").unwrap_or(&end_label));
        if let Some(label) = attributes.argument("klabel").filter(|_| !attributes.has("symbol")) {
            of_end = of_end.with("overload", label);
        }
        let terminal = Item::terminal(format!(".{}", self.syntax.signature.sort_name(sort)));
        let end = self.add(Some(sort), vec![terminal], of_end, written);
        end.role = Role::ListEnd;
        let role = Role::ListCons { end: end.symbol, may_be_empty };
        self.syntax.productions[self.syntax.by_symbol[&cons]].role = role;
        self.syntax.sorts[sort.index()].cons = Some(cons);
        cons
    }

    fn add(
        &mut self,
        sort: Option<Sort>,
        items: Vec<Item>,
        attributes: Attributes,
        written: &outer::Production,
    ) -> &mut Production {
        let home = self.home(&attributes);
        let key = (sort, items.clone(), attributes.get("symbol").map(String::from), attributes.has("function"));
        if let Some(symbol) = self.known.get(&key) {
            let production = &mut self.syntax.productions[self.syntax.by_symbol[symbol]];
            production.homes.push(home);
            return production;
        }
        let (legacy_label, given) = (attributes.argument("klabel"), attributes.label());
        let label = given.map_or_else(|| self.label(sort, &items), String::from);
        let production = self.syntax.add_production(&label, sort, items, attributes.clone(), Some(home), &written.span);
        let (symbol, record_format) = (production.symbol, record_format(production));
        // Up to K 6, `name(..)` had the label `name` unasked, and a bare `symbol` made that its only one.
        let is_call = attributes.has("symbol") && given.is_none() && production.opening_parenthesis() == Some(1);
        let call_name = production.items.first().and_then(Item::text).filter(|_| is_call).map(String::from);
        self.known.insert(key, symbol);
        if let Some(label) = legacy_label.or(call_name.as_deref()) {
            self.syntax.by_label.entry(label.into()).or_insert(symbol);
        }
        if let Some(format) = attributes.get("format").or(record_format.as_deref()) {
            let notation = &mut self.syntax.signature[symbol].notation;
            match Notation::formatted(notation.items.clone(), format) {
                Ok(formatted) => notation.format = formatted.format,
                Err(cause) => self.errors.push(Diagnostic::at(&written.span, format!("bad `format`: {cause}"))),
            }
        }
        &mut self.syntax.productions[self.syntax.by_symbol[&symbol]]
    }

    /// The label that K makes up, such as `_+__IMP-SYNTAX_AExp_AExp_AExp`. It shows in freezers.
    fn label(&self, sort: Option<Sort>, items: &[Item]) -> String {
        let name = |sort: Option<Sort>| sort.map_or("Sort", |sort| self.syntax.signature.sort_name(sort));
        let (mut shape, mut sorts) = (String::new(), vec![name(sort)]);
        for item in items {
            match item {
                Item::Terminal(text) | Item::Regex(text) => shape.push_str(text),
                Item::Argument { sort, .. } => {
                    shape.push('_');
                    sorts.push(name(*sort));
                }
            }
        }
        format!("{shape}_{}_{}", self.modules[self.module].name, sorts.join("_"))
    }
}

/// `name (... field: value )`, for a production whose every argument has a name.
fn record_format(production: &Production) -> Option<String> {
    let opening = production.opening_parenthesis()?;
    let piece = |(index, item): (usize, &Item)| match item {
        Item::Argument { field, .. } => Some(format!("{}: %{}", field.as_ref()?, index + 1)),
        _ => Some(format!("%{}{}", index + 1, if index == opening { "..." } else { "" })),
    };
    production.fields().next()?;
    Some(production.items.iter().enumerate().map(piece).collect::<Option<Vec<_>>>()?.join(" "))
}
