//! One project into another.

mod fix;
mod from_setup;
mod new_table;
mod optimise;
mod reveal;
mod suit_game;
#[cfg(test)]
mod tests;
mod to_console;
mod to_tables;

pub use fix::fix;
pub use from_setup::from_setup;
pub use new_table::with_new_table;
pub use optimise::{Encoding, encodings};
pub use reveal::set_up_scene;
pub use suit_game::suit_game;
pub use to_console::{to_console, with_effects_of};
pub use to_tables::effect_to_tables;
