//! The modules of K's builtin library, as K source. `hooks` gives their functions meaning.

macro_rules! files {
    ($($name:literal),+) => {
        &[$((concat!("builtin/", $name), include_str!($name))),+]
    };
}

/// The name and text of each file that every definition gets without asking.
pub const ALWAYS: &[(&str, &str)] = files![
    "core.k",
    "domains.k",
    "bool.k",
    "int.k",
    "float.k",
    "string.k",
    "bytes.k",
    "collections.k",
    "array.k",
    "rangemap.k",
    "mint.k",
    "io.k",
    "streams.k"
];

/// The files that `requires "name"` adds to [`ALWAYS`], if `name` is one of K's library files.
pub fn required(name: &str) -> Option<&'static [(&'static str, &'static str)]> {
    // Older definitions name the library's files with a folder, and with `.k` for `.md`.
    let name = ["builtin/", "modules/"].iter().find_map(|folder| name.strip_prefix(folder)).unwrap_or(name);
    Some(match name.strip_suffix(".md").or(name.strip_suffix(".k"))? {
        "domains" | "kast" | "prelude" => &[],
        "ffi" => files!["ffi.k"],
        "json" => files!["json.k"],
        "rat" => files!["rat.k"],
        "substitution" => files!["substitution.k"],
        "timer" => files!["timer.k"],
        "unification" => files!["unification.k"],
        _ => return None,
    })
}

/// The text of every file, required or not.
#[cfg(test)]
pub fn all_text() -> String {
    let optional = ["ffi.md", "json.md", "rat.md", "substitution.md", "timer.md", "unification.k"];
    let files = ALWAYS.iter().chain(optional.iter().flat_map(|name| required(name).unwrap()));
    files.map(|(_, text)| *text).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_and_new_file_names_are_known() {
        assert_eq!(required("json.k"), required("json.md"));
        assert_eq!(required("modules/substitution.k").unwrap()[0].0, "builtin/substitution.k");
        assert_eq!(required("domains.md"), Some(&[][..]));
        assert_eq!(required("imp.k"), None);
    }

    #[test]
    fn every_import_names_one_module() {
        let text = all_text();
        for line in text.lines().filter(|line| line.trim_start().starts_with("imports ")) {
            let name = line.split(' ').next_back().unwrap();
            let declares = |line: &&str| line.split(' ').take(2).eq(["module", name]);
            assert_eq!(text.lines().filter(declares).count(), 1, "{name}");
        }
    }
}
