//! One project into another. Nothing here changes what it is given.

mod fix;
mod from_setup;
mod optimise;
#[cfg(test)]
mod tests;
mod to_console;
mod to_tables;

pub use fix::fix;
pub use from_setup::from_setup;
pub use optimise::{Encoding, encodings};
pub use to_console::to_console;
pub use to_tables::effect_to_tables;
