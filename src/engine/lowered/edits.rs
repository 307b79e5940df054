//! Finds the least that a step must change: the cells, instances and map entries where its sides differ.

use super::form::{Change, Edit, Op, Template, Turn};
use super::symbols::Symbols;
use crate::hooks::Hook;
use crate::k::{CellId, CellType};
use crate::term::{CollectionKind, Sort};

struct Editor<'l> {
    symbols: &'l Symbols<'l>,
    inputs: Vec<Template>,
    edits: Vec<Edit>,
}

/// The inputs and the edits that turn what matched `left` into `right`.
pub fn edits(symbols: &Symbols<'_>, left: &Template, right: &Template) -> (Vec<Template>, Vec<Edit>) {
    let mut editor = Editor { symbols, inputs: Vec::new(), edits: Vec::new() };
    editor.cell(symbols.definition.configuration.root(), left, right, &[]);
    (editor.inputs, editor.edits)
}

fn is_unchanged(left: &Template, right: &Template) -> bool {
    left == right || (*left.op() == Op::And && left.args().contains(right))
}

fn then(path: &[Turn], turn: Turn) -> Vec<Turn> {
    [path, &[turn]].concat()
}

/// The parts of `right` other than the variables for the rest of `left`; none unless it keeps them all.
fn beyond_rest<'t>(left: &Template, right: &'t Template) -> Option<Vec<&'t Template>> {
    let mut parts: Vec<&Template> = right.parts().iter().collect();
    for rest in left.parts().iter().filter(|part| !part.is_entry()) {
        rest.as_variable()?;
        parts.remove(parts.iter().position(|part| *part == rest)?);
    }
    Some(parts)
}

impl Editor<'_> {
    fn input(&mut self, template: &Template) -> usize {
        self.inputs.push(template.clone());
        self.inputs.len() - 1
    }

    fn edit(&mut self, path: &[Turn], change: Change) {
        self.edits.push(Edit { path: path.into(), change });
    }

    fn set(&mut self, path: &[Turn], value: &Template) {
        let value = self.input(value);
        self.edit(path, Change::Set { value });
    }

    fn cell(&mut self, id: CellId, left: &Template, right: &Template, path: &[Turn]) {
        let configuration = &self.symbols.definition.configuration;
        if is_unchanged(left, right) {
            return;
        } else if left.constructor() != Some(configuration[id].symbol) || right.op() != left.op() {
            return self.set(path, right);
        }
        for (index, (left, right)) in left.args().iter().zip(right.args()).enumerate() {
            let path = then(path, Turn::Argument(index));
            match configuration.children(id).get(index) {
                _ if is_unchanged(left, right) => {}
                Some(&child) if !configuration.is_repeated(child) => self.cell(child, left, right, &path),
                child => self.contents(child.copied(), left, right, &path),
            }
        }
    }

    /// What a leaf holds, or the collection of the repeated cell `child`.
    fn contents(&mut self, child: Option<CellId>, left: &Template, right: &Template, path: &[Turn]) {
        if let (Some(Hook::MapUpdate), [map, key, value]) = (right.hook(), right.args())
            && map == left
        {
            let (key, value) = (self.input(key), self.input(value));
            return self.edit(path, Change::Put { key, value });
        }
        let collection = self.symbols.definition.syntax.collection(left.sort()).filter(|_| left.sort() == right.sort());
        match (child, collection.map(|collection| collection.kind), beyond_rest(left, right)) {
            (None, Some(kind @ (CollectionKind::Map | CollectionKind::Set)), Some(added)) => {
                self.entries(kind, left, right, added, path);
            }
            (Some(child), Some(CollectionKind::Cells { keyed }), Some(added))
                if added.iter().all(|part| part.is_entry()) =>
            {
                self.instances(child, keyed, left, added, path);
            }
            _ => self.set(path, right),
        }
    }

    fn entries(
        &mut self,
        kind: CollectionKind,
        left: &Template,
        right: &Template,
        mut added: Vec<&Template>,
        path: &[Turn],
    ) {
        for entry in left.parts().iter().filter(|part| part.is_entry()).map(Template::args) {
            let same_key = added.iter().position(|part| part.is_entry() && is_unchanged(&entry[0], &part.args()[0]));
            match same_key.map(|place| added.remove(place).args()) {
                Some([_, value]) if !is_unchanged(&entry[1], value) => {
                    let key = self.input(&entry[0]);
                    self.set(&then(path, Turn::Key(key)), value);
                }
                Some(_) => {}
                None => {
                    let key = self.input(&entry[0]);
                    self.edit(path, Change::Remove { key });
                }
            }
        }
        for part in added {
            let alone = match right.op() {
                &Op::Collection(symbol, _) if part.is_entry() => {
                    Template::new(Op::Collection(symbol, kind), vec![part.clone()], right.sort(), part.source())
                }
                _ => part.clone(),
            };
            let entries = self.input(&alone);
            self.edit(path, Change::Join { entries });
        }
    }

    fn instances(&mut self, id: CellId, keyed: bool, left: &Template, mut added: Vec<&Template>, path: &[Turn]) {
        let mut changed = Vec::new();
        for instance in left.parts() {
            let (&Op::Instance(Some(key)), [before]) = (instance.op(), instance.args()) else { continue };
            let keeps_key = |after: &Template| {
                is_unchanged(before, after)
                    || (after.constructor().is_some() && before.args().first() == after.args().first())
            };
            let is_same = |other: &&Template| other.op() == instance.op() && (!keyed || keeps_key(&other.args()[0]));
            let after = added.iter().position(is_same).map(|place| &added.remove(place).args()[0]);
            if after.is_some_and(|after| is_unchanged(before, after)) {
                continue;
            }
            let key = self.input(&Template::new(Op::Variable(key), Vec::new(), Sort::ITEM, instance.source()));
            match after {
                Some(after) => {
                    self.cell(id, before, after, &then(path, Turn::Key(key)));
                    changed.push(key);
                }
                None => self.edit(path, Change::Remove { key }),
            }
        }
        if self.symbols.definition.configuration.cell_type(id) == Some(CellType::Set) {
            changed.into_iter().for_each(|key| self.edit(path, Change::Merge { key }));
        }
        for instance in added {
            let value = self.input(&instance.args()[instance.args().len() - 1]);
            self.edit(path, Change::AddInstance { value });
        }
    }
}
