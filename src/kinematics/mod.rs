//! Vectors, axes, and rest frames reached by pure boosts.

mod axes;
mod digest;
mod four_vector;
mod rest_frame;
mod two_body;
mod vector;

pub use axes::{Axes, sign};
pub use digest::{absorb, digest, scramble};
pub use four_vector::FourVector;
pub use rest_frame::RestFrame;
pub use two_body::TwoBody;
pub use vector::Vec3;
