//! Finds what a mistyped name may have meant.

const MOST_SUGGESTIONS: usize = 3;

/// The few `known` names that are close to `typed`, nearest first.
pub fn suggest<Name: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = Name>) -> Vec<String> {
    let typed = typed.to_lowercase();
    let length = typed.chars().count();
    let allowed = length.div_ceil(3);
    let distance = |name: &str| {
        let name = name.to_lowercase();
        let comparable = name.chars().count().abs_diff(length) <= allowed;
        let edits = comparable.then(|| strsim::osa_distance(&typed, &name));
        let contained = (length > 1 && name.contains(&typed)).then_some(allowed + 1);
        edits.filter(|&edits| edits <= allowed && edits < length).or(contained)
    };
    let mut near: Vec<(usize, String)> =
        known.into_iter().filter_map(|name| Some((distance(name.as_ref())?, name.as_ref().to_owned()))).collect();
    near.sort();
    near.dedup();
    near.into_iter().take(MOST_SUGGESTIONS).map(|(_, name)| name).collect()
}

/// The suggestions as a question, if there are any.
pub fn did_you_mean<Name: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = Name>) -> Option<String> {
    let near: Vec<String> = suggest(typed, known).iter().map(|name| format!("`{name}`")).collect();
    (!near.is_empty()).then(|| format!("did you mean {}?", near.join(" or ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_case_and_parts_of_names_are_near() {
        let known = ["assign", "while", "ifTrue", "createClosure"];
        assert_eq!(suggest("asign", known), ["assign"]);
        assert_eq!(suggest("whlie", known), ["while"]);
        assert_eq!(suggest("IFTRUE", known), ["ifTrue"]);
        assert_eq!(did_you_mean("closure", known).unwrap(), "did you mean `createClosure`?");
        assert_eq!(did_you_mean("spawn", known), None);
        assert!(suggest("7", ["0", "1"]).is_empty());
    }
}
