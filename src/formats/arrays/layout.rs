//! From named arrays to the lines of one row's record.

use std::ops::Range;

use super::plausible::check_row;
use crate::chains::{Origin, Species};
use crate::error::{Error, Result};
use crate::kinematics::FourVector;
use crate::record::{Particle, pdg};
use crate::selection::Targets;

type Momenta<'a> = &'a [[f64; 4]];

/// One decay, or one other particle.
pub struct Group<'a> {
    /// A target such as `t` or `Z.mu`; `parton1` or `parton2`; or a name that starts with `jet` or
    /// `other`.
    pub name: String,
    /// px, py, pz and E, by the particle's role.
    pub momenta: Vec<(String, Momenta<'a>)>,
    /// PDG codes: of a decay's analyser, or of the other particle.
    pub ids: Option<&'a [i32]>,
}

#[derive(Debug, thiserror::Error)]
enum LayoutError {
    #[error(
        "`{0}` is not one particle as a target names it, as in t, W- or Z.mu; nor parton1, parton2, \
         or a name that starts with jet or other"
    )]
    Name(String),
    #[error("`{0}` must have the momenta {1}, but has: {2}")]
    Roles(String, String, String),
    #[error("`{0}` has {1} rows, and the first array {2}")]
    Rows(String, usize, usize),
    #[error("`{0}` needs its `{1}`, since its name leaves the particle open")]
    NoIds(String, &'static str),
    #[error("`{0}` is a part of its top; give the top with its b, and name the W as a target")]
    PartOfTop(String),
    #[error("`{0}` has decay products of many kinds; give the events as polcraft.Records")]
    Tau(String),
    #[error("a Higgs's frame takes both of its daughters, and no more, as Z.higgs.1 and Z.higgs.2")]
    Higgs,
    #[error("give both parton1 and parton2, or neither")]
    OneParton,
    #[error("there is no decay")]
    NoDecay,
}

#[derive(Debug, thiserror::Error)]
enum RowError {
    #[error("{0} is not the PDG code of an analyser of this particle")]
    Analyser(i32),
    #[error("`{0}` is lighter than `{1}`, and ranks go by falling mass")]
    Rank(String, String),
}

struct DecayArrays<'a> {
    name: String,
    target: Targets,
    /// The analyser, its partner, and a top's b.
    momenta: Vec<Momenta<'a>>,
    ids: Option<&'a [i32]>,
    /// The analyser's, where there are no `ids`.
    usual_id: i32,
    /// The resonance, a top's W, and then those of `momenta`.
    lines: Range<usize>,
    is_from_higgs: bool,
}

struct OtherArrays<'a> {
    name: String,
    momenta: Momenta<'a>,
    /// A row with 0 lacks the particle.
    ids: &'a [i32],
    status: i32,
}

/// A record has the decays' lines first, then any Higgs, and then the other particles.
pub struct Layout<'a> {
    pub rows: usize,
    pub has_incoming: bool,
    decays: Vec<DecayArrays<'a>>,
    others: Vec<OtherArrays<'a>>,
    /// Two decays whose names say that the first is the heavier.
    ranked: Vec<[usize; 2]>,
}

const ROLES: [&str; 3] = ["analyser", "partner", "b"];

impl<'a> Group<'a> {
    fn by_role(&self, roles: &[&str], rows: usize) -> Result<Vec<Momenta<'a>>, LayoutError> {
        let lengths = self.momenta.iter().map(|(_, momenta)| momenta.len());
        if let Some(own) = lengths.chain(self.ids.map(<[i32]>::len)).find(|&own| own != rows) {
            return Err(LayoutError::Rows(self.name.clone(), own, rows));
        }
        let of_role = |role: &&str| Some(self.momenta.iter().find(|(own, _)| own == role)?.1);
        let found: Option<Vec<_>> = roles.iter().map(of_role).collect();
        found.filter(|_| self.momenta.len() == roles.len()).ok_or_else(|| {
            let given: Vec<&str> = self.momenta.iter().map(|(role, _)| role.as_str()).collect();
            LayoutError::Roles(self.name.clone(), roles.join(", "), given.join(", "))
        })
    }
}

