//! Finds the least that a step must change: the cells, instances and map entries where its sides differ.

use super::{Compiler, Parts, parts};
use crate::engine::code::{Build, Change, Edit, Front, Place, Turn};
use crate::engine::threads::{AFTER_FIRST, AFTER_SECOND};
use crate::k::{CellId, Expr, Kind, Multiplicity};
use crate::term::{CollectionKind, Term};
use crate::text::Diagnostic;

type Outcome<T = ()> = Result<T, Diagnostic>;

struct Editor<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    inputs: Vec<Build>,
    edits: Vec<Edit>,
}

impl Compiler<'_> {
    /// The inputs and the edits that turn what matched `left` into `right`.
    pub(super) fn edits(&mut self, left: &Expr, right: &Expr) -> Outcome<(Vec<Build>, Vec<Edit>)> {
        let root = self.definition.configuration.root();
        let mut editor = Editor { compiler: self, inputs: Vec::new(), edits: Vec::new() };
        editor.cell(root, left, right, &[])?;
        Ok((editor.inputs, editor.edits))
    }

    /// The edits as a change at the front of `<k>`, if they are that and the rule has read no other cell.
    pub(super) fn front(&self, inputs: &[Build], edits: &[Edit]) -> Option<Front> {
        let (route, tags) =
            self.site.as_ref().filter(|(_, tags)| !self.reads_cells && self.known.keys.len() == tags.len())?;
        let [Edit { path, change: Change::Set(value) }] = edits else { return None };
        let arguments = path
            .iter()
            .filter_map(|turn| if let Turn::Argument(index) = turn { Some(usize::from(*index)) } else { None });
        let is_computation = arguments.eq(route.levels.iter().map(|level| level.argument).chain([0]));
        let value = inputs.get(usize::from(*value)).filter(|_| is_computation && inputs.len() == tags.len() + 1)?;
        let (rest, items) =
            if let Build::Sequence(items) = value { &items[..] } else { std::slice::from_ref(value) }.split_last()?;
        let two = match rest {
            Build::Place(place) if *place == Place::whole(AFTER_FIRST) => false,
            Build::Place(place) if *place == Place::whole(AFTER_SECOND) => true,
            _ => return None,
        };
        let second = if items.len() > 2 { Some(Build::Sequence(items[1..].into())) } else { items.get(1).cloned() };
        Some(Front { two, first: items.first().cloned().unwrap_or(Build::Constant(Term::DOT_K)), second })
    }
}

fn is_unchanged(left: &Expr, right: &Expr) -> bool {
    left == right || (*left.kind() == Kind::Both && left.args().contains(right))
}

fn then(path: &[Turn], turn: Turn) -> Vec<Turn> {
    [path, &[turn]].concat()
}

impl Editor<'_, '_> {
    fn add_input(&mut self, recipe: Build) -> u16 {
        self.inputs.push(recipe);
        self.inputs.len() as u16 - 1
    }

    fn input(&mut self, expr: &Expr) -> Outcome<u16> {
        self.compiler.recipe(expr).map(|recipe| self.add_input(recipe))
    }

    fn edit(&mut self, path: &[Turn], change: Change) {
        self.edits.push(Edit { path: path.into(), change });
    }

    fn set(&mut self, path: &[Turn], value: &Expr) -> Outcome {
        self.input(value).map(|value| self.edit(path, Change::Set(value)))
    }

    fn cell(&mut self, id: CellId, left: &Expr, right: &Expr, path: &[Turn]) -> Outcome {
        let configuration = &self.compiler.definition.configuration;
        if is_unchanged(left, right) {
            return Ok(());
        } else if left.symbol() != Some(configuration[id].symbol) || right.symbol() != left.symbol() {
            return self.set(path, right);
        }
        for (index, (left, right)) in left.args().iter().zip(right.args()).enumerate() {
            let path = then(path, Turn::Argument(index as u16));
            match configuration.children(id).get(index) {
                Some(&child) if !configuration.is_repeated(child) => self.cell(child, left, right, &path)?,
                child => self.value(child.copied(), left, right, &path)?,
            }
        }
        Ok(())
    }

