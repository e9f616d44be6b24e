//! Rows as a Parquet file. It is not compressed, since angles are random to their last digit.

use std::fs::File;
use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::columns::{Column, Content};

/// Of one row group, which is held in memory: 16 MiB.
const MOST_VALUES: usize = 2 << 20;

pub struct ParquetWriter<'a> {
    file: SerializedFileWriter<&'a File>,
    columns: &'a [Column],
    /// Row by row.
    waiting: Vec<f64>,
}

impl<'a> ParquetWriter<'a> {
    pub fn new(file: &'a File, columns: &'a [Column]) -> Result<Self> {
        let field = |Column { name, content }: &Column| {
            let (physical, logical) = match content {
                Content::Integer => (Physical::INT64, None),
                Content::Real => (Physical::DOUBLE, None),
                Content::Label(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            };
            let builder = Type::primitive_type_builder(name, physical).with_logical_type(logical);
            builder.with_repetition(Repetition::REQUIRED).build().map(Arc::new)
        };
        let fields = columns.iter().map(field).collect::<Result<_>>()?;
        let schema = Type::group_type_builder("decays").with_fields(fields).build()?;
        let properties = WriterProperties::builder()
            .set_dictionary_enabled(false)
            .set_column_dictionary_enabled("channel".into(), true)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true);
        let file = SerializedFileWriter::new(file, schema.into(), properties.build().into())?;
        Ok(Self { file, columns, waiting: Vec::with_capacity(MOST_VALUES) })
    }

    pub fn push_rows(&mut self, values: &[f64]) -> Result<()> {
        for row in values.chunks_exact(self.columns.len()) {
            if self.waiting.len() + row.len() > MOST_VALUES {
                self.write_group()?;
            }
            self.waiting.extend_from_slice(row);
        }
        Ok(())
    }

    fn write_group(&mut self) -> Result<()> {
        let mut group = self.file.next_row_group()?;
        for (at, Column { content, .. }) in self.columns.iter().enumerate() {
            let Some(mut column) = group.next_column()? else { break };
            let values = self.waiting.chunks_exact(self.columns.len()).map(|row| row[at]);
            match content {
                Content::Integer => {
                    let values: Vec<_> = values.map(|value| value as i64).collect();
                    column.typed::<Int64Type>().write_batch(&values, None, None)
                }
                Content::Real => column.typed::<DoubleType>().write_batch(
                    &values.collect::<Vec<_>>(),
                    None,
                    None,
                ),
                Content::Label(labels) => {
                    let labels: Vec<ByteArray> = labels.iter().map(|&label| label.into()).collect();
                    let names: Vec<_> = values.map(|at| labels[at as usize].clone()).collect();
                    column.typed::<ByteArrayType>().write_batch(&names, None, None)
                }
            }?;
            column.close()?;
        }
        self.waiting.clear();
        group.close().map(drop)
    }

    /// `about` goes into the file's metadata, under the key `polcraft`.
    pub fn finish(mut self, about: String) -> Result<()> {
        self.write_group()?;
        self.file.append_key_value_metadata(KeyValue::new("polcraft".to_owned(), about));
        self.file.close().map(drop)
    }
}
