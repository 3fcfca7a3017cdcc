//! Where results go: standard output, a stream, or a file.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::console;
use super::identity::Identity;
use super::outcome::{Outcome, refuse};
use super::replace::{buffered, directory_of, probe, replace};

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
