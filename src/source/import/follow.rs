//! Runs an importer, and for the explorer follows a file that grows.
//!
//! The end of a file means something: that the last state is whole, or that it is the one at fault. That cannot be
//! taken back, so a file that grows after it has seemed to end is read anew, as the successor of its trace.

use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};

use super::Importer;
use crate::source::unfinished::Writer;
use crate::source::{Input, Options};
use crate::text::Diagnostics;
use crate::trace::{Stop, Trace};

pub fn open(importer: Importer, mut input: Input, options: &Options) -> Result<Trace, Diagnostics> {
    let Some(path) = input.path.clone().filter(|_| input.growth(options).is_some()) else {
        let options = options.clone();
        return Trace::produce(input.name.clone(), move |recorder| importer(input, &options, recorder));
    };
    let mut writer = Writer::of(&path);
    loop {
        let (len, (cut_short, was_cut_short)) = (writer.file_len(), channel());
        match follow(importer, input, path.clone(), options.clone(), cut_short) {
            // The tool may be hours from its first state.
            Err(_) if was_cut_short.try_recv().is_ok() && writer.await_change(len) => input = Input::open(&path)?,
            opened => return opened,
        }
    }
}

fn follow(
    importer: Importer,
    mut input: Input,
    path: PathBuf,
    options: Options,
    cut_short: Sender<()>,
) -> Result<Trace, Diagnostics> {
    let growth = input.growth(&options);
    input.writer = Some(Writer::of(&path));
    Trace::produce(input.name.clone(), move |recorder| {
        let outcome = importer(input, &options, recorder);
        match outcome {
            Ok(()) => {}
            Err(Stop::CutShort(_)) => _ = cut_short.send(()),
            Err(_) => return outcome,
        }
        let Some(mut growth) = growth else { return outcome };
        recorder.await_growth(&mut growth, outcome)?;
        recorder.supersede(open(importer, Input::open(&path)?, &options)?);
        Ok(())
    })
}
