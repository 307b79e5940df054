//! Writes states and steps as a Mermaid flowchart.

use super::boxes::{CellBox, Content, Line};
use super::escape::label;
use crate::trace::diff::Mark;

/// Mermaid refuses more than 50,000 characters or 500 edges, and a diagram cannot raise either limit.
const TEXT_LIMIT: usize = 48_000;
const EDGE_LIMIT: usize = 490;
const WRAP_COLUMNS: usize = 44;
const NAME_BYTES: usize = 120;

const HEADER: &str = r#"%%{init: {"flowchart": {"nodeSpacing": 12, "rankSpacing": 16, "padding": 8, "wrappingWidth": 900, "subGraphTitleMargin": {"top": 4, "bottom": 8}}}}%%
flowchart TB
classDef state fill:#ffffff,stroke:#57606a,color:#1f2328
classDef cell fill:#f6f8fa,stroke:#8c959f,color:#1f2328
classDef around fill:#f6f8fa,stroke:#9a6700,color:#1f2328
classDef changed fill:#fff8c5,stroke:#9a6700,stroke-width:2px,color:#1f2328
classDef added fill:#dafbe1,stroke:#1a7f37,stroke-width:2px,color:#1f2328
classDef removed fill:#ffebe9,stroke:#cf222e,stroke-width:2px,stroke-dasharray:5 3,color:#1f2328
classDef rule fill:#ddf4ff,stroke:#0969da,color:#1f2328
"#;

/// A chain of states and what lies between them, from top to bottom.
#[derive(Clone)]
pub struct Flowchart {
    text: String,
    nodes: usize,
    edges: usize,
    /// The end of the chain.
    last: Option<String>,
}

impl Flowchart {
    pub fn new() -> Flowchart {
        Flowchart { text: HEADER.into(), nodes: 0, edges: 0, last: None }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether Mermaid will draw it.
    pub fn fits(&self) -> bool {
        self.text.len() <= TEXT_LIMIT && self.edges <= EDGE_LIMIT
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
        self.line(depth + 1, "direction TB");
        for cell in cells {
            self.cell(cell, depth + 1);
        }
        self.line(depth, "end");
        self.line(depth, &format!("class {id} {class}"));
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

/// Mermaid's own wrapping differs between versions, and never breaks a long word.
fn wrapped(text: &str) -> String {
    let (mut lines, mut rest) = (Vec::new(), text);
    while let Some((end, _)) = rest.char_indices().nth(WRAP_COLUMNS) {
        let end = rest[..end].rfind(' ').filter(|&space| space > end / 2).unwrap_or(end);
        lines.push(label(&rest[..end]));
        rest = rest[end..].trim_start_matches(' ');
    }
    lines.push(label(rest));
    lines.join("<br>")
}

fn clipped(name: &str) -> String {
    if name.len() > NAME_BYTES { format!("{}…", &name[..name.floor_char_boundary(NAME_BYTES)]) } else { name.into() }
}