    /// The contents of a leaf, or the collection of the repeated cell `child`.
    fn value(&mut self, child: Option<CellId>, left: &Expr, right: &Expr, path: &[Turn]) -> Outcome {
        let syntax = &self.compiler.definition.syntax;
        if is_unchanged(left, right) {
            return Ok(());
        } else if let (Some("MAP.update"), [map, key, value]) =
            (right.symbol().and_then(|symbol| syntax.hook(symbol)), right.args())
            && map == left
        {
            let (key, value) = (self.input(key)?, self.input(value)?);
            self.edit(path, Change::Put { key, value });
            return Ok(());
        }
        let (Some(old), Some(new)) = (parts(left, syntax), parts(right, syntax)) else { return self.set(path, right) };
        let (kept, mut added) = (old.others(), new.others());
        let keeps_rest = kept.iter().all(|rest| {
            rest.as_variable().is_some()
                && added.iter().position(|other| other == rest).map(|place| added.remove(place)).is_some()
        });
        match (child, old.kind) {
            _ if !keeps_rest || old.symbol != new.symbol => self.set(path, right),
            (None, CollectionKind::Map | CollectionKind::Set) => self.entries(&old, &new, path),
            (Some(child), CollectionKind::Cells { keyed }) if added.is_empty() => {
                self.instances(child, keyed, &old, &new, path)
            }
            _ => self.set(path, right),
        }
    }

    fn entries(&mut self, old: &Parts<'_>, new: &Parts<'_>, path: &[Turn]) -> Outcome {
        let mut added = new.parts.clone();
        added.retain({
            let mut kept = old.others();
            move |(part, _)| kept.iter().position(|rest| rest == part).map(|place| kept.remove(place)).is_none()
        });
        for entry in old.entries() {
            let same_key =
                added.iter().position(|(_, other)| other.is_some_and(|other| is_unchanged(&entry[0], &other[0])));
            match same_key.and_then(|place| added.remove(place).1) {
                Some([_, value]) if !is_unchanged(&entry[1], value) => {
                    let key = self.input(&entry[0])?;
                    self.set(&then(path, Turn::Key(key)), value)?;
                }
                Some(_) => {}
                None => self.input(&entry[0]).map(|key| self.edit(path, Change::Remove(key)))?,
            }
        }
        added.into_iter().try_for_each(|(part, _)| self.input(part).map(|part| self.edit(path, Change::Merge(part))))
    }

    fn instances(&mut self, id: CellId, keyed: bool, old: &Parts<'_>, new: &Parts<'_>, path: &[Turn]) -> Outcome {
        let configuration = &self.compiler.definition.configuration;
        let mut added: Vec<&Expr> =
            new.parts.iter().filter(|(_, entry)| entry.is_some()).map(|&(part, _)| part).collect();
        for &(instance, _) in &old.parts {
            let (Kind::Instance(tag), [before]) = (instance.kind(), instance.args()) else { continue };
            let keeps_key = |after: &Expr| {
                is_unchanged(before, after)
                    || (after.symbol().is_some() && before.args().first() == after.args().first())
            };
            let kept = added
                .iter()
                .position(|other| other.kind() == instance.kind() && (!keyed || keeps_key(&other.args()[0])));
            let after = kept.map(|place| &added.remove(place).args()[0]);
            if after.is_some_and(|after| is_unchanged(before, after)) {
                continue;
            }
            let key = self.add_input(Build::Place(Place::whole(self.compiler.known.keys[tag])));
            match after {
                Some(after) => self.cell(id, before, after, &then(path, Turn::Key(key)))?,
                None => self.edit(path, Change::Remove(key)),
            }
        }
        let serial = if let Multiplicity::Many { serial, .. } = configuration[id].multiplicity { serial } else { None };
        let serial = serial.map(|counter| configuration.place(counter) as u16);
        // Two threads that happen to be alike are still two.
        let is_thread =
            configuration.main_cell().is_some_and(|main| configuration.ancestry(main).any(|cell| cell == id));
        let unless_present = !is_thread && self.compiler.definition.syntax.signature[old.symbol].name.ends_with("Set");
        added.into_iter().try_for_each(|instance| {
            self.input(&instance.args()[0])
                .map(|value| self.edit(path, Change::AddInstance { value, serial, unless_present }))
        })
    }
}
