//! Where rewritten events go: to a file, or to arrays.

use crate::error::Result;
use crate::formats::Written;
use crate::io::BlockWriter;

/// Arrays by their names.
pub type Columns = Vec<(String, Vec<f64>)>;

pub enum Sink {
    File(Box<BlockWriter>),
    /// Each has `width` values for a row.
    Columns {
        columns: Columns,
        width: usize,
    },
}

impl Sink {
    pub fn columns(names: impl Iterator<Item = String>, width: usize, rows: usize) -> Self {
        Self::Columns {
            columns: names.map(|name| (name, Vec::with_capacity(width * rows))).collect(),
            width,
        }
    }

    /// Takes over sealed events, and leaves `written` empty.
    pub fn write(&mut self, written: &mut Written) -> Result<()> {
        match self {
            Self::File(writer) => writer.write(&mut written.block),
            Self::Columns { columns, width } => {
                let length = columns.len() * *width;
                for (at, (_, column)) in columns.iter_mut().enumerate() {
                    for row in written.values.chunks_exact(length) {
                        column.extend_from_slice(&row[at * *width..][..*width]);
                    }
                }
                written.values.clear();
                Ok(())
            }
        }
    }

    pub fn writer(&mut self) -> Option<&mut BlockWriter> {
        match self {
            Self::File(writer) => Some(writer),
            Self::Columns { .. } => None,
        }
    }
}
