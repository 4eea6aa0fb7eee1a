//! One project into another.

mod aim;
mod cheaper;
mod close_loop;
mod fix;
mod from_setup;
mod new_table;
mod reveal;
mod suit_game;
#[cfg(test)]
mod tests;
mod to_console;
mod to_tables;

pub use aim::aim;
pub use cheaper::{Costs, Suggestion, Suggestions, suggestions};
pub use fix::fix;
pub use from_setup::from_setup;
pub use new_table::{add_shown_table, with_new_table};
pub use reveal::set_up_scene;
pub use suit_game::suit_game;
pub use to_console::{to_console, with_effects_of};
pub use to_tables::effect_to_tables;
