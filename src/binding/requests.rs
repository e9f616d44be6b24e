//! Each command's request, from its keyword arguments.

use std::path::Path;

use super::keywords::{GivenEvents, GivenState, Keywords, choose, parse, wrong};
use crate::analysis::{Axis, Cut};
use crate::chains::Pairing;
use crate::craft::Branching;
use crate::error::Result;
use crate::formats::text::Reading;
use crate::io::DEFAULT_LEVEL;
use crate::record::WeightMeaning;
use crate::requests::{
    Analysis, AskedProduction, AskedWeight, CraftRequest, Destination, Events, ExportRequest,
    FitRequest, InspectRequest, LearnRequest, MeasureRequest, MergeRequest, NamedEvents, PartSize,
    SplitRequest, WeighRequest,
};
use crate::selection::{Basis, Conventions, Grid, Unmatched};
use crate::states::{AskedState, Production};

impl Keywords {
    pub fn craft(&self) -> Result<CraftRequest> {
        self.requires("branching", "decay")?;
        self.requires("line_shape", "decay")?;
        let production = match self.get::<String>("production")? {
            Some(text) if text.starts_with('@') => AskedProduction::File(text[1..].into()),
            Some(text) => AskedProduction::Method(choose("production", &text, &Production::NAMED)?),
            None => AskedProduction::Method(Production::Keep),
        };
        Ok(CraftRequest {
            input: self.needed("input", Self::events)?,
            output: self.destination()?,
            spins: self
                .or_default::<Vec<GivenState>>("spin")?
                .into_iter()
                .map(AskedState::from)
                .collect(),
            decays: self.or_default("decay")?,
            branching: self
                .choice("branching", &Branching::ALL.map(|one| (one, one.name())))?
                .unwrap_or_default(),
            line_shape: self.or_default("line_shape")?,
            vertex: self.parsed("wtb")?,
            production,
            stated: self.conventions()?,
            beam_polarisations: self.parsed("beam_pol")?,
            unmatched: self.unmatched()?.unwrap_or_default(),
            pairing: self.pairing()?,
            ranges: self.list("where")?,
            seed: self.whole("seed", 0..=u64::MAX)?.unwrap_or(0),
            copies: self.whole("copies", 1..=CraftRequest::MOST_COPIES)?.unwrap_or(1),
            reading: self.reading()?,
            normalisation: self.normalisation()?,
            report: self.path("report")?,
        })
    }

    pub fn weigh(&self) -> Result<WeighRequest> {
        let states = |keyword| self.or_default::<Vec<(String, GivenState)>>(keyword);
        let axes: Vec<_> = WeighRequest::AXES
            .into_iter()
            .flat_map(|(name, other)| [(name, name), (name, other)])
            .collect();
        let mut weights = Vec::new();
        weights.extend(
            states("to")?
                .into_iter()
                .map(|(id, state)| AskedWeight::State { id, state: state.into() }),
        );
        weights.extend(
            states("part")?
                .into_iter()
                .map(|(id, state)| AskedWeight::Part { id, state: state.into() }),
        );
        weights.extend(self.choices("parts", &axes)?.into_iter().map(AskedWeight::Parts));
        for (id, couplings) in self.or_default::<Vec<(String, String)>>("wtb")? {
            weights.push(AskedWeight::Vertex { id, vertex: parse("wtb", &couplings)? });
        }
        if weights.is_empty() {
            return Err(wrong(
                "to",
                "a weight is needed, from it or from `part`, `parts` or `wtb`",
            ));
        }
        Ok(WeighRequest {
            input: self.needed("input", Self::events)?,
            output: self.destination()?,
            analysis: Analysis {
                unmatched: self.unmatched()?.unwrap_or(Unmatched::Error),
                ..self.analysis()?
            },
            from: self.get::<GivenState>("source")?.map(AskedState::from),
            tests_source: self.get("check")?.unwrap_or(true),
            weights,
            group: self.get("weight_group")?,
            normalisation: self.normalisation()?,
            report: self.path("report")?,
        })
    }

    pub fn measure(&self) -> Result<MeasureRequest> {
        Ok(MeasureRequest {
            input: self.needed("input", Self::events)?,
            analysis: Analysis {
                weight: self.get("weight")?,
                grid: Grid(self.list("by")?),
                ..self.analysis()?
            },
            plot: self.path("plot")?,
            state_out: self.path("state_out")?,
            shown: self.or_default("show")?,
            of: self.get::<GivenState>("of")?.map(AskedState::from),
        })
    }

    pub fn learn(&self) -> Result<LearnRequest> {
        Ok(LearnRequest {
            inputs: self.inputs()?,
            output: self.needed("output", Self::path)?,
            analysis: Analysis { weight: self.get("weight")?, ..self.analysis()? },
            seed: self.whole("seed", 0..=u64::MAX)?.unwrap_or(0),
            allows_cuts: self.or_default("allow_cuts")?,
            plot: self.path("plot")?,
        })
    }

    pub fn export(&self) -> Result<ExportRequest> {
        Ok(ExportRequest {
            input: self.needed("input", Self::events)?,
            output: self.path("output")?,
            analysis: self.analysis()?,
            weights: self.or_default("weight")?,
        })
    }

