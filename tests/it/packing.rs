//! xz streams and tar archives, against Python's own readers and writers of both.

use crate::support::Shell;

const CRAFT: &str = "polcraft craft --spin t,tbar=singlet -q";

/// With in.lhe, which takes several chunks, and what it is crafted to as plain text.
fn with_events() -> Shell {
    let shell = Shell::new();
    shell.ok(&format!(
        "polcraft craft data/ttbar_sm.lhe.gz -o in.lhe --spin t=L --take 700; {CRAFT} in.lhe -o plain.lhe"
    ));
    shell
}

fn python(code: &str) -> String {
    format!("python3 -c \"import lzma, sys, tarfile; text = open('in.lhe', 'rb').read(); {code}\"")
}

#[test]
fn every_packing_is_read_as_the_plain_file() {
    let shell = with_events();
    let long = format!("{}/run.events", "folder".repeat(30));
    shell.ok(&format!(
        "mkdir -p $(dirname {long}); cp in.lhe {long}; echo notes > README; echo junk > ._in.lhe
         tar -czf gnu.tar.gz README {long} ._in.lhe
         tar --format=pax -czf pax.tar.gz.1 $(dirname {long}) README
         gzip -k in.lhe; tar -cf nested.tar in.lhe.gz
         {}; {}; {}",
        python("open('in.lhe.xz', 'wb').write(lzma.compress(text, preset=1))"),
        python("open('two', 'wb').write(b''.join(lzma.compress(part, preset=0) for part in [text[:9999], text[9999:]]))"),
        python("t = tarfile.open('in.tar.xz', 'w:xz', preset=0); t.add('in.lhe'); t.close()"),
    ));
    for name in ["gnu.tar.gz", "pax.tar.gz.1", "nested.tar", "in.lhe.xz", "two", "in.tar.xz"] {
        shell.quietly(&format!("{CRAFT} {name} -o out.lhe; cmp out.lhe plain.lhe"));
        shell.quietly(&format!("cat {name} | {CRAFT} - -o - | cmp - plain.lhe"));
    }
}

#[test]
fn every_packing_is_written_as_others_read_it_and_alike_on_any_threads() {
    let shell = with_events();
    let long = "x".repeat(150);
    for (name, member) in [
        ("out.lhe.xz", ""),
        ("run.tar.gz", "run.events"),
        ("run.lhe.tgz", "run.lhe.events"),
        ("run.tar.xz", "run.events"),
        ("run.tar", "run.events"),
        (&format!("{long}.tar.gz"), &format!("{long}.events")),
    ] {
        shell.quietly(&format!(
            "{CRAFT} in.lhe -o {name} --threads 3; mv {name} first
             {CRAFT} in.lhe -o {name} --threads 1; cmp {name} first; polcraft inspect {name}"
        ));
        let content = match member {
            // This reads one stream, and checks its index.
            "" => format!(
                "d = lzma.LZMADecompressor(); out = d.decompress(open('{name}', 'rb').read()); assert d.eof and not d.unused_data"
            ),
            _ => format!(
                "t = tarfile.open('{name}'); assert t.getnames() == ['{member}']; out = t.extractfile('{member}').read()"
            ),
        };
        shell.ok(&python(&format!("{content}; assert out == open('plain.lhe', 'rb').read()")));
    }
    shell.ok("gzip -t run.tar.gz; tar -xzf run.tar.gz; cmp run.events plain.lhe");
    shell.ok(&python("lzma.decompress(open('run.tar.xz', 'rb').read())"));
    shell.ok("ln -s /dev/null null.tar.gz");
    shell.fails(2, &format!("{CRAFT} in.lhe -o null.tar.gz"), &["tar archive", "pipe"]);
}

#[test]
fn cut_and_corrupt_packings_are_refused_by_name() {
    let shell = with_events();
    for (name, layer) in
        [("a.xz", "xz stream"), ("a.tar.gz", "gzip stream"), ("a.tar", "tar archive")]
    {
        shell.ok(&format!("{CRAFT} in.lhe -o {name}"));
        let whole = std::fs::read(shell.path(name)).unwrap();
        let end = whole.len() - if name == "a.tar" { 1024 } else { 3 };
        for length in [end, 600, whole.len() / 2] {
            shell.write("cut", &whole[..length]);
            shell.fails(1, &format!("{CRAFT} cut -o out.lhe"), &[layer, "cut short"]);
        }
        shell.warns(&format!("{CRAFT} cut -o saved.lhe --salvage"), &["salvaged"]);
        let mut damaged = whole.clone();
        damaged[if name == "a.tar" { 3 } else { whole.len() - 6 }] ^= 1;
        shell.write("damaged", damaged);
        shell.fails(1, &format!("{CRAFT} damaged -o out.lhe --salvage"), &[layer, "corrupt"]);
    }
}

#[test]
fn an_archive_must_hold_one_event_file() {
    let shell = with_events();
    shell.ok("cp in.lhe b.events; echo notes > README
         tar -czf two.tar.gz in.lhe README b.events; tar -czf none.tar.gz README
         tar -czf a.tgz in.lhe; tar -czf b.tgz b.events; cat a.tgz b.tgz > joined.tar.gz");
    for call in ["two.tar.gz", "two.tar.gz --take 5", "joined.tar.gz"] {
        shell.fails(1, &format!("{CRAFT} {call} -o out.lhe"), &["several", "in.lhe, b.events"]);
    }
    shell.fails(1, "polcraft inspect none.tar.gz", &["*.events", "README"]);
}

#[test]
fn text_with_the_word_of_an_archive_in_its_place_is_text() {
    let shell = with_events();
    let word = "start = b'<LesHouchesEvents version=\\\"3.0\\\">\\n<!-- '.ljust(256) + b'mustard -->'; \
                open('word.lhe', 'wb').write(start + text[text.index(b'\\n'):])";
    shell.ok(&python(word));
    shell.quietly(&format!("{CRAFT} word.lhe -o out.lhe; grep -q mustard out.lhe"));
}
