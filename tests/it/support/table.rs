//! The table that `export` writes.

use std::collections::BTreeMap;

use super::Shell;

pub type Row = BTreeMap<String, String>;

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

impl Shell {
    /// The rows that `polcraft export` gives with these arguments.
    #[track_caller]
    pub fn exported(&self, arguments: &str) -> Vec<Row> {
        let csv = self.ok(&format!("polcraft export {arguments} -o -")).0;
        let mut lines = csv.lines().map(|line| line.split(',').map(str::to_owned));
        let names = lines.next().unwrap();
        lines.map(|values| names.clone().zip(values).collect()).collect()
    }
}
