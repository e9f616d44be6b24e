//! Top pairs as arrays, through the calls that Python makes.

use polcraft::binding::{Call, Group, Rows};
use serde_json::json;

use super::draw::Request;
use crate::support::record::Event;

/// Each event's ratio for the request's state, from `sm`.
pub fn ratios(events: &[Event], request: &Request) -> Vec<f64> {
    let roles: [(&str, &[i32]); 3] =
        [("analyser", &[-11, -13]), ("partner", &[12, 14]), ("b", &[5])];
    let of_top = |sign: i32| {
        let lines = roles.map(|(_, ids)| {
            let ids: Vec<i32> = ids.iter().map(|id| sign * id).collect();
            events
                .iter()
                .map(|event| {
                    event
                        .particles
                        .iter()
                        .find(|line| line.status == 1 && ids.contains(&line.id))
                        .unwrap()
                })
                .collect::<Vec<_>>()
        });
        let ids: Vec<i32> = lines[0].iter().map(|line| line.id).collect();
        (lines.map(|lines| lines.iter().map(|line| line.p).collect::<Vec<_>>()), ids)
    };
    let tops = [("t", of_top(1)), ("tbar", of_top(-1))];
    let partons = [0, 1].map(|side| {
        events
            .iter()
            .map(|event| (event.particles[side].p, event.particles[side].id))
            .unzip::<_, _, Vec<_>, Vec<_>>()
    });
    let decays = tops.iter().map(|(name, (momenta, ids))| Group {
        name: (*name).to_owned(),
        momenta: roles
            .iter()
            .zip(momenta)
            .map(|((role, _), momenta)| ((*role).to_owned(), &momenta[..]))
            .collect(),
        ids: Some(ids),
    });
    let incoming = partons.iter().zip(1..).map(|((momenta, ids), side)| Group {
        name: format!("parton{side}"),
        momenta: vec![("momentum".to_owned(), momenta)],
        ids: Some(ids),
    });
    let keywords = json!({
        "input": 0, "target": request.target, "source": {"text": "sm"}, "to": [["x", {"text": request.state}]],
        "frame": request.frame, "basis": request.basis, "cp_mirror": request.cp_mirror,
        "where": request.range.as_slice(), "unmatched": "keep",
    });
    let groups = decays.chain(incoming).collect();
    let rows = Rows {
        records: None,
        name: "the arrays".to_owned(),
        groups,
        weights: None,
        named_weights: Vec::new(),
        first_position: 0,
    };
    let call = Call {
        command: "weigh".to_owned(),
        keywords: keywords.to_string(),
        rows: vec![rows],
        stop: Default::default(),
    };
    call.run().unwrap_or_else(|fault| panic!("{}", fault.message)).columns.remove(0).1
}
