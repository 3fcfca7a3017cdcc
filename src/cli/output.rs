//! Where results go. A file is written beside its destination and then renamed, so that it is
//! never seen in part and an existing one is never damaged.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::console;
use super::identity::Identity;
use super::outcome::{Outcome, refuse};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;
const BUFFER_BYTES: usize = 1 << 16;

pub enum Output {
    Standard,
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Stream(PathBuf),
    /// A regular file, present or not, with the links to it resolved.
    File(PathBuf),
}

impl Output {
    /// Decides how to write to `path`, and refuses now what would fail after a long search.
    pub fn to(path: Option<&Path>) -> Outcome<Output> {
        match path.filter(|&path| path != Path::new("-")) {
            None => Ok(Output::Standard),
            Some(path) => Output::resolve(path).or_else(|error| cannot_write(path, &error)),
        }
    }

    fn resolve(given: &Path) -> io::Result<Output> {
        let mut path = given.to_owned();
        for _ in 0..MAX_LINKS {
            if ["/dev/stdout", "/dev/fd/1"].iter().any(|name| path == Path::new(name)) {
                return Ok(Output::Standard);
            }
            if path.starts_with("/dev/fd") || path.starts_with("/proc") {
                return Ok(Output::Stream(path));
            }
            let Ok(target) = fs::read_link(&path) else { break };
            path = directory_of(&path).join(target);
        }
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => Ok(Output::Stream(path)),
            Ok(found) if found.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => fs::metadata(directory_of(&path)).map(|_| Output::File(path)),
        }
    }

    /// Refuses to replace one of the files that are being read.
    pub fn spare(self, inputs: &[Identity]) -> Outcome<Output> {
        if let Output::File(path) | Output::Stream(path) = &self
            && Identity::of(path).is_some_and(|identity| inputs.contains(&identity))
        {
            return refuse(format!("the output would replace the input {}", path.display()));
        }
        Ok(self)
    }

    /// Where a result goes that may be partial. If it is, `out.json` stays as it was, present or
    /// not, and the result goes to `out.partial.json`.
    pub fn aside_if(self, is_partial: bool, inputs: &[Identity]) -> Outcome<Output> {
        let (Output::File(path), true) = (&self, is_partial) else { return Ok(self) };
        let mut extension = OsString::from("partial");
        extension.extend(path.extension().into_iter().flat_map(|own| [OsStr::new("."), own]));
        let beside = path.with_extension(extension);
        let output = Output::to(Some(&beside))?.spare(inputs)?;
        console::write(&format!("the partial result goes to {}\n", beside.display()));
        Ok(output)
    }

    pub fn is_same_as(&self, other: &Output) -> bool {
        let place =
            |path: &Path| Some(directory_of(path).canonicalize().ok()?.join(path.file_name()?));
        match (self, other) {
            (Output::Standard, Output::Standard) => true,
            (Output::File(a), Output::File(b)) => place(a).is_some_and(|a| Some(a) == place(b)),
            _ => false,
        }
    }

    pub fn has_colour(&self) -> bool {
        matches!(self, Output::Standard) && console::has_colour(&io::stdout())
    }

    /// The width that `COLUMNS` gives, or else that of the terminal. A file has none.
    pub fn columns(&self) -> Option<usize> {
        let stated = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        let measured = || terminal_size::terminal_size_of(io::stdout()).map(|size| size.0.0.into());
        stated.or_else(measured).filter(|_| matches!(self, Output::Standard))
    }

    /// Writes what `render` gives. A reader that has gone away is no error.
    pub fn write(&self, render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
        let (written, name) = match self {
            Output::Standard => (buffered(io::stdout().lock(), render), Path::new("the output")),
            Output::Stream(path) => {
                let stream = File::options().append(true).open(path);
                (stream.and_then(|stream| buffered(stream, render)), &**path)
            }
            Output::File(path) => (replace(path, render), &**path),
        };
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => cannot_write(name, &error),
            _ => Ok(()),
        }
    }

    pub fn print(&self, text: &str) -> Outcome<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }
}

pub fn cannot_write<T>(path: &Path, error: &io::Error) -> Outcome<T> {
    refuse(format!("cannot write {}: {error}", path.display()))
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn buffered(
    sink: impl Write,
    render: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, sink);
    render(&mut out)?;
    out.flush()
}

/// The draft has no name until it is whole, so a process that dies while writing leaves nothing.
fn replace(path: &Path, render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let permissions = fs::metadata(path).ok().map(|existing| existing.permissions());
    let restrict = |file: &File| permissions.clone().map_or(Ok(()), |it| file.set_permissions(it));
    let unnamed = tempfile::tempfile_in(directory_of(path))?;
    restrict(&unnamed)?;
    buffered(&unnamed, render)?;
    let name = |draft: &Path| match link(&unnamed, draft) {
        Ok(()) => Ok(None),
        Err(_) => File::create_new(draft).map(Some),
    };
    let draft = tempfile::Builder::new().prefix(".shapes-").make_in(directory_of(path), name)?;
    if let Some(mut copy) = draft.as_file().as_ref() {
        restrict(copy)?;
        (&unnamed).rewind()?;
        io::copy(&mut &unnamed, &mut copy)?;
    }
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Gives a name to a file that has none, where the system and the file system can.
#[cfg(target_os = "linux")]
fn link(file: &File, name: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}
