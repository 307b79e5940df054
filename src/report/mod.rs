//! Markdown with Mermaid diagrams, made from a trace.
