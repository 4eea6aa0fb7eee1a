//! The 65816 routines that set the channels up, play the loop, and follow the camera.

use super::code::Operand::{
    self, Absolute, Accumulator, AtY, Branch, Direct, Immediate8, Immediate16, Long, LongX, TopOfStack,
};
use super::code::{Code, Line, Value};
use crate::effects::{Camera, Patch};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::hardware::snes::{HDMAEN, channel_address, is_wram};
use crate::hardware::{Target, Write};
use crate::project::settings::{USUAL_CAMERA, USUAL_RAM};
use crate::table::pieces;

/// In the routines' RAM: the next frame's place in the list, the back buffer's offset, and whether it is filled.
const FRAME: u32 = 0;
const BACK: u32 = 2;
const READY: u32 = 4;
const BUFFERS: u32 = 6;

/// A row for each frame: the address of each moving channel's table, then the bytes of the changing registers.
#[derive(Default)]
pub struct FrameList {
    pub label: Option<String>,
    pub lines: Vec<Line>,
    pub bytes: usize,
}

fn register_writes(bundle: &Bundle<'_>, frame: usize) -> Vec<Write> {
    bundle.registers.iter().flat_map(|(register, values)| register.writes(values[frame])).collect()
}

fn row_bytes(bundle: &Bundle<'_>) -> usize {
    3 * bundle.channels.iter().filter(|channel| channel.moves()).count() + register_writes(bundle, 0).len()
}

pub fn frame_list(bundle: &Bundle<'_>) -> FrameList {
    if bundle.frames == 1 {
        return FrameList::default();
    }
    let label = bundle.labels.fixed("frames");
    let mut lines = vec![
        Line::Blank,
        Line::Comment("For each frame: its tables, then its register bytes.".to_owned()),
        Line::Label(label.clone()),
    ];
    for frame in 0..bundle.frames {
        for table in
            bundle.channels.iter().filter(|channel| channel.moves()).map(|channel| channel.label_on(frame).to_owned())
        {
            lines.extend([
                Line::Word(Value::Low(table.clone(), 0)),
                Line::Bytes(vec![Value::Bank(table)], format!("frame {frame}")),
            ]);
        }
        let values: Vec<Value> =
            register_writes(bundle, frame).iter().map(|write| Value::byte(write.value as u8)).collect();
        lines.extend((!values.is_empty()).then(|| Line::Bytes(values, format!("frame {frame}"))));
    }
    FrameList { label: Some(label), lines, bytes: bundle.frames * row_bytes(bundle) }
}

pub struct Routines<'a> {
    bundle: &'a Bundle<'a>,
    /// They are a level of Super Mario World, which has its own entry points and its own copies of registers.
    is_level: bool,
    ram: u32,
    /// The channels that follow the camera, and where each one's table goes in a buffer.
    followers: Vec<(&'a ExportedChannel, usize)>,
    buffer_bytes: usize,
}

impl<'a> Routines<'a> {
    pub fn new(bundle: &'a Bundle<'a>, is_level: bool) -> Self {
        let mut followers = Vec::new();
        let mut buffer_bytes = 0;
        for channel in bundle.channels.iter().filter(|channel| !channel.compiled.camera.is_empty()) {
            let target = channel.compiled.target;
            let direct_size =
                |table: &[u8]| 1 + pieces(table, target).map(|piece| 1 + piece.sent_bytes(target)).sum::<usize>();
            followers.push((channel, buffer_bytes));
            buffer_bytes += channel.tables.iter().map(|(_, table)| direct_size(&table.bytes)).max().unwrap_or_default();
        }
        Self { bundle, is_level, ram: bundle.settings.ram.map_or(USUAL_RAM, |ram| ram.0), followers, buffer_bytes }
    }

    fn follows(&self) -> bool {
        !self.followers.is_empty()
    }

    fn has_vblank(&self) -> bool {
        self.follows() || self.bundle.frames > 1
    }

    fn name(&self, routine: &str) -> String {
        match (self.is_level, routine) {
            (true, "init") => "init".to_owned(),
            (true, "update") => "main".to_owned(),
            (true, "vblank") => "nmi".to_owned(),
            _ => self.bundle.labels.fixed(routine),
        }
    }

    pub fn entry_points(&self) -> Vec<String> {
        [("init", true), ("update", self.follows()), ("vblank", self.has_vblank())]
            .into_iter()
            .filter(|&(_, exists)| exists)
            .map(|(name, _)| self.name(name))
            .collect()
    }

