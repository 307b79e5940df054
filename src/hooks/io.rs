//! `IO`. What the system refuses is a value, such as `#ENOENT`; what the user has not allowed is an error.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::SystemTime;

use super::call::{Call, Outcome, refused};
use super::value::{MAX_BYTES, clamped, latin1, narrowed, natural, string, text};
use super::{Implementation, unsupported};
use crate::term::{Sort, Term, print};

macro_rules! error_labels {
    ($($name:ident)+) => { &[$((libc::$name, concat!("#", stringify!($name)))),+] };
}

const ERROR_LABELS: &[(i32, &str)] = error_labels! {
    E2BIG EACCES EADDRINUSE EADDRNOTAVAIL EAFNOSUPPORT EAGAIN EALREADY EBADF EBUSY ECHILD ECONNABORTED
    ECONNREFUSED ECONNRESET EDEADLK EDESTADDRREQ EDOM EEXIST EFAULT EFBIG EHOSTDOWN EHOSTUNREACH EINPROGRESS
    EINTR EINVAL EIO EISCONN EISDIR ELOOP EMFILE EMLINK EMSGSIZE ENAMETOOLONG ENETDOWN ENETRESET ENETUNREACH
    ENFILE ENOBUFS ENODEV ENOENT ENOEXEC ENOLCK ENOMEM ENOPROTOOPT ENOSPC ENOSYS ENOTCONN ENOTDIR ENOTEMPTY
    ENOTSOCK ENOTTY ENXIO EOPNOTSUPP EOVERFLOW EPERM EPFNOSUPPORT EPIPE EPROTONOSUPPORT EPROTOTYPE ERANGE EROFS
    ESHUTDOWN ESOCKTNOSUPPORT ESPIPE ESRCH ETIMEDOUT ETOOMANYREFS EWOULDBLOCK EXDEV
};

pub fn lookup(name: &str) -> Option<Implementation> {
    Some(match name {
        "stdin" => hook!(|_| Ok(Term::int(0))),
        "stdout" => hook!(|_| Ok(Term::int(1))),
        "stderr" => hook!(|_| Ok(Term::int(2))),
        "getc" => hook!(|call, descriptor| match call.world.read(clamped(descriptor)?, 1) {
            Ok(bytes) =>
                bytes.first().map_or_else(|| call.library.build("#EOF", []), |byte| Ok(Term::int((*byte).into()))),
            Err(error) => failure(call, &error),
        }),
        "read" => hook!(|call, descriptor, length| {
            match call.world.read(clamped(descriptor)?, natural(length, "length")?.min(MAX_BYTES / 2)) {
                Ok(bytes) => latin1(&bytes),
                Err(error) => failure(call, &error),
            }
        }),
        "putc" => hook!(|call, descriptor, code| {
            let written = call.world.write(clamped(descriptor)?, &[clamped(code)? as u8]);
            done(call, written)
        }),
        "write" => hook!(|call, descriptor, contents| {
            let (descriptor, contents) = (clamped(descriptor)?, text(contents)?);
            let bytes = if call.world.is_file(descriptor) { narrowed(contents) } else { legible(contents).into() };
            let written = call.world.write(descriptor, &bytes);
            done(call, written)
        }),
        "close" => hook!(|call, descriptor| {
            let closed = call.world.close(clamped(descriptor)?);
            done(call, closed)
        }),
        "tell" => {
            hook!(|call, descriptor| match call.world.file(clamped(descriptor)?).and_then(File::stream_position) {
                Ok(position) => Ok(Term::big(&position.into())),
                Err(error) => failure(call, &error),
            })
        }
        "seek" => hook!(|call, descriptor, position| {
            let position = u64::try_from(clamped(position)?).map_err(|_| invalid());
            on_file(call, descriptor, |file| file.seek(SeekFrom::Start(position?)).map(drop))
        }),
        "seekEnd" => hook!(|call, descriptor, offset| {
            let position = SeekFrom::End(clamped(offset)?);
            on_file(call, descriptor, |file| file.seek(position).map(drop))
        }),
        "lock" => hook!(|call, descriptor, _| on_file(call, descriptor, |file| file.lock())),
        "unlock" => hook!(|call, descriptor, _| on_file(call, descriptor, |file| file.unlock())),
        "open" => hook!(|call, path, mode| open(call, path, text(mode)?)),
        "openToUpdate" => hook!(|call, path| open(call, path, "r+")),
        "mkstemp" => hook!(|call, template| match create_temporary(&allowed(call, template)?) {
            Ok((file, path)) => call.library.build("#tempFile", [string(&path)?, Term::int(call.world.adopt(file))]),
            Err(error) => failure(call, &error),
        }),
        "remove" => hook!(|call, path| done(call, fs::remove_file(allowed(call, path)?))),
        "system" => hook!(|call, command| match shell(&allowed(call, command)?) {
            Ok((code, out, err)) =>
                call.library.build("#systemResult", [Term::int(code), latin1(&out)?, latin1(&err)?]),
            Err(error) => failure(call, &error),
        }),
        "log" => hook!(|call, path, message| done(call, append_to_log(&allowed(call, path)?, text(message)?))),
        "logString" => hook!(|call, message| log_line(call, &legible(text(message)?))),
        "traceTerm" => hook!(|call, term| log_line(call, print::krun(call.signature, term, Sort::ITEM).trim_end())),
        "time" => hook!(|_| Ok(Term::big(&SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs().into()))),
        "accept" | "shutdownWrite" | "stat" | "lstat" | "opendir" | "logTerm" => unsupported,
        _ => return None,
    })
}

