//! The 65816 routines that a game calls: they start the channels, play the loop, and stop again.

use super::code::Operand::{self, Immediate8, Immediate16, Long};
use super::code::{Code, Line, Value};
use super::following::{Follower, followers};
use super::frames::{column_of, in_row, register_writes, row_bytes};
use super::level::SPRITE_TABLES;
use super::ram::{Ram, is_ram};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::export::variables::Variable;
use crate::hardware::snes::{CGADD, CGDATA, CGDATA_READ, HDMAEN, channel_address};
use crate::hardware::{Register, Target};

/// Its top bit is set in V-blank.
const HVBJOY: u32 = 0x4212;
/// In `frame`, which otherwise holds the next frame's place in the list.
const STOPPED: usize = 0xFFFF;

pub struct Routines<'a> {
    pub(super) bundle: &'a Bundle<'a>,
    /// They are a level of Super Mario World, which has its own entry points and its own copies of registers.
    pub(super) is_level: bool,
    pub(super) ram: Ram,
    pub(super) followers: Vec<Follower<'a>>,
}

impl<'a> Routines<'a> {
    pub fn new(bundle: &'a Bundle<'a>, is_level: bool) -> Self {
        let mut routines = Self { bundle, is_level, ram: Ram::new(bundle), followers: followers(bundle) };
        let mut ram = Ram::new(bundle);
        let mut add = |name: &str, bytes: usize, is_needed: bool| {
            if is_needed && bytes > 0 {
                ram.add(bundle.labels.fixed(name), bytes);
            }
        };
        add("frame", 2, routines.has_update() || routines.has_vblank());
        add("done", 2, bundle.plays_once());
        add("ram_sky", 2, routines.keeps_sky());
        add("ram_back", 2, routines.follows());
        add("ram_ready", 2, routines.follows());
        for variable in routines.own_variables() {
            ram.add(variable.name.clone(), 2);
        }
        for (index, &(entry, own)) in routines.colours().iter().enumerate() {
            let name = bundle.labels.fixed(&format!("ram_colour_{entry}"));
            let channel = &bundle.channels[own].compiled;
            // A direct channel has no use for its $43x5 and $43x6, so a still gradient needs no RAM.
            if index == 0 && !channel.target.is_indirect() {
                ram.borrow(name, channel_address(channel.number) + 5);
            } else {
                ram.add(name, 2);
            }
        }
        let terms = routines.followers.iter().map(Follower::term_bytes).max().unwrap_or_default();
        for (name, bytes) in [("ram_terms", terms), ("ram_buffers", 2 * routines.buffer_bytes())] {
            if bytes > 0 {
                ram.add(bundle.labels.fixed(name), bytes);
            }
        }
        routines.ram = ram;
        routines
    }

