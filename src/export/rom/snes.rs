//! The SNES player: straight-line code for each frame. Unless inputs drive the project, it has no stack and no
//! variables, so the scene can use all of WRAM.

use strum::IntoEnumIterator;

use super::snes_driver::add_driver;
use super::snes_image::{Image, machine_code};
use super::{Order, orders};
use crate::asm::Operand::{self, Absolute};
use crate::asm::{Code, Label, Width};
use crate::export::ExportError;
use crate::export::bundle::Bundle;
use crate::hardware::snes::{HDMAEN, HVBJOY, MDMAEN, Mapping, channel_address, is_wram};
use crate::hardware::{Console, FrameSetup, Setup, Space, Write};

const INIDISP: u32 = 0x2100;
/// Reading it latches the beam's position.
const SLHV: u16 = 0x2137;
/// The latched line: its low byte, then its ninth bit.
const OPVCT: u16 = 0x213D;
/// Reading it makes the next read of `OPVCT` give the low byte.
const STAT78: u16 = 0x213F;
/// Code is placed in pieces of about this size, each jumping to the next.
const PIECE_BYTES: usize = 0x1000;

fn add_order(code: &mut Code, order: &Order) {
    let again = |code: &mut Code| {
        let label = Label::new(format!("wait_{}", code.size()));
        code.bind(&label);
        label
    };
    match *order {
        Order::Store(Write { address, value, .. }) => {
            code.store_byte(u16::try_from(address).map_or(Operand::long(address), Absolute), value as u8)
        }
        Order::AwaitVblank | Order::AwaitPicture | Order::AwaitHblank => {
            let again = again(code);
            code.bit(Absolute(HVBJOY as u16));
            match order {
                Order::AwaitVblank => code.bpl(&again),
                Order::AwaitPicture => code.bmi(&again),
                _ => code.bvc(&again),
            }
        }
        Order::Call(routine) => code.jsl_at(routine),
        Order::SetStack(top) => code.ldx(Operand::immediate(top)).txs(),
        Order::AwaitLine(line) => {
            let again = again(code);
            code.lda(Absolute(STAT78)).lda(Absolute(SLHV));
            code.lda(Absolute(OPVCT)).xba();
            code.lda(Absolute(OPVCT)).and(Operand::immediate(1_u8)).xba();
            code.tax().cpx(Operand::immediate(line)).bcc(&again)
        }
    };
}

/// Adds code to the image, and returns the addresses of its start and of the jump that ends it.
fn add_code(image: &mut Image, orders: &[Order]) -> Result<(u32, u32), ExportError> {
    let mut code = Code::new();
    code.narrow().apply_widths();
    let mut pieces = Vec::new();
    for order in orders {
        if code.size() >= PIECE_BYTES {
            pieces.push(std::mem::replace(&mut code, Code::continuing(Width::Byte)));
        }
        add_order(&mut code, order);
    }
    pieces.push(code);
    let mut ends = None;
    for mut piece in pieces {
        let length = piece.size() as u32;
        piece.jml(0);
        let start = image.add(&machine_code(piece)?)?;
        if let Some((_, jump)) = ends {
            set_target(image, jump, start)?;
        }
        ends = Some((ends.map_or(start, |(first, _)| first), start + length));
    }
    Ok(ends.unwrap_or_default())
}

/// Makes the JML at `jump` go to `target`.
fn set_target(image: &mut Image, jump: u32, target: u32) -> Result<(), ExportError> {
    let mut code = Code::new();
    code.jml(target);
    image.put(jump, &machine_code(code)?);
    Ok(())
}

fn upload(dmap: u8, port: u8, source: u32, length: usize) -> Vec<Write> {
    let [low, high, bank, _] = source.to_le_bytes();
    let [count_low, count_high] = (length as u16).to_le_bytes();
    Write::run(channel_address(0), &[dmap, port, low, high, bank, count_low, count_high])
        .chain([Write::byte(MDMAEN, 1)])
        .collect()
}

