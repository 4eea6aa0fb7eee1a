//! Tests of the 65816. Expected values are from the opcode matrix and addressing mode notes in WDC's W65C816S data
//! sheet.

use std::collections::BTreeMap;

use super::{Activity, Cpu, CpuBus, Flag, Interrupt};

const START: u32 = 0x12_8000;
const NARROW: u8 = Flag::NarrowMemory as u8 | Flag::NarrowIndex as u8;
const CARRY: u8 = Flag::Carry as u8;
const ZERO: u8 = Flag::Zero as u8;
const DECIMAL: u8 = Flag::Decimal as u8;
const OVERFLOW: u8 = Flag::Overflow as u8;
const NEGATIVE: u8 = Flag::Negative as u8;

/// A bus that logs every access. Unwritten memory reads as zero.
#[derive(Default)]
struct TestBus {
    memory: BTreeMap<u32, u8>,
    reads: Vec<u32>,
    writes: Vec<(u32, u8)>,
    cycles: u32,
}

impl CpuBus for TestBus {
    fn read(&mut self, address: u32) -> u8 {
        self.cycles += 1;
        self.reads.push(address);
        self.memory.get(&address).copied().unwrap_or_default()
    }

    fn write(&mut self, address: u32, value: u8) {
        self.cycles += 1;
        self.writes.push((address, value));
        self.memory.insert(address, value);
    }

    fn idle(&mut self) {
        self.cycles += 1;
    }
}

impl TestBus {
    fn holding(blocks: &[(u32, &[u8])]) -> Self {
        let memory = blocks.iter().flat_map(|&(start, bytes)| (start..).zip(bytes.iter().copied())).collect();
        Self { memory, ..Self::default() }
    }
}

fn native(status: u8) -> Cpu {
    Cpu { program_bank: 0x12, pc: 0x8000, stack: 0x1FF0, data_bank: 0x7E, status, ..Cpu::default() }
}

fn emulating(status: u8) -> Cpu {
    Cpu { stack: 0x1F0, is_emulating: true, ..native(status | NARROW) }
}

/// Runs one instruction.
fn step(mut cpu: Cpu, code: &[u8], memory: &[(u32, &[u8])]) -> (Cpu, TestBus) {
    let mut bus = TestBus::holding(&[&[(cpu.program_address(), code)], memory].concat());
    cpu.step(&mut bus);
    (cpu, bus)
}

fn cycles(cpu: Cpu, code: &[u8]) -> u32 {
    step(cpu, code, &[]).1.cycles
}

#[test]
fn every_opcode_takes_the_cycles_of_the_opcode_matrix() {
    // In emulation mode, with no page crossed, and no branch taken but BRA and BRL.
    let matrix = [
        "7674535632246465",
        "2557546624226475",
        "6684335642254465",
        "2557446624224475",
        "6624735632233465",
        "2557746624324475",
        "6664335642265465",
        "2557446624426475",
        "3644333622234445",
        "2657444625224555",
        "2624333622244445",
        "2557444624224445",
        "2634335622234465",
        "2557646624336475",
        "2634335622234465",
        "2557546624428475",
    ];
    for (opcode, digit) in (0..=255).zip(matrix.concat().chars()) {
        // Bit 5 of a branch opcode is the flag value on which it branches.
        let flags = if opcode & 0x3F == 0x10 { NEGATIVE | OVERFLOW | CARRY | ZERO } else { 0 };
        assert_eq!(Some(cycles(emulating(flags), &[opcode])), digit.to_digit(10), "opcode {opcode:02X}");
    }
}

