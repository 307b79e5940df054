//! Enters cells into the configuration, with the sorts and productions that K makes for them.

use super::outline::{Body, Outline};
use super::{Cell, CellType, Configuration, Contents, FRESH_COUNTER, Multiplicity};
use crate::k::expr::{CellId, Expr};
use crate::k::modules::{Home, ModuleId};
use crate::k::outer::Attributes;
use crate::k::syntax::{Item, Role, Syntax};
use crate::term::{CollectionKind, Form, Notation, Sort, Symbol};
use crate::text::{Diagnostic, Span};

/// `my-cell` gives `MyCellCell`.
fn sort_name(cell: &str) -> String {
    let capitalised = |word: &str| word.split_at_checked(1).map(|(first, rest)| first.to_ascii_uppercase() + rest);
    cell.split('-').filter_map(capitalised).chain(["Cell".into()]).collect()
}

impl Configuration {
    /// `values` gives each leaf's parsed contents and their sort, in the order of the text.
    pub fn declare(
        &mut self,
        outline: &Outline,
        values: &mut impl Iterator<Item = (Expr, Sort)>,
        home: Home,
        syntax: &mut Syntax,
    ) -> Result<CellId, Diagnostic> {
        let fault = |message: String| Err(Diagnostic::at(&outline.span, message));
        let name = &outline.name;
        let (value, children) = match (&outline.body, self.named(name)) {
            (Body::External, Some(id)) if self[id].parent.is_none() => return Ok(id),
            (Body::External, Some(_)) => return fault(format!("`<{name}>` is already inside another cell")),
            (Body::External, None) => return fault(format!("no imported module declares the cell `<{name}>`")),
            (_, Some(id)) => return fault(format!("the cell `<{name}>` is already declared, at {}", self[id].span)),
            (Body::Value(_), None) => (values.next(), Vec::new()),
            (Body::Cells(cells), None) => {
                (None, cells.iter().map(|cell| self.declare(cell, values, home, syntax)).collect::<Result<_, _>>()?)
            }
        };
        self.add(name, &outline.properties, value, children, Place { home, span: &outline.span, syntax })
    }

    /// Enters a cell of a compiled definition, which is all one module.
    pub fn add_compiled(
        &mut self,
        name: &str,
        properties: &Attributes,
        value: Option<(Expr, Sort)>,
        children: Vec<CellId>,
        span: &Span,
        syntax: &mut Syntax,
    ) -> Result<CellId, Diagnostic> {
        self.add(
            name,
            properties,
            value,
            children,
            Place { home: Home { module: ModuleId(0), private: false }, span, syntax },
        )
    }

    /// The `<k>` cell inside an imported configuration, if `outline` declares it again. K 5 allowed that.
    pub fn redeclared_main(&self, outline: &Outline, module: ModuleId, syntax: &Syntax) -> Option<CellId> {
        let is_imported = |&id: &CellId| syntax[self[id].symbol].homes.iter().all(|home| home.module != module);
        outline
            .value()
            .and(self.named(&outline.name))
            .filter(|&id| self[id].is_main && self[id].parent.is_some())
            .filter(is_imported)
    }

    /// Gives a leaf other contents to start with.
    pub fn restart(&mut self, id: CellId, value: Option<(Expr, Sort)>) {
        if let (Contents::Value { initial, .. }, Some((value, _))) = (&mut self.cells[id.0].contents, value) {
            *initial = value;
        }
    }