    /// Those that `stop` gives back. A level calls it in mid-frame, when the palette cannot be written.
    fn colours(&self) -> &'a [(u16, usize)] {
        if self.is_level { &[] } else { &self.bundle.colours }
    }

    fn copy_colours(&self, code: &mut Code, is_saving: bool) {
        for (entry, _) in self.colours() {
            code.store(CGADD, Value::byte(*entry as u8)).because(format!("the game's own colour {entry}"));
            for byte in 0..2 {
                let kept = Long(Value::Address(self.bundle.labels.fixed(&format!("ram_colour_{entry}")), byte));
                let [from, to] =
                    if is_saving { [Long(Value::long(CGDATA_READ)), kept] } else { [kept, Long(Value::long(CGDATA))] };
                code.op("lda", from).op("sta", to);
            }
        }
    }

    fn follows(&self) -> bool {
        !self.followers.is_empty()
    }

    fn has_update(&self) -> bool {
        self.follows() || self.is_level
    }

    fn has_vblank(&self) -> bool {
        self.follows() || self.bundle.frames > 1 || self.moves_sky()
    }

    /// Those that the game stores to, for want of an address of its own.
    fn own_variables(&self) -> impl Iterator<Item = &'a Variable> {
        self.bundle.variables.iter().filter(|variable| variable.address.is_none() && !self.is_level)
    }

    fn name(&self, routine: &str) -> String {
        match (self.is_level, routine) {
            (true, "init") => "init".to_owned(),
            // `main` runs before the camera moves.
            (true, "update") => "end".to_owned(),
            (true, "vblank") => "nmi".to_owned(),
            _ => self.bundle.labels.fixed(routine),
        }
    }

    pub fn entry_points(&self) -> Vec<String> {
        let routines = [("init", true), ("update", self.has_update()), ("vblank", self.has_vblank()), ("stop", true)];
        routines.into_iter().filter(|&(_, exists)| exists).map(|(name, _)| self.name(name)).collect()
    }

    /// The addresses that a game reads or stores to.
    pub fn public_variables(&self) -> Vec<String> {
        let done = self.bundle.plays_once().then(|| self.bundle.labels.fixed("done"));
        self.own_variables().map(|variable| variable.name.clone()).chain(done).collect()
    }

    /// Says why the addresses that the user chose will not do.
    pub fn check(&self) -> Result<(), String> {
        self.ram.check()?;
        let variables = self.bundle.variables.iter().filter_map(|variable| variable.address);
        let mut addresses = variables.chain(self.bundle.settings.hdmaen.map(|address| address.0));
        match addresses.find(|&address| !is_ram(address)) {
            Some(address) => Err(format!("${address:06X} is given for a variable of the game's, and is not in RAM")),
            None => Ok(()),
        }
    }

    pub fn note(&self) -> Option<String> {
        let reaches_sprites = (self.ram.start..self.ram.start + self.ram.bytes()).contains(&SPRITE_TABLES);
        (self.is_level && reaches_sprites).then(|| {
            format!("Its RAM reaches ${SPRITE_TABLES:06X}, where custom sprites keep their tables. Give it other RAM.")
        })
    }

    pub fn usage(&self) -> Vec<String> {
        let bundle = self.bundle;
        let calls = !self.is_level;
        let address = |name: &str| self.ram.address(name).unwrap_or_default();
        let enabling = bundle.enabling();
        let done = bundle.labels.fixed("done");
        let lines = [
            (self.is_level, "A level file for UberASM Tool 2, with or without SA-1.".to_owned()),
            (calls, format!("JSL {} once, in V-blank or forced blank. {enabling}", self.name("init"))),
            (calls && self.follows(), format!("JSL {} every frame, after the camera has moved.", self.name("update"))),
            (calls && self.has_vblank(), format!("JSL {} in every V-blank.", self.name("vblank"))),
            (true, format!("JSL {} to end it{}.", self.name("stop"), if calls { ", in V-blank" } else { "" })),
            (calls, "Each changes A, X and Y, and works with any data bank and register widths.".to_owned()),
            (bundle.plays_once(), format!("It plays once and holds. {done}, at ${:06X}, is then 1.", address(&done))),
        ];
        let mut usage: Vec<String> = lines.into_iter().filter_map(|(applies, line)| applies.then_some(line)).collect();
        usage.extend(self.own_variables().map(|variable| {
            format!(
                "Before each update, store in {} (${:06X}) {}.",
                variable.name,
                address(&variable.name),
                variable.meaning()
            )
        }));
        let ram = match self.ram.bytes() {
            0 => "none".to_owned(),
            bytes => format!("{bytes} bytes from ${:06X}", self.ram.start),
        };
        let cycles: usize = self.followers.iter().map(|follower| follower.cycles).sum();
        let frame_cycles = bundle.console.timing(bundle.compiled.project.region).frame_cycles();
        usage.push(String::new());
        usage.extend(bundle.takes(ram, self.follows().then(|| cycles as f64 / f64::from(frame_cycles))));
        usage
    }

    pub fn code(&self) -> Vec<Line> {
        let mut code = Code::default();
        self.init(&mut code);
        if self.has_update() {
            self.update(&mut code);
        }
        if self.has_vblank() {
            self.vblank(&mut code);
        }
        self.stop(&mut code);
        code.lines
    }

    pub(super) fn variable(&self, name: &str) -> Operand {
        Long(Value::Address(self.bundle.labels.fixed(name), 0))
    }

    pub(super) fn store_register(&self, code: &mut Code, register: &Register, value: u32) {
        for write in register.writes(value) {
            code.store(write.address, Value::byte(write.value as u8)).because(&register.name);
        }
    }

    fn init(&self, code: &mut Code) {
        let bundle = self.bundle;
        code.enter(&self.name("init"));
        for channel in &bundle.channels {
            let Target::Port { dmap, bbad } = channel.compiled.target else { continue };
            let base = channel_address(channel.compiled.number);
            code.store_word(Long(Value::long(base)), Value::word(u16::from_le_bytes([dmap.0, bbad]).into()));
            code.because(format!("channel {}: BBAD and DMAP", channel.compiled.number));
            if channel.compiled.follow.is_none() {
                code.store_word(Long(Value::long(base + 2)), Value::Low(channel.label_on(0).to_owned(), 0));
            }
        }
        let zeroed = ["frame", "done", "ram_back"].into_iter();
        for (index, name) in zeroed.filter(|name| self.ram.address(&bundle.labels.fixed(name)).is_some()).enumerate() {
            if index == 0 {
                code.op("lda", Immediate16(Value::word(0)));
            }
            code.op("sta", self.variable(name));
        }
        for variable in self.own_variables() {
            code.store_word(
                Long(Value::Address(variable.name.clone(), 0)),
                Value::word(usize::from(variable.start as u16)),
            );
        }
        for channel in &bundle.channels {
            self.set_banks(code, channel);
        }
        self.copy_colours(code, true);
        if self.is_level {
            self.start_level(code);
        } else {
            for patch in &bundle.patches {
                self.store_register(code, patch.register, patch.value);
            }
        }
        for (register, values) in &bundle.registers {
            self.store_register(code, register, values[0]);
        }
        if self.has_update() {
            code.branch("jsl", &self.name("update")).because("the first frame is whole");
        }
        if self.follows() || self.moves_sky() {
            code.branch("jsl", &self.name("vblank"));
        }
        if !self.is_level {
            self.await_vblank(code);
            self.switch_channels(code, "ora", bundle.mask(), bundle.mask());
        }
        code.leave();
    }

    /// It gives up after more than a frame, since a game's NMI handler may take all of every V-blank.
    fn await_vblank(&self, code: &mut Code) {
        const MOST_POLLS: usize = 0x2000;
        let [wait, start] = ["init_wait", "init_start"].map(|name| self.bundle.labels.fixed(name));
        code.wide(false).op("ldx", Immediate16(Value::word(MOST_POLLS))).label(&wait);
        code.op("lda", Long(Value::long(HVBJOY))).because("a channel that starts outside V-blank sends junk");
        code.branch("bmi", &start).ops(&["dex"]).branch("bne", &wait).label(&start);
    }

    fn set_banks(&self, code: &mut Code, channel: &ExportedChannel) {
        let base = channel_address(channel.compiled.number);
        let table_bank = match channel.compiled.follow {
            Some(_) => Value::byte((self.ram.start >> 16) as u8),
            None => Value::Bank(channel.label_on(0).to_owned()),
        };
        code.store(base + 4, table_bank);
        if channel.compiled.follow.is_some() || !channel.tables[0].1.blocks.is_empty() {
            code.op("sta", Long(Value::long(base + 7))).because("the data is in the table's bank");
        } else if channel.compiled.target.is_indirect() {
            code.store(base + 7, Value::byte(channel.compiled.wiring.indirect_bank.map_or(0x7E, |bank| bank.0)));
        }
    }

    /// Changes the game's copy of HDMAEN by an operation with `bits`. Without a copy, HDMAEN becomes `alone`
    /// and the game's own channels.
    fn switch_channels(&self, code: &mut Code, operation: &'static str, bits: u8, alone: u8) {
        code.wide(false);
        match self.bundle.settings.hdmaen.map(|copy| Long(Value::long(copy.0))) {
            Some(copy) => code.op("lda", copy.clone()).op(operation, Immediate8(Value::byte(bits))).op("sta", copy),
            None => code.op("lda", Immediate8(Value::byte(alone | self.bundle.game_mask()))),
        };
        code.op("sta", Long(Value::long(HDMAEN))).because("HDMAEN");
    }

    /// Leaves the frame's place in the list in the accumulator.
    fn leave_if_stopped(&self, code: &mut Code, routine: &str) {
        let running = self.bundle.labels.fixed(&format!("{routine}_running"));
        code.wide(true).op("lda", self.variable("frame")).branch("bpl", &running).leave().label(&running);
    }

    fn update(&self, code: &mut Code) {
        code.enter(&self.name("update"));
        self.leave_if_stopped(code, "update");
        if self.follows() {
            self.fill_buffer(code);
        }
        if self.is_level {
            self.keep_level_set_up(code);
        }
        code.leave();
        self.add_routine(code);
    }

    fn vblank(&self, code: &mut Code) {
        let bundle = self.bundle;
        let label = |step: &str| bundle.labels.fixed(&format!("vblank_{step}"));
        code.enter(&self.name("vblank"));
        if self.moves_sky() {
            self.show_sky(code);
        }
        if self.follows() || bundle.frames > 1 {
            self.leave_if_stopped(code, "vblank");
        }
        if self.follows() {
            code.op("lda", self.variable("ram_ready")).branch("bne", &label("swap")).leave().label(&label("swap"));
            code.store_word(self.variable("ram_ready"), Value::word(0));
            self.swap_buffers(code);
        }
        if bundle.frames > 1 {
            if self.follows() {
                code.op("lda", self.variable("frame"));
            }
            code.ops(&["tax", "clc"]).op("adc", Immediate16(Value::word(row_bytes(bundle))));
            code.op("cmp", Immediate16(Value::word(bundle.frames * row_bytes(bundle)))).branch("bcc", &label("next"));
            if bundle.plays_once() {
                code.store_word(self.variable("done"), Value::word(1)).ops(&["txa"]).because("stay on the last frame");
            } else {
                code.op("lda", Immediate16(Value::word(0)));
            }
            code.label(&label("next")).op("sta", self.variable("frame"));
            self.write_row(code);
        }
        code.leave();
    }

    /// Copies the row at X to the registers.
    fn write_row(&self, code: &mut Code) {
        let bundle = self.bundle;
        let to = |address: u32| Long(Value::long(address));
        let channels = || bundle.channels.iter().filter(|channel| channel.moves() && channel.compiled.follow.is_none());
        for channel in channels() {
            code.op("lda", in_row(bundle, column_of(bundle, channel)))
                .op("sta", to(channel_address(channel.compiled.number) + 2));
            code.because(format!("channel {}", channel.compiled.number));
        }
        code.wide(false);
        for channel in channels() {
            let base = channel_address(channel.compiled.number);
            code.op("lda", in_row(bundle, column_of(bundle, channel) + 2)).op("sta", to(base + 4));
            if channel.tables.iter().any(|(_, table)| !table.blocks.is_empty()) {
                code.op("sta", to(base + 7));
            }
        }
        let writes = register_writes(bundle, 0);
        for (write, offset) in writes.iter().zip(row_bytes(bundle) - writes.len()..) {
            code.op("lda", in_row(bundle, offset))
                .op("sta", to(write.address))
                .because(bundle.console.name_at(write.address));
        }
    }

    fn stop(&self, code: &mut Code) {
        code.enter(&self.name("stop"));
        if self.has_update() || self.has_vblank() {
            code.store_word(self.variable("frame"), Value::word(STOPPED)).because("the other routines now do nothing");
        }
        if self.is_level {
            self.stop_level(code);
        } else {
            self.switch_channels(code, "and", !self.bundle.all_channels(), 0);
            for (register, _) in self.bundle.switches() {
                self.store_register(code, register, 0);
            }
            for (register, value) in self.bundle.left_over() {
                self.store_register(code, register, value);
            }
            self.copy_colours(code, false);
        }
        code.leave();
    }
}
