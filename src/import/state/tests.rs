//! Tests of state wrappers, and of damaged or malicious states.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::hardware::{Detail, Machine};

const SAMPLES: [&str; 4] = ["table-in-rom.state", "sa1-bwram.000", "gba-underwater.ss1", "table-in-hirom.mss"];

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/states").join(name)
}

fn bare(name: &str) -> Vec<u8> {
    wrappers::unpack(std::fs::read(sample(name)).unwrap()).unwrap().1
}

fn open_as(name: &str, bytes: Vec<u8>) -> Result<(Setup, OpenedState)> {
    read(bytes, Rom::new(&sample(name), None), 0)
}

fn refusal(bytes: Vec<u8>) -> String {
    open_as("none", bytes).err().unwrap().to_string()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Returns a Mesen2 state with its body uncompressed, so that damage reaches the records. Mesen2 accepts this form too.
fn plain_mesen(bytes: &[u8]) -> Vec<u8> {
    let mut rest = fields::ByteReader::new("", &bytes[31..]);
    rest.take_length_prefixed().and_then(|_| rest.take_length_prefixed()).unwrap();
    [&bytes[..bytes.len() - rest.bytes.len()], &[0], &wrappers::zlib(&rest.bytes[9..]).unwrap()].concat()
}

#[test]
fn zstandard_chunks_give_the_same_state() {
    let state = bare(SAMPLES[0]);
    let mut file = [&b"#RZIPv\x02#"[..], &0x2_0000_u32.to_le_bytes(), &(state.len() as u64).to_le_bytes()].concat();
    for chunk in state.chunks(0x2_0000) {
        let packed = ruzstd::encoding::compress_to_vec(chunk, ruzstd::encoding::CompressionLevel::Fastest);
        file.extend((packed.len() as u32).to_le_bytes().into_iter().chain(packed));
    }
    assert!(wrappers::unpack(file).unwrap().1 == state);
}

#[test]
fn a_state_without_end_or_of_another_emulator_is_refused() {
    assert!(refusal(gzip(&vec![0; 17 << 20])).contains("more than the limit of 16 MiB"));
    assert!(refusal((0..6).fold(bare(SAMPLES[1]), |inner, _| gzip(&inner))).contains("more than 4 wrappers"));
    assert!(refusal(b"ZSNES Save State File V143".into()).contains("of ZSNES"));
    assert!(refusal(gzip(b"DeSmuME SState\0\0")).contains("of DeSmuME"));
    assert!(refusal(vec![2, 0, 0x40, 0, 0, 0]).contains("Game Boy"));
}

#[test]
fn a_cut_off_state_says_so() {
    for name in SAMPLES {
        for bytes in [std::fs::read(sample(name)).unwrap(), bare(name)] {
            let message = refusal(bytes[..bytes.len() / 2].to_vec());
            assert!(message.contains("damaged or cut-off"), "{name}: {message}");
        }
    }
}

#[test]
fn an_interrupt_is_warned_of_and_its_blanking_undone() {
    let mut state = bare(SAMPLES[1]);
    let written = state.windows(11).position(|header| header == b"FIL:032768:").unwrap() + 11;
    (state[written + 0x4200], state[written + 0x2100]) = (0xA1, 0x80);
    let (setup, facts) = open_as(SAMPLES[1], state).unwrap();
    assert!(setup.writes.contains(&crate::hardware::Write::byte(0x2100, 0x0F)));
    assert!(facts.report.lines().iter().any(|line| line.0 == Remark::Warning && line.1.contains("interrupt")));
}

/// A Mesen2 state with these records added, which replace any of the same keys.
fn mesen_with(name: &str, records: &[(&str, &[u8])]) -> Vec<u8> {
    let record =
        |(key, value): &(&str, &[u8])| [key.as_bytes(), &[0], &(value.len() as u32).to_le_bytes(), value].concat();
    plain_mesen(&bare(name)).into_iter().chain(records.iter().flat_map(record)).collect()
}

#[test]
fn a_mesen_state_of_a_gba_warns_of_the_interrupts_that_are_on() {
    let name = "gba-two-on-one-register.mss";
    for (status, enabled, wanted) in
        [(0x10, 2, Some("H-blank")), (0x28, 5, Some("V-count")), (0x38, 1, None), (0x08, 7, None)]
    {
        let state = mesen_with(name, &[("ppu.dispStat", &[status]), ("memoryManager.ie", &[enabled, 0])]);
        let report = open_as(name, state).unwrap().1.report;
        let warning = report.lines().iter().find(|line| line.1.contains("interrupt"));
        assert_eq!(warning.map(|line| &line.1["The game uses the ".len()..][..7]), wanted);
    }
}

#[test]
fn a_mesen_state_of_an_sa1_finds_tables_in_moved_banks() {
    let folder = tempfile::tempdir().unwrap();
    let [in_rom, in_ram] = [[0x20, 0xE7, 0], [0x30, 0xE9, 0]];
    let (mut rom, mut save_ram) = (vec![0; 0x30_0000], vec![0; 0x8000]);
    rom[0x21_1234..][..3].copy_from_slice(&in_rom);
    save_ram[0x6010..][..3].copy_from_slice(&in_ram);
    std::fs::write(folder.path().join("game.sfc"), rom).unwrap();
    for (bank, address, table) in [(0xC1, 0x1234_u16, in_rom), (0x02, 0x9234, in_rom), (0x00, 0x6010, in_ram)] {
        let records: [(&str, &[u8]); 10] = [
            ("cart.coprocessor.iRam", &[0; 0x800]),
            ("cart.coprocessor.banks[0]", &[0x82]),
            ("cart.coprocessor.cpuBwBank", &[3]),
            ("cart.saveRam", &save_ram),
            ("dmaController.hdmaChannels", &[1]),
            ("dmaController.channel[0].transferMode", &[0]),
            ("dmaController.channel[0].hdmaIndirectAddressing", &[0]),
            ("dmaController.channel[0].destAddress", &[0x32]),
            ("dmaController.channel[0].srcBank", &[bank]),
            ("dmaController.channel[0].srcAddress", &address.to_le_bytes()),
        ];
        let state = mesen_with("table-in-hirom.mss", &records);
        let (setup, _) = read(state, Rom::new(&folder.path().join("game.mss"), None), 0).unwrap();
        let project = crate::convert::from_setup(&setup).unwrap();
        assert_eq!(project.tables[0].table.encode(0, &[]).unwrap().bytes, table, "bank {bank:02X}");
    }
}

#[test]
fn rows_that_differ_from_the_emulator_s_are_named() {
    let picture = crate::SceneFile::open(sample(SAMPLES[1])).unwrap().render(0).unwrap();
    let mut pixels: Vec<Colour> = picture.pixels().iter().copied().map(Colour).collect();
    [7, 8, 9, 100].into_iter().for_each(|row| pixels[256 * row + 5].0 ^= 0x10);
    let mut report = Report::default();
    screenshot::report_rows(&Screenshot { width: 256, pixels }.differing_rows(&picture).unwrap(), "it", &mut report);
    assert!(report.lines()[0].1.ends_with(": 7 to 9, 100."));
}

proptest! {
    #![proptest_config(crate::testing::seeded(128))]

    /// The damage is aimed at headers and registers, since changing a byte of plain memory would test nothing.
    #[test]
    fn a_damaged_state_opens_as_a_project_or_is_refused(
        name in prop::sample::select(&SAMPLES[..]),
        is_wrapped: bool,
        damage in prop::collection::vec((any::<Index>(), any::<u8>()), 1..200),
    ) {
        let mut bytes = if is_wrapped { std::fs::read(sample(name)).unwrap() } else { bare(name) };
        let mut places: Vec<usize> = (0..bytes.len().min(if name.ends_with("ss1") { 0x800 } else { 0xD00 })).collect();
        if !is_wrapped && name.ends_with("mss") {
            bytes = plain_mesen(&bytes);
            let keys = bytes.windows(4).enumerate().filter(|(_, start)| [&b"ppu."[..], b"dmaC"].contains(start));
            places = keys.filter_map(|(at, _)| Some(at + bytes[at..].iter().position(|&byte| byte == 0)? + 5)).collect();
        }
        for (place, byte) in &damage[..if is_wrapped { 1 } else { damage.len() }] {
            bytes[*place.get(&places)] = *byte;
        }
        match open_as(name, bytes) {
            Ok((setup, _)) => prop_assert_eq!(crate::convert::from_setup(&setup).map(|project| project.console), Ok(setup.console)),
            Err(error) => prop_assert!(!error.cause().is_empty()),
        }
    }
}

#[test]
fn a_layer_alone_looks_as_it_does_with_the_others_switched_off() {
    let (mut setup, _) = open(&sample("table-in-hirom.mss"), &StateOptions::default()).unwrap();
    setup.writes.push(crate::hardware::Write::byte(0x212C, 3));
    let draw = |machine: Machine| { machine }.run(&Default::default(), Detail::Picture).picture;
    let alone = [0, 1].map(|layer| draw(Machine::new(&setup).unwrap().showing_only(layer)));
    assert!(alone[0] != alone[1]);
    for (tm, wanted) in [1, 2].into_iter().zip(alone) {
        setup.writes.push(crate::hardware::Write::byte(0x212C, tm));
        assert!(draw(Machine::new(&setup).unwrap()) == wanted);
    }
}
