//! Tests of the SNES with its CPU running. Expected values are from fullsnes and the SNESdev wiki.

use super::{Buttons, Stepped, System};
use crate::hardware::Detail;
use crate::hardware::snes::cpu::{Activity, Interrupt};
use crate::hardware::snes::timing::LINE;
use crate::testing::{HANDLER, saved_program};

const STP: u8 = 0xDB;
const WAI: u8 = 0xCB;
const CLI: u8 = 0x58;
const NOP: u8 = 0xEA;
const RTI: u8 = 0x40;
/// `BRA` to itself.
const FOR_EVER: [u8; 2] = [0x80, 0xFE];

/// Code that writes `value` to `address`.
fn put(address: u16, value: u8) -> Vec<u8> {
    [&[0xA9, value, 0x8D][..], &address.to_le_bytes()].concat()
}

/// Code that reads each address in turn, and stores the results from `$0000` on.
fn get(addresses: &[u16]) -> Vec<u8> {
    (0..)
        .zip(addresses)
        .flat_map(|(index, address)| [0xAD, *address as u8, (address >> 8) as u8, 0x85, index])
        .collect()
}

/// A system at the start of `line`, about to run `code` and then STP.
fn system(line: u32, code: &[Vec<u8>], handler: &[u8]) -> System {
    let (mut state, rom) = saved_program(&[&code.concat()[..], &[STP]].concat(), handler);
    state.line = line;
    System::resume(&state, rom)
}

fn run_to_stop(system: &mut System) {
    while system.cpu.activity != Activity::Stopped {
        system.step(&mut ());
        assert!(system.elapsed() < 1_000_000, "it never stopped");
    }
}

fn results<const COUNT: usize>(mut system: System) -> [u8; COUNT] {
    run_to_stop(&mut system);
    std::array::from_fn(|address| system.peek(address as u32).unwrap())
}

/// The interrupts of two frames, each with the line and the master cycle at which it was taken.
fn interrupts(mut system: System) -> Vec<(Interrupt, u16, u32)> {
    let mut taken = Vec::new();
    while system.elapsed() < u64::from(2 * 262 * LINE) {
        let before = system.now();
        if let Stepped::Interrupt(interrupt) = system.step(&mut ()) {
            taken.push((interrupt, before.line, before.clock));
        }
    }
    taken
}

#[test]
fn each_part_of_the_bus_has_its_speed() {
    for (address, memsel, wanted) in [
        (0x00_0000, 1, 8),
        (0x00_2100, 0, 6),
        (0x00_4016, 0, 12),
        (0x80_4212, 0, 6),
        (0x80_6000, 1, 8),
        (0x00_8000, 1, 8),
        (0x40_0000, 1, 8),
        (0x7E_2000, 1, 8),
        (0x80_8000, 0, 8),
        (0x80_8000, 1, 6),
        (0xC0_0000, 1, 6),
    ] {
        let mut system = system(230, &[[&[0xAF][..], &u32::to_le_bytes(address)[..3]].concat()], &[]);
        system.poke(0x420D, memsel);
        system.step(&mut ());
        // The instruction's own four bytes are in slow ROM.
        assert_eq!(system.elapsed(), 4 * 8 + wanted, "${address:06X}");
    }
}

#[test]
fn memsel_changes_the_speed_of_the_rom_that_the_program_is_running_in() {
    let mut system = system(230, &[vec![NOP; 3]], &[]);
    system.cpu.program_bank = 0x80;
    for (memsel, fetch) in [(0, 8), (1, 6), (0, 8)] {
        let start = system.elapsed();
        system.poke(0x420D, memsel);
        system.step(&mut ());
        assert_eq!(system.elapsed() - start, fetch + 6);
    }
}