    pub fn fit(&self) -> Result<FitRequest> {
        for (keyword, other) in
            [("templates", "weight"), ("weight", "templates"), ("sm_template", "sm")]
        {
            self.requires(keyword, other)?;
        }
        let named = |keyword| -> Result<Vec<NamedEvents>> {
            let given = self.or_default::<Vec<(String, GivenEvents)>>(keyword)?.into_iter();
            Ok(given.map(|(name, events)| NamedEvents { name, events: events.into() }).collect())
        };
        let size = |keyword| {
            self.real(keyword, "a number, 0 or more", |value| value.is_finite() && value >= 0.0)
        };
        let cut = Cut { min_pt: size("min_pt")?.unwrap_or(0.0), max_eta: size("max_eta")? };
        let axes = self.choices(
            "axis",
            &Axis::NAMED.map(|(axis, other)| [(axis, axis.name()), (axis, other)]).concat(),
        )?;
        let weights = self.or_default("weight")?;
        Ok(FitRequest {
            data: self.needed("input", Self::events)?,
            analysis: Analysis { cut, ..self.analysis()? },
            axes: if axes.is_empty() { vec![Axis::K] } else { axes },
            bins: self.whole("bins", 0..=u32::MAX.into())?.map(|bins| bins as usize),
            templates: named("template")?,
            weighed: self.events("templates")?.map(|events| (events, weights)),
            sm: self.events("sm")?,
            sm_templates: named("sm_template")?,
            plot: self.path("plot")?,
        })
    }

    pub fn inspect(&self) -> Result<InspectRequest> {
        Ok(InspectRequest {
            input: self.needed("events", Self::path)?,
            reading: self.reading()?,
            pairing: self.pairing()?,
            normalisation: self.normalisation()?,
        })
    }

    pub fn split(&self) -> Result<SplitRequest> {
        let size = match (self.whole("events", 1..=u64::MAX)?, self.whole("parts", 1..=u64::MAX)?) {
            (Some(events), None) => PartSize::Events(events),
            (None, Some(parts)) => PartSize::OneIn(parts),
            _ => return Err(wrong("events", "give either it or `parts`")),
        };
        Ok(SplitRequest {
            input: self.needed("file", Self::path)?,
            output: self.needed("output", |given, _| given.destination())?,
            size,
            reading: self.reading()?,
            normalisation: self.normalisation()?,
            report: self.path("report")?,
        })
    }

    pub fn merge(&self) -> Result<MergeRequest> {
        Ok(MergeRequest {
            inputs: self.inputs()?.iter().filter_map(Events::path).map(Path::to_owned).collect(),
            output: self.needed("output", |given, _| given.destination())?,
            reading: self.reading()?,
            normalisation: self.normalisation()?,
        })
    }

    fn inputs(&self) -> Result<Vec<Events>> {
        let given: Vec<GivenEvents> = self.or_default("inputs")?;
        if given.is_empty() {
            Err(wrong("events", "there are none"))
        } else {
            Ok(given.into_iter().map(Events::from).collect())
        }
    }

    fn analysis(&self) -> Result<Analysis> {
        Ok(Analysis {
            stated: self.conventions()?,
            beam_polarisations: self.parsed("beam_pol")?,
            unmatched: self.unmatched()?.unwrap_or(Unmatched::Keep),
            pairing: self.pairing()?,
            ranges: self.list("where")?,
            reading: self.reading()?,
            ..Analysis::of(self.needed("target", Self::parsed)?)
        })
    }

    fn conventions(&self) -> Result<Conventions> {
        Ok(Conventions {
            frame: self.parsed("frame")?,
            basis: self.choice("basis", &Basis::ALL.map(|basis| (basis, basis.name())))?,
            sin2w: self
                .real("sin2w", "a number between 0 and 1", |value| value > 0.0 && value < 1.0)?,
            cp_mirror: self.get("cp_mirror")?,
        })
    }

    fn unmatched(&self) -> Result<Option<Unmatched>> {
        self.choice(
            "unmatched",
            &[Unmatched::Error, Unmatched::Keep, Unmatched::Drop].map(|one| (one, one.name())),
        )
    }

    fn pairing(&self) -> Result<Pairing> {
        Ok(if self.or_default("pair_by_mass")? { Pairing::ByMass } else { Pairing::Unique })
    }

    pub fn reading(&self) -> Result<Reading> {
        Ok(Reading {
            skip: self.whole("skip", 0..=u64::MAX)?.unwrap_or(0),
            take: self.whole("take", 1..=u64::MAX)?,
            salvage: self.or_default("salvage")?,
            ..Reading::default()
        })
    }

    fn normalisation(&self) -> Result<Option<WeightMeaning>> {
        self.choice("normalisation", &WeightMeaning::ALL.map(|meaning| (meaning, meaning.name())))
    }

    fn destination(&self) -> Result<Option<Destination>> {
        let level = self.whole("level", 0..=9)?.map_or(DEFAULT_LEVEL, |level| level as u32);
        Ok(self.path("output")?.map(|path| Destination { path, level }))
    }
}