    /// Puts `children` inside the root, beside the counters of the run.
    pub fn add_root(&mut self, mut children: Vec<CellId>, home: Home, syntax: &mut Syntax) -> Result<(), Diagnostic> {
        // A compiled definition brings its own counter of fresh values, and not always as the last cell.
        let given = children.iter().position(|&child| self[child].name == FRESH_COUNTER);
        let shown: Vec<usize> = (0..children.len()).filter(|&place| Some(place) != given).collect();
        let visible = shown.last().map_or(0, |last| last + 1);
        let (span, plain) = (&self[children[0]].span.clone(), &Attributes::default());
        let mut counter = |this: &mut Self, name: &str, start: bool| {
            let value = (Expr::token(Symbol::INT, if start { "1" } else { "0" }, span), Sort::INT);
            this.add(name, plain, Some(value), Vec::new(), Place { home, span, syntax })
                .inspect(|&id| children.push(id))
        };
        if given.is_none() {
            counter(self, FRESH_COUNTER, false)?;
        }
        for id in self.ids() {
            if let Multiplicity::Many { collection, serial: Some(_), kind } = self[id].multiplicity {
                let serial = counter(self, &format!("generated-{}-count", self[id].name), self.starts_with_one(id))?;
                self.cells[id.0].multiplicity = Multiplicity::Many { collection, serial: Some(serial), kind };
            }
        }
        let root = self.add("generatedTop", plain, None, children, Place { home, span, syntax })?;
        let info = &mut syntax.signature[self[root].symbol];
        // As in K, the root is printed only if it has several cells to hold together.
        let cells: String = shown.iter().map(|index| format!("%n%{}", index + 2)).collect();
        let format = if shown == [0] { "%2".into() } else { format!("%1%i{cells}%d%n%{}", info.notation.items.len()) };
        info.notation = Notation::formatted(info.notation.items.clone(), &format).map_err(Diagnostic::new)?;
        info.form = Form::Root { visible };
        Ok(())
    }

    fn add(
        &mut self,
        name: &str,
        properties: &Attributes,
        value: Option<(Expr, Sort)>,
        children: Vec<CellId>,
        mut place: Place<'_>,
    ) -> Result<CellId, Diagnostic> {
        let (id, sort_name) = (CellId(self.cells.len()), sort_name(name));
        let is_main = value.is_some() && (name == "k" || properties.has("maincell"));
        let value = value.map(|(initial, sort)| (initial, if is_main { Sort::K } else { sort }));
        let sort = place.cell_sort(&sort_name);
        let optional_sort = place.syntax.declare_sort(&format!("{sort_name}Opt"), place.home);
        place.syntax.add_subsort(sort, optional_sort, place.home);

        let child_sorts = children.iter().map(|&child| self.slot_sort(child, place.syntax));
        let slots: Vec<Sort> = value.iter().map(|&(_, sort)| sort).chain(child_sorts).collect();
        let symbol = place.cell(id, name, sort, &slots, properties, value.is_none())?;
        let contents = match value {
            Some((initial, sort)) => Contents::Value { sort, initial },
            None => {
                let optional = |(&child, &slot): (&CellId, &Sort)| {
                    if self.is_repeated(child) { slot } else { place.syntax.signature[self[child].omitted].sort }
                };
                let slots: Vec<Sort> = children.iter().zip(&slots).map(optional).collect();
                let (sort, label) = (place.cell_sort(&format!("{sort_name}Fragment")), format!("<{name}>-fragment"));
                let fragment = place.production(&label, sort, enclosed(&label, &slots, &format!("</{name}>-fragment")));
                children.iter().for_each(|child| self.cells[child.0].parent = Some(id));
                Contents::Cells { children, fragment }
            }
        };
        let key = slots.first().copied().filter(|_| matches!(contents, Contents::Cells { .. }));
        let multiplicity = match properties.get("multiplicity") {
            None | Some("1") => Multiplicity::One,
            Some("?") => Multiplicity::Optional { absent: place.constant(&format!(".{sort_name}"), sort) },
            Some("*") => place.collection(id, sort, properties.get("type").unwrap_or("Bag"), key)?,
            Some(other) => {
                return Err(Diagnostic::at(place.span, format!("`multiplicity` is `?` or `*`, not `{other}`")));
            }
        };
        self.cells.push(Cell {
            name: name.into(),
            symbol,
            sort,
            parent: None,
            multiplicity,
            contents,
            is_main,
            is_exit: properties.has("exit"),
            is_initial: properties.has("initial"),
            stream: properties.get("stream").map(String::from),
            omitted: place.constant(&format!("no{sort_name}"), optional_sort),
            span: place.span.clone(),
        });
        Ok(id)
    }
}

fn enclosed(open: &str, sorts: &[Sort], close: &str) -> Vec<Item> {
    let arguments = sorts.iter().copied().map(Item::argument);
    [Item::terminal(open)].into_iter().chain(arguments).chain([Item::terminal(close)]).collect()
}

/// Where a cell is declared, and the table that its productions go into.
struct Place<'a> {
    home: Home,
    span: &'a Span,
    syntax: &'a mut Syntax,
}

