//! Runs the binary in a folder of its own.

use std::fs;
use std::time::Duration;

use assert_cmd::Command;
use tempfile::TempDir;

pub struct Folder(pub TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// The output of a command that has to succeed without a word on standard error.
    #[track_caller]
    pub fn quiet_output(self) -> String {
        assert_eq!((self.code, self.err.as_str()), (0, ""), "{}", self.out);
        self.out
    }
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// Holds a copy of a bundled language, in a folder of its name.
    pub fn with_language(name: &str) -> Folder {
        let folder = Folder::with(&[]);
        folder.out(&format!("languages {name} --copy ."));
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kstep"));
        command.args(args).current_dir(self.0.path()).timeout(Duration::from_secs(120));
        command
    }

    /// `line` is split at spaces.
    pub fn run(&self, line: &str) -> Ran {
        let output = self.command(&line.split_whitespace().collect::<Vec<_>>()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { code: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
    }

    /// The output of a command that has to succeed.
    pub fn out(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.code, 0, "{line}: {ran:?}");
        ran.out
    }

    /// The message of a command that has to be refused.
    pub fn refusal(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.code, 2, "{line}: {ran:?}");
        ran.err
    }
}
