pub mod accord;
pub mod angles;
pub mod make;
pub mod record;
pub mod shell;
pub mod spectra;
pub mod stats;
pub mod table;

pub use shell::Shell;
