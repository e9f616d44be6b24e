//! `polcraft._native`: borrows numpy's arrays, releases the GIL, and runs a command.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use polcraft::ErrorKind;
use polcraft::binding::{self, Answer, Call, Group, Records, Rows, Shower};
use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;

pyo3::create_exception!(_native, Fault, PyException, "Whose fault, the message, the row, errno.");

#[derive(FromPyObject)]
struct GroupArrays<'py> {
    name: String,
    momenta: Vec<(String, PyReadonlyArray2<'py, f64>)>,
    ids: Option<PyReadonlyArray1<'py, i32>>,
}

#[derive(FromPyObject)]
struct ShowerColumns<'py> {
    offsets: PyReadonlyArray1<'py, u64>,
    ids: PyReadonlyArray1<'py, i32>,
    statuses: PyReadonlyArray1<'py, i32>,
    momenta: PyReadonlyArray2<'py, f64>,
    starts: PyReadonlyArray1<'py, i32>,
    ends: Option<PyReadonlyArray1<'py, i32>>,
}

impl ShowerColumns<'_> {
    fn borrowed(&self) -> PyResult<Records<'_>> {
        let particles = Shower {
            ids: self.ids.as_slice()?,
            statuses: self.statuses.as_slice()?,
            momenta: self.momenta.as_slice()?.as_chunks().0,
            starts: self.starts.as_slice()?,
            ends: self.ends.as_ref().map(|ends| ends.as_slice()).transpose()?,
        };
        Ok(Records { offsets: self.offsets.as_slice()?, particles })
    }
}

#[derive(FromPyObject)]
struct RowArrays<'py> {
    name: String,
    groups: Vec<GroupArrays<'py>>,
    records: Option<ShowerColumns<'py>>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    first_row: u64,
    named_weights: Vec<(String, PyReadonlyArray1<'py, f64>)>,
}

impl GroupArrays<'_> {
    fn borrowed(&self) -> PyResult<Group<'_>> {
        let momenta = self.momenta.iter();
        Ok(Group {
            name: self.name.clone(),
            momenta: momenta
                .map(|(role, array)| Ok((role.clone(), array.as_slice()?.as_chunks().0)))
                .collect::<PyResult<_>>()?,
            ids: self.ids.as_ref().map(|ids| ids.as_slice()).transpose()?,
        })
    }
}

impl RowArrays<'_> {
    fn borrowed(&self) -> PyResult<Rows<'_>> {
        Ok(Rows {
            records: self.records.as_ref().map(ShowerColumns::borrowed).transpose()?,
            groups: self.groups.iter().map(GroupArrays::borrowed).collect::<PyResult<_>>()?,
            weights: self.weights.as_ref().map(|weights| weights.as_slice()).transpose()?,
            name: self.name.clone(),
            named_weights: self
                .named_weights
                .iter()
                .map(|(id, values)| Ok((id.clone(), values.as_slice()?)))
                .collect::<PyResult<_>>()?,
            first_position: self.first_row,
        })
    }
}

/// The call runs on a thread of its own, since only this one can hear of a Ctrl-C.
fn run_interruptibly(call: Call) -> PyResult<Answer> {
    let (stop, (sender, receiver)) = (call.stop.clone(), channel());
    let result = std::thread::scope(|scope| {
        std::thread::Builder::new().spawn_scoped(scope, move || sender.send(call.run()).ok())?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(100)) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| stop.store(true, Ordering::Relaxed))?,
                Err(lost) => return Err(PyRuntimeError::new_err(lost.to_string())),
            }
        }
    })?;
    result.map_err(|binding::Fault { kind, message, row, errno }| {
        let whose = match kind {
            ErrorKind::Request => "request",
            ErrorKind::Io => "io",
            _ => "data",
        };
        Fault::new_err((whose, message, row, errno))
    })
}

type Columns<'py> = Vec<(String, Bound<'py, PyArray1<f64>>)>;

/// Runs a command, and returns its JSON, its columns and its warnings.
#[pyfunction]
fn call<'py>(
    py: Python<'py>,
    command: String,
    keywords: String,
    rows: Vec<RowArrays<'py>>,
) -> PyResult<(String, Columns<'py>, Vec<String>)> {
    let rows = rows.iter().map(RowArrays::borrowed).collect::<PyResult<_>>()?;
    let call = Call { command, keywords, rows, stop: Arc::new(AtomicBool::new(false)) };
    let Answer { json, columns, warnings } = py.detach(|| run_interruptibly(call))?;
    let columns = columns.into_iter().map(|(name, values)| (name, values.into_pyarray(py)));
    Ok((json, columns.collect(), warnings))
}

/// Runs the program, and returns its exit status.
#[pyfunction]
fn run_program(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| binding::run_program(words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("CHANNELS", binding::CHANNELS.to_vec())?;
    module.add("TAU_MODES", binding::TAU_MODES.to_vec())?;
    module.add("Fault", module.py().get_type::<Fault>())?;
    module.add_function(wrap_pyfunction!(call, module)?)?;
    module.add_function(wrap_pyfunction!(run_program, module)?)
}