impl<'a> DecayArrays<'a> {
    fn new(group: &Group<'a>, rows: usize, first_line: usize) -> Result<Self, LayoutError> {
        let name = || group.name.clone();
        let target = group
            .name
            .parse()
            .ok()
            .filter(|target: &Targets| target.len() == 1 && !target.is_all());
        let target = target.ok_or_else(|| LayoutError::Name(name()))?;
        if target.origin() == Some(Origin::Top) {
            return Err(LayoutError::PartOfTop(name()));
        } else if target.has_taus() {
            return Err(LayoutError::Tau(name()));
        }
        let is_top = target.has(Species::Top) || target.has(Species::Antitop);
        let usual_id = target.usual_analyser().or(group.ids.map(|_| 0));
        Ok(Self {
            name: name(),
            momenta: group.by_role(&ROLES[..if is_top { 3 } else { 2 }], rows)?,
            ids: group.ids,
            usual_id: usual_id.ok_or_else(|| LayoutError::NoIds(name(), "analyser_id"))?,
            lines: first_line..first_line + if is_top { 5 } else { 3 },
            is_from_higgs: target.origin() == Some(Origin::Higgs),
            target,
        })
    }

    /// `parent` is counted from 1.
    #[inline]
    fn push_lines(&self, row: usize, parent: usize, record: &mut Vec<Particle>) -> Result<()> {
        let (id, first) = (self.ids.map_or(self.usual_id, |ids| ids[row]), self.lines.start);
        let species = (self.target.species_with_analyser(id))
            .ok_or_else(|| Error::data(RowError::Analyser(id)).at_particle(first))?;
        let of = |role: usize| vector(self.momenta[role][row]);
        let (boson, sign) = (of(0) + of(1), species.id().signum());
        if self.momenta.len() == ROLES.len() {
            record.push(line(species.id(), 2, parent, boson + of(2)));
            record.push(line(sign * pdg::W, 2, first + 1, boson));
        } else {
            record.push(line(species.id(), 2, parent, boson));
        }
        let partner = if species == Species::Z { -id } else { -id - id.signum() };
        // Only the charge of a b's partner matters.
        let partner = if partner.abs() == pdg::TOP { 4 * partner.signum() } else { partner };
        let mother = record.len();
        record.extend([line(id, 1, mother, of(0)), line(partner, 1, mother, of(1))]);
        if self.momenta.len() == ROLES.len() {
            record.push(line(sign * pdg::BOTTOM, 1, first + 1, of(2)));
        }
        Ok(())
    }

    /// With each one's role.
    fn daughters(&self) -> impl Iterator<Item = (&'static str, usize)> {
        ROLES.into_iter().zip(self.lines.end - self.momenta.len()..self.lines.end)
    }
}

fn vector([x, y, z, e]: [f64; 4]) -> FourVector {
    FourVector::new(x, y, z, e)
}

/// A particle keeps the mass that its momentum has, and none if rounding has made that imaginary.
#[inline]
fn line(id: i32, status: i32, mother: usize, momentum: FourVector) -> Particle {
    let mass = momentum.mass_squared().max(0.0).sqrt();
    Particle { momentum, mass, spin: 9.0, id, status, mothers: [mother as i32; 2], colours: [0; 2] }
}

