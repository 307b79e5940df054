//! The orders among sorts and among productions: subsorts, priorities and overloads.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{Group, Item, Production, Role, Syntax};
use crate::k::modules::Home;
use crate::k::outer::Associativity;
use crate::term::{Sort, Symbol};
use crate::text::Diagnostic;

/// For each sort, the sorts at or below it.
#[derive(Clone)]
pub struct SortOrder(Vec<FixedBitSet>);

impl SortOrder {
    pub fn below(&self, sort: Sort) -> &FixedBitSet {
        &self.0[sort.index()]
    }

    pub fn within(&self, lower: Sort, upper: Sort) -> bool {
        self.below(upper).contains(lower.index())
    }

    pub fn add(&mut self, lower: Sort, upper: Sort) {
        let added = self.below(lower).clone();
        self.0.iter_mut().filter(|below| below.contains(upper.index())).for_each(|below| below.union_with(&added));
    }
}

/// For each symbol, the symbols that may not stand directly in its first or last place.
pub struct Precedence {
    pub looser: Vec<FixedBitSet>,
    pub barred_first: Vec<FixedBitSet>,
    pub barred_last: Vec<FixedBitSet>,
}

impl Production {
    fn is_unlabelled_call(&self) -> bool {
        let is_unlabelled = !self.attributes.has("symbol") && !self.attributes.has("klabel");
        is_unlabelled
            && self.is_function()
            && self.hook().is_none()
            && self.items.get(1).and_then(Item::text) == Some("(")
    }

    /// Whether each of its sorts is at or below the same of `other`, and some is below.
    pub fn is_narrower(&self, other: &Production, order: &SortOrder) -> bool {
        let [own, others]: [Vec<Sort>; 2] = [self, other].map(|production| {
            [production.sort]
                .into_iter()
                .chain(production.argument_sorts())
                .map(|sort| sort.unwrap_or(Sort::K))
                .collect()
        });
        own != others && own.iter().zip(&others).all(|(&lower, &upper)| order.within(lower, upper))
    }
}

impl Syntax {
    /// The order that the subsort declarations which pass `seen` give, with `K` and `KItem` on top.
    pub fn sort_order(&self, seen: impl Fn(Home) -> bool) -> SortOrder {
        let mut order = SortOrder(vec![FixedBitSet::with_capacity(self.sorts.len()); self.sorts.len()]);
        for sort in self.signature.sorts() {
            order.0[sort.index()].insert(sort.index());
            if !self.is_lexical(sort) {
                order.0[Sort::K.index()].insert(sort.index());
                order.0[Sort::ITEM.index()].set(sort.index(), sort != Sort::K);
            }
        }
        self.subsorts.iter().filter(|&&(_, _, home)| seen(home)).for_each(|&(lower, upper, _)| order.add(lower, upper));
        order
    }

    /// In older K a list of some sort is also a list of any wider one, if both have one separator.
    pub fn relate_lists(&mut self) {
        let order = self.sort_order(|_| true);
        let lists: Vec<_> = self.signature.sorts().filter_map(|sort| Some((sort, self.list(sort)?))).collect();
        for ((lower, narrow), (upper, wide)) in lists.iter().flat_map(|one| lists.iter().map(move |other| (one, other)))
        {
            let are_alike = self[narrow.cons].shape() == self[wide.cons].shape();
            if are_alike && narrow.element != wide.element && order.within(narrow.element, wide.element) {
                self.add_subsort(*lower, *upper, self[narrow.cons].homes[0]);
            }
        }
    }

    pub fn precedence(&self, seen: impl Fn(Home) -> bool) -> Precedence {
        let count = self.signature.symbols().len();
        let empty = vec![FixedBitSet::with_capacity(count); count];
        let mut precedence = Precedence { looser: empty.clone(), barred_first: empty.clone(), barred_last: empty };
        let tagged = self.tags();
        let members = |group: &Group| -> Vec<usize> {
            match group {
                Group::Symbols(symbols) => symbols.iter().map(|symbol| symbol.index()).collect(),
                Group::Tags(tags) => {
                    tags.iter().filter_map(|tag| tagged.get(tag.as_str())).flatten().copied().collect()
                }
            }
        };
        let seen = |module| seen(Home { module, private: false });

        for (_, groups) in self.priorities.iter().filter(|(module, _)| seen(*module)) {
            let mut looser = FixedBitSet::with_capacity(count);
            for group in groups.iter().rev().map(members) {
                group.iter().for_each(|&tighter| precedence.looser[tighter].union_with(&looser));
                looser.extend(group);
            }
        }
        let ranked: Vec<usize> = (0..count).filter(|&symbol| !precedence.looser[symbol].is_clear()).collect();
        for &middle in &ranked {
            let beyond = precedence.looser[middle].clone();
            for &tighter in &ranked {
                if precedence.looser[tighter].contains(middle) {
                    precedence.looser[tighter].union_with(&beyond);
                }
            }
        }

        for (_, side, group) in self.associativities.iter().filter(|(module, ..)| seen(*module)) {
            let group = members(group);
            for &symbol in &group {
                if *side != Associativity::Left {
                    precedence.barred_first[symbol].extend(group.iter().copied());
                }
                if *side != Associativity::Right {
                    precedence.barred_last[symbol].extend(group.iter().copied());
                }
            }
        }
        precedence
    }

