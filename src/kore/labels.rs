//! Finds the sorts and symbols of a signature by the names that K's tools know them by.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::label::without_module;
use super::names::{k_label, split_parameter};
use crate::term::{Form, Signature, Sort, Symbol};
use crate::text::did_you_mean;

pub struct Labels<'s> {
    signature: &'s Signature,
    sorts: FxHashMap<&'s str, Sort>,
    /// One label has several symbols where a production is declared for each width.
    symbols: FxHashMap<String, SmallVec<[Symbol; 1]>>,
    /// The library's modules are not all K's, so a made-up label is also known without its module.
    without_modules: FxHashMap<String, SmallVec<[Symbol; 1]>>,
}

impl<'s> Labels<'s> {
    pub fn new(signature: &'s Signature) -> Labels<'s> {
        let sorts = signature.sorts().map(|sort| (signature.sort_name(sort), sort)).collect();
        let mut labels =
            Labels { signature, sorts, symbols: FxHashMap::default(), without_modules: FxHashMap::default() };
        let written = signature.symbols().filter(|(_, info)| !matches!(info.form, Form::Token | Form::Collection(_)));
        for (symbol, info) in written.filter(|&(symbol, _)| symbol > Symbol::SEQUENCE) {
            let (label, _) = k_label(signature, symbol);
            if let Some(shorter) = without_module(&label, info.notation.argument_sorts().count()) {
                labels.without_modules.entry(shorter).or_default().push(symbol);
            }
            labels.symbols.entry(label).or_default().push(symbol);
        }
        labels
    }

    pub fn find_sort(&self, name: &str) -> Option<Sort> {
        self.sorts.get(name).copied()
    }

    pub fn sort(&self, name: &str) -> Result<Sort, String> {
        self.find_sort(name).ok_or_else(|| format!("the definition has no sort `{name}`"))
    }

    /// The symbol with this label, for arguments of the sorts `given`. `parameter` is the first sort that it is applied to.
    pub fn symbol(&self, label: &str, parameter: Option<&str>, given: &[Sort]) -> Result<Symbol, String> {
        let signature = self.signature;
        let fallback = || self.without_modules.get(&without_module(label, given.len())?);
        let fit = |&symbol: &Symbol| {
            let info = &signature[symbol];
            let (sort, mut declared) = (signature.sort_name(info.sort), info.notation.argument_sorts());
            let takes_arguments =
                given.iter().all(|&own| declared.next().is_some_and(|it| signature.is_subsort(own, it)));
            let has_parameter = parameter.is_some_and(|it| it == sort || Some(it) == split_parameter(sort).1);
            (takes_arguments && declared.next().is_none(), has_parameter)
        };
        match self.symbols.get(label).or_else(fallback).map(SmallVec::as_slice) {
            Some(&[only]) => Ok(only),
            several => several.into_iter().flatten().copied().rev().max_by_key(fit).ok_or_else(|| self.unknown(label)),
        }
    }

    fn unknown(&self, label: &str) -> String {
        let advice = did_you_mean(label, self.symbols.keys()).map_or(String::new(), |advice| format!("; {advice}"));
        format!("the definition has no symbol `{label}`{advice}")
    }

    /// Why `symbol` cannot take arguments of the sorts `given`, where it wants `declared`.
    pub fn misfit(&self, symbol: Symbol, declared: &[Sort], given: &[Sort]) -> Option<String> {
        let (signature, label) = (self.signature, || k_label(self.signature, symbol).0);
        if declared.len() != given.len() {
            return Some(format!("`{}` takes {} arguments, not {}", label(), declared.len(), given.len()));
        }
        let place = (0..given.len()).find(|&place| !signature.is_subsort(given[place], declared[place]))?;
        let [given, declared] = [given, declared].map(|sorts| signature.sort_name(sorts[place]));
        Some(format!("argument {} of `{}` is of sort {given}, where {declared} is needed", place + 1, label()))
    }
}
