//! Files that do not have their name yet: with none at all, or with a hidden one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

/// Global, because a signal is.
static HIDDEN: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// While it is held, no signal ends the process.
pub fn hidden_names() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    HIDDEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file and runs `exit`, during which none can be made or published.
pub fn abandon_outputs(exit: impl FnOnce()) {
    let names = hidden_names();
    for name in names.iter() {
        let _ = fs::remove_file(name);
    }
    exit();
}

/// A file that still has this name is removed with it.
pub struct HiddenName(pub PathBuf);

impl HiddenName {
    pub fn new<T>(
        directory: &Path,
        make: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let (mut names, mut builder) = (hidden_names(), tempfile::Builder::new());
        let (made, path) =
            builder.prefix(".polcraft-").suffix(".part").make_in(directory, make)?.into_parts();
        let path = path.keep()?;
        names.insert(path.clone());
        Ok((made, Self(path)))
    }
}

impl Drop for HiddenName {
    fn drop(&mut self) {
        let mut names = hidden_names();
        let _ = fs::remove_file(&self.0);
        names.remove(&self.0);
    }
}

#[cfg(target_os = "linux")]
pub mod nameless {
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    pub fn create(directory: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> std::io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
pub mod nameless {
    use std::{fs::File, io, path::Path};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