#[test]
fn the_refresh_takes_forty_cycles_of_each_line_and_dma_eight_for_each_byte() {
    let mut idling = system(230, &[vec![NOP; 200]], &[]);
    (0..200).for_each(|_| _ = idling.step(&mut ()));
    assert_eq!(idling.elapsed(), 200 * (8 + 6) + 2 * 40);

    let time_for = |bytes: u8| {
        let mut system = system(230, &[put(0x4301, 0x18), put(0x4305, bytes), put(0x420B, 1)], &[]);
        run_to_stop(&mut system);
        system.elapsed()
    };
    assert_eq!(time_for(20) - time_for(10), 10 * 8);
}

#[test]
fn the_nmi_comes_once_as_each_vblank_begins() {
    let taken = interrupts(system(100, &[put(0x4200, 0x80), vec![WAI, 0x80, 0xFD]], &[RTI]));
    assert_eq!(taken.iter().map(|&(kind, line, _)| (kind, line)).collect::<Vec<_>>(), [(Interrupt::Nmi, 225); 2]);
    let overscan = interrupts(system(100, &[put(0x2133, 4), put(0x4200, 0x80), FOR_EVER.into()], &[RTI]));
    assert_eq!(overscan[0].1, 240);
    assert_eq!(interrupts(system(100, &[FOR_EVER.into()], &[RTI])), []);
}

#[test]
fn reading_rdnmi_clears_it_and_enabling_the_nmi_before_that_raises_one() {
    // `BIT $4212` and `BPL` back to it.
    let await_vblank = vec![0x2C, 0x12, 0x42, 0x10, 0xFB];
    let [first, second] = results(system(220, &[await_vblank.clone(), get(&[0x4210; 2])], &[]));
    assert_eq!([first & 0x8F, second & 0x8F], [0x82, 0x02]);
    for (read, is_raised) in [(vec![], true), (get(&[0x4210]), false)] {
        let mut system = system(220, &[await_vblank.clone(), read, put(0x4200, 0x80)], &[STP]);
        run_to_stop(&mut system);
        assert_eq!(system.cpu.pc == HANDLER + 1, is_raised);
    }
}

#[test]
fn the_timer_raises_an_irq_at_its_line_its_dot_or_both() {
    let taken = |enables: u8, handler: &[u8]| {
        let code = [put(0x4207, 100), put(0x4209, 50), put(0x4200, enables), vec![CLI, WAI, 0x80, 0xFD]];
        interrupts(system(10, &code, handler))
    };
    let acknowledge = [0xAD, 0x11, 0x42, RTI];
    // The IRQ fires 3.5 dots after HTIME, or 2.5 dots into the line.
    assert_eq!(taken(0x20, &acknowledge), [(Interrupt::Irq, 50, 10); 2]);
    assert_eq!(taken(0x30, &acknowledge), [(Interrupt::Irq, 50, 414); 2]);
    assert_eq!(taken(0x10, &acknowledge).len(), 2 * 262);
    assert!(taken(0x20, &[RTI]).len() > 1000, "an IRQ stays until TIMEUP is read");
}

#[test]
fn a_masked_irq_ends_a_wai_and_is_not_taken() {
    let mut system = system(10, &[put(0x4209, 50), put(0x4200, 0x20), vec![WAI], get(&[0x4211; 2])], &[STP]);
    run_to_stop(&mut system);
    assert_eq!(system.now().line, 50);
    assert_eq!(results(system).map(|timeup| timeup >> 7), [1, 0]);
}

#[test]
fn the_cpu_multiplies_and_divides_and_so_does_the_ppu() {
    let read = [vec![NOP; 8], get(&[0x4214, 0x4215, 0x4216, 0x4217])].concat();
    let product = results::<4>(system(230, &[put(0x4202, 200), put(0x4203, 123), read.clone()], &[]));
    assert_eq!(product[2..], u16::to_le_bytes(200 * 123));
    let divided = |divisor| {
        results(system(230, &[put(0x4204, 0x39), put(0x4205, 0x30), put(0x4206, divisor), read.clone()], &[]))
    };
    assert_eq!(divided(100), [123, 0, 45, 0]);
    assert_eq!(divided(0), [0xFF, 0xFF, 0x39, 0x30]);
    let signed = [put(0x211B, 0x18), put(0x211B, 0xFC), put(0x211C, 100), get(&[0x2134, 0x2135, 0x2136])];
    assert_eq!(results::<3>(system(230, &signed, &[])), (-1000 * 100_i32).to_le_bytes()[..3]);
}

