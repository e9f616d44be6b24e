//! A scratch folder with `polcraft` on the path, and `data`, `cases` and `shared` linked in.

use std::io::{Read, Write};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

use super::record::{self, Event};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_polcraft");

pub struct Shell(tempfile::TempDir);

impl Shell {
    pub fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        symlink(Path::new(ROOT).join("data"), shell.path("data")).unwrap();
        symlink(Path::new(ROOT).join("tests/cases"), shell.path("cases")).unwrap();
        shell
    }

    /// `None`, with a notice, where the large samples and the corpus are not beside the checkout.
    pub fn with_shared() -> Option<Self> {
        let shared = Path::new(ROOT).join("../shared");
        if !shared.join("samples").is_dir() {
            assert!(std::env::var_os("POLCRAFT_REQUIRE_SHARED").is_none(), "../shared is missing");
            // Straight to the stream, since the harness hides what passing tests print.
            let test = std::thread::current().name().unwrap_or_default().to_owned();
            let notice = format!("skipped {test}: ../shared is absent\n");
            std::io::stderr().write_all(notice.as_bytes()).unwrap();
            return None;
        }
        let shell = Self::new();
        symlink(shared, shell.path("shared")).unwrap();
        Some(shell)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, script: &str) -> Command {
        let folder = Path::new(PROGRAM).parent().unwrap().display();
        let mut command = Command::new("bash");
        command
            .args(["-e", "-o", "pipefail", "-c", script])
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        command
    }

    pub fn run(&self, script: &str) -> Output {
        self.command(script).output().unwrap()
    }

    /// Standard output and standard error of a script that must succeed.
    #[track_caller]
    pub fn ok(&self, script: &str) -> (String, String) {
        let output = self.run(script);
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(output.status.success(), "{script}\n{}\n{stdout:.2000}\n{stderr}", output.status);
        (stdout, stderr)
    }

    /// The script must end with `status`, say all of `words`, and leave no new file.
    #[track_caller]
    pub fn fails(&self, status: i32, script: &str, words: &[&str]) {
        let before = self.listing();
        let output = self.run(script);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{script}\n{stderr}");
        for word in words {
            assert!(stderr.contains(word), "{script}\nexpected `{word}` in: {stderr}");
        }
        assert_eq!(self.listing(), before, "{script}");
    }

    /// The script must succeed, and give a warning that has all of `words`.
    #[track_caller]
    pub fn warns(&self, script: &str, words: &[&str]) {
        let (_, stderr) = self.ok(script);
        let has_all =
            |line: &str| line.starts_with("warning") && words.iter().all(|w| line.contains(w));
        assert!(stderr.lines().any(has_all), "{script}\nexpected {words:?} in: {stderr}");
    }

    /// The script must succeed without a warning. Returns its standard output.
    #[track_caller]
    pub fn quietly(&self, script: &str) -> String {
        let (stdout, stderr) = self.ok(script);
        assert!(!stderr.contains("warning"), "{script}\n{stderr}");
        stdout
    }

    pub fn listing(&self) -> Vec<std::ffi::OsString> {
        let mut names: Vec<_> =
            self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        names
    }

    #[track_caller]
    pub fn json(&self, script: &str) -> Value {
        serde_json::from_str(&self.ok(script).0).unwrap()
    }

    /// Crafts `input` into `out.lhe`, and returns the events and the report.
    #[track_caller]
    pub fn craft(&self, input: &str, flags: &str) -> (Vec<Event>, Value) {
        let report = self.json(&format!("polcraft craft {input} -o out.lhe --report - {flags}"));
        (self.events("out.lhe"), report)
    }

    /// As `craft`, and checks that only the decays changed, and those as they may.
    #[track_caller]
    pub fn craft_checked(&self, input: &str, flags: &str) -> (Vec<Event>, Value) {
        let crafted = self.craft(input, flags);
        record::assert_only_decays_changed(&self.read(input), &self.read("out.lhe"));
        crafted
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Plain or gzip; each byte becomes one character.
    pub fn read(&self, name: &str) -> String {
        let mut bytes = std::fs::read(self.path(name)).unwrap();
        if bytes.starts_with(&[0x1f, 0x8b]) {
            let packed = std::mem::take(&mut bytes);
            flate2::read::MultiGzDecoder::new(packed.as_slice()).read_to_end(&mut bytes).unwrap();
        }
        String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect())
    }

    pub fn events(&self, name: &str) -> Vec<Event> {
        record::parse(&self.read(name))
    }

    /// The events, with the weight of this id in the place of the nominal one.
    pub fn events_weighted(&self, name: &str, id: &str) -> Vec<Event> {
        let text = self.read(name).replace('\'', "\"");
        let (mut events, tag) = (record::parse(&text), format!("<wgt id=\"{id}\">"));
        assert_eq!(text.matches(&tag).count(), events.len(), "{id}");
        for (event, rest) in events.iter_mut().zip(text.split(&tag).skip(1)) {
            event.weight = rest.split('<').next().unwrap().trim().parse().unwrap();
        }
        events
    }
}

impl Shell {
    /// One parameter that `polcraft measure` finds with these arguments.
    #[track_caller]
    pub fn measured(&self, arguments: &str, name: &str) -> (f64, f64) {
        super::stats::estimate(
            &self.json(&format!("polcraft measure {arguments} --json"))["parameters"][name],
        )
    }
}
