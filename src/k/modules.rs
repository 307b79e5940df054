//! The import graph: which modules belong to a definition, and what each one can see.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::outer::{Import, Module, Sentence, SentenceKind};
use crate::text::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(pub usize);

/// Where a piece of syntax was declared, and whether importers see it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Home {
    pub module: ModuleId,
    pub private: bool,
}

/// The syntax that one module can use.
#[derive(Clone)]
pub struct Scope {
    own: ModuleId,
    visible: FixedBitSet,
}

impl Scope {
    pub fn sees(&self, home: Home) -> bool {
        home.module == self.own || (self.visible.contains(home.module.0) && !home.private)
    }

    pub fn sees_any(&self, homes: &[Home]) -> bool {
        homes.iter().any(|&home| self.sees(home))
    }

    pub fn with(mut self, other: &Scope) -> Scope {
        self.visible.union_with(&other.visible);
        self
    }
}

/// What looks through a module's imports.
#[derive(Clone, Copy, PartialEq)]
enum Reader {
    Productions,
    Rules,
    Programs,
}

const PROGRAM_VARIANT: &str = "-PROGRAM-PARSING";

pub struct Modules {
    all: Vec<Module>,
    by_name: FxHashMap<String, ModuleId>,
    library_modules: usize,
    /// The modules of the definition, each after those that it imports.
    pub included: Vec<ModuleId>,
}

impl Modules {
    /// Modules with the attribute `left_out`, which are meant for the other kind of execution, are emptied.
    pub fn new(mut all: Vec<Module>, library_modules: usize, left_out: &str) -> Result<Modules, Diagnostic> {
        let mut by_name = FxHashMap::default();
        for (index, module) in all.iter().enumerate() {
            // A definition may bring its own version of a library module.
            match by_name.insert(module.name.clone(), ModuleId(index)) {
                Some(ModuleId(first)) if first >= library_modules => {
                    return Err(Diagnostic::at(&module.span, format!("module `{}` is declared twice", module.name))
                        .note(format!("it is first declared at {}", all[first].span)));
                }
                _ => {}
            }
        }
        for module in all.iter_mut().filter(|module| module.attributes.has(left_out)) {
            (module.imports, module.declarations, module.sentences) = Default::default();
        }
        // K builds the first state from a Map of its variables, and so imports MAP wherever cells are declared.
        for module in &mut all[library_modules..] {
            if module.sentences.iter().any(|sentence| sentence.kind == SentenceKind::Configuration) {
                import(module, "MAP");
            }
        }
        Ok(Modules { all, by_name, library_modules, included: Vec::new() })
    }

    pub fn get(&self, name: &str) -> Option<ModuleId> {
        self.by_name.get(name).copied()
    }

    pub fn named(&self, name: &str, place: Option<&Span>) -> Result<ModuleId, Diagnostic> {
        self.get(name).ok_or_else(|| {
            let message = format!("there is no module `{name}`");
            let error = place.map_or(Diagnostic::new(&message), |span| Diagnostic::at(span, &message));
            error.suggest(name, self.all.iter().map(|module| module.name.as_str()))
        })
    }

    /// Every module that was read, included or not.
    pub fn iter(&self) -> impl Iterator<Item = (ModuleId, &Module)> {
        self.all.iter().enumerate().map(|(index, module)| (ModuleId(index), module))
    }

    /// The sentence of the definition whose body holds `place`, or ends there.
    pub fn sentence_at(&self, place: &Span) -> Option<(ModuleId, &Sentence)> {
        let holds = |body: &Span| {
            Arc::ptr_eq(&body.file, &place.file) && (body.range.start..=body.range.end).contains(&place.range.start)
        };
        self.included
            .iter()
            .find_map(|&id| Some((id, self[id].sentences.iter().find(|sentence| holds(&sentence.body))?)))
    }

    pub fn is_library(&self, id: ModuleId) -> bool {
        id.0 < self.library_modules
    }

    /// Adds a module and all that it imports to the definition.
    pub fn include(&mut self, id: ModuleId) -> Result<(), Diagnostic> {
        self.include_from(id, &mut Vec::new())
    }

    fn include_from(&mut self, id: ModuleId, path: &mut Vec<ModuleId>) -> Result<(), Diagnostic> {
        if self.included.contains(&id) {
            return Ok(());
        }
        path.push(id);
        for import in self[id].imports.clone() {
            let imported = self.named(&import.module, Some(&import.span))?;
            if path.contains(&imported) {
                return Err(Diagnostic::at(&import.span, format!("module `{}` imports itself", import.module)));
            }
            crate::term::with_stack(|| self.include_from(imported, path))?;
        }
        path.pop();
        self.included.push(id);
        self.program_variant(id).map_or(Ok(()), |variant| self.include_from(variant, &mut Vec::new()))
    }

    /// The module that stands in for this one when programs are parsed.
    fn program_variant(&self, id: ModuleId) -> Option<ModuleId> {
        self.get(&format!("{}{PROGRAM_VARIANT}", self[id].name))
    }

    /// What rules in a module can use: all that it imports, and what those export.
    pub fn scope(&self, own: ModuleId) -> Scope {
        self.reach(own, Reader::Rules)
    }

    pub fn program_scope(&self, own: ModuleId) -> Scope {
        self.reach(self.program_variant(own).unwrap_or(own), Reader::Programs)
    }

    /// What every definition has, whatever it imports.
    pub fn runtime_scope(&self) -> Scope {
        self.scope(self.get("#RUNTIME").expect("the notation declares it"))
    }

    /// Whose sorts its productions can name. A private import hides syntax, but no sort.
    pub fn sort_scope(&self, own: ModuleId) -> Scope {
        self.reach(own, Reader::Productions)
    }

    fn reach(&self, own: ModuleId, reader: Reader) -> Scope {
        let mut visible = FixedBitSet::with_capacity(self.all.len());
        let mut pending = vec![own];
        while let Some(id) = pending.pop() {
            if visible.put(id.0) {
                continue;
            }
            let is_variant = self[id].name.ends_with(PROGRAM_VARIANT);
            let imports =
                self[id].imports.iter().filter(|import| import.public || id == own || reader == Reader::Productions);
            pending.extend(imports.filter_map(|import| self.get(&import.module)).map(|imported| {
                self.program_variant(imported).filter(|_| reader == Reader::Programs && !is_variant).unwrap_or(imported)
            }));
        }
        Scope { own, visible }
    }

    /// Makes each of the user's modules import `name`, as older versions of K did unasked.
    pub fn import_everywhere(&mut self, name: impl Fn(&Module) -> &'static str) {
        for module in &mut self.all[self.library_modules..] {
            import(module, name(module));
        }
    }
}

fn import(module: &mut Module, name: &str) {
    module.imports.push(Import { module: name.into(), public: true, span: module.span.clone() });
}

impl std::ops::Index<ModuleId> for Modules {
    type Output = Module;

    fn index(&self, id: ModuleId) -> &Module {
        &self.all[id.0]
    }
}