    /// The symbols that each tag of `syntax priority` stands for: a group, a label, or in older K any attribute.
    pub fn tags(&self) -> FxHashMap<&str, Vec<usize>> {
        let priorities = self.priorities.iter().flat_map(|(_, groups)| groups);
        let groups = priorities.chain(self.associativities.iter().map(|(_, _, group)| group));
        let tags = groups.flat_map(|group| if let Group::Tags(tags) = group { tags.as_slice() } else { &[] });
        let mut tagged: FxHashMap<&str, Vec<usize>> = tags.map(|tag| (tag.as_str(), Vec::new())).collect();
        for production in self.productions.iter().filter(|production| production.role != Role::Token) {
            let (attributes, label) = (&production.attributes, self.signature[production.symbol].name.as_str());
            let groups = attributes.get("group").unwrap_or_default().split(',').map(str::trim);
            // A made-up label may be written without the sorts at its end.
            let short_label = label.rsplitn(production.argument_sorts().count() + 2, '_').last();
            for tag in
                groups.chain(attributes.keys()).chain(attributes.argument("klabel")).chain(short_label).chain([label])
            {
                tagged.get_mut(tag).into_iter().for_each(|symbols| symbols.push(production.symbol.index()));
            }
        }
        tagged
    }

    /// Writes the subsorts, priorities and brackets into the signature, and finds the overloads.
    /// In `older` K, productions that look alike overload each other without saying so. With `has_older_words`, so do
    /// functions of one name, which K labelled by that name until version 7.
    pub fn settle(&mut self, older: bool, has_older_words: bool) -> Result<(), Diagnostic> {
        let order = self.sort_order(|_| true);
        for sort in self.signature.sorts() {
            let above = self.signature.sorts().filter(|&upper| upper != sort && order.within(sort, upper));
            let above: Vec<Sort> = above.filter(|&upper| !self.is_lexical(upper)).collect();
            if let Some(&upper) = above.iter().find(|&&upper| order.within(upper, sort)) {
                let names = [sort, upper].map(|sort| self.signature.sort_name(sort));
                let error = Diagnostic::new(format!(
                    "the sorts `{}` and `{}` are each a subsort of the other",
                    names[0], names[1]
                ));
                let written = [sort, upper].into_iter().flat_map(|sort| &self.sorts[sort.index()].written_subsorts);
                let in_cycle = written.filter(|&&(lower, _)| order.within(sort, lower));
                return Err(in_cycle.fold(error, |error, (_, span)| error.or_at(span)));
            }
            self.signature.set_supersorts(
                sort,
                above.into_iter().filter(|upper| ![Sort::K, Sort::ITEM].contains(upper)).collect(),
            );
        }

        let precedence = self.precedence(|_| true);
        let symbols = |set: &FixedBitSet| set.ones().map(|index| Symbol(index as u32)).collect();
        for index in 0..precedence.looser.len() {
            let notation = &mut self.signature[Symbol(index as u32)].notation;
            notation.looser = symbols(&precedence.looser[index]);
            notation.barred_first = symbols(&precedence.barred_first[index]);
            notation.barred_last = symbols(&precedence.barred_last[index]);
        }
        let brackets =
            self.productions.iter().filter(|production| production.role == Role::Bracket && production.sort.is_some());
        self.signature.brackets = brackets.map(|production| production.symbol).collect();
        self.find_overloads(&order, older, has_older_words);
        Ok(())
    }

    fn find_overloads(&mut self, order: &SortOrder, older: bool, has_older_words: bool) {
        let mut families: FxHashMap<(String, usize), Vec<&Production>> = FxHashMap::default();
        let can_overload =
            |production: &&Production| production.sort.is_some() || production.attributes.has("overload");
        for production in self.productions.iter().filter(can_overload) {
            let attributes = &production.attributes;
            let key =
                attributes.argument("overload").or(attributes.argument("klabel").filter(|_| !attributes.has("symbol")));
            let key = match (key, &production.role) {
                (_, Role::Token | Role::Bracket) => None,
                (_, Role::ListCons { .. } | Role::ListEnd) if older => production
                    .sort
                    .and_then(|sort| self.production(self.sorts[sort.index()].cons?))
                    .map(Production::shape),
                (Some(key), _) => Some(key.into()),
                (None, Role::Plain) if older && !production.is_function() => Some(production.shape()),
                (None, Role::Plain) if has_older_words && production.is_unlabelled_call() => Some(production.shape()),
                _ => None,
            };
            if let Some(key) = key {
                families.entry((key, production.argument_sorts().count())).or_default().push(production);
            }
        }
        let is_narrower = |a: &Production, b: &Production| a.is_narrower(b, order);
        let mut narrower = FxHashMap::default();
        for family in families.values() {
            for wide in family {
                let mut below: Vec<&Production> =
                    family.iter().copied().filter(|other| is_narrower(other, wide)).collect();
                below.sort_by_key(|one| family.iter().filter(|other| is_narrower(other, one)).count());
                if !below.is_empty() {
                    narrower.insert(wide.symbol, below.iter().map(|production| production.symbol).collect());
                }
            }
        }
        self.narrower = narrower;
    }
}
