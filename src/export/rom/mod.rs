//! A ROM that plays a loop for ever, made without an assembler.

mod arm;
mod snes;
mod snes_image;

use crate::hardware::{Console, FrameSetup, Setup, Write};

pub fn build(setup: &Setup, frames: &[FrameSetup], title: &str) -> Result<Vec<u8>, String> {
    match setup.console {
        Console::Snes => snes::build(setup, frames, title),
        Console::Gba => arm::build_gba(setup, frames, title),
        Console::Nds => arm::build_nds(setup, frames, title),
    }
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
///
/// A line's writes to DMA must come before its H-blank transfers, so they are made at once. Its writes to
/// video registers must not show on it, so they wait for H-blank, unless they prepare for a DMA.
fn orders(console: Console, frame: &FrameSetup, vblank_start: u16) -> Vec<Order> {
    let lines: Vec<&[(u16, Write)]> = frame.lines.chunk_by(|first, second| first.0 == second.0).collect();
    let mut orders: Vec<Order> = frame.vblank.iter().copied().map(Order::Store).collect();
    for in_vblank in [true, false] {
        for line in lines.iter().filter(|line| (line[0].0 >= vblank_start) == in_vblank) {
            let at_once = in_vblank || line.iter().any(|(_, write)| write.address == crate::hardware::snes::MDMAEN);
            let (early, late): (Vec<Write>, Vec<Write>) = line
                .iter()
                .map(|&(_, write)| write)
                .partition(|write| at_once || crate::hardware::Probe::at(console, write.address).is_none());
            orders.push(Order::AwaitLine(line[0].0));
            orders.extend(early.into_iter().map(Order::Store));
            orders.extend((!late.is_empty()).then_some(Order::AwaitHblank));
            orders.extend(late.into_iter().map(Order::Store));
        }
        orders.push(if in_vblank { Order::AwaitPicture } else { Order::AwaitVblank });
    }
    orders
}
