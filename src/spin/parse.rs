//! The text of a fixed state, such as `L`, `0,T` or `P3:0.5`.

use super::matrix::{self, Matrix, real};
use super::state::TYPING_TOLERANCE;
use super::{SpinKind, State, StateError, parameter_names};
use crate::suggest::{did_you_mean, with_plain_minus};

/// A state that is the same in every event.
#[derive(Clone, Debug, PartialEq)]
pub struct FixedState {
    pub state: State,
    /// For each member: whether its axis is its own flight, whatever the basis.
    pub along_flight: Vec<bool>,
}

impl FixedState {
    pub fn in_basis(state: State) -> Self {
        Self { along_flight: vec![false; state.kinds().len()], state }
    }

    fn helicity(state: State) -> Self {
        Self { along_flight: vec![true], state }
    }

    pub fn uses_basis(&self) -> bool {
        self.along_flight.contains(&false)
    }
}

const FRACTIONS: [&str; 3] = ["FR", "F0", "FL"];

pub fn parse_state(text: &str, kinds: &[SpinKind]) -> Result<FixedState, StateError> {
    let text = with_plain_minus(text.trim());
    match (text.contains(':'), text.contains(',')) {
        (true, _) => from_entries(&text, kinds),
        (false, true) => from_names(&text, kinds),
        (false, false) => from_name(&text, kinds),
    }
}

/// A product of one named state for each member.
fn from_names(text: &str, kinds: &[SpinKind]) -> Result<FixedState, StateError> {
    let names: Vec<&str> = text.split(',').map(str::trim).collect();
    if names.len() != kinds.len() {
        return Err(StateError::Factors { states: names.len(), members: kinds.len() });
    }
    let factors = names.into_iter().zip(kinds).map(|(name, &kind)| from_name(name, &[kind]));
    let factors = factors.collect::<Result<Vec<_>, _>>()?;
    Ok(FixedState {
        along_flight: factors.iter().map(|factor| factor.along_flight[0]).collect(),
        state: State::product(factors.into_iter().map(|factor| factor.state)),
    })
}

fn from_name(name: &str, kinds: &[SpinKind]) -> Result<FixedState, StateError> {
    let helicity = |fractions: &[f64]| diagonal(kinds, fractions).map(FixedState::helicity);
    match (name.to_ascii_lowercase().as_str(), kinds) {
        ("u", _) => {
            let size = matrix::dimension(kinds);
            diagonal(kinds, &vec![1.0 / size as f64; size]).map(FixedState::in_basis)
        }
        ("r", [SpinKind::Half]) => helicity(&[1.0, 0.0]),
        ("l", [SpinKind::Half]) => helicity(&[0.0, 1.0]),
        ("r", [SpinKind::One]) => helicity(&[1.0, 0.0, 0.0]),
        ("0", [SpinKind::One]) => helicity(&[0.0, 1.0, 0.0]),
        ("l", [SpinKind::One]) => helicity(&[0.0, 0.0, 1.0]),
        ("t", [SpinKind::One]) => helicity(&[0.5, 0.0, 0.5]),
        ("singlet", [first, second]) if first == second => {
            singlet(*first).map(FixedState::in_basis)
        }
        ("singlet", _) => Err(StateError::NoSinglet),
        (lower, &[kind]) => match on_axis(lower, kind) {
            Some(rho) => State::from_matrix(kinds, &rho).map(FixedState::in_basis),
            None => Err(unknown(name, kinds)),
        },
        _ => Err(unknown(name, kinds)),
    }
}

