//! Files that get their name only once they are whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};
use xxhash_rust::xxh3::Xxh3;

use crate::error::{Error, Result};

const PARTIAL: &str = ".arbora-partial-";

/// A file that gets its name when it is committed. Where the system allows, it has no temporary name
/// either, so even a killed process leaves nothing behind.
pub struct AtomicFile {
    path: PathBuf,
    out: BufWriter<Hashing>,
    temporary: Option<TempPath>,
}

/// Hashes what is written to a file. It sits behind the buffer, since hashing many small writes is slow.
struct Hashing {
    file: File,
    digest: Xxh3,
}

impl Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect(|&written| self.digest.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self> {
        let folder = folder_of(path);
        create_folder(folder)?;
        let (file, temporary) = match nameless::create(folder) {
            Some(file) => (file, None),
            None => {
                let named =
                    Builder::new().prefix(PARTIAL).make_in(folder, |path| File::create_new(path));
                let (file, temporary) = named.map_err(Error::output(path))?.into_parts();
                (file, Some(temporary))
            }
        };
        Ok(Self {
            path: path.to_owned(),
            out: BufWriter::with_capacity(1 << 18, Hashing { file, digest: Xxh3::new() }),
            temporary,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn set_permissions(&self, permissions: fs::Permissions) -> io::Result<()> {
        self.out.get_ref().file.set_permissions(permissions)
    }

    /// A hash of all that has been written.
    pub fn digest(&mut self) -> io::Result<u64> {
        self.out.flush().map(|()| self.out.get_ref().digest.digest())
    }

    pub fn commit(self) -> Result<()> {
        let Self { path, out, temporary, .. } = self;
        let name = || {
            let file = out.into_inner().map_err(|error| error.into_error())?.file;
            let link = || {
                Builder::new()
                    .prefix(PARTIAL)
                    .make_in(folder_of(&path), |name| nameless::link(&file, name))
            };
            let temporary = match temporary {
                Some(temporary) => temporary,
                None => link()?.into_temp_path(),
            };
            drop(file);
            Ok(temporary.persist(&path)?)
        };
        name().map_err(Error::output(&path))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut AtomicFile) -> io::Result<()>,
) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    write(&mut file).map_err(Error::output(path))?;
    file.commit()
}

pub fn create_folder(folder: &Path) -> Result<()> {
    let explained = |error: io::Error| match error.kind() {
        io::ErrorKind::AlreadyExists => {
            io::Error::other("a folder is needed there, and it is a file")
        }
        _ => error,
    };
    fs::create_dir_all(folder).map_err(explained).map_err(Error::output(folder))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    const DESCRIPTORS: &str = "/proc/self/fd";

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?;
        Path::new(DESCRIPTORS).is_dir().then(|| file.into())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let descriptor = format!("{DESCRIPTORS}/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("frame");
        write_whole(&path, |out| out.write_all(b"old")).unwrap();
        let failing = |out: &mut AtomicFile| {
            out.write_all(&[0; 1 << 20]).and(Err(io::ErrorKind::StorageFull.into()))
        };
        assert!(write_whole(&path, failing).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
