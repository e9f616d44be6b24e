//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::aligned::AlignedWrites;
use super::unfinished::{HiddenName, hidden_names, nameless};
use crate::error::{Error, Result};

#[derive(Debug, thiserror::Error)]
enum Clash {
    #[error("the output {0} is the same file as the input {1}; write to another name")]
    Input(String, String),
    #[error("two outputs are both {0}; give each a name of its own")]
    Outputs(String),
}

/// Refuses outputs that are an input, or each other, under any name.
pub fn refuse_overwriting(inputs: &[&Path], outputs: &[Option<&Path>]) -> Result<()> {
    let outputs: Vec<&Path> = outputs.iter().flatten().copied().collect();
    let identity = |path: &Path, stream: &dyn AsFd| {
        let about = if path == Path::new("-") {
            stream.as_fd().try_clone_to_owned().and_then(|fd| File::from(fd).metadata())
        } else {
            fs::metadata(path)
        };
        about.ok().filter(Metadata::is_file).map(|about| (about.dev(), about.ino()))
    };
    let name = |path: &Path| path.display().to_string();
    for (index, output) in outputs.iter().enumerate() {
        let file = identity(output, &io::stdout());
        if let Some(input) =
            inputs.iter().find(|input| file.is_some() && identity(input, &io::stdin()) == file)
        {
            return Err(Error::request(Clash::Input(name(output), name(input))));
        }
        let is_device = file.is_none() && output.exists();
        if !is_device && outputs[..index].iter().any(|other| resolved(other) == resolved(output)) {
            return Err(Error::request(Clash::Outputs(name(output))));
        }
    }
    Ok(())
}

/// The path with its links followed, as far as it exists.
fn resolved(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = directory_of(&path).join(target);
    }
    match (directory_of(&path).canonicalize(), path.file_name()) {
        (Ok(directory), Some(name)) => directory.join(name),
        _ => path,
    }
}

/// A rename would replace such a file all the same, also for root.
fn is_protected(path: &Path, about: &Metadata) -> bool {
    about.permissions().readonly()
        || rustix::fs::access(path, rustix::fs::Access::WRITE_OK) == Err(rustix::io::Errno::ACCESS)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file under construction, or a stream, which is written as it comes.
pub struct Output {
    name: String,
    file: File,
    writes: AlignedWrites,
    destination: Option<PathBuf>,
    /// `None` while the file has no name at all, so that even SIGKILL leaves nothing.
    temporary: Option<HiddenName>,
}

impl Output {
    fn stream(name: String, file: File) -> Self {
        Self { name, file, writes: AlignedWrites::default(), destination: None, temporary: None }
    }

    /// `-` is standard output.
    pub fn create(path: &Path) -> Result<Self> {
        let stdout = path == Path::new("-");
        let name = if stdout { "standard output".to_owned() } else { path.display().to_string() };
        let failed = |error| Error::io("write", &name, error);
        let stream = |file| Self::stream(name.clone(), file);
        if stdout {
            return io::stdout()
                .as_fd()
                .try_clone_to_owned()
                .map(File::from)
                .map(stream)
                .map_err(failed);
        }
        let older = fs::metadata(path).ok();
        let descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
            .iter()
            .any(|at| path.starts_with(at));
        if descriptor || older.as_ref().is_some_and(|older| !older.is_file()) {
            return OpenOptions::new().append(true).open(path).map(stream).map_err(failed);
        }
        if path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            return Err(failed(io::ErrorKind::IsADirectory.into()));
        }
        if older.as_ref().is_some_and(|older| is_protected(path, older)) {
            let cause = "it is write-protected; remove it first, or write to another name";
            return Err(failed(io::Error::new(io::ErrorKind::PermissionDenied, cause)));
        }
        let destination = resolved(path);
        let directory = directory_of(&destination);
        let output = match nameless::create(directory) {
            Some(file) => stream(file),
            None => Self::with_hidden_name(name.clone(), directory).map_err(failed)?,
        };
        if let Some(older) = older {
            // Some file systems have no permissions to keep.
            let _ = output.file.set_permissions(older.permissions());
        }
        Ok(output.bound_for(destination))
    }

    fn with_hidden_name(name: String, directory: &Path) -> io::Result<Self> {
        let (file, path) = HiddenName::new(directory, |path| File::create_new(path))?;
        Ok(Self { temporary: Some(path), ..Self::stream(name, file) })
    }

    fn bound_for(mut self, destination: PathBuf) -> Self {
        self.destination = Some(destination);
        self
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether what is written is seen at once, and cannot be taken back.
    pub fn is_stream(&self) -> bool {
        self.destination.is_none()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = match self.is_stream() {
            true => self.file.write_all(bytes),
            false => self.writes.write(&mut self.file, bytes),
        };
        written.map_err(|error| Error::io("write", &self.name, error))
    }

    fn flush(&mut self) -> Result<()> {
        self.writes.flush(&mut self.file).map_err(|error| Error::io("write", &self.name, error))
    }

    /// For a writer of another crate, which must then write all.
    pub fn as_file(&self) -> &File {
        &self.file
    }

    /// Not for a stream.
    pub(super) fn overwrite_start(&mut self, bytes: &[u8]) -> Result<()> {
        self.flush()?;
        self.file.write_all_at(bytes, 0).map_err(|error| Error::io("write", &self.name, error))
    }

    /// A file without a name on the same disk, for what must wait to be written to this one.
    pub(super) fn scratch(&self) -> Result<Self> {
        let directory = self
            .destination
            .as_deref()
            .map_or_else(std::env::temp_dir, |path| directory_of(path).into());
        let file = tempfile::tempfile_in(directory)
            .map_err(|error| Error::io("write", &self.name, error))?;
        Ok(Self::stream(self.name.clone(), file))
    }

    pub(super) fn append(&mut self, mut scratch: Self) -> Result<()> {
        self.flush()?;
        let copied =
            scratch.file.rewind().and_then(|()| io::copy(&mut scratch.file, &mut self.file));
        copied.map(drop).map_err(|error| Error::io("write", &self.name, error))
    }

    pub fn publish(self) -> Result<()> {
        publish_all(&[self.close()?])
    }

    pub fn close(mut self) -> Result<Finished> {
        self.flush()?;
        let name = self.name.clone();
        let paths = self.hide().map_err(|error| Error::io("write", &name, error))?;
        Ok(Finished { name, paths })
    }

    /// Its hidden name, and its destination.
    fn hide(mut self) -> io::Result<Option<(HiddenName, PathBuf)>> {
        // Network file systems report a full disk or quota only when a descriptor is closed.
        nix::unistd::close(self.file.try_clone()?)?;
        let Some(destination) = self.destination.take() else { return Ok(None) };
        if let Some(hidden) = self.temporary.take() {
            return self.file.sync_data().map(|()| Some((hidden, destination)));
        }
        match HiddenName::new(directory_of(&destination), |path| nameless::link(&self.file, path)) {
            Ok(((), hidden)) => Ok(Some((hidden, destination))),
            Err(_) => self.copy_to(destination)?.hide(),
        }
    }

    /// For file systems that make nameless files, but cannot give one a name.
    fn copy_to(&mut self, destination: PathBuf) -> io::Result<Self> {
        let mut copy = Self::with_hidden_name(self.name.clone(), directory_of(&destination))?;
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy.file)?;
        let _ = copy.file.set_permissions(self.file.metadata()?.permissions());
        Ok(copy.bound_for(destination))
    }
}

