//! Writes states and steps as a Mermaid flowchart.

use super::boxes::{CellBox, Content, Line};
use super::escape::label;
use super::layout;
use crate::trace::diff::Mark;

/// Mermaid refuses more than 50,000 characters or 500 edges, and a diagram cannot raise either limit.
const TEXT_LIMIT: usize = 48_000;
const EDGE_LIMIT: usize = 490;
const NAME_BYTES: usize = 120;

const HEADER: &str = concat!(
    r#"%%{init: {"flowchart": {"nodeSpacing": 12, "rankSpacing": 16, "padding": 8, "#,
    r#""wrappingWidth": 900, "subGraphTitleMargin": {"top": 4, "bottom": 8}}}}%%
flowchart TB
classDef state fill:#ffffff,stroke:#57606a,color:#1f2328
classDef cell fill:#f6f8fa,stroke:#8c959f,color:#1f2328
classDef around fill:#f6f8fa,stroke:#9a6700,color:#1f2328
classDef changed fill:#fff8c5,stroke:#9a6700,stroke-width:2px,color:#1f2328
classDef added fill:#dafbe1,stroke:#1a7f37,stroke-width:2px,color:#1f2328
classDef removed fill:#ffebe9,stroke:#cf222e,stroke-width:2px,stroke-dasharray:5 3,color:#1f2328
classDef rule fill:#ddf4ff,stroke:#0969da,color:#1f2328
"#
);

/// A chain of states and what lies between them, from top to bottom.
#[derive(Clone)]
pub struct Flowchart {
    text: String,
    /// These go last, since an edge to a subgraph wipes its class.
    classes: String,
    nodes: usize,
    edges: usize,
    /// The end of the chain.
    last: Option<String>,
}

impl Flowchart {
    pub fn new() -> Flowchart {
        Flowchart { text: HEADER.into(), classes: String::new(), nodes: 0, edges: 0, last: None }
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.text, self.classes)
    }

    /// Whether Mermaid will draw it.
    pub fn fits(&self) -> bool {
        self.text.len() + self.classes.len() <= TEXT_LIMIT && self.edges <= EDGE_LIMIT
    }

    pub fn state(&mut self, title: &str, cells: &[CellBox]) {
        let title = format!("<b>{}</b>", label(title));
        let id = if cells.is_empty() { self.node(&title, "state", 0) } else { self.group(&title, "state", cells, 0) };
        self.link(id);
    }

    pub fn rule(&mut self, name: &str) {
        let id = self.id();
        self.line(0, &format!("{id}([\"<b>{}</b>\"]):::rule", wrapped(&clipped(name))));
        self.link(id);
    }

    /// Stands for steps that are not shown.
    pub fn gap(&mut self, text: &str) {
        let id = self.node(&format!("<i>{}</i>", label(text)), "state", 0);
        self.link(id);
    }

    fn id(&mut self) -> String {
        self.nodes += 1;
        format!("n{}", self.nodes)
    }

    fn line(&mut self, depth: usize, text: &str) {
        self.text.extend(std::iter::repeat_n("  ", depth).chain([text, "\n"]));
    }

    fn link(&mut self, id: String) {
        if let Some(last) = self.last.replace(id.clone()) {
            self.line(0, &format!("{last} --> {id}"));
            self.edges += 1;
        }
    }

    fn node(&mut self, html: &str, class: &str, depth: usize) -> String {
        let id = self.id();
        self.line(depth, &format!("{id}[\"{html}\"]:::{class}"));
        id
    }

    fn group(&mut self, html: &str, class: &str, cells: &[CellBox], depth: usize) -> String {
        let id = self.id();
        self.line(depth, &format!("subgraph {id}[\"{html}\"]"));
        // Mermaid places boxes by their edges alone, so invisible ones hold them in rows and in order.
        let (rows, _) = layout::rows(cells, depth);
        let is_chain = rows.len() == 1 && cells.iter().any(|cell| matches!(cell.content, Content::Cells(_)));
        self.line(depth + 1, if is_chain { "direction LR" } else { "direction TB" });
        let ids: Vec<String> = cells.iter().map(|cell| self.cell(cell, depth + 1)).collect();
        let chain = (1..ids.len()).filter(|_| is_chain).map(|index| (index - 1, index));
        for (from, to) in chain.chain(rows.windows(2).flat_map(|pair| layout::ties(&pair[0], &pair[1]))) {
            self.line(depth + 1, &format!("{} ~~~ {}", ids[from], ids[to]));
            self.edges += 1;
        }
        self.line(depth, "end");
        self.classes.push_str(&format!("class {id} {class}\n"));
        id
    }

    fn cell(&mut self, cell: &CellBox, depth: usize) -> String {
        let name = format!("<b>{}{}</b>", sign(cell.mark), label(&clipped(&cell.name)));
        let class = match (cell.mark, &cell.content) {
            (None, _) => "cell",
            (Some(Mark::Added), _) => "added",
            (Some(Mark::Removed), _) => "removed",
            (Some(Mark::Changed), Content::Cells(_)) => "around",
            (Some(Mark::Changed), Content::Lines(_)) => "changed",
        };
        match &cell.content {
            Content::Cells(inner) => self.group(&name, class, inner, depth),
            Content::Lines(lines) => {
                let html = lines.iter().fold(name, |html, line| html + "<br>" + &line_html(line));
                self.node(&html, class, depth)
            }
        }
    }
}

/// Terms are full of `+`, `-` and `~`, so the marks are set apart by brackets.
fn sign(mark: Option<Mark>) -> String {
    mark.map(|mark| label(&format!("[{}] ", mark.sign()))).unwrap_or_default()
}

fn line_html(line: &Line) -> String {
    match line.mark {
        None => wrapped(&line.text),
        mark => format!("<b>{}{}</b>", sign(mark), wrapped(&line.text)),
    }
}

fn wrapped(text: &str) -> String {
    layout::wrap(text).into_iter().map(label).collect::<Vec<String>>().join("<br>")
}

fn clipped(name: &str) -> String {
    if name.len() > NAME_BYTES { format!("{}…", &name[..name.floor_char_boundary(NAME_BYTES)]) } else { name.into() }
}