/// The text of a path or a command. Every hook that takes one gets it from here.
fn allowed(call: &Call<'_>, argument: &Term) -> Outcome<String> {
    if !call.world.allow_io {
        let (name, argument) = (call.name(), call.show(argument));
        return Err(refused(format!("`{name}` on {argument} reaches outside the run; pass --allow-io to let it")));
    }
    Ok(legible(text(argument)?))
}

/// Text that was read byte by byte comes out as it went in, and other text comes out as UTF-8.
fn legible(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for chunk in narrowed(text).utf8_chunks() {
        out.push_str(chunk.valid());
        out.extend(chunk.invalid().iter().copied().map(char::from));
    }
    out
}

fn invalid() -> io::Error {
    io::Error::from_raw_os_error(libc::EINVAL)
}

fn failure(call: &Call<'_>, error: &io::Error) -> Outcome {
    let code = error.raw_os_error().unwrap_or(match error.kind() {
        io::ErrorKind::InvalidInput => libc::EINVAL,
        io::ErrorKind::NotFound => libc::ENOENT,
        io::ErrorKind::PermissionDenied => libc::EACCES,
        _ => libc::EIO,
    });
    match ERROR_LABELS.iter().find(|(known, _)| *known == code) {
        Some((_, label)) => call.library.build(label, []),
        None => call.library.build("#unknownIOError", [Term::int(code.into())]),
    }
}

fn done(call: &Call<'_>, result: io::Result<()>) -> Outcome {
    result.map_or_else(|error| failure(call, &error), |()| Ok(Term::DOT_K))
}

fn on_file(call: &mut Call<'_>, descriptor: &Term, work: impl FnOnce(&mut File) -> io::Result<()>) -> Outcome {
    let result = call.world.file(clamped(descriptor)?).and_then(work);
    done(call, result)
}

fn log_line(call: &mut Call<'_>, line: &str) -> Outcome {
    // A log that cannot be written must not change the run.
    let _ = call.world.log(format!("{line}\n").as_bytes());
    Ok(Term::DOT_K)
}

fn open(call: &mut Call<'_>, path: &Term, mode: &str) -> Outcome {
    let path = allowed(call, path)?;
    match options(mode).ok_or_else(invalid).and_then(|options| options.open(&path)) {
        Ok(file) => {
            crate::host::files::mark_read(path);
            Ok(Term::int(call.world.adopt(file)))
        }
        Err(error) => failure(call, &error),
    }
}

/// What a mode of C's `fopen` asks for.
fn options(mode: &str) -> Option<OpenOptions> {
    let (access, flags) = mode.split_at_checked(1)?;
    let is_valid = flags.chars().all(|flag| "+bex".contains(flag) && flags.matches(flag).count() == 1);
    let (updates, exclusive) = (flags.contains('+'), flags.contains('x'));
    let mut options = OpenOptions::new();
    match access {
        "r" => options.read(true).write(updates),
        "w" => options.read(updates).write(true).truncate(true).create(true).create_new(exclusive),
        "a" => options.read(updates).append(true).create(true).create_new(exclusive),
        _ => return None,
    };
    is_valid.then_some(options)
}

