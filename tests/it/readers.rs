//! What showers and the experiments' software need of our output.

use crate::support::Shell;
use crate::support::record::{Event, body};

const DECAY: &str = "--decay top=mu,had --spin top=U";
const WEIGH: &str = "--target t,tbar --from U";

/// Of each event, the scales by their lines, from its tag and from its `#` line.
fn scales(text: &str) -> Vec<[Vec<(usize, f64)>; 2]> {
    let of_event = |(text, event): (&str, Event)| {
        let tagged = text.split("pt_clust_").skip(1).map(|rest| {
            let mut parts =
                rest.split(['=', '"', '\'']).map(str::trim).filter(|part| !part.is_empty());
            (
                parts.next().unwrap().parse::<usize>().unwrap() - 1,
                parts.next().unwrap().parse().unwrap(),
            )
        });
        let listed: Vec<f64> = text
            .lines()
            .filter_map(|line| line.strip_prefix("# "))
            .flat_map(str::split_whitespace)
            .map(|word| word.parse().unwrap())
            .collect();
        assert!(listed.is_empty() || listed.len() == finals(&event).len(), "{text}");
        [tagged.collect(), finals(&event).into_iter().zip(listed).collect()]
    };
    body(text).split("</event>").zip(crate::support::record::parse(text)).map(of_event).collect()
}

fn finals(event: &Event) -> Vec<usize> {
    (0..event.particles.len()).filter(|&line| event.particles[line].status == 1).collect()
}

#[test]
fn daughters_have_their_parents_starting_scales() {
    let shell = Shell::new();
    let respelt = shell
        .read("cases/mlm_scales.lhe.gz")
        .replace("pt_clust_4=\"13000.00000\"", "muf='1'  pt_clust_4 = ' 70 '")
        .replace("></scales>", "/>");
    shell.write(
        "respelt.lhe",
        respelt.replace("</event>", "<weights> 2.0 </weights>\n</event>").replace('\n', "\r\n"),
    );
    for (input, form) in [
        ("cases/fxfx_no_jet.lhe.gz", 0),
        ("cases/mlm_scales.lhe.gz", 0),
        ("cases/mlm_scales_v1.lhe.gz", 1),
        ("respelt.lhe", 0),
    ] {
        let (events, _) = shell.craft(input, DECAY);
        for ((old, new), event) in
            scales(&shell.read(input)).iter().zip(scales(&shell.read("out.lhe"))).zip(&events)
        {
            let inherited = |line: usize| {
                let mut lineage =
                    std::iter::successors(Some(line), |&line| event.particles[line].mother);
                (
                    line,
                    lineage
                        .find_map(|own| old[form].iter().find(|(line, _)| *line == own))
                        .unwrap()
                        .1,
                )
            };
            assert_eq!(
                new[form],
                finals(event).into_iter().map(inherited).collect::<Vec<_>>(),
                "{input}"
            );
            assert_eq!(new[1 - form], []);
        }
    }
    assert!(shell.read("out.lhe").contains(" muf='1'/>\r\n<weights> 2.92"));
}