fn unknown(name: &str, kinds: &[SpinKind]) -> StateError {
    let known = match kinds {
        [SpinKind::Half] => "L R U +k -k +r -r +n -n sm spinup P1:0.3,P3:-0.5 @FILE",
        [SpinKind::One] => {
            "L R 0 T U +k -k 0k +r -r 0r +n -n 0n sm spinup S3:0.2,T0:-0.4 F0:0.7,FL:0.3,FR:0 @FILE"
        }
        [SpinKind::Half, SpinKind::Half] => {
            "singlet scalar:45 sm U -k,+k D:-0.5 a.P3:0.1,C11:-0.3 lhc.Ckk:0.3 @FILE"
        }
        [SpinKind::One, SpinKind::One] => "singlet sm U 0,T a.S3:0.1,a.T0_b.T0:0.2 @FILE",
        _ => "U L,R @FILE",
    };
    let lower = name.to_ascii_lowercase();
    let short = match lower.as_str() {
        "left" => "L",
        "right" => "R",
        "long" | "longitudinal" | "o" => "0",
        "transverse" => "T",
        "unpolarised" | "unpolarized" => "U",
        _ => "",
    };
    let suggestion = if known.split(' ').any(|state| state == short) {
        format!(" Did you mean `{short}`?")
    } else if name.contains('=') && from_entries(&name.replace('=', ":"), kinds).is_ok() {
        format!(" Did you mean `{}`?", name.replace('=', ":"))
    } else if lower.ends_with(".json") {
        format!(" Did you mean `@{name}`?")
    } else if matches!(lower.as_str(), "k" | "n" | "x" | "y" | "z") && kinds.len() == 1 {
        format!(" Did you mean `+{lower}`?")
    } else {
        did_you_mean(name, known.split(' '))
    };
    StateError::Unknown { name: name.to_owned(), suggestion, known }
}

fn diagonal(kinds: &[SpinKind], populations: &[f64]) -> Result<State, StateError> {
    let size = populations.len();
    let rho = Matrix::from_fn(size, size, |i, j| real(if i == j { populations[i] } else { 0.0 }));
    State::from_matrix(kinds, &rho)
}

/// The projector on a spin along, against or zero on an axis.
fn on_axis(name: &str, kind: SpinKind) -> Option<Matrix> {
    let &[projection, axis] = name.as_bytes() else { return None };
    let axis = b"rnkxyz".iter().position(|&letter| letter == axis)? % 3;
    let spin = &kind.spin_matrices()[axis];
    let one = Matrix::identity(kind.dimension(), kind.dimension());
    match (kind, projection) {
        (SpinKind::Half, b'+') => Some(one * real(0.5) + spin),
        (SpinKind::Half, b'-') => Some(one * real(0.5) - spin),
        (SpinKind::One, b'+') => Some((spin * spin + spin) * real(0.5)),
        (SpinKind::One, b'-') => Some((spin * spin - spin) * real(0.5)),
        (SpinKind::One, b'0') => Some(one - spin * spin),
        _ => None,
    }
}

/// The sum over m of (-1)^m |m, -m>.
fn singlet(kind: SpinKind) -> Result<State, StateError> {
    let size = kind.dimension();
    let mut ket = Matrix::zeros(size * size, 1);
    for first in 0..size {
        ket[first * size + (size - 1 - first)] = real(if first % 2 == 0 { 1.0 } else { -1.0 });
    }
    State::from_matrix(&[kind; 2], &(&ket * ket.adjoint() / real(size as f64)))
}