#[test]
fn the_matrix_s_footnotes_add_their_cycles() {
    let (narrow, wide) = (native(NARROW), native(0));
    for (what, cpu, code, wanted) in [
        ("LDA #, 16 bits", wide, &[0xA9][..], 3),
        ("STX d, 16 bits", wide, &[0x86], 4),
        ("INC a, 16 bits", wide, &[0xEE], 8),
        ("PHA, 16 bits", wide, &[0x48], 4),
        ("PLY, 16 bits", wide, &[0x7A], 5),
        ("LDA d, off a page", Cpu { direct: 0x101, ..narrow }, &[0xA5], 4),
        ("LDA [d],y, off a page", Cpu { direct: 1, ..narrow }, &[0xB7], 7),
        ("PEI, off a page", Cpu { direct: 1, ..narrow }, &[0xD4], 7),
        ("LDA a,x over a page", Cpu { x: 1, ..narrow }, &[0xBD, 0xFF], 5),
        ("LDA a,x with a wide index", native(Flag::NarrowMemory as u8), &[0xBD], 5),
        ("STA a,x over a page", Cpu { x: 1, ..narrow }, &[0x9D, 0xFF], 5),
        ("BNE, taken", narrow, &[0xD0, 2], 3),
        ("BNE over a page", narrow, &[0xD0, 0x80], 3),
        ("BNE over a page, emulating", emulating(0), &[0xD0, 0x80], 4),
        ("BRK", narrow, &[0x00], 8),
        ("COP", narrow, &[0x02], 8),
        ("RTI", narrow, &[0x40], 7),
        ("ADC #, decimal", native(NARROW | DECIMAL), &[0x69], 2),
    ] {
        assert_eq!(cycles(cpu, code), wanted, "{what}");
    }
}

#[test]
fn each_addressing_mode_finds_its_word_and_wraps_as_it_should() {
    let cpu = Cpu { x: 0x10, y: 0x20, direct: 0x300, ..native(0) };
    let pointers: &[(u32, &[u8])] = &[(0x304, &[0xF0, 0xFF, 0x33]), (0x314, &[0x78, 0x56]), (0x1FF4, &[0xF0, 0xFF])];
    for (what, cpu, code, wanted) in [
        ("d", cpu, &[0xA5, 4][..], [0x304, 0x305]),
        ("d wraps in bank 0", Cpu { direct: 0xFFFB, ..cpu }, &[0xA5, 4], [0xFFFF, 0]),
        ("d,x", cpu, &[0xB5, 0xF8], [0x408, 0x409]),
        ("d,y", cpu, &[0xB6, 4], [0x324, 0x325]),
        ("a leaves its bank", cpu, &[0xAD, 0xFF, 0xFF], [0x7E_FFFF, 0x7F_0000]),
        ("a,x leaves its bank", cpu, &[0xBD, 0xF8, 0xFF], [0x7F_0008, 0x7F_0009]),
        ("a,y", cpu, &[0xB9, 0x00, 0x20], [0x7E_2020, 0x7E_2021]),
        ("al", cpu, &[0xAF, 1, 2, 3], [0x03_0201, 0x03_0202]),
        ("al,x wraps at the top", cpu, &[0xBF, 0xF8, 0xFF, 0xFF], [8, 9]),
        ("(d)", cpu, &[0xB2, 4], [0x7E_FFF0, 0x7E_FFF1]),
        ("(d,x)", cpu, &[0xA1, 4], [0x7E_5678, 0x7E_5679]),
        ("(d),y", cpu, &[0xB1, 4], [0x7F_0010, 0x7F_0011]),
        ("[d]", cpu, &[0xA7, 4], [0x33_FFF0, 0x33_FFF1]),
        ("[d],y", cpu, &[0xB7, 4], [0x34_0010, 0x34_0011]),
        ("d,s", cpu, &[0xA3, 4], [0x1FF4, 0x1FF5]),
        ("(d,s),y", cpu, &[0xB3, 4], [0x7F_0010, 0x7F_0011]),
        ("# wraps in its bank", Cpu { pc: 0xFFFE, ..cpu }, &[0xA9], [0x12_FFFF, 0x12_0000]),
    ] {
        assert_eq!(step(cpu, code, pointers).1.reads.last_chunk(), Some(&wanted), "{what}");
    }
}