/// The writes that bring a console from power-on to the state that a setup starts from.
fn power_on(image: &mut Image, setup: &Setup) -> Result<Vec<Write>, ExportError> {
    const FIXED_SOURCE: u8 = 8;
    let set = |name: &str, value: u32| Console::Snes.known_register(name).writes(value);
    let zero = image.add(&[0])?;
    let mut writes =
        [set("INIDISP", 0x8F), vec![Write::byte(0x4200, 0), Write::byte(HDMAEN, 0)], set("VMAIN", 0x80)].concat();
    for (space, size, register, dmap, port) in [
        (Space::Bus, 0x2_0000, "WMADD", 0, 0x80),
        (Space::Vram, 0x1_0000, "VMADD", 1, 0x18),
        (Space::Cgram, 512, "CGADD", 0, 0x22),
        (Space::Oam, 544, "OAMADD", 0, 0x04),
    ] {
        let mut memory = vec![0; size];
        for (address, &byte) in setup
            .memory
            .iter()
            .filter(|block| block.space == space)
            .flat_map(|block| (block.address..).zip(block.bytes.iter()))
        {
            match space {
                Space::Bus if is_wram(address) => memory[Console::Snes.without_mirrors(address) as usize % size] = byte,
                Space::Bus => {}
                _ => memory[address as usize] = byte,
            }
        }
        writes.extend(set(register, 0));
        for piece in memory.chunks(0x2000) {
            let is_blank = piece.iter().all(|&byte| byte == 0);
            writes.extend(if is_blank {
                upload(dmap | FIXED_SOURCE, port, zero, piece.len())
            } else {
                upload(dmap, port, image.add(piece)?, piece.len())
            });
        }
        writes.extend(set(register, 0));
    }
    let video = Console::Snes.registers().iter().filter(|register| register.holds_state && register.address != INIDISP);
    // Each register is written twice, so that no latch keeps a stale byte.
    writes.extend(video.flat_map(|register| register.writes(0).repeat(2)).chain(set("VMAIN", 0)));
    writes.extend((0..8).flat_map(|channel| Write::run(channel_address(channel), &[0xFF; 12]).collect::<Vec<_>>()));
    Ok(writes)
}

pub fn build(
    setup: &Setup,
    frames: &[FrameSetup],
    title: &str,
    driven: Option<&Bundle<'_>>,
) -> Result<Vec<u8>, ExportError> {
    let on_bus =
        || setup.memory.iter().filter(|block| block.space == Space::Bus).map(|block| (block.address, &block.bytes[..]));
    let image = Mapping::iter().find_map(|mapping| Image::new(mapping, on_bus()));
    let mut image = image.ok_or(ExportError::FitsNoCartridge)?;
    let driver = driven.map(|bundle| add_driver(&mut image, bundle, setup)).transpose()?;
    // The set-up may take longer than a V-blank, so the screen and HDMA stay off until the next one.
    let (held, writes): (Vec<Write>, Vec<Write>) =
        setup.writes.iter().partition(|write| matches!(write.address, INIDISP | HDMAEN));
    let stores = |writes: Vec<Write>| writes.into_iter().map(Order::Store);
    let start: Vec<Order> = stores(power_on(&mut image, setup)?)
        .chain(stores(writes))
        .chain(driver.iter().flat_map(|driver| [Order::SetStack(driver.stack), Order::Call(driver.start)]))
        .chain([Order::AwaitPicture, Order::AwaitVblank, Order::Store(Write::byte(INIDISP, 0))])
        .chain(stores(held))
        .collect();
    let (entry, mut jump) = add_code(&mut image, &start)?;
    let overscan = setup.writes.iter().rfind(|write| write.address == 0x2133).is_some_and(|write| write.value & 4 != 0);
    let (vblank_start, each_frame) = (if overscan { 240 } else { 225 }, driver.map(|driver| driver.frame));
    let mut first_frame = None;
    for frame in frames {
        let (start, end) = add_code(&mut image, &orders(Console::Snes, frame, vblank_start, each_frame))?;
        set_target(&mut image, std::mem::replace(&mut jump, end), start)?;
        first_frame.get_or_insert(start);
    }
    set_target(&mut image, jump, first_frame.unwrap_or(entry))?;
    image.finish(entry, title, setup.region)
}
