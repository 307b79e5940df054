use crate::support::Folder;

#[test]
fn languages_are_listed_and_near_names_suggested() {
    let folder = Folder::with(&[]);
    assert!(folder.out("languages").starts_with("imp (.imp): "));
    assert!(folder.refusal("languages impp").contains("did you mean `imp`?"));
}

#[test]
fn copying_out_never_overwrites() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.out("languages imp --copy here"), "here/imp\n");
    assert!(folder.read("here/imp/language.toml").contains("extensions"));
    folder.out("languages imp --copy here");

    folder.write("here/imp/language.toml", "mine");
    assert!(folder.refusal("languages --copy here").contains("here/imp/language.toml already exists"));
    assert_eq!(folder.read("here/imp/language.toml"), "mine");
}

#[test]
fn kstep_alone_offers_the_examples_that_are_listed() {
    let folder = Folder::with(&[]);
    let (offer, listing) = (folder.out(""), folder.out("languages"));
    assert!(offer.contains("\nimp: "), "{offer}");
    for example in listing.lines().filter(|line| line.starts_with("  ")) {
        assert!(offer.contains(example.rsplit('/').next().unwrap()), "{example} is not in {offer}");
    }
}

#[test]
fn bundled_definitions_and_specs_are_found_by_their_paths() {
    let folder = Folder::with(&[("p", "int x; x = 4;")]);
    assert!(folder.out("run p -d languages/imp/imp.k").contains("x |-> 4"));
    let proof = folder.command(&["prove", "languages/imp/proofs/minimum-spec.k"]).env("PATH", "").output().unwrap();
    assert!(String::from_utf8_lossy(&proof.stderr).contains("apt install z3"), "{proof:?}");
}