#[test]
fn emulation_mode_keeps_the_6502_s_instructions_in_their_pages() {
    let cpu = Cpu { x: 0x10, direct: 0x300, ..emulating(0) };
    assert_eq!(step(cpu, &[0xB5, 0xF8], &[]).1.reads.last(), Some(&0x308));
    assert_eq!(step(Cpu { direct: 0x301, ..cpu }, &[0xB5, 0xF8], &[]).1.reads.last(), Some(&0x409));
    // JSR wraps in page 1. JSL is new to the 65816, so it writes outside the page before the pointer is put back.
    let pushes = |code| {
        let (cpu, bus) = step(Cpu { stack: 0x100, ..cpu }, code, &[]);
        (bus.writes.iter().map(|write| write.0).collect::<Vec<_>>(), cpu.stack)
    };
    assert_eq!(pushes(&[0x20]), (vec![0x100, 0x1FF], 0x1FE));
    assert_eq!(pushes(&[0x22]), (vec![0x100, 0xFF, 0xFE], 0x1FD));
}

#[test]
fn arithmetic_gives_its_result_and_flags() {
    const ADC: u8 = 0x69;
    const SBC: u8 = 0xE9;
    for (opcode, status, a, operand, wanted, flags) in [
        (ADC, NARROW, 0x127F, 0x01, 0x1280, NEGATIVE | OVERFLOW),
        (ADC, NARROW | CARRY, 0x12FF, 0x00, 0x1200, ZERO | CARRY),
        (ADC, 0, 0x8000, 0x8001, 0x0001, OVERFLOW | CARRY),
        (SBC, CARRY, 0x0001, 0x2003, 0xDFFE, NEGATIVE),
        (SBC, NARROW, 0x80, 0x00, 0x7F, OVERFLOW | CARRY),
        (ADC, NARROW | DECIMAL, 0x15, 0x26, 0x41, 0),
        (ADC, DECIMAL, 0x9999, 0x0001, 0x0000, ZERO | CARRY),
        (SBC, DECIMAL | CARRY, 0x0001, 0x2003, 0x7998, 0),
        (SBC, NARROW | DECIMAL, 0x32, 0x02, 0x29, CARRY),
        // CMP, AND, ORA and EOR.
        (0xC9, 0, 0x1234, 0x1234, 0x1234, ZERO | CARRY),
        (0xC9, NARROW | DECIMAL, 0x10, 0x11, 0x10, NEGATIVE),
        (0x29, NARROW, 0xFF0F, 0xF0, 0xFF00, ZERO),
        (0x09, 0, 0x0F00, 0x8001, 0x8F01, NEGATIVE),
        (0x49, 0, 0xFFFF, 0x8001, 0x7FFE, 0),
        // An immediate BIT changes only Z.
        (0x89, 0, 0x0001, 0xC000, 0x0001, ZERO),
        // ASL, LSR, ROL, ROR, INC, DEC and XBA.
        (0x0A, NARROW, 0x1281, 0, 0x1202, CARRY),
        (0x4A, 0, 0x0001, 0, 0x0000, ZERO | CARRY),
        (0x2A, CARRY, 0x4000, 0, 0x8001, NEGATIVE),
        (0x6A, NARROW | CARRY, 0x1202, 0, 0x1281, NEGATIVE),
        (0x1A, NARROW, 0x12FF, 0, 0x1200, ZERO),
        (0x3A, 0, 0x0000, 0, 0xFFFF, NEGATIVE),
        (0xEB, 0, 0x0080, 0, 0x8000, ZERO),
    ] {
        let [low, high] = u16::to_le_bytes(operand);
        let cpu = step(Cpu { a, ..native(status) }, &[opcode, low, high], &[]).0;
        assert_eq!((cpu.a, cpu.status & !(NARROW | DECIMAL)), (wanted, flags), "{opcode:02X} on {a:04X}");
    }
}

