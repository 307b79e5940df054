//! Feeds one of kstep's readers, which `KSTEP_FUZZ` names. One binary serves all, since linking is slow.

#![no_main]

use std::sync::LazyLock;

use kstep::fuzz::Target;

static TARGET: LazyLock<&Target> = LazyLock::new(|| Target::named(&std::env::var("KSTEP_FUZZ").unwrap_or_default()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| (TARGET.read)(bytes));
