//! Builds a demo ROM that plays the loop for ever, without an assembler.
//!
//! Each frame of a `Setup` becomes a list of [`Order`]s: write a register, or wait for the beam. A small player carries
//! them out, in `snes.rs` or `arm.rs`, so the ROM makes the same writes as the preview.
//!
//! If inputs drive the project, a driver (`snes_driver.rs` or `arm_driver.rs`) also runs the routines that a game would
//! get, and changes their inputs with the pad (`pad.rs`). [`is_demo`] must recognise every ROM built here, because an
//! export refuses to overwrite any other ROM.

mod arm;
mod arm_code;
mod arm_driver;
mod pad;
mod snes;
mod snes_driver;
mod snes_image;

use super::bundle::Bundle;
use super::guest::Guest;
use super::{Export, ExportError, frames_of};
use crate::compile::{Compiled, Resources};
use crate::hardware::snes::{MDMAEN, channel_register};
use crate::hardware::{Console, FrameSetup, Moment, Probe, Setup, Turn, Write};
use crate::project::settings::{ExportSettings, Format};

/// Builds a project's ROM. Every frame is precomputed, and the export's routines then override the channels that inputs
/// drive.
pub fn of_project(designed: &Compiled, frame: Option<u32>, resources: &mut Resources) -> Result<Export, ExportError> {
    let settings = ExportSettings { frame, every_frame: true, ..ExportSettings::default() };
    let (project, frames) = (&designed.project, frames_of(&designed.project, &settings));
    let mut with_pad = || -> Result<Option<Export>, ExportError> {
        let Some(guest) = Guest::for_demo(designed, resources)? else { return Ok(None) };
        let mut bundle = Bundle::new(&guest, &settings, Format::Rom)?;
        let enabled = guest.compiled.channels.iter().filter(|channel| channel.wiring.starts_enabled);
        bundle.plan.game_channels =
            enabled.fold(0, |mask, channel| mask | 1 << channel.number) & !bundle.plan.channel_mask();
        let (setup, frames) = guest.compiled.link_animation(frames.clone())?;
        let rom = bundle.plan.follows_game().then(|| build_driven(&setup, &frames, &project.title, Some(&bundle)));
        Ok(rom.transpose()?.map(|rom| Export { notes: vec![pad::describe(&bundle.plan)], ..Export::plain(rom) }))
    };
    let warnings = match with_pad() {
        Ok(Some(export)) => return Ok(export),
        Ok(None) => Vec::new(),
        Err(cause) => vec![format!("The pad will not control the inputs, which keep their design values: {cause}.")],
    };
    let (setup, frames) = designed.link_animation(frames)?;
    Ok(Export { warnings, ..Export::plain(build(&setup, &frames, &project.title)?) })
}

pub fn build(setup: &Setup, frames: &[FrameSetup], title: &str) -> Result<Vec<u8>, ExportError> {
    build_driven(setup, frames, title, None)
}

fn build_driven(
    setup: &Setup,
    frames: &[FrameSetup],
    title: &str,
    driven: Option<&Bundle<'_>>,
) -> Result<Vec<u8>, ExportError> {
    let arm_driver = || driven.map(|bundle| arm_driver::Driver::new(bundle, setup)).transpose();
    match setup.console {
        Console::Snes => snes::build(setup, frames, title, driven),
        Console::Gba => arm::build_gba(setup, frames, title, arm_driver()?),
        Console::Nds => arm::build_nds(setup, frames, title, arm_driver()?),
    }
}

/// Whether `start`, the first bytes of a ROM, comes from a ROM that [`build`] made.
pub fn is_demo(start: &[u8]) -> bool {
    snes_image::is_demo(start) || arm::is_demo(start)
}

/// The title for a ROM header: capitals, digits and spaces, padded with `fill`.
fn header_title<const LENGTH: usize>(title: &str, fill: u8) -> [u8; LENGTH] {
    let plain = title
        .bytes()
        .filter(|letter| letter.is_ascii_alphanumeric() || *letter == b' ')
        .map(|letter| letter.to_ascii_uppercase());
    let letters =
        Some(plain.collect::<Vec<u8>>()).filter(|letters| !letters.is_empty()).unwrap_or_else(|| b"HDMA LAB".into());
    std::array::from_fn(|index| letters.get(index).copied().unwrap_or(fill))
}

/// One thing that the player does.
enum Order {
    Store(Write),
    AwaitLine(u16),
    AwaitHblank,
    AwaitPicture,
    AwaitVblank,
    Call(u32),
    /// Only the SNES needs a stack for a call.
    SetStack(u16),
}

/// The orders for one frame, from the start of the V-blank before it to the start of the next. The routine at `driver`
/// is called after the V-blank's writes.
fn orders(console: Console, frame: &FrameSetup, vblank_start: u16, driver: Option<u32>) -> Vec<Order> {
    let mut orders: Vec<Order> =
        frame.vblank.iter().copied().map(Order::Store).chain(driver.map(Order::Call)).collect();
    for in_vblank in [true, false] {
        let lines = frame.lines.chunk_by(|first, second| first.0.line == second.0.line);
        for writes in lines.filter(|writes| (writes[0].0.line >= vblank_start) == in_vblank) {
            let (early, late) = if in_vblank {
                (writes.iter().map(|&(_, write)| write).collect(), Vec::new())
            } else {
                split_at_hblank(console, writes)
            };
            orders.push(Order::AwaitLine(writes[0].0.line));
            orders.extend(early.into_iter().map(Order::Store));
            orders.extend((!late.is_empty()).then_some(Order::AwaitHblank));
            orders.extend(late.into_iter().map(Order::Store));
        }
        orders.push(if in_vblank { Order::AwaitPicture } else { Order::AwaitVblank });
    }
    orders
}

/// Splits a line's writes into those that are made at once and those that wait for its H-blank.
fn split_at_hblank(console: Console, writes: &[(Moment, Write)]) -> (Vec<Write>, Vec<Write>) {
    let of_turn = |turn: Turn| writes.iter().filter(move |write| write.0.turn == turn).map(|write| write.1);
    // Writes to DMA must come before the line's transfers. Those to video registers must not show on the line,
    // unless they prepare for a DMA.
    let starts_dma = of_turn(Turn::Before).any(|write| write.address == MDMAEN);
    let (mut early, mut late): (Vec<Write>, Vec<Write>) =
        of_turn(Turn::Before).partition(|write| starts_dma || Probe::at(console, write.address).is_none());
    // H-blank is too short to set a channel up in.
    let mut unstarted = of_turn(Turn::After).find(|write| write.address == MDMAEN).map_or(0, |write| write.value);
    for write in of_turn(Turn::After) {
        if write.address == MDMAEN {
            unstarted = 0;
        }
        let is_set_up = channel_register(write.address).is_some_and(|(channel, _)| unstarted >> channel & 1 != 0);
        if is_set_up { early.push(write) } else { late.push(write) }
    }
    (early, late)
}