#[test]
fn decimal_mode_adds_and_subtracts_as_people_do() {
    let digits = |number: u32| u16::from_str_radix(&(number % 10_000).to_string(), 16).unwrap();
    for (first, second) in (0..10_000).step_by(97).flat_map(|a| (0..10_000).step_by(89).map(move |b| (a, b))) {
        let [low, high] = digits(second).to_le_bytes();
        for (opcode, carry, total) in [(0x69, 0, first + second), (0xE9, CARRY, first + 10_000 - second)] {
            let cpu = step(Cpu { a: digits(first), ..native(DECIMAL | carry) }, &[opcode, low, high], &[]).0;
            assert_eq!((cpu.a, cpu.has(Flag::Carry)), (digits(total), total >= 10_000), "{first} and {second}");
        }
    }
}

#[test]
fn a_word_in_memory_is_written_back_high_byte_first() {
    let word: &[(u32, &[u8])] = &[(0x10, &[0xFF, 0xC0])];
    let cpu = Cpu { a: 0x010F, ..native(0) };
    for (what, opcode, [high, low], flags) in
        [("INC", 0xE6, [0xC1, 0x00], NEGATIVE), ("TSB", 0x04, [0xC1, 0xFF], 0), ("TRB", 0x14, [0xC0, 0xF0], 0)]
    {
        let (cpu, bus) = step(cpu, &[opcode, 0x10], word);
        assert_eq!((bus.writes, cpu.status), (vec![(0x11, high), (0x10, low)], flags), "{what}");
    }
    assert_eq!(step(native(0), &[0x24, 0x10], word).0.status, NEGATIVE | OVERFLOW | ZERO, "BIT");
}

#[test]
fn a_transfer_has_the_size_of_its_destination_and_narrowing_clears_the_indexes() {
    let full = |status| Cpu { a: 0x1234, x: 0x5678, y: 0x9ABC, ..native(status) };
    let after = |cpu, code: &[u8]| step(cpu, code, &[]).0;
    let narrow_memory = full(Flag::NarrowMemory as u8);
    assert_eq!(after(narrow_memory, &[0xAA]).x, 0x1234, "TAX");
    assert_eq!(after(narrow_memory, &[0x8A]).a, 0x1278, "TXA");
    assert_eq!(after(narrow_memory, &[0x5B]).direct, 0x1234, "TCD");
    assert_eq!(after(narrow_memory, &[0x3B]).a, 0x1FF0, "TSC");
    let narrowed = after(full(0), &[0xE2, NARROW]);
    assert_eq!([narrowed.a, narrowed.x, narrowed.y], [0x1234, 0x78, 0xBC], "SEP");
    let swapped = after(full(CARRY), &[0xFB]);
    assert_eq!((swapped.is_emulating, swapped.status, swapped.stack, swapped.x), (true, NARROW, 0x1F0, 0x78), "XCE");
    assert_eq!(after(swapped, &[0xC2, 0xFF]).status, NARROW, "REP while emulating");
}

#[test]
fn jumps_calls_and_returns_lead_where_they_should() {
    let memory: &[(u32, &[u8])] = &[(0x2000, &[1, 2, 3]), (0x12_2010, &[4, 5]), (0x1FF1, &[0x34, 0x12, 0x56, 0x78])];
    for (what, code, target, pushed) in [
        ("BRA", &[0x80, 0xFE][..], START, &[][..]),
        ("BRL wraps in its bank", &[0x82, 0xFF, 0x7F], 0x12_0002, &[]),
        ("JMP (a) reads bank 0", &[0x6C, 0x00, 0x20], 0x12_0201, &[]),
        ("JMP (a,x) reads its own bank", &[0x7C, 0x00, 0x20], 0x12_0504, &[]),
        ("JML [a]", &[0xDC, 0x00, 0x20], 0x03_0201, &[]),
        ("JSR", &[0x20, 0x00, 0x90], 0x12_9000, &[0x80, 0x02]),
        ("JSR (a,x)", &[0xFC, 0x00, 0x20], 0x12_0504, &[0x80, 0x02]),
        ("JSL", &[0x22, 1, 2, 3], 0x03_0201, &[0x12, 0x80, 0x03]),
        ("PER", &[0x62, 0x10, 0x00], START + 3, &[0x80, 0x13]),
        ("RTS", &[0x60], 0x12_1235, &[]),
        ("RTL", &[0x6B], 0x56_1235, &[]),
        ("RTI", &[0x40], 0x78_5612, &[]),
    ] {
        let (cpu, bus) = step(Cpu { x: 0x10, ..native(0) }, code, memory);
        let written: Vec<u8> = bus.writes.iter().map(|write| write.1).collect();
        assert_eq!((cpu.program_address(), &written[..]), (target, pushed), "{what}");
    }
}

