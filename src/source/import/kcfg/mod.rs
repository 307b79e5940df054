//! The proofs that pyk saves, and so Kontrol, KEVM and the other tools built on it.

mod failure;
mod graph;
mod kast;
mod layout;
mod path;
mod step;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use graph::{Graph, NodeId, Route};
use layout::{Document, Proof};
use path::ProofPath;

use crate::source::{Input, Options};
use crate::text::json::first_keys;
use crate::text::{Diagnostic, Diagnostics, unreadable};
use crate::trace::Trace;

const PROOF: &str = "proof.json";
const GRAPH: &str = "kcfg.json";
const LISTED_PROOFS: usize = 20;

pub fn recognises(input: &Input, start: &str) -> bool {
    if let Some(folder) = input.folder() {
        return !proofs_in(folder).is_empty();
    }
    let keys = first_keys(start);
    let has = |name: &str| keys.iter().any(|key| key == name);
    has("subproof_ids") || (has("id") && (has("cfg") || has("kcfg"))) || (has("next") && has("nodes"))
}

/// The file to start from for the proof that `folder` is, or else for each proof directly inside it.
fn proofs_in(folder: &Path) -> Vec<PathBuf> {
    let main_file = |folder: &Path| [PROOF, GRAPH].iter().map(|name| folder.join(name)).find(|file| file.is_file());
    if let Some(file) = main_file(folder) {
        return vec![file];
    }
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries.filter_map(|entry| main_file(&entry.path())).collect();
    files.sort();
    files
}

pub fn open(input: Input, options: &Options) -> Result<Trace, Diagnostics> {
    let name = input.name.clone();
    let proof = load(input)?;
    let root = proof.graph.root().filter(|_| !proof.graph.nodes.is_empty()).cloned().ok_or_else(|| {
        let cause = match proof.kind.as_deref() {
            Some(kind) if !kind.starts_with("APR") => format!("it is of type `{kind}`, and takes no steps"),
            _ => format!("there is no `kcfg/{GRAPH}` with nodes beside its `{PROOF}`"),
        };
        Diagnostic::new(format!("{name} is a proof without a graph: {cause}"))
    })?;
    let route =
        chosen_route(&proof.graph, &root, options).map_err(|cause| Diagnostic::new(format!("{name} {cause}")))?;
    let nodes = route.nodes;
    ProofPath { title: proof.id.clone().unwrap_or(name), proof: Arc::new(proof), nodes }.open()
}

fn chosen_route(graph: &Graph, root: &NodeId, options: &Options) -> Result<Route, String> {
    let Some(written) = &options.node else {
        let (routes, wanted) = (graph.routes(std::slice::from_ref(root)), super::wanted_trace(options));
        let missing = format!("has no trace {}; its last leaf is trace {}", wanted + 1, routes.len());
        return routes.into_iter().nth(wanted).ok_or(missing);
    };
    // Where ids are hashes, pyk shows only their starts.
    let is_hash = |id: &NodeId| id.parse::<u64>().is_err();
    let named: Vec<&NodeId> =
        graph.nodes.iter().filter(|id| *id == written || (is_hash(id) && id.starts_with(written))).collect();
    match named[..] {
        [id] => graph.route_through(root, id).ok_or(format!("has no path from its start to node {id}")),
        [] => Err(format!(
            "has no node {written}; its leaves are {}",
            path::leaves(&graph.routes(std::slice::from_ref(root)))
        )),
        _ => Err(format!("has {} nodes whose ids start with {written}", named.len())),
    }
}

fn load(input: Input) -> Result<Proof, Diagnostic> {
    let (mut proof, name) = (Proof::default(), input.name.clone());
    let file = match input.folder().map(proofs_in).as_deref() {
        None => input.path.clone().filter(|path| path.is_file()),
        Some([file]) => Some(file.clone()),
        Some(files) => return Err(several(&name, files)),
    };
    let Some(file) = file else {
        let mut text = String::new();
        let read = input.into_text().take(super::MOST_MIB << 20).read_to_string(&mut text);
        read.map_err(|error| unreadable(&name, &error))?;
        proof.add(Document { name, text })?;
        return Ok(proof);
    };
    proof.add(Document::read(&file)?)?;
    let folder = file.parent().unwrap_or(Path::new(""));
    let (other, graph_folder) = match proof.graph.nodes.is_empty() {
        true => (Some(folder.join("kcfg").join(GRAPH)), folder.join("kcfg")),
        false => (proof.kind.is_none().then(|| folder.join("..").join(PROOF)), folder.into()),
    };
    if let Some(other) = other.filter(|other| other.is_file()) {
        proof.add(Document::read(&other)?)?;
    }
    proof.node_folder = graph_folder.join("nodes");
    Ok(proof)
}

fn several(name: &str, files: &[PathBuf]) -> Diagnostic {
    let error = Diagnostic::new(format!("{name} holds {} proofs; name the folder of one", files.len()));
    let folders = files.iter().filter_map(|file| file.parent()).take(LISTED_PROOFS);
    folders.fold(error, |error, folder| error.note(folder.display().to_string()))
}