fn from_entries(text: &str, kinds: &[SpinKind]) -> Result<FixedState, StateError> {
    let mut names = parameter_names(kinds);
    let parameter_count = names.len();
    if kinds == [SpinKind::One] {
        names.extend(FRACTIONS.map(str::to_owned));
    } else if kinds == [SpinKind::Half; 2] {
        names.push("D".to_owned());
    }
    let mut given: Vec<Option<f64>> = vec![None; names.len()];
    let mut rounding = 0.0;
    for entry in text.split(',') {
        let (name, value) = named_number(entry)?;
        let spelt = usual_spelling(name);
        let index = names
            .iter()
            .position(|known| known.eq_ignore_ascii_case(&spelt))
            .ok_or_else(|| unknown_parameter(name, &names[1..]))?;
        if given[index].replace(value).is_some() {
            return Err(StateError::Repeated(names[index].clone()));
        }
        rounding += half_of_last_digit(entry);
    }
    let (parameters, fractions) = given.split_at(parameter_count);
    let values = |given: &[Option<f64>]| given.iter().map(|v| v.unwrap_or(0.0)).collect::<Vec<_>>();
    if let [Some(d)] = fractions {
        if [5, 10, 15].iter().any(|&diagonal| parameters[diagonal].is_some()) {
            return Err(StateError::DiagonalTwice);
        }
        let mut parameters = values(parameters);
        parameters.iter_mut().step_by(5).for_each(|diagonal| *diagonal = *d);
        parameters[0] = 1.0;
        return State::from_parameters(kinds, parameters).map(FixedState::in_basis);
    }
    if fractions.iter().all(Option::is_none) {
        let mut parameters = values(parameters);
        parameters[0] = 1.0;
        return State::from_parameters(kinds, parameters).map(FixedState::in_basis);
    }
    if parameters.iter().any(Option::is_some) {
        return Err(StateError::MixedForms);
    }
    let fractions = values(fractions);
    let sum: f64 = fractions.iter().sum();
    // Beyond two percent it is more likely that a fraction was forgotten.
    if (sum - 1.0).abs() > rounding.min(0.02) + TYPING_TOLERANCE {
        return Err(StateError::FractionSum(sum));
    }
    let divisor = if (sum - 1.0).abs() > TYPING_TOLERANCE { sum } else { 1.0 };
    let fractions: Vec<f64> = fractions.iter().map(|fraction| fraction / divisor).collect();
    diagonal(kinds, &fractions).map(FixedState::helicity)
}

/// What a list of NAME:NUMBER gives each of `names`; what is left out is 0.
pub fn values_of<const N: usize>(names: [&str; N], text: &str) -> Result<[f64; N], StateError> {
    let mut given = [None; N];
    for entry in with_plain_minus(text).split(',') {
        let (name, value) = named_number(entry)?;
        let Some(at) = names.iter().position(|known| known.eq_ignore_ascii_case(name)) else {
            let (name, known) = (name.to_owned(), names.join(" "));
            return Err(StateError::UnknownParameter { name, suggestion: String::new(), known });
        };
        if given[at].replace(value).is_some() {
            return Err(StateError::Repeated(name.to_owned()));
        }
    }
    Ok(given.map(|value| value.unwrap_or(0.0)))
}

fn named_number(entry: &str) -> Result<(&str, f64), StateError> {
    entry
        .split_once(':')
        .and_then(|(name, value)| Some((name.trim(), value.trim().parse::<f64>().ok()?)))
        .filter(|(name, value)| !name.is_empty() && value.is_finite())
        .ok_or_else(|| StateError::Entry(entry.to_owned()))
}

/// How far rounding may have moved the number that ends `entry`; a whole number is exact.
fn half_of_last_digit(entry: &str) -> f64 {
    let number = entry.rsplit(':').next().unwrap_or_default().trim();
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let place = exponent.parse().unwrap_or(0.0) - decimals as f64;
    if place < 0.0 { 0.5 * 10f64.powf(place) } else { 0.0 }
}

/// `Pz` is `P3`, `Cxy` is `C12`, and `F-` and `F+` are `FL` and `FR`.
fn usual_spelling(name: &str) -> String {
    let factor = |factor: &str| {
        let (member, operator) = factor.split_at(factor.find('.').map_or(0, |dot| dot + 1));
        let operator = match operator.as_bytes() {
            b"f-" => "fl".to_owned(),
            b"f+" => "fr".to_owned(),
            [b'p' | b's', _] | [b'c', _, _] => {
                operator.replace('x', "1").replace('y', "2").replace('z', "3")
            }
            _ => operator.to_owned(),
        };
        format!("{member}{operator}")
    };
    name.to_ascii_lowercase().split('_').map(factor).collect::<Vec<_>>().join("_")
}

