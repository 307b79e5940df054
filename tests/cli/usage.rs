use crate::support::Folder;

#[test]
fn help_completions_and_the_manual_cover_the_commands() {
    let folder = Folder::with(&[]);
    assert!(folder.out("--help").contains("Examples:"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.out(&format!("completions {shell}")).contains("copy"));
    }
    let manual = folder.out("man");
    assert!(manual.contains(".SH \"KSTEP LANGUAGES\"") && manual.contains(r"\-\-copy"), "{manual}");
}