/// A file that is whole and closed, and waits for its name.
pub struct Finished {
    name: String,
    /// A stream has neither.
    paths: Option<(HiddenName, PathBuf)>,
}

/// Gives each file its name, in one step that replaces any older file. No signal comes between.
pub fn publish_all(files: &[Finished]) -> Result<()> {
    let _no_signal_now = hidden_names();
    files.iter().try_for_each(|Finished { name, paths }| match paths {
        Some((HiddenName(hidden), destination)) => {
            fs::rename(hidden, destination).map_err(|error| Error::io("write", name, error))
        }
        None => Ok(()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::abandon_outputs;

    #[test]
    fn a_file_that_cannot_be_linked_is_copied() {
        let directory = tempfile::tempdir().unwrap();
        let destination = directory.path().join("out");
        // Linux refuses to link a file that was opened with O_EXCL, or that has lost its name.
        let file = tempfile::tempfile_in(directory.path()).unwrap();
        let unlinked = directory.path().join("gone");
        let lost = File::options().read(true).write(true).create_new(true).open(&unlinked).unwrap();
        fs::remove_file(unlinked).unwrap();
        for file in [file, lost] {
            let output = Output::stream("out".into(), file);
            let mut output = output.bound_for(destination.clone());
            output.write(b"events").unwrap();
            output.publish().unwrap();
            assert_eq!(fs::read(&destination).unwrap(), b"events");
            assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
        }
    }

    #[test]
    fn without_nameless_files_the_hidden_one_is_renamed_or_removed() {
        let directory = tempfile::tempdir().unwrap();
        let (directory, destination) = (directory.path(), directory.path().join("out"));
        let entries = || fs::read_dir(directory).unwrap().count();
        let start = || {
            let output = Output::with_hidden_name("out".into(), directory).unwrap();
            let mut output = output.bound_for(destination.clone());
            output.write(b"events").unwrap();
            output
        };
        drop(start());
        assert_eq!(entries(), 0);

        let interrupted = start();
        assert!(entries() == 1 && !destination.exists());
        abandon_outputs(|| assert_eq!(entries(), 0));
        assert!(interrupted.publish().is_err());

        start().publish().unwrap();
        assert_eq!((entries(), fs::read(&destination).unwrap()), (1, b"events".to_vec()));
    }
}