fn unknown_parameter(name: &str, names: &[String]) -> StateError {
    const MOST_LISTED: usize = 15;
    let mut known = names[..names.len().min(MOST_LISTED)].join(" ");
    if names.len() > MOST_LISTED {
        known.push_str(" ...");
    } else if names.iter().any(|name| name == "S1") {
        known.push_str(", or Drell-Yan's cs.A0 to cs.A7");
    }
    if names.iter().any(|name| name == "C11") {
        known.push_str(", or those of ATLAS and CMS, as in lhc.B1k and lhc.Crn");
    }
    // A top's polarisation and a boson's spin vector are the same physics under two letters.
    let lower = usual_spelling(name);
    let counterpart = [lower.replace('s', "p"), lower.replace('p', "s")];
    let suggestion = names
        .iter()
        .find(|known| counterpart.iter().any(|other| known.eq_ignore_ascii_case(other)))
        .map_or_else(|| did_you_mean(name, names), |known| format!(" Did you mean `{known}`?"));
    StateError::UnknownParameter { name: name.to_owned(), suggestion, known }
}

#[cfg(test)]
mod tests {
    use super::*;
    use SpinKind::{Half as Top, One as Boson};
    use approx::assert_abs_diff_eq;

    fn assert_parameters(text: &str, kinds: &[SpinKind], expected: &[(&str, f64)]) {
        let fixed = parse_state(text, kinds).unwrap();
        let found: Vec<_> = fixed.state.named_parameters().collect();
        assert_eq!(found.len(), expected.len(), "{text}: {found:?}");
        for ((name, value), (expected_name, expected_value)) in found.iter().zip(expected) {
            assert_eq!(name, expected_name, "{text}");
            assert_abs_diff_eq!(value, expected_value, epsilon = 1e-12);
        }
    }

    #[test]
    fn named_states_have_their_textbook_parameters() {
        let t0 = 6f64.sqrt().recip();
        assert_parameters("L", &[Top], &[("P3", -1.0)]);
        assert_parameters("+N", &[Top], &[("P2", 1.0)]);
        assert_parameters("-x", &[Top], &[("P1", -1.0)]);
        assert_parameters("u", &[Top, Boson], &[]);
        assert_parameters("r", &[Boson], &[("S3", 1.0), ("T0", t0)]);
        assert_parameters("T", &[Boson], &[("T0", t0)]);
        assert_parameters("0k", &[Boson], &[("T0", -2.0 * t0)]);
        assert_parameters("0r", &[Boson], &[("T0", t0), ("B1", -0.5)]);
        assert_parameters("-n", &[Boson], &[("S2", -1.0), ("T0", -t0 / 2.0), ("B1", -0.25)]);
        assert_parameters("f0:0.7,FL:0.3", &[Boson], &[("S3", -0.3), ("T0", -1.1 * t0)]);
        assert_parameters("singlet", &[Top, Top], &[("C11", -1.0), ("C22", -1.0), ("C33", -1.0)]);
        assert_parameters("D:-0.5", &[Top, Top], &[("C11", -0.5), ("C22", -0.5), ("C33", -0.5)]);
        assert_parameters("-k,+r", &[Top, Top], &[("b.P1", 1.0), ("a.P3", -1.0), ("C31", -1.0)]);
        assert_parameters("U, T", &[Top, Boson], &[("b.T0", t0)]);
        assert_parameters("a.p3:0.1,c13:0.2", &[Top, Top], &[("C13", 0.2), ("a.P3", 0.1)]);
    }

    #[test]
    fn other_spellings_mean_the_same() {
        for (typed, usual, kinds) in [
            ("Px:0.1,pY:0.2,Pz:\u{2212}0.3", "P1:0.1,P2:0.2,P3:-0.3", &[Top][..]),
            ("\u{2013}k", "-k", &[Top]),
            ("F\u{2212}:0.25,F+:0.75", "FL:0.25,FR:0.75", &[Boson]),
            ("a.Pz:0.1,Cxz:0.2", "a.P3:0.1,C13:0.2", &[Top, Top]),
            ("a.Sz_b.Sx:0.1", "a.S3_b.S1:0.1", &[Boson, Boson]),
        ] {
            assert_eq!(parse_state(typed, kinds).unwrap(), parse_state(usual, kinds).unwrap());
        }
    }