    fn ram_bytes(&self) -> u32 {
        if self.follows() { BUFFERS + 2 * self.buffer_bytes as u32 } else { 2 }
    }

    /// Says why the addresses that the user chose will not do.
    pub fn check(&self) -> Result<(), String> {
        let settings = self.bundle.settings;
        let last = self.ram.saturating_add(self.ram_bytes() - 1);
        // A cartridge may have RAM of its own in the lower halves of these banks.
        let is_ram = |address: u32| {
            is_wram(address)
                || matches!(address >> 16, 0x40..=0x43 | 0x70..=0x7D)
                || matches!(address, 0x3000..0x3800 | 0x6000..0x8000)
        };
        if self.has_vblank() && !(is_ram(self.ram) && is_ram(last) && self.ram >> 16 == last >> 16) {
            return Err(format!(
                "the routines need {} bytes of RAM in one bank, and ${:06X} is not that",
                self.ram_bytes(),
                self.ram
            ));
        }
        match [settings.camera_x, settings.camera_y]
            .into_iter()
            .flatten()
            .find(|address| self.follows() && !is_ram(address.0))
        {
            Some(address) => Err(format!("the camera's address, ${:06X}, is not in RAM", address.0)),
            None => Ok(()),
        }
    }

    pub fn usage(&self) -> Vec<String> {
        let ram_bytes = self.ram_bytes();
        let calls = !self.is_level;
        let lines = [
            (self.is_level, "A level file for UberASM Tool, with or without SA-1.".to_owned()),
            (calls, format!("JSL {} once, in V-blank or forced blank. It writes HDMAEN.", self.name("init"))),
            (calls && self.follows(), format!("JSL {} every frame, after the camera has moved.", self.name("update"))),
            (calls && self.has_vblank(), format!("JSL {} in every V-blank.", self.name("vblank"))),
            (calls, "Each changes A, X and Y, and works with any data bank and register widths.".to_owned()),
            (self.has_vblank(), format!("RAM in use: {ram_bytes} bytes from ${:06X}.", self.ram)),
        ];
        lines.into_iter().filter_map(|(applies, line)| applies.then_some(line)).collect()
    }

    pub fn code(&self) -> Vec<Line> {
        let mut code = Code::default();
        self.init(&mut code);
        if self.follows() || self.is_level {
            self.update(&mut code);
        }
        if self.has_vblank() {
            self.vblank(&mut code);
        }
        code.0
    }

    fn variable(&self, offset: u32) -> Operand {
        Long(Value::long(self.ram + offset))
    }

    fn in_list(&self, offset: usize) -> Operand {
        LongX(Value::Address(self.bundle.labels.fixed("frames"), offset))
    }

    /// Where a moving channel's address is in a row of the list.
    fn column_of(&self, channel: &ExportedChannel) -> usize {
        3 * self
            .bundle
            .channels
            .iter()
            .filter(|other| other.moves() && other.compiled.number < channel.compiled.number)
            .count()
    }

    fn init(&self, code: &mut Code) {
        code.enter(&self.name("init"));
        for patch in self.bundle.patches.iter() {
            self.apply(code, patch);
        }
        for write in register_writes(self.bundle, 0) {
            code.store(write.address, Value::byte(write.value as u8))
                .because(self.bundle.console.name_at(write.address));
        }
        for channel in &self.bundle.channels {
            let Target::Port { dmap, bbad } = channel.compiled.target else { continue };
            let base = channel_address(channel.compiled.number);
            let table = channel.label_on(0).to_owned();
            code.store(base, Value::byte(dmap.0))
                .because(format!("channel {}", channel.compiled.number))
                .store(base + 1, Value::byte(bbad));
            code.wide(true).op("lda", Immediate16(Value::Low(table.clone(), 0))).op("sta", Long(Value::long(base + 2)));
            code.wide(false).store(base + 4, Value::Bank(table.clone()));
            if dmap.is_indirect() {
                let elsewhere = channel.tables[0]
                    .1
                    .blocks
                    .is_empty()
                    .then(|| channel.compiled.wiring.indirect_bank.map_or(0x7E, |bank| bank.0));
                code.store(base + 7, elsewhere.map_or(Value::Bank(table), Value::byte));
            }
        }
        if self.has_vblank() {
            code.wide(true).op("lda", Immediate16(Value::word(0)));
            for offset in [FRAME, BACK, READY].into_iter().take(if self.follows() { 3 } else { 1 }) {
                code.op("sta", self.variable(offset));
            }
            code.wide(false);
        }
        self.enable(code);
        code.leave();
    }