impl Place<'_> {
    /// A sort whose terms can stand among cells.
    fn cell_sort(&mut self, name: &str) -> Sort {
        let (sort, any_cell) = (self.syntax.declare_sort(name, self.home), self.syntax.sort("Cell"));
        self.syntax.add_subsort(sort, any_cell, self.home);
        sort
    }

    fn production(&mut self, label: &str, sort: Sort, items: Vec<Item>) -> Symbol {
        self.syntax.add_production(label, Some(sort), items, Attributes::default(), Some(self.home), self.span).symbol
    }

    fn constant(&mut self, name: &str, sort: Sort) -> Symbol {
        self.production(name, sort, vec![Item::terminal(name)])
    }

    fn cell(
        &mut self,
        id: CellId,
        name: &str,
        sort: Sort,
        slots: &[Sort],
        properties: &Attributes,
        holds_cells: bool,
    ) -> Result<Symbol, Diagnostic> {
        let label = format!("<{name}>");
        let items = enclosed(&label, slots, &format!("</{name}>"));
        let production =
            self.syntax.add_production(&label, Some(sort), items, Attributes::default(), Some(self.home), self.span);
        production.role = Role::Cell(id);
        let symbol = production.symbol;
        let info = &mut self.syntax.signature[symbol];
        info.name = name.into();
        info.form = Form::Cell { holds_cells, color: properties.get("color").map(String::from) };
        info.notation = Notation::cell(name, slots);
        if let Some(format) = properties.get("format") {
            let formatted = Notation::formatted(info.notation.items.clone(), format);
            info.notation = formatted.map_err(|cause| Diagnostic::at(self.span, format!("bad `format`: {cause}")))?;
        }
        Ok(symbol)
    }

    fn collection(
        &mut self,
        id: CellId,
        cell: Sort,
        type_name: &str,
        key: Option<Sort>,
    ) -> Result<Multiplicity, Diagnostic> {
        let fault = |message: &str| Err(Diagnostic::at(self.span, message));
        let (cell_type, kind, family) = match type_name {
            "Map" if key.is_some() => (CellType::Map, CollectionKind::Cells { keyed: true }, "MAP"),
            "Map" => return fault("a cell of type `Map` needs a first cell inside it, as its key"),
            "Set" => (CellType::Set, CollectionKind::Cells { keyed: false }, "MAP"),
            "Bag" => (CellType::Bag, CollectionKind::Cells { keyed: false }, "MAP"),
            "List" => (CellType::List, CollectionKind::List, "LIST"),
            _ => return fault(&format!("a repeated cell's `type` is `Map`, `Set` or `List`, not `{type_name}`")),
        };
        let name = format!("{}{type_name}", self.syntax.signature.sort_name(cell));
        let sort = self.syntax.declare_sort(&name, self.home);
        let mut operation = |label: String, items: Vec<Item>, hook: &str, marks: &[&str]| {
            let hooked = Attributes::default().with("function", "").with("hook", &format!("{family}.{hook}"));
            // Lists of cells are plain lists; the others are built as `Kind::Instances`.
            let marks = marks.iter().filter(|&&mark| mark != "instances" || kind != CollectionKind::List);
            let attributes = marks.fold(hooked, |attributes, mark| attributes.with(mark, ""));
            self.syntax.add_production(&label, Some(sort), items, attributes, Some(self.home), self.span).symbol
        };
        let (unit, item) = (format!(".{name}"), format!("{name}Item"));
        let keyed_by = key.filter(|_| kind == CollectionKind::Cells { keyed: true });
        let unit = operation(unit.clone(), vec![Item::terminal(unit)], "unit", &[]);
        let element =
            operation(item.clone(), Item::call(&item, keyed_by.into_iter().chain([cell])), "element", &["instances"]);
        let concat =
            operation(format!("_{name}_"), vec![Item::argument(sort); 2], "concat", &["instances", "assoc", "avoid"]);
        self.syntax.signature[element].notation = Notation::spaced(vec![crate::term::Item::Argument(cell)]);
        self.syntax.associate_left(concat, self.home);
        self.syntax.add_subsort(cell, sort, self.home);
        let collection = self.syntax.add_collection(sort, kind, [unit, element, concat]);
        // The cell that counts the instances is added with the root.
        Ok(Multiplicity::Many {
            collection,
            serial: (kind == CollectionKind::Cells { keyed: false }).then_some(id),
            kind: cell_type,
        })
    }
}