#[test]
fn scales_survive_a_change_of_version() {
    let (shell, input) = (Shell::new(), "cases/mlm_decayed_v1.lhe.gz");
    shell.craft(input, "--spin t=U");
    shell.write("a.lhe", shell.read("out.lhe"));
    shell.craft(input, "--spin t=U --seed 1");
    shell.write("later.lhe", shell.read("out.lhe").replace("version=\"1.0\"", "version=\"3.0\""));
    shell.ok(&format!("polcraft weigh {input} -o once.lhe {WEIGH} --to s=singlet; polcraft weigh once.lhe -o twice.lhe {WEIGH} --to u=U
        polcraft merge a.lhe later.lhe -o merged.lhe"));
    let expected = scales(&shell.read(input));
    for output in ["once.lhe", "twice.lhe", "merged.lhe"] {
        assert!(shell.read(output).starts_with("<LesHouchesEvents version=\"3.0\">"));
        for ([tagged, _], [_, listed]) in scales(&shell.read(output)).iter().zip(&expected) {
            assert!(tagged == listed && !listed.is_empty(), "{output}");
        }
    }
}

#[test]
fn new_lines_have_no_lifetime() {
    let shell = Shell::new();
    shell.craft("cases/lifetime.lhe.gz", DECAY);
    let text = shell.read("out.lhe");
    let lines = text
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
        .filter(|fields| fields.len() == 13);
    lines.for_each(|fields| {
        assert_eq!(
            fields[11].parse::<f64>().unwrap() > 0.0,
            fields[0].trim_start_matches('-') == "6",
            "{fields:?}"
        )
    });
}

#[test]
fn each_weight_has_a_text_of_its_own_and_each_group_a_name() {
    let shell = Shell::new();
    shell.ok(&format!(
        "polcraft weigh cases/mlm_decayed_v1.lhe.gz -o a.lhe {WEIGH} --parts helicity --part LL=L,L
        polcraft weigh a.lhe -o b.lhe {WEIGH} --to b=U
        polcraft weigh b.lhe -o c.lhe {WEIGH} --to c=U --weight-group mg_reweighting_spin
        polcraft weigh c.lhe -o d.lhe {WEIGH} --to d=U"
    ));
    let text = shell.read("d.lhe");
    let declared: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix("<weight id=\"")?.split_once("\"> "))
        .collect();
    assert!(
        declared.len() == 9
            && declared.iter().all(|(id, about)| about.split(' ').next() == Some(id))
    );
    let written =
        body(&text).lines().filter_map(|line| line.strip_prefix("<wgt id=\"")?.split('"').next());
    assert!(written.take(9).eq(declared.iter().map(|(id, _)| *id)));
    assert_eq!(
        text.lines().filter_map(|line| line.strip_prefix("<weightgroup name=")).collect::<Vec<_>>(),
        [
            "\"polcraft_polarisation\" combine=\"none\">",
            "\"mg_reweighting_spin\">",
            "\"polcraft_polarisation_2\" combine=\"none\">"
        ]
    );
    shell.fails(
        2,
        &format!("polcraft weigh a.lhe -o e.lhe {WEIGH} --to e=U --weight-group 'a\"b'"),
        &["its group"],
    );
    shell.warns(&format!("polcraft weigh cases/mlm_decayed_v1.lhe.gz -o - {WEIGH} --to e=U --weight-group spin | polcraft craft - -o e.lhe --spin t=L"), &["stale"]);
}

#[test]
fn a_new_rwgt_is_the_first_tag_of_its_event() {
    let shell = Shell::new();
    shell.craft("cases/weights_list.lhe.gz", DECAY);
    let listed = shell.read("out.lhe");
    for text in [listed.clone(), listed.replace("<weights>", "# <a remark>\n<rwgt />\n<weights>")] {
        shell.write("in.lhe", text);
        shell.ok(&format!("polcraft weigh in.lhe -o out.lhe {WEIGH} --to a=singlet"));
        let text = shell.read("out.lhe");
        let tags: Vec<_> = body(&text)
            .lines()
            .filter(|line| line.starts_with('<'))
            .map(|line| &line[..5])
            .take(7)
            .collect();
        assert_eq!(tags, ["<even", "<rwgt", "<wgt ", "</rwg", "<weig", "</wei", "</eve"]);
    }
}

#[test]
fn a_stray_sign_after_a_weight_stays() {
    let shell = Shell::new();
    let text = shell.read("cases/weight_with_stray_sign.lhe.gz");
    for stray in [" >", ">", "&gt;"] {
        shell.write("in.lhe", text.replace("9.0 >", &format!("9.0{stray}")));
        let (events, _) = shell.craft("in.lhe", "--decay top=lep --spin top=U");
        let written = shell.read("out.lhe");
        let value = written
            .split("<wgt id=\"eft\">")
            .nth(1)
            .unwrap()
            .split(&format!("{stray} </wgt>"))
            .next()
            .unwrap();
        approx::assert_relative_eq!(
            value.trim().parse::<f64>().unwrap(),
            0.9 * events[0].weight,
            max_relative = 1e-6
        );
        shell.ok("polcraft measure out.lhe --target t --weight eft");
    }
}

#[test]
fn archives_have_the_names_that_atlas_looks_for() {
    let shell = Shell::new();
    for (name, member) in [
        ("TXT.7._000003.tar.gz.1", "TXT.7._000003.events"),
        ("a.lhe.tar.gz", "a.lhe.events"),
        ("b.events.tar.xz.12", "b.events"),
        ("c.tar.1", "c.events"),
    ] {
        assert_eq!(
            shell
                .ok(&format!("polcraft merge cases/member_evts.tar.gz -o {name}; tar -tf {name}"))
                .0
                .trim(),
            member
        );
    }
    shell.ok("gzip -t TXT*; polcraft merge c.tar.1 -o d.lhe.gz.2; gzip -t < d.lhe.gz.2; polcraft merge c.tar.1 -o my.target.lhe; grep -q '^<init>' my.target.lhe");
}

#[test]
fn other_containers_are_read_or_named() {
    let shell = Shell::new();
    assert!(
        shell.json("polcraft inspect cases/packed.lhe.lzma --json")["events"].as_u64() > Some(0)
    );
    shell.fails(1, "head -c 300 cases/packed.lhe.lzma | polcraft inspect -", &["lzma stream"]);
    for call in ["merge -o out.lhe", "inspect", "split -o {}.lhe --events 5"] {
        shell.fails(
            1,
            &format!("polcraft {call} cases/event_files_index.lhe.gz"),
            &["<eventfiles>"],
        );
    }
}

#[test]
fn a_users_text_stays_text() {
    let shell = Shell::new();
    shell.ok("polcraft craft data/single_top.lhe.gz -o l.lhe --spin t=L; polcraft craft l.lhe -o r.lhe --spin t=R --seed 1
        polcraft fit data/single_top.lhe.gz --target t --bins 4 --template 'a]]><&=l.lhe' --template b=r.lhe --plot f.svg
        python3 -c 'import xml.dom.minidom as x; x.parse(\"f.svg\")'");
    let (table, _) =
        shell.ok("polcraft export cases/formula_weight_id.lhe.gz --target t --weight==1+1 -o -");
    assert!(table.lines().next().unwrap().ends_with(",'=1+1"));
    shell.ok("truncate -s 90M large.json");
    shell.fails(2, "polcraft craft l.lhe -o out.lhe --spin t=@large.json", &["limit of 64 MiB"]);
    shell.fails(2, "polcraft craft l.lhe -o out.lhe --spin t=@r.lhe", &["event file"]);
}