fn create_temporary(template: &str) -> io::Result<(File, String)> {
    let stem = template.strip_suffix("XXXXXX").ok_or_else(invalid)?;
    let (folder, prefix) = stem.split_at(stem.rfind('/').map_or(0, |slash| slash + 1));
    let temporary = tempfile::Builder::new().prefix(prefix).rand_bytes(6).tempfile_in(Path::new(".").join(folder))?;
    let (file, path) = temporary.keep()?;
    Ok((file, format!("{folder}{}", path.file_name().unwrap_or_default().display())))
}

/// As in K, the process id goes before the file's name, so that runs keep separate logs.
fn append_to_log(path: &str, message: &str) -> io::Result<()> {
    let path = Path::new(path);
    let name = format!("{}_{}", std::process::id(), path.file_name().ok_or_else(invalid)?.display());
    OpenOptions::new().append(true).create(true).open(path.with_file_name(name))?.write_all(&narrowed(message))
}

/// The exit code, output and error output of a command. It gets no input, since the terminal may be the explorer's.
fn shell(command: &str) -> io::Result<(i64, Vec<u8>, Vec<u8>)> {
    /// Stops one byte past the limit on strings, which is enough for the result to be refused.
    fn drain(pipe: Option<impl Read>) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        pipe.ok_or_else(invalid)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", command]).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = shell.spawn()?;
    let stderr = child.stderr.take();
    let errors = std::thread::Builder::new().spawn(|| drain(stderr))?;
    let (output, errors) = (drain(child.stdout.take()), errors.join().unwrap_or_else(|_| Err(invalid())));
    let status = child.wait()?;
    let code = status.code().or(std::os::unix::process::ExitStatusExt::signal(&status).map(|signal| 128 + signal));
    Ok((code.unwrap_or_default().into(), output?, errors?))
}

#[cfg(test)]
mod tests {
    use crate::hooks::fixture::{Fixture, check};

    #[test]
    fn files_and_commands_need_permission() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("XXXXXX");
        check(&format!(
            r#"IO.open({path:?}, "w") => refused: --allow-io
            IO.openToUpdate({path:?}) => refused: --allow-io
            IO.mkstemp({path:?}) => refused: --allow-io
            IO.remove({path:?}) => refused: --allow-io
            IO.log({path:?}, "a") => refused: --allow-io
            IO.system("true") => refused: --allow-io
            IO.write(3, "a") => #EBADF"#
        ));
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn the_standard_streams_always_work() {
        let mut k = Fixture::new();
        let output = tempfile::NamedTempFile::new().unwrap();
        k.world.stdin = Box::new("a酒".as_bytes());
        k.world.stdout = Box::new(output.reopen().unwrap());
        k.check(
            r#"IO.getc(0) => 97
            IO.write(1, IO.read(0, 10)) => .K
            IO.getc(0) => #EOF
            IO.write(1, "é 酒") => .K
            IO.putc(1, 33) => .K
            IO.tell(1) => #ESPIPE
            IO.close(1) => .K
            IO.putc(1, 33) => #EBADF"#,
        );
        assert_eq!(std::fs::read_to_string(output.path()).unwrap(), "酒é 酒!");
    }

    #[test]
    fn files_and_commands_work_when_allowed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, template) = (folder.path().join("notes"), folder.path().join("t-XXXXXX"));
        let mut k = Fixture::new();
        k.world.allow_io = true;
        k.check(&format!(
            r#"IO.openToUpdate({path:?}) => #ENOENT
            IO.open({path:?}, "w++") => #EINVAL
            IO.open({path:?}, "w+") => 3
            IO.write(3, "ab\xffd") => .K
            IO.seekEnd(3, -2) => .K
            IO.tell(3) => 2
            IO.read(3, 99999999999) => "\xffd"
            IO.seek(3, -1) => #EINVAL
            IO.close(3) => .K
            IO.remove({path:?}) => .K
            IO.mkstemp({path:?}) => #EINVAL
            IO.system("echo a; echo b >&2; exit 3") => #systemResult(3, "a\n", "b\n")"#
        ));
        let created = k.terms(&format!("IO.mkstemp({template:?})")).remove(0);
        assert!(std::path::Path::new(created.args()[0].text().unwrap()).is_file());
    }
}
