//! Writing a file whole or not at all, so that it keeps its owner, its mode and its other names.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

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
