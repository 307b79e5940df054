//! Additions to a trace's tables, as JSON.
//!
//! These types belong to the format. They repeat the ones in memory so that those are free to change.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::term::{
    Collection, CollectionKind, Form, Item, Notation, Piece, Signature, Sort, Stroke, Symbol, SymbolInfo,
};
use crate::text::{SourceFile, Span};
use crate::trace::calls::{Call, CallKind, CallTree};
use crate::trace::store::codec::Fault;
use crate::trace::tables::{Extent, Tables};
use crate::trace::{Note, Notice, PlaceId, Rule, RuleKind, Subject, Violation};

const DANGLING: Fault = Fault("it names a symbol that it lacks");

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Additions {
    /// All of them, whenever one is new.
    sorts: Vec<SortRow>,
    symbols: Vec<SymbolRow>,
    brackets: Vec<u32>,
    rules: Vec<RuleRow>,
    threads: Vec<String>,
    notes: Vec<NoteRow>,
    notices: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
    violation: Option<ViolationRow>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sources: Vec<SourceRow>,
    /// Each is a source, and the offsets of its first byte and of the one after its last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    places: Vec<[usize; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    calls: Vec<CallsRow>,
}

#[derive(Serialize, Deserialize)]
struct SourceRow {
    name: String,
    text: String,
}

#[derive(Serialize, Deserialize)]
struct CallsRow {
    step: u64,
    /// Each comes before those that it made.
    calls: Vec<CallRow>,
}