    fn enable(&self, code: &mut Code) {
        let mask = self.bundle.channels.iter().fold(0, |mask, channel| {
            mask | u8::from(channel.compiled.wiring.starts_enabled) << channel.compiled.number
        });
        if self.is_level {
            code.op("lda", Immediate8(Value::byte(mask)))
                .op("tsb", Absolute(Value::Text("$0D9F|!addr".to_owned())))
                .because("the game's copy of HDMAEN");
        } else {
            code.store(HDMAEN, Value::byte(mask)).because("HDMAEN");
        }
    }

    /// Super Mario World rewrites some registers from copies in every frame. There, only the effect's own bits change.
    fn apply(&self, code: &mut Code, patch: &Patch) {
        let copy = match patch.register.name.as_str() {
            "FIXED_COLOUR" if self.is_level => {
                code.wide(true).op("lda", Immediate16(Value::word(patch.value as usize)));
                code.op("sta", Absolute(Value::Text("$0701|!addr".to_owned())))
                    .because("the game's copy of the fixed colour")
                    .wide(false);
                return;
            }
            name => [
                ("BGMODE", 0x3E),
                ("CGADSUB", 0x40),
                ("W12SEL", 0x41),
                ("W34SEL", 0x42),
                ("WOBJSEL", 0x43),
                ("CGWSEL", 0x44),
            ]
            .into_iter()
            .find(|copy| copy.0 == name),
        };
        if let Some((name, address)) = copy.filter(|_| self.is_level) {
            let [keep, set] = [!patch.mask, patch.value & patch.mask].map(|bits| Immediate8(Value::byte(bits as u8)));
            code.op("lda", Direct(Value::byte(address))).because(format!("the game's copy of {name}"));
            code.op("and", keep).op("ora", set).op("sta", Direct(Value::byte(address)));
            return;
        }
        for write in patch.register.writes(patch.value) {
            code.store(write.address, Value::byte(write.value as u8)).because(&patch.register.name);
        }
    }

    fn camera(&self, channel: &ExportedChannel, axis: Camera) -> Value {
        let settings = self.bundle.settings;
        let vertical = u32::from(axis == Camera::Y);
        let layer = (channel.compiled.target.addresses()[0] - 0x210D) / 2;
        let usual = if self.is_level { 0x1A + 4 * layer + 2 * vertical } else { USUAL_CAMERA[vertical as usize] };
        let address =
            if axis == Camera::X { settings.camera_x } else { settings.camera_y }.map_or(usual, |address| address.0);
        // SA-1 Pack moves the low RAM.
        match self.bundle.console.without_mirrors(address).checked_sub(0x7E_0000).filter(|_| self.is_level) {
            Some(low @ ..0x100) => Value::Text(format!("${low:02X}|!dp")),
            Some(low @ ..0x2000) => Value::Text(format!("${low:04X}|!addr")),
            _ => Value::long(address),
        }
    }

    fn update(&self, code: &mut Code) {
        code.enter(&self.name("update"));
        if self.is_level {
            // The message box clears the game's copy.
            self.enable(code);
        }
        if self.follows() {
            code.ops(&["phb"])
                .store(self.ram + READY, Value::byte(0))
                .because("a lag frame must not show a half-filled buffer");
            for &(channel, offset) in self.followers.iter() {
                self.copy_with_camera(code, channel, offset);
            }
            code.store(self.ram + READY, Value::byte(1)).ops(&["plb"]);
        }
        code.leave();
    }

