//! Conversions that make one project from another, or from a register script.
//!
//! - `from_setup.rs` makes a project from a register script.
//! - `to_console.rs` moves a project to another console, and `to_tables.rs` replaces an effect with hand-made tables.
//! - `new_table.rs` adds a table, and `reveal.rs` sets the scene up so that the table is visible.
//! - `suit_game.rs` and `aim.rs` choose an effect's layer, output or window from a game's screen or a clicked pixel.
//! - `fix.rs` and `close_loop.rs` fix the problems that lints find.
//! - `cheaper/` finds changes that lower a project's cost.
//!
//! A conversion that claims to keep the picture, or to make something visible, should check by simulating the result,
//! as `from_setup` and `cheaper` do. Scene changes that are made for a new table are recorded with the table, so that
//! removing it restores the scene. Nothing here draws an interface or writes a file.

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
