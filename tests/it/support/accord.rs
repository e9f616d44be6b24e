//! A file's cross section, as a reader gets it that knows the Les Houches accord and nothing of us.

use super::record;

pub struct Reading {
    pub idwtup: i32,
    pub xsecup: f64,
    pub weights: Vec<f64>,
    /// Of all events, where they count theirs.
    pub trials: Option<f64>,
}

impl Reading {
    pub fn of(text: &str) -> Self {
        let mut lines = text.split("<init>").nth(1).unwrap().trim_start().lines();
        let field = |line: &str, at: usize| line.split_whitespace().nth(at)?.parse::<f64>().ok();
        let idwtup = field(lines.next().unwrap(), 8).unwrap() as i32;
        let trials = text.split("<event trials=\"").skip(1);
        Self {
            idwtup,
            xsecup: lines.map_while(|line| field(line, 0)).sum(),
            weights: record::parse(text).iter().map(|event| event.weight).collect(),
            trials: trials
                .map(|rest| rest.split('"').next().unwrap().parse().unwrap())
                .reduce(|a: f64, b| a + b),
        }
    }

    pub fn sum(&self) -> f64 {
        self.weights.iter().sum()
    }

    pub fn by_the_accord(&self) -> f64 {
        match self.idwtup.abs() {
            2 | 3 => self.xsecup,
            _ => self.sum() / self.weights.len() as f64,
        }
    }

    /// Sherpa's rule where the events count their trials, and else the accord's.
    pub fn cross_section(&self) -> f64 {
        self.trials.map_or(self.by_the_accord(), |trials| self.sum() / trials)
    }
}