#[derive(Serialize, Deserialize)]
struct CallRow {
    depth: usize,
    kind: String,
    text: String,
    equation: Option<String>,
    result: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct SortRow {
    name: String,
    above: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
struct SymbolRow {
    name: String,
    sort: u32,
    form: FormRow,
    items: Vec<TextOrNumber>,
    format: Vec<PieceRow>,
    #[serde(default, skip_serializing_if = "is_default")]
    associative: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    looser: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    barred_first: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    barred_last: Vec<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    stencil: Vec<StrokeRow>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StrokeRow {
    Apply(u32),
    Argument(usize),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum FormRow {
    Constructor,
    Token,
    Cell { holds_cells: bool, color: Option<String> },
    Root { visible: usize },
    // Each holds the symbols of the unit, of one element, and of concatenation.
    Map([u32; 3]),
    Set([u32; 3]),
    List([u32; 3]),
    KeyedCells([u32; 3]),
    NumberedCells([u32; 3]),
}

/// A terminal, or the sort of an argument.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum TextOrNumber {
    Number(u32),
    Text(String),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum PieceRow {
    Text(String),
    Item(usize),
    Newline,
    Indent,
    Dedent,
}

#[derive(Serialize, Deserialize)]
struct RuleRow {
    name: String,
    module: Option<String>,
    kind: String,
    text: Option<String>,
    place: Option<String>,
    writes: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct NoteRow {
    on: SubjectRow,
    label: String,
    text: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SubjectRow {
    Step(u64),
    State(u64),
}

#[derive(Serialize, Deserialize)]
struct ViolationRow {
    headline: String,
    details: Vec<String>,
    state: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    place: Option<u32>,
}

impl Additions {
    /// What `tables` hold from one extent to the other.
    pub fn between(tables: &Tables, from: Extent, to: Extent) -> Additions {
        fn part<T>(list: &[T], from: usize, to: usize) -> &[T] {
            list.get(from..to).unwrap_or_default()
        }
        let signature = &tables.signature;
        let sort = |sort| SortRow {
            name: signature.sort_name(sort).into(),
            above: signature.supersorts(sort).iter().map(|sort| sort.0).collect(),
        };
        let rule = |rule: &Rule| {
            let Rule { name, module, kind, text, place, writes } = rule.clone();
            RuleRow { name, module, kind: kind.name().into(), text, place, writes }
        };
        let note = |(subject, note): &(Subject, Note)| {
            let on = match *subject {
                Subject::Step(step) => SubjectRow::Step(step),
                Subject::State(state) => SubjectRow::State(state),
            };
            NoteRow { on, label: note.label.clone(), text: note.text.clone() }
        };
        let violation = tables.violation.clone().filter(|_| to.violation && !from.violation);
        let source = |file: &Arc<SourceFile>| SourceRow { name: file.name.clone(), text: file.text.clone() };
        let place = |span: &Span| [tables.source_index(span).unwrap_or(0), span.range.start, span.range.end];
        let notices = |are_warnings: bool| {
            let added = part(&tables.notices, from.notices, to.notices).iter();
            added.filter(|notice| notice.is_warning() == are_warnings).map(|notice| notice.text.clone()).collect()
        };
        Additions {
            sources: part(&tables.sources, from.sources, to.sources).iter().map(source).collect(),
            places: part(&tables.places, from.places, to.places).iter().map(place).collect(),
            calls: part(&tables.calls, from.calls, to.calls).iter().map(CallsRow::of).collect(),
            sorts: signature.sorts().take(if to.sorts > from.sorts { usize::MAX } else { 0 }).map(sort).collect(),
            symbols: (from.symbols..to.symbols).map(|index| SymbolRow::of(&signature[Symbol(index as u32)])).collect(),
            brackets: numbers(part(&signature.brackets, from.brackets, to.brackets)),
            rules: part(&tables.rules, from.rules, to.rules).iter().map(rule).collect(),
            threads: part(&tables.threads, from.threads, to.threads).to_vec(),
            notes: part(&tables.notes, from.notes, to.notes).iter().map(note).collect(),
            notices: notices(false),
            warnings: notices(true),
            violation: violation.map(|Violation { headline, details, state }| ViolationRow {
                headline,
                details,
                state,
                place: tables.violation_place.map(|place| place.0),
            }),
        }
    }

    /// A fault leaves `tables` sound, if not complete.
    pub fn add_to(self, tables: &mut Tables) -> Result<(), Fault> {
        let symbol_count = tables.signature.symbols().len() + self.symbols.len();
        let symbols = self.symbols.into_iter().map(|row| row.into_info(symbol_count));
        let symbols: Vec<SymbolInfo> = symbols.collect::<Result<_, _>>()?;
        let brackets = known_symbols(&self.brackets, symbol_count)?;
        if !(self.sorts.is_empty() && symbols.is_empty() && brackets.is_empty()) {
            let signature = Arc::make_mut(&mut tables.signature);
            add_sorts(signature, self.sorts);
            symbols.into_iter().for_each(|info| _ = signature.add_symbol(info));
            signature.brackets.extend(brackets);
        }
        for RuleRow { name, module, kind, text, place, writes } in self.rules {
            let kind = RuleKind::named(&kind).ok_or(Fault("a rule is of no known kind"))?;
            Arc::make_mut(&mut tables.rules).push(Rule { name, module, kind, text, place, writes });
        }
        self.threads.into_iter().for_each(|name| Arc::make_mut(&mut tables.threads).push(name));
        for NoteRow { on, label, text } in self.notes {
            let subject = match on {
                SubjectRow::Step(step) => Subject::Step(step),
                SubjectRow::State(state) => Subject::State(state),
            };
            tables.add_note(subject, Note { label, text });
        }
        tables.notices.extend(self.warnings.into_iter().map(Notice::warning));
        tables.notices.extend(self.notices.into_iter().map(Notice::from));
        if let Some(ViolationRow { headline, details, state, place }) = self.violation {
            tables.violation_place = place.map(PlaceId);
            tables.violation = Some(Violation { headline, details, state });
        }
        tables.sources.extend(self.sources.into_iter().map(|source| SourceFile::new(source.name, source.text)));
        for [source, start, end] in self.places {
            let file = tables.sources.get(source).ok_or(Fault("a place is in a file that it lacks"))?;
            tables.places.push(file.span(start..end));
        }
        for row in self.calls {
            tables.calls.push((row.step, Arc::new(row.into_tree()?)));
        }
        Ok(())
    }
}

impl CallsRow {
    fn of((step, tree): &(u64, Arc<CallTree>)) -> CallsRow {
        let row = |(depth, call): (usize, &Call)| {
            let Call { kind, text, equation, result } = call.clone();
            CallRow { depth, kind: kind.name().into(), text, equation, result }
        };
        CallsRow { step: *step, calls: tree.with_depths().map(row).collect() }
    }

    fn into_tree(self) -> Result<CallTree, Fault> {
        let mut tree = CallTree::default();
        for CallRow { depth, kind, text, equation, result } in self.calls {
            let kind = CallKind::named(&kind).ok_or(Fault("a call is of no known kind"))?;
            tree.add_at(depth, Call { kind, text, equation, result });
        }
        Ok(tree)
    }
}

/// Sorts need no checking, since a signature answers for any number.
fn add_sorts(signature: &mut Signature, rows: Vec<SortRow>) {
    for (index, row) in rows.into_iter().enumerate() {
        let sort = if index < signature.sorts().len() { Sort(index as u32) } else { signature.add_sort(&row.name) };
        signature.set_supersorts(sort, row.above.into_iter().map(Sort).collect());
    }
}

fn numbers(symbols: &[Symbol]) -> Vec<u32> {
    symbols.iter().map(|symbol| symbol.0).collect()
}

fn known_symbols(numbers: &[u32], count: usize) -> Result<Vec<Symbol>, Fault> {
    numbers.iter().map(|&number| ((number as usize) < count).then_some(Symbol(number)).ok_or(DANGLING)).collect()
}

impl SymbolRow {
    fn of(info: &SymbolInfo) -> SymbolRow {
        let form = match info.form.clone() {
            Form::Constructor => FormRow::Constructor,
            Form::Token => FormRow::Token,
            Form::Cell { holds_cells, color } => FormRow::Cell { holds_cells, color },
            Form::Root { visible } => FormRow::Root { visible },
            Form::Collection(Collection { kind, unit, element, concat }) => {
                (match kind {
                    CollectionKind::Map => FormRow::Map,
                    CollectionKind::Set => FormRow::Set,
                    CollectionKind::List => FormRow::List,
                    CollectionKind::Cells { keyed: true } => FormRow::KeyedCells,
                    CollectionKind::Cells { keyed: false } => FormRow::NumberedCells,
                })([unit.0, element.0, concat.0])
            }
        };
        let item = |item: &Item| match item {
            Item::Terminal(text) => TextOrNumber::Text(text.clone()),
            Item::Argument(sort) => TextOrNumber::Number(sort.0),
        };
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => PieceRow::Text(text.clone()),
            Piece::Item(index) => PieceRow::Item(*index),
            Piece::Newline => PieceRow::Newline,
            Piece::Indent => PieceRow::Indent,
            Piece::Dedent => PieceRow::Dedent,
        };
        let stroke = |stroke: &Stroke| match *stroke {
            Stroke::Apply(symbol) => StrokeRow::Apply(symbol.0),
            Stroke::Argument(index) => StrokeRow::Argument(index),
        };
        let Notation { items, format, associative, looser, barred_first, barred_last, stencil } = &info.notation;
        SymbolRow {
            name: info.name.clone(),
            sort: info.sort.0,
            form,
            items: items.iter().map(item).collect(),
            format: format.iter().map(piece).collect(),
            associative: *associative,
            looser: numbers(looser),
            barred_first: numbers(barred_first),
            barred_last: numbers(barred_last),
            stencil: stencil.iter().map(stroke).collect(),
        }
    }

    fn into_info(self, symbol_count: usize) -> Result<SymbolInfo, Fault> {
        let collection = |kind, numbers: [u32; 3]| {
            let symbols = known_symbols(&numbers, symbol_count)?;
            Ok(Form::Collection(Collection { kind, unit: symbols[0], element: symbols[1], concat: symbols[2] }))
        };
        let form = match self.form {
            FormRow::Constructor => Form::Constructor,
            FormRow::Token => Form::Token,
            FormRow::Cell { holds_cells, color } => Form::Cell { holds_cells, color },
            FormRow::Root { visible } => Form::Root { visible },
            FormRow::Map(symbols) => collection(CollectionKind::Map, symbols)?,
            FormRow::Set(symbols) => collection(CollectionKind::Set, symbols)?,
            FormRow::List(symbols) => collection(CollectionKind::List, symbols)?,
            FormRow::KeyedCells(symbols) => collection(CollectionKind::Cells { keyed: true }, symbols)?,
            FormRow::NumberedCells(symbols) => collection(CollectionKind::Cells { keyed: false }, symbols)?,
        };
        let item = |item| match item {
            TextOrNumber::Text(text) => Item::Terminal(text),
            TextOrNumber::Number(sort) => Item::Argument(Sort(sort)),
        };
        let item_count = self.items.len();
        let piece = |piece| match piece {
            PieceRow::Text(text) => Ok(Piece::Text(text)),
            PieceRow::Item(index) if index < item_count => Ok(Piece::Item(index)),
            PieceRow::Item(_) => Err(Fault("a format names an item that its symbol lacks")),
            PieceRow::Newline => Ok(Piece::Newline),
            PieceRow::Indent => Ok(Piece::Indent),
            PieceRow::Dedent => Ok(Piece::Dedent),
        };
        // These lists are only searched, so they may name symbols that come later.
        let symbols = |numbers: Vec<u32>| numbers.into_iter().map(Symbol).collect();
        // The printer checks a stencil as it follows it.
        let stroke = |stroke| match stroke {
            StrokeRow::Apply(symbol) => Stroke::Apply(Symbol(symbol)),
            StrokeRow::Argument(index) => Stroke::Argument(index),
        };
        let notation = Notation {
            items: self.items.into_iter().map(item).collect(),
            format: self.format.into_iter().map(piece).collect::<Result<_, _>>()?,
            associative: self.associative,
            looser: symbols(self.looser),
            barred_first: symbols(self.barred_first),
            barred_last: symbols(self.barred_last),
            stencil: self.stencil.into_iter().map(stroke).collect(),
        };
        Ok(SymbolInfo { name: self.name, sort: Sort(self.sort), form, notation })
    }
}
