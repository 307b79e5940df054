//! The sorts that the variables of one sentence may still have.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::k::syntax::SortOrder;
use crate::term::Sort;

pub type VariableId = usize;
type SetId = usize;

/// For some variables, in ascending order, the sorts that one reading leaves open.
#[derive(Clone, Default, PartialEq)]
pub struct Bounds(Vec<(VariableId, SetId)>);

pub struct Variable {
    pub name: String,
    /// From its first token to its last.
    tokens: Range<usize>,
    /// The sort that a cast gives it.
    pub declared: Option<Sort>,
}

pub struct Variables<'a> {
    pub order: &'a SortOrder,
    /// Here a production such as `Exp ::= Int [symbol(i)]` counts as a subsort too, in judging what is wider.
    widths: &'a SortOrder,
    pub all: Vec<Variable>,
    /// What every reading of the whole sentence stays within.
    pub limits: Bounds,
    by_name: FxHashMap<String, VariableId>,
    sets: Vec<FixedBitSet>,
    set_ids: FxHashMap<FixedBitSet, SetId>,
}

/// Two bounds on a variable that no sort meets.
pub struct Conflict {
    pub variable: VariableId,
    pub sorts: [Sort; 2],
}

/// Whether one reading allows all the sorts that another does. Variables that occur only inside
/// the stretch being read are settled there; those that occur outside too are not.
pub struct Latitude {
    pub same_outside: bool,
    pub covers_outside: bool,
    pub covers_inside: bool,
    pub wider_inside: bool,
}

impl<'a> Variables<'a> {
    pub fn new(order: &'a SortOrder, widths: &'a SortOrder) -> Variables<'a> {
        let (all, limits, by_name, sets, set_ids) = Default::default();
        Variables { order, widths, all, limits, by_name, sets, set_ids }
    }

    /// Notes that `name` stands at a token, perhaps with a cast. Of several casts the narrowest counts.
    pub fn occur(&mut self, name: String, token: usize, cast: Option<Sort>) -> VariableId {
        let id = *self.by_name.entry(name).or_insert_with_key(|name| {
            self.all.push(Variable { name: name.clone(), tokens: token..token, declared: None });
            self.all.len() - 1
        });
        let variable = &mut self.all[id];
        variable.tokens.end = variable.tokens.end.max(token + 1);
        let is_narrower = |&cast: &Sort| variable.declared.is_none_or(|old| self.order.within(cast, old));
        variable.declared = cast.filter(is_narrower).or(variable.declared);
        id
    }

    pub fn named(&self, name: &str) -> Option<VariableId> {
        self.by_name.get(name).copied()
    }

    fn intern(&mut self, set: FixedBitSet) -> SetId {
        *self.set_ids.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() - 1
        })
    }

    /// The bound that a place of `sort` puts on a variable, within what the whole sentence is known to allow.
    pub fn within(&mut self, variable: VariableId, sort: Sort) -> Result<Bounds, Conflict> {
        let bound = Bounds(vec![(variable, self.intern(self.order.below(sort).clone()))]);
        let limit = Bounds(self.limits.0.iter().copied().filter(|&(own, _)| own == variable).collect());
        self.meet(&limit, &bound)
    }

    /// Bounds that allow all that either allows.
    pub fn join(&mut self, left: &Bounds, right: &Bounds) -> Bounds {
        let either = |&(variable, set): &(VariableId, SetId)| {
            let &(_, other) = right.0.iter().find(|&&(own, _)| own == variable)?;
            let mut sorts = self.sets[set].clone();
            sorts.union_with(&self.sets[other]);
            Some((variable, self.intern(sorts)))
        };
        Bounds(left.0.iter().filter_map(either).collect())
    }

    pub fn meet(&mut self, left: &Bounds, right: &Bounds) -> Result<Bounds, Conflict> {
        let mut met = left.0.clone();
        for &(variable, set) in &right.0 {
            match met.binary_search_by_key(&variable, |&(variable, _)| variable) {
                Err(place) => met.insert(place, (variable, set)),
                Ok(place) if met[place].1 == set => {}
                Ok(place) => {
                    let mut common = self.sets[set].clone();
                    common.intersect_with(&self.sets[met[place].1]);
                    if common.is_clear() {
                        return Err(Conflict { variable, sorts: [met[place].1, set].map(|set| self.widest(set)[0]) });
                    }
                    met[place].1 = self.intern(common);
                }
            }
        }
        Ok(Bounds(met))
    }

    fn widest(&self, set: SetId) -> Vec<Sort> {
        let sorts = || self.sets[set].ones().map(|index| Sort(index as u32));
        let is_below = |lower, upper| self.order.within(lower, upper) && !self.order.within(upper, lower);
        sorts().filter(|&sort| !sorts().any(|other| is_below(sort, other))).collect()
    }

    /// The widest sorts that a variable can have.
    pub fn solutions(&self, bounds: &Bounds, variable: VariableId) -> Vec<Sort> {
        match (self.all[variable].declared, bounds.0.iter().find(|&&(own, _)| own == variable)) {
            (None, Some(&(_, set))) => self.widest(set),
            (declared, _) => vec![declared.unwrap_or(Sort::K)],
        }
    }

    /// How two readings of `tokens` compare in what they leave open.
    pub fn compare(&self, left: &Bounds, right: &Bounds, tokens: &Range<usize>) -> Latitude {
        let mut latitude =
            Latitude { same_outside: true, covers_outside: true, covers_inside: true, wider_inside: false };
        for &(variable, set) in &left.0 {
            let Ok(place) = right.0.binary_search_by_key(&variable, |&(variable, _)| variable) else { continue };
            let (other, span) = (right.0[place].1, &self.all[variable].tokens);
            let covers = set == other || self.sets[other].is_subset(&self.sets[set]);
            if tokens.start <= span.start && span.end <= tokens.end {
                let is_wider = |narrow: Sort| self.widest(set).iter().any(|&wide| self.widths.within(narrow, wide));
                let covers = covers || self.widest(other).into_iter().all(is_wider);
                latitude.covers_inside &= covers;
                latitude.wider_inside |= covers && set != other;
            } else {
                latitude.covers_outside &= covers;
                latitude.same_outside &= set == other;
            }
        }
        latitude
    }
}