    /// Walks the frame's table with Y, and writes it at X in the back buffer as a direct table.
    fn copy_with_camera(&self, code: &mut Code, channel: &ExportedChannel, offset: usize) {
        let label = |step: &str| format!("{}_{step}", channel.label);
        let buffer = LongX(Value::long(self.ram + BUFFERS + offset as u32));
        let indirect = channel.compiled.target.is_indirect();
        code.wide(true);
        if channel.moves() {
            code.op("lda", self.variable(FRAME))
                .ops(&["tax"])
                .op("lda", self.in_list(self.column_of(channel)))
                .ops(&["tay"]);
            code.wide(false).op("lda", self.in_list(self.column_of(channel) + 2));
        } else {
            code.op("ldy", Immediate16(Value::Low(channel.label.clone(), 0)))
                .wide(false)
                .op("lda", Immediate8(Value::Bank(channel.label.clone())));
        }
        code.ops(&["pha", "plb"]).wide(true).op("lda", self.variable(BACK)).ops(&["tax"]);
        code.label(&label("entry"))
            .wide(false)
            .op("lda", AtY)
            .op("sta", buffer.clone())
            .op("beq", Branch(label("done")))
            .ops(&["inx", "iny"]);
        code.op("cmp", Immediate8(Value::byte(0x81))).op("bcs", Branch(label("count")));
        code.op("lda", Immediate8(Value::byte(1))).because("a hold entry has one unit");
        code.label(&label("count")).wide(true).op("and", Immediate16(Value::word(0x7F)));
        if indirect {
            code.ops(&["iny", "iny", "phy", "pha", "dey", "dey"])
                .op("lda", AtY)
                .because("follow the pointer")
                .ops(&["tay"]);
        } else {
            code.ops(&["pha"]);
        }
        code.label(&label("unit"));
        for camera in &channel.compiled.camera {
            code.op("lda", AtY);
            if let Some(axis) = camera {
                code.ops(&["clc"]).op("adc", Long(self.camera(channel, *axis))).because("the camera");
            }
            code.op("sta", buffer.clone()).ops(&["inx", "inx", "iny", "iny"]);
        }
        code.op("lda", TopOfStack).op("dec", Accumulator).op("sta", TopOfStack).op("bne", Branch(label("unit")));
        code.ops(if indirect { &["pla", "ply"] } else { &["pla"] }).op("bra", Branch(label("entry")));
        code.label(&label("done")).0.push(Line::WideAccumulator(false));
    }

    fn vblank(&self, code: &mut Code) {
        let label = |step: &str| self.bundle.labels.fixed(&format!("vblank_{step}"));
        code.enter(&self.name("vblank"));
        if self.follows() {
            code.op("lda", self.variable(READY)).op("bne", Branch(label("swap"))).leave();
            code.label(&label("swap")).store(self.ram + READY, Value::byte(0));
            self.swap_buffers(code);
        }
        if self.bundle.frames > 1 {
            code.wide(true)
                .op("lda", self.variable(FRAME))
                .ops(&["tax", "clc"])
                .op("adc", Immediate16(Value::word(row_bytes(self.bundle))));
            code.op("cmp", Immediate16(Value::word(self.bundle.frames * row_bytes(self.bundle))))
                .op("bcc", Branch(label("next")));
            code.op("lda", Immediate16(Value::word(0)))
                .label(&label("next"))
                .op("sta", self.variable(FRAME))
                .wide(false);
            self.write_row(code);
        }
        code.leave();
    }

    fn swap_buffers(&self, code: &mut Code) {
        for &(channel, offset) in &self.followers {
            let Target::Port { dmap, .. } = channel.compiled.target.with_indirect(false) else { continue };
            let base = channel_address(channel.compiled.number);
            let start = self.ram + BUFFERS + offset as u32;
            code.store(base, Value::byte(dmap.0))
                .because(format!("channel {}", channel.compiled.number))
                .store(base + 4, Value::byte((start >> 16) as u8));
            code.wide(true)
                .op("lda", self.variable(BACK))
                .ops(&["clc"])
                .op("adc", Immediate16(Value::word(start as usize & 0xFFFF)));
            code.op("sta", Long(Value::long(base + 2))).wide(false);
        }
        code.wide(true)
            .op("lda", self.variable(BACK))
            .op("eor", Immediate16(Value::word(self.buffer_bytes)))
            .op("sta", self.variable(BACK))
            .wide(false);
    }

    /// Copies the row at X to the registers.
    fn write_row(&self, code: &mut Code) {
        let to = |address: u32| Long(Value::long(address));
        for channel in
            self.bundle.channels.iter().filter(|channel| channel.moves() && channel.compiled.camera.is_empty())
        {
            let base = channel_address(channel.compiled.number);
            for byte in 0..3 {
                code.op("lda", self.in_list(self.column_of(channel) + byte)).op("sta", to(base + 2 + byte as u32));
            }
            if channel.tables.iter().any(|(_, table)| !table.blocks.is_empty()) {
                code.op("sta", to(base + 7)).because("the data is in the table's bank");
            }
        }
        let writes = register_writes(self.bundle, 0);
        for (write, offset) in writes.iter().zip(row_bytes(self.bundle) - writes.len()..) {
            code.op("lda", self.in_list(offset))
                .op("sta", to(write.address))
                .because(self.bundle.console.name_at(write.address));
        }
    }
}