    #[test]
    fn fractions_are_normalised_within_the_rounding_of_their_digits() {
        let s3 = (0.0017 - 0.311) / 0.9997;
        let t0 = (1.0 - 3.0 * 0.687 / 0.9997) / 6f64.sqrt();
        assert_parameters("F0:0.687,FL:0.311,FR:0.0017", &[Boson], &[("S3", s3), ("T0", t0)]);
        assert_parameters("F0:0.33,FL:0.33,FR:3.3e-1", &[Boson], &[]);
        for text in ["F0:0.6870,FL:0.3110,FR:0.0017", "F0:0.6,FL:0.3,FR:0.0"] {
            assert!(matches!(parse_state(text, &[Boson]), Err(StateError::FractionSum(_))));
        }
    }

    #[test]
    fn no_suggestion_is_other_physics() {
        for (text, kinds) in [
            ("up", &[Top][..]),
            ("+q", &[Top]),
            ("LL", &[Top]),
            ("P4:1", &[Top]),
            ("A3:0.1", &[Boson]),
            ("FT:1", &[Boson]),
            ("triplet", &[Top, Top]),
            ("Ckk:0.1", &[Top, Top]),
        ] {
            let message = parse_state(text, kinds).unwrap_err().to_string();
            assert!(!message.contains("Did you mean"), "{text}: {message}");
        }
    }

    #[test]
    fn two_bosons_in_a_singlet_have_total_spin_zero() {
        let rho = singlet(Boson).unwrap().matrix();
        let one = Matrix::identity(3, 3);
        for spin in Boson.spin_matrices() {
            let total = spin.kronecker(&one) + one.kronecker(&spin);
            assert_abs_diff_eq!((total * &rho).norm(), 0.0, epsilon = 1e-12);
        }
    }

    #[test]
    fn wrong_states_are_refused_with_the_reason() {
        for (text, kinds, reason) in [
            ("P1:0.9,P3:1.2", &[Top][..], "eigenvalue -0.250000"),
            ("P3:1.2", &[Top], "vector has the length 1.2, and cannot be longer than 1"),
            ("S3:1", &[Boson], "eigenvalue -0.166667"),
            ("C11:1,C22:1,C33:1", &[Top, Top], "eigenvalue -0.500000"),
            ("F0:1.2,FL:-0.2", &[Boson], "eigenvalue -0.200000"),
            ("P3:1e300", &[Top], "negative eigenvalue"),
            ("F0:0.5,FL:0.3", &[Boson], "sum to 0.8"),
            ("F0:1,S3:0", &[Boson], "cannot be mixed"),
            ("P3:nan", &[Top], "NAME:NUMBER"),
            ("P3:0.1,p3:0.2", &[Top], "twice"),
            ("S3:0.1", &[Top], "Did you mean `P3`?"),
            ("0", &[Top], "unknown state"),
            ("D:0.4", &[Top, Top], "eigenvalue -0.05"),
            ("D:-0.4,C11:0", &[Top, Top], "D sets"),
            ("L,R,L", &[Top, Top], "3 states for 2"),
            ("k-", &[Top], "Did you mean `-k`?"),
            ("singlte", &[Top, Top], "Did you mean `singlet`?"),
            ("singlet", &[Top, Boson], "two tops or two bosons"),
        ] {
            let message = parse_state(text, kinds).unwrap_err().to_string();
            assert!(message.contains(reason), "{text}: {message}");
        }
    }

    #[test]
    fn a_pure_state_rounded_to_six_decimals_is_accepted() {
        let fixed = parse_state("T0:-0.816497", &[Boson]).unwrap();
        assert_abs_diff_eq!(fixed.state.purity(), 1.0, epsilon = 1e-12);
    }
}
