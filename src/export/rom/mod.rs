//! A ROM that plays a loop for ever, made without an assembler.

mod arm;
mod snes;
mod snes_image;

use super::ExportError;
use crate::hardware::snes::{MDMAEN, channel_register};
use crate::hardware::{Console, FrameSetup, Moment, Probe, Setup, Turn, Write};

pub fn build(setup: &Setup, frames: &[FrameSetup], title: &str) -> Result<Vec<u8>, ExportError> {
    match setup.console {
        Console::Snes => snes::build(setup, frames, title),
        Console::Gba => arm::build_gba(setup, frames, title),
        Console::Nds => arm::build_nds(setup, frames, title),
    }
}

/// Whether a ROM, of which this is the start, is one that [`build`] made.
pub fn is_demo(start: &[u8]) -> bool {
    snes_image::is_demo(start) || arm::is_demo(start)
}

/// Capitals and digits, padded with `fill`.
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
}

/// One frame, from the start of the V-blank before it to the start of the next.
fn orders(console: Console, frame: &FrameSetup, vblank_start: u16) -> Vec<Order> {
    let mut orders: Vec<Order> = frame.vblank.iter().copied().map(Order::Store).collect();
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

/// Parts a line's writes into those that are made at once, and those that wait for its H-blank.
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