impl<'a> Layout<'a> {
    pub fn new(groups: &[Group<'a>]) -> Result<Self> {
        Self::checked(groups).map_err(Error::request)
    }

    fn checked(groups: &[Group<'a>]) -> Result<Self, LayoutError> {
        let rows = groups
            .iter()
            .find_map(|group| group.momenta.first())
            .map_or(0, |(_, first)| first.len());
        // The order in which they were given must not change the angles.
        let mut sorted: Vec<&Group> = groups.iter().collect();
        sorted.sort_by_key(|group| &group.name);
        let (mut decays, mut others) = (Vec::<DecayArrays>::new(), Vec::new());
        for group in sorted {
            let is_incoming = matches!(group.name.as_str(), "parton1" | "parton2");
            if is_incoming || ["jet", "other"].iter().any(|start| group.name.starts_with(start)) {
                others.push(OtherArrays {
                    name: group.name.clone(),
                    momenta: group.by_role(&["momentum"], rows)?[0],
                    ids: group.ids.ok_or_else(|| LayoutError::NoIds(group.name.clone(), "id"))?,
                    status: if is_incoming { -1 } else { 1 },
                });
            } else {
                let first_line = decays.last().map_or(0, |last| last.lines.end);
                decays.push(DecayArrays::new(group, rows, first_line)?);
            }
        }
        let incoming = others.iter().filter(|other| other.status < 0).count();
        let pairs = (0..decays.len()).flat_map(|a| (0..decays.len()).map(move |b| [a, b]));
        let ranked = pairs.filter(|&[a, b]| decays[a].target.outranks(&decays[b].target)).collect();
        match decays.iter().filter(|decay| decay.is_from_higgs).count() {
            _ if decays.is_empty() => Err(LayoutError::NoDecay),
            _ if incoming == 1 => Err(LayoutError::OneParton),
            0 | 2 => Ok(Self { rows, has_incoming: incoming == 2, decays, others, ranked }),
            _ => Err(LayoutError::Higgs),
        }
    }

    fn decay_lines(&self) -> usize {
        self.decays.last().map_or(0, |last| last.lines.end)
    }

    #[inline]
    pub(super) fn lines(&self, row: usize, record: &mut Vec<Particle>) -> Result<()> {
        record.clear();
        for decay in &self.decays {
            let parent = if decay.is_from_higgs { self.decay_lines() + 1 } else { 0 };
            decay.push_lines(row, parent, record)?;
        }
        let of_higgs = self.decays.iter().filter(|decay| decay.is_from_higgs);
        let higgs = of_higgs.map(|decay| record[decay.lines.start].momentum).reduce(|a, b| a + b);
        record.extend(higgs.map(|momentum| line(pdg::HIGGS, 2, 0, momentum)));
        let others = self.others.iter().filter(|other| other.ids[row] != 0);
        record.extend(
            others.map(|other| line(other.ids[row], other.status, 0, vector(other.momenta[row]))),
        );
        Ok(())
    }

    /// Sets `record` to one row's.
    #[inline]
    pub fn fill(&self, row: usize, record: &mut Vec<Particle>) -> Result<()> {
        self.lines(row, record)?;
        check_row(record)?;
        let mass = |decay: usize| record[self.decays[decay].lines.start].mass;
        match self.ranked.iter().find(|&&[first, later]| mass(first) < mass(later)) {
            Some(pair) => {
                let [first, later] = pair.map(|decay| self.decays[decay].name.clone());
                Err(Error::data(RowError::Rank(first, later)))
            }
            None => Ok(()),
        }
    }

    /// Each daughter that crafting can move: its decay's name, its role and its line.
    pub fn daughters(&self) -> impl Iterator<Item = (&str, &'static str, usize)> {
        (self.decays.iter()).flat_map(|decay| {
            decay.daughters().map(|(role, line)| (decay.name.as_str(), role, line))
        })
    }

    pub fn name_of(&self, row: usize, line: usize) -> Option<String> {
        if let Some((name, role, _)) = self.daughters().find(|(.., own)| *own == line) {
            return Some(format!("the {role} of `{name}`"));
        }
        let decay = self.decays.iter().find(|decay| decay.lines.contains(&line));
        let has_higgs = self.decays.iter().any(|decay| decay.is_from_higgs);
        let other = || {
            let mut others = self.others.iter().filter(|other| other.ids.get(row) != Some(&0));
            Some(&others.nth(line.checked_sub(self.decay_lines() + usize::from(has_higgs))?)?.name)
        };
        decay.map(|decay| &decay.name).or_else(other).map(|name| format!("`{name}`"))
    }

    /// Of the first rows, one whose transverse momenta show that particles are missing.
    pub fn first_unbalanced(&self) -> Option<usize> {
        /// In GeV; above what coarse truth records leave of a balance.
        const UNBALANCED: f64 = 5.0;
        let mut record = Vec::new();
        (0..self.rows.min(1000)).find(|&row| {
            let _ = self.fill(row, &mut record);
            let produced = record.iter().filter(|line| line.mothers[0] == 0 && line.status > 0);
            produced.map(|line| line.momentum).sum::<FourVector>().pt_squared().sqrt() > UNBALANCED
        })
    }
}
