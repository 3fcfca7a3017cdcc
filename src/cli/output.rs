//! Where results go: standard output, a stream, or a file.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::console;
use super::identity::Identity;
use super::outcome::{Outcome, refuse};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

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
                return may_write(&path).map(|()| Output::Stream(path));
            }
            let Ok(target) = fs::read_link(&path) else { break };
            path = directory_of(&path).join(target);
        }
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => may_write(&path).map(|()| Output::Stream(path)),
            Ok(found) if found.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => probe(&path).map(|()| Output::File(path)),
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
            (Output::File(a), Output::File(b)) if place(a).is_some_and(|a| Some(a) == place(b)) => {
                true
            }
            _ => self.identity().is_some_and(|file| Some(file) == other.identity()),
        }
    }

    /// The regular file that this leads to now, if any.
    fn identity(&self) -> Option<Identity> {
        match self {
            Output::Standard => Identity::of_stream(io::stdout()),
            Output::File(path) | Output::Stream(path) => Identity::of(path),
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

/// To open a pipe would wait for its reader, and to close it would end that.
#[cfg(target_os = "linux")]
fn may_write(stream: &Path) -> io::Result<()> {
    Ok(rustix::fs::access(stream, rustix::fs::Access::WRITE_OK)?)
}

#[cfg(not(target_os = "linux"))]
fn may_write(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn cannot_write<T>(path: &Path, error: &io::Error) -> Outcome<T> {
    refuse(format!("cannot write {}: {error}", path.display()))
}

const BUFFER_BYTES: usize = 1 << 16;

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn buffered(
    sink: impl Write,
    render: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, sink);
    render(&mut out)?;
    out.flush()
}

/// Fails if `replace` would, for lack of permission or of a directory.
pub fn probe(path: &Path) -> io::Result<()> {
    match path.exists() {
        true => File::options().write(true).open(path).map(drop),
        false => tempfile::tempfile_in(directory_of(path)).map(drop),
    }
}

/// The draft has no name until it is whole, so a process that dies while writing leaves nothing.
pub fn replace(
    path: &Path,
    render: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let adopt = |file: &File| existing.as_ref().map_or(Ok(()), |old| take_on(file, old));
    let beside = tempfile::tempfile_in(directory_of(path)).and_then(|it| adopt(&it).map(|()| it));
    let unnamed = match beside {
        Ok(unnamed) => unnamed,
        Err(error) if existing.is_none() => return Err(error),
        Err(_) => return overwrite(path, render),
    };
    buffered(&unnamed, render)?;
    let name = |draft: &Path| match link(&unnamed, draft) {
        Ok(()) => Ok(None),
        Err(_) => File::create_new(draft).map(Some),
    };
    let draft = tempfile::Builder::new().prefix(".shapes-").make_in(directory_of(path), name)?;
    if let Some(mut copy) = draft.as_file().as_ref() {
        adopt(copy)?;
        (&unnamed).rewind()?;
        io::copy(&mut &unnamed, &mut copy)?;
    }
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

/// For a file that no other can stand in for. The whole text is ready, and the file has grown to
/// its size, before an old byte changes.
fn overwrite(path: &Path, render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut text = Vec::new();
    render(&mut text)?;
    let mut file = File::options().write(true).open(path)?;
    let old_length = file.seek(io::SeekFrom::End(0))?;
    let (over, beyond) = text.split_at(text.len().min(old_length as usize));
    file.write_all(beyond).inspect_err(|_| _ = file.set_len(old_length))?;
    file.rewind()?;
    file.write_all(over)?;
    file.set_len(text.len() as u64)
}

/// Makes `file` fit to take the place of the `old` one, or fails if none can be.
#[cfg(unix)]
fn take_on(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    if old.nlink() > 1 {
        return Err(io::ErrorKind::TooManyLinks.into());
    }
    let new = file.metadata()?;
    if (new.uid(), new.gid()) != (old.uid(), old.gid()) {
        fchown(file, Some(old.uid()), Some(old.gid()))?;
    }
    file.set_permissions(old.permissions())
}

#[cfg(not(unix))]
fn take_on(file: &File, old: &Metadata) -> io::Result<()> {
    file.set_permissions(old.permissions())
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
    Err(io::ErrorKind::Unsupported.into())
}