#[test]
fn the_counters_hold_the_beam_s_place_from_when_they_were_latched() {
    let code = [vec![NOP; 10], get(&[0x2137, 0x213C, 0x213C, 0x213D, 0x213D, 0x213F, 0x213F])];
    let [_, dot, dot_high, line, line_high, first_status, second_status] = results(system(260, &code, &[]));
    // Ten NOPs and the load take 170 master cycles, and a dot takes four.
    assert_eq!([dot, dot_high & 1, line, line_high & 1], [42, 0, 4, 1]);
    assert_eq!([first_status & 0x50, second_status & 0x50], [0x40, 0]);
}

#[test]
fn hvbjoy_tells_of_each_blank() {
    let flags = |line, nops| results::<1>(system(line, &[vec![NOP; nops], get(&[0x4212])], &[]))[0] & 0xC0;
    assert_eq!([flags(100, 10), flags(100, 80), flags(230, 10), flags(230, 80)], [0, 0x40, 0x80, 0xC0]);
}

#[test]
fn a_pad_is_read_by_the_hardware_in_vblank_or_a_bit_at_a_time() {
    let holding_left = |line, code: &[Vec<u8>]| {
        let mut system = system(line, code, &[RTI]);
        system.hold(Buttons::LEFT);
        system
    };
    // `LDA $4212`, `LSR` and `BCS` back, until the hardware has read the pads.
    let code = [put(0x4200, 0x81), vec![WAI, 0xAD, 0x12, 0x42, 0x4A, 0xB0, 0xFA], get(&[0x4218, 0x4219, 0x421B])];
    assert_eq!(results(holding_left(200, &code)), [0, 0x02, 0]);
    // B, Y, Select, Start, Up, Down, Left and Right come first. After all sixteen come ones.
    let bits = results::<17>(holding_left(10, &[put(0x4016, 1), put(0x4016, 0), get(&[0x4016; 17])]));
    assert_eq!((0..17).filter(|&index| bits[index] & 1 != 0).collect::<Vec<_>>(), [6, 16]);
}

#[test]
fn nothing_answers_at_an_unmapped_address_but_the_last_byte_on_the_bus() {
    assert_eq!(results(system(230, &[get(&[0x5432])], &[])), [0x54]);
}

#[test]
fn a_store_early_in_a_line_reaches_its_row_and_a_late_one_the_next() {
    let first_lit_row = |dot: u8| {
        let timer = [put(0x4207, dot), put(0x4209, 50), put(0x4200, 0x30), vec![WAI]].concat();
        let mut system = system(230, &[put(0x2122, 0x1F), put(0x2122, 0), timer, put(0x2100, 0x0F)], &[]);
        system.set_detail(Detail::Picture);
        system.finish_frame().picture.pixels().chunks(256).position(|row| row[0] != 0)
    };
    // Line 50 draws row 49.
    assert_eq!([0, 255].map(first_lit_row), [Some(49), Some(50)]);
}

#[test]
fn a_call_gives_its_time_or_gives_up() {
    let called = |routine: &[u8]| system(230, &[], routine).call(HANDLER.into(), 10_000);
    // JSL and RTL together take 11 cycles in slow memory and 3 internal cycles.
    assert_eq!(called(&[0x6B]), Some(11 * 8 + 3 * 6));
    assert_eq!([called(&FOR_EVER), called(&[STP]), called(&[WAI])], [None; 3]);
}
