//! What the symbols and sorts of a family of terms are called, and how they are written.
//!
//! A signature is plain data: with it, a term can be shown without the definition it came from.

use serde::{Deserialize, Serialize};

/// An index into a [`Signature`]. The first few are the same in all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Symbol(pub u32);

impl Symbol {
    pub const INT: Symbol = Symbol(0);
    pub const TRUE: Symbol = Symbol(1);
    pub const FALSE: Symbol = Symbol(2);
    /// A blob of the string's text, without quotes or escapes.
    pub const STRING: Symbol = Symbol(3);
    /// A blob of raw bytes.
    pub const BYTES: Symbol = Symbol(4);
    pub const DOT_K: Symbol = Symbol(5);
    /// See [`super::sequence`].
    pub const SEQUENCE: Symbol = Symbol(6);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Sort(pub u32);

impl Sort {
    /// Above every sort.
    pub const K: Sort = Sort(0);
    /// Above every sort but `K`.
    pub const ITEM: Sort = Sort(1);
    pub const INT: Sort = Sort(2);
    pub const BOOL: Sort = Sort(3);
    pub const STRING: Sort = Sort(4);
    pub const BYTES: Sort = Sort(5);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct SortInfo {
    name: String,
    /// Every sort above this one, in ascending order.
    above: Vec<Sort>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SymbolInfo {
    /// The K label; for a cell, its name without angle brackets.
    pub name: String,
    pub sort: Sort,
    pub form: Form,
    pub notation: Notation,
}

/// What a term with this head holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Form {
    /// One argument for each [`Item::Argument`] of the notation.
    Constructor,
    /// A blob, written as it is; or one of the fixed symbols for integers, strings and bytes.
    Token,
    /// A cell. It holds either one value, or one argument for each cell inside it: that cell,
    /// a collection of [`CollectionKind::Cells`], or a constant where an optional cell is absent.
    Cell {
        holds_cells: bool,
        color: Option<String>,
    },
    /// The nameless cell around a whole state. Arguments after the first `visible` are
    /// counters that belong to the run, and are never shown.
    Root {
        visible: usize,
    },
    Collection(Collection),
}

/// A map, set or list, and the three symbols that it is written with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Collection {
    pub kind: CollectionKind,
    pub unit: Symbol,
    pub element: Symbol,
    pub concat: Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CollectionKind {
    Map,
    Set,
    List,
    /// The instances of a repeated cell: a map to each instance from the value of its key cell
    /// if `keyed`, and otherwise from its order of creation, counted from 0.
    Cells {
        keyed: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Item {
    Terminal(String),
    Argument(Sort),
}

/// One instruction of a production's `format`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Piece {
    Text(String),
    /// An index into [`Notation::items`].
    Item(usize),
    Newline,
    Indent,
    Dedent,
}

/// How a symbol is written. The three lists are in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Notation {
    pub items: Vec<Item>,
    pub format: Vec<Piece>,
    /// Needs no brackets inside itself.
    pub associative: bool,
    /// Symbols of lower priority, which need brackets at either end of this one.
    pub looser: Vec<Symbol>,
    /// Symbols that associativity bars from the first place.
    pub barred_first: Vec<Symbol>,
    /// Symbols that associativity bars from the last place.
    pub barred_last: Vec<Symbol>,
    /// If not empty, the term that this one is shown as on one line, in prefix order.
    /// It lets a freezer read as `HOLE + 1`.
    pub stencil: Vec<Stroke>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Stroke {
    /// A constructor, followed by the strokes of each of its arguments.
    Apply(Symbol),
    /// One of the arguments of the term being shown.
    Argument(usize),
}

impl Notation {
    /// The items with a space between each two.
    pub fn spaced(items: Vec<Item>) -> Notation {
        let pieces = (0..items.len()).flat_map(|index| [Piece::Text(" ".into()), Piece::Item(index)]);
        Notation { format: pieces.skip(1).collect(), items, ..Notation::default() }
    }

    /// The items laid out by a K `format`, such as `%1%i%n%2%d%n%3`.
    pub fn formatted(items: Vec<Item>, format: &str) -> Result<Notation, String> {
        let mut pieces = Vec::new();
        let mut chars = format.chars().peekable();
        while let Some(first) = chars.next() {
            let piece = match (first, chars.next_if(|_| first == '%')) {
                (_, Some('n')) => Piece::Newline,
                (_, Some('i')) => Piece::Indent,
                (_, Some('d')) => Piece::Dedent,
                // These two change the colour.
                (_, Some('c' | 'r')) => continue,
                (_, Some(digit @ '0'..='9')) => {
                    let mut digits = String::from(digit);
                    digits.extend(std::iter::from_fn(|| chars.next_if(char::is_ascii_digit)));
                    match digits.parse::<usize>() {
                        Ok(number) if (1..=items.len()).contains(&number) => Piece::Item(number - 1),
                        _ => return Err(format!("`%{digits}` is not one of the production's {} items", items.len())),
                    }
                }
                (_, Some(text)) | (text, None) => Piece::Text(text.into()),
            };
            match (pieces.last_mut(), piece) {
                (Some(Piece::Text(text)), Piece::Text(more)) => text.push_str(&more),
                (_, piece) => pieces.push(piece),
            }
        }
        Ok(Notation { items, format: pieces, ..Notation::default() })
    }

    pub fn terminal(text: &str) -> Notation {
        Notation::spaced(vec![Item::Terminal(text.into())])
    }

    /// `<name>` and `</name>` around one argument of each sort, a line each.
    pub fn cell(name: &str, contents: &[Sort]) -> Notation {
        let mut items = vec![Item::Terminal(format!("<{name}>"))];
        items.extend(contents.iter().copied().map(Item::Argument));
        items.push(Item::Terminal(format!("</{name}>")));
        let mut format = vec![Piece::Item(0), Piece::Indent];
        format.extend((1..=contents.len()).flat_map(|index| [Piece::Newline, Piece::Item(index)]));
        format.extend([Piece::Dedent, Piece::Newline, Piece::Item(contents.len() + 1)]);
        Notation { items, format, ..Notation::default() }
    }

    pub fn argument_sorts(&self) -> impl Iterator<Item = Sort> + '_ {
        self.items.iter().filter_map(|item| match item {
            Item::Argument(sort) => Some(*sort),
            Item::Terminal(_) => None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signature {
    sorts: Vec<SortInfo>,
    symbols: Vec<SymbolInfo>,
    /// Symbols of one argument that only group. Where none fits, `( )` is used.
    pub brackets: Vec<Symbol>,
}

impl Default for Signature {
    fn default() -> Signature {
        let mut signature = Signature { sorts: Vec::new(), symbols: Vec::new(), brackets: Vec::new() };
        for name in ["K", "KItem", "Int", "Bool", "String", "Bytes"] {
            signature.add_sort(name);
        }
        let arrow = vec![Item::Argument(Sort::ITEM), Item::Terminal("~>".into()), Item::Argument(Sort::K)];
        let fixed = [
            ("Int", Sort::INT, Form::Token, Notation::default()),
            ("true", Sort::BOOL, Form::Constructor, Notation::terminal("true")),
            ("false", Sort::BOOL, Form::Constructor, Notation::terminal("false")),
            ("String", Sort::STRING, Form::Token, Notation::default()),
            ("Bytes", Sort::BYTES, Form::Token, Notation::default()),
            ("#EmptyK", Sort::K, Form::Constructor, Notation::terminal(".K")),
            ("#KSequence", Sort::K, Form::Constructor, Notation { associative: true, ..Notation::spaced(arrow) }),
        ];
        for (name, sort, form, notation) in fixed {
            signature.add_symbol(SymbolInfo { name: name.into(), sort, form, notation });
        }
        signature
    }
}

impl Signature {
    /// Adds a sort without looking for one of the same name.
    pub fn add_sort(&mut self, name: &str) -> Sort {
        self.sorts.push(SortInfo { name: name.into(), above: Vec::new() });
        Sort(self.sorts.len() as u32 - 1)
    }

    /// States all the sorts above `sort`, not only the nearest.
    pub fn set_supersorts(&mut self, sort: Sort, mut above: Vec<Sort>) {
        above.sort_unstable();
        self.sorts[sort.index()].above = above;
    }

    pub fn add_symbol(&mut self, info: SymbolInfo) -> Symbol {
        self.symbols.push(info);
        Symbol(self.symbols.len() as u32 - 1)
    }

    /// Copies what `fuller`, which grew from the same beginning, has beyond this.
    pub fn catch_up(&mut self, fuller: &Signature) {
        if fuller.sorts.len() > self.sorts.len() {
            self.sorts.clone_from(&fuller.sorts);
        }
        self.symbols.extend_from_slice(fuller.symbols.get(self.symbols.len()..).unwrap_or_default());
        self.brackets.extend_from_slice(fuller.brackets.get(self.brackets.len()..).unwrap_or_default());
    }

    pub fn symbols(&self) -> impl ExactSizeIterator<Item = (Symbol, &SymbolInfo)> {
        self.symbols.iter().enumerate().map(|(index, info)| (Symbol(index as u32), info))
    }

    pub fn cell_names(&self) -> impl Iterator<Item = &str> {
        self.symbols().filter(|(_, info)| matches!(info.form, Form::Cell { .. })).map(|(_, info)| info.name.as_str())
    }

    pub fn get(&self, symbol: Symbol) -> Option<&SymbolInfo> {
        self.symbols.get(symbol.index())
    }

    pub fn sorts(&self) -> impl ExactSizeIterator<Item = Sort> + use<> {
        (0..self.sorts.len() as u32).map(Sort)
    }

    pub fn sort_name(&self, sort: Sort) -> &str {
        self.sorts.get(sort.index()).map_or("?", |info| &info.name)
    }

    pub fn supersorts(&self, sort: Sort) -> &[Sort] {
        self.sorts.get(sort.index()).map_or(&[], |info| &info.above)
    }

    /// Whether `lower` is `upper` or lies below it.
    pub fn is_subsort(&self, lower: Sort, upper: Sort) -> bool {
        lower == upper
            || upper == Sort::K
            || (upper == Sort::ITEM && lower != Sort::K)
            || self.sorts.get(lower.index()).is_some_and(|info| info.above.binary_search(&upper).is_ok())
    }

    /// What kind of collection terms with this head are, if any.
    pub fn collection(&self, symbol: Symbol) -> Option<&Collection> {
        match &self[symbol].form {
            Form::Collection(collection) => Some(collection),
            _ => None,
        }
    }
}

impl std::ops::Index<Symbol> for Signature {
    type Output = SymbolInfo;

    fn index(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols[symbol.index()]
    }
}

impl std::ops::IndexMut<Symbol> for Signature {
    fn index_mut(&mut self, symbol: Symbol) -> &mut SymbolInfo {
        &mut self.symbols[symbol.index()]
    }
}