#[test]
fn an_interrupt_pushes_its_way_back_and_takes_its_vector() {
    let vectors: Vec<u8> = (0xE0..=0xFF).collect();
    for (cpu, interrupt, vector, pushed) in [
        (native(DECIMAL), Interrupt::Nmi, 0xEA, &[0x12, 0x80, 0x00, 0x08][..]),
        (native(0), Interrupt::Irq, 0xEE, &[0x12, 0x80, 0x00, 0x00]),
        (native(0), Interrupt::Brk, 0xE6, &[0x12, 0x80, 0x02, 0x00]),
        (native(0), Interrupt::Cop, 0xE4, &[0x12, 0x80, 0x02, 0x00]),
        (emulating(0), Interrupt::Nmi, 0xFA, &[0x80, 0x00, 0x20]),
        (emulating(0), Interrupt::Irq, 0xFE, &[0x80, 0x00, 0x20]),
        (emulating(0), Interrupt::Brk, 0xFE, &[0x80, 0x02, 0x30]),
        (emulating(0), Interrupt::Cop, 0xF4, &[0x80, 0x02, 0x30]),
    ] {
        let (mut cpu, opcode) = (cpu, if interrupt == Interrupt::Cop { 2 } else { 0 });
        let mut bus = TestBus::holding(&[(START, &[opcode]), (0xFFE0, &vectors)]);
        match interrupt {
            Interrupt::Nmi | Interrupt::Irq => cpu.interrupt(&mut bus, interrupt),
            Interrupt::Brk | Interrupt::Cop => _ = cpu.step(&mut bus),
        }
        let written: Vec<u8> = bus.writes.iter().map(|write| write.1).collect();
        assert_eq!((cpu.program_address(), &written[..]), (vector | (vector + 1) << 8, pushed), "{interrupt:?}");
        assert!(cpu.has(Flag::NoIrq) && !cpu.has(Flag::Decimal));
        assert_eq!(bus.cycles, if cpu.is_emulating { 7 } else { 8 });
    }
}

#[test]
fn a_block_move_takes_seven_cycles_for_each_byte() {
    for (opcode, [x, y], ends) in [(0x54, [0x100, 0x200], [0x103, 0x203]), (0x44, [0x102, 0x202], [0xFF, 0x1FF])] {
        let mut cpu = Cpu { a: 2, x, y, ..native(0) };
        let mut bus = TestBus::holding(&[(START, &[opcode, 0x7F, 0x01]), (0x01_0100, &[7, 8, 9])]);
        (0..3).for_each(|_| _ = cpu.step(&mut bus));
        assert_eq!([0x7F_0200, 0x7F_0201, 0x7F_0202].map(|address| bus.memory[&address]), [7, 8, 9]);
        assert_eq!((cpu.a, [cpu.x, cpu.y], cpu.data_bank, cpu.pc, bus.cycles), (0xFFFF, ends, 0x7F, 0x8003, 21));
    }
}

#[test]
fn wai_waits_and_stp_stops() {
    assert_eq!(
        [0xCB, 0xDB].map(|opcode| step(native(0), &[opcode], &[]).0.activity),
        [Activity::Waiting, Activity::Stopped]
    );
}
