//! The code that makes a frame's tables in RAM, for the channels that follow the game.
//!
//! There are two buffers, so that one is filled while HDMA reads the other. In each, a channel has the bank of its
//! data, then its indirect table, then whatever data is made for it.

use super::code::Operand::{Accumulator, AtY, Immediate8, Immediate16, Long, LongX, Stack, ViaStack};
use super::code::{Code, Value};
use super::frames::{column_of, in_row};
use super::level;
use super::routines::Routines;
use crate::effects::{Follow, Ratio, Scrolled, Slide};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::export::variables::Input;
use crate::hardware::snes::channel_address;
use crate::table::RecipeSize;

/// The bank, two repeat entries that cover the screen, and the terminator.
const ROWS_TABLE_BYTES: usize = 8;
const LONGEST_REPEAT: usize = 127;

pub struct Follower<'a> {
    channel: &'a ExportedChannel,
    follow: &'a Follow,
    /// In a buffer.
    offset: usize,
    pub bytes: usize,
    /// The master cycles that its costliest frame takes to make, in slow ROM.
    pub cycles: usize,
}

pub fn followers<'a>(bundle: &'a Bundle<'a>) -> Vec<Follower<'a>> {
    let rows = bundle.compiled.scene.height();
    let mut followers: Vec<Follower<'a>> = Vec::new();
    for channel in &bundle.channels {
        let Some(follow) = &channel.compiled.follow else { continue };
        let most = |measure: fn(RecipeSize) -> usize| {
            channel.tables.iter().map(|(_, table)| measure(RecipeSize::of(&table.bytes))).max().unwrap_or_default()
        };
        let (bytes, cycles) = match follow {
            // The last entry is copied with a byte to spare.
            Follow::Scroll(_) => (2 + most(RecipeSize::ram_bytes), most(RecipeSize::master_cycles)),
            Follow::Slide(_) => (ROWS_TABLE_BYTES, 1800),
            Follow::Centre(_) => (ROWS_TABLE_BYTES + 2 * rows, 2400 + 480 * rows),
        };
        let offset = followers.last().map_or(0, |last| last.offset + last.bytes);
        followers.push(Follower { channel, follow, offset, bytes, cycles });
    }
    followers
}

impl Follower<'_> {
    /// The amounts that are worked out for it, in bytes.
    pub fn term_bytes(&self) -> usize {
        if let Follow::Scroll(values) = self.follow { 2 * Follow::terms(values).len() } else { 0 }
    }
}

/// Multiplies the accumulator by a ratio. The low twelve bits are right, which is more than any scroll has.
fn scale(code: &mut Code, ratio: Ratio) {
    let zeros = ratio.0.trailing_zeros();
    let odd = ratio.0 >> zeros;
    if odd > 1 {
        code.ops(&["pha"]).because(format!("times {}/16", ratio.0));
        for bit in (0..odd.ilog2()).rev() {
            code.op("asl", Accumulator);
            if odd >> bit & 1 != 0 {
                code.ops(&["clc"]).op("adc", Stack(1));
            }
        }
        code.op("sta", Stack(1)).ops(&["pla"]);
    }
    for _ in 0..zeros.abs_diff(4) {
        code.op(if zeros < 4 { "lsr" } else { "asl" }, Accumulator);
    }
}

/// Keeps the signed accumulator from 0 to `most`.
fn clamp(code: &mut Code, most: usize, label: &str) {
    let [positive, within] = ["positive", "within"].map(|step| format!("{label}_{step}"));
    code.op("cmp", Immediate16(Value::word(0))).branch("bpl", &positive).op("lda", Immediate16(Value::word(0)));
    code.label(&positive).op("cmp", Immediate16(Value::word(most))).branch("bcc", &within);
    code.op("lda", Immediate16(Value::word(most))).label(&within);
}

impl Routines<'_> {
    fn load(&self, code: &mut Code, input: Input) {
        let variable = self.bundle.variable(input);
        match variable.address {
            _ if self.is_level => level::load(code, variable),
            Some(address) => {
                code.op("lda", Long(Value::long(address))).because(variable.meaning());
            }
            None => {
                code.op("lda", Long(Value::Address(variable.name.clone(), 0)));
            }
        }
    }

    /// Leaves the address of a follower's part of the back buffer in the accumulator.
    fn back_buffer(&self, code: &mut Code, follower: &Follower<'_>) {
        let start = self.ram.address(&self.bundle.labels.fixed("ram_buffers")).unwrap_or_default() as usize;
        code.wide(true).op("lda", self.variable("ram_back")).ops(&["clc"]);
        code.op("adc", Immediate16(Value::word((start + follower.offset) & 0xFFFF)));
    }

    pub(super) fn fill_buffer(&self, code: &mut Code) {
        code.wide(true).op("lda", Immediate16(Value::word(0)));
        code.op("sta", self.variable("ram_ready")).because("a lag frame must not show half of it").ops(&["phb"]);
        for follower in &self.followers {
            let channel = follower.channel;
            if channel.moves() {
                let column = column_of(self.bundle, channel);
                code.op("lda", self.variable("frame"))
                    .ops(&["tax"])
                    .op("lda", in_row(self.bundle, column))
                    .ops(&["tay"]);
                code.wide(false).op("lda", in_row(self.bundle, column + 2));
            } else {
                code.op("ldy", Immediate16(Value::Low(channel.label.clone(), 0)));
                code.wide(false).op("lda", Immediate8(Value::Bank(channel.label.clone())));
            }
            code.ops(&["pha", "plb"]).because(format!("channel {}", channel.compiled.number));
            self.back_buffer(code, follower);
            code.ops(&["tax"]);
            match follower.follow {
                Follow::Scroll(values) => self.add_scroll(code, values),
                Follow::Slide(slide) => self.slide(code, channel, *slide),
                Follow::Centre(_) => self.place_shape(code, channel),
            }
        }
        code.store_word(self.variable("ram_ready"), Value::word(1)).ops(&["plb"]);
    }

    fn add_scroll(&self, code: &mut Code, values: &[Option<Scrolled>]) {
        for (index, (value, ratio)) in Follow::terms(values).into_iter().enumerate() {
            match values[value].as_ref().filter(|_| ratio != Ratio(0)) {
                Some(value) => {
                    self.load(code, Input::Scroll(value.register));
                    scale(code, ratio);
                }
                None => {
                    code.op("lda", Immediate16(Value::word(0)));
                }
            }
            code.op("sta", Long(Value::Address(self.bundle.labels.fixed("ram_terms"), 2 * index)));
        }
        code.ops(&["inx"]).branch("jsl", &self.bundle.labels.fixed("update_add"));
    }

    /// See [`crate::table::recipe`] for what it reads.
    pub(super) fn add_routine(&self, code: &mut Code) {
        if !self.followers.iter().any(|follower| matches!(follower.follow, Follow::Scroll(_))) {
            return;
        }
        let label = |step: &str| self.bundle.labels.fixed(&format!("update_{step}"));
        code.enter_wide(&label("add"), "Copies the table and data at Y to X, with the game's scroll added.")
            .ops(&["phx"]);
        code.label(&label("entry")).op("lda", AtY(0)).op("sta", self.ram.at_x(0)).ops(&["inx", "iny"]);
        code.op("and", Immediate16(Value::word(0xFF))).branch("beq", &label("data"));
        code.op("lda", AtY(0)).because("the pointer counts from the table's start").ops(&["clc"]).op("adc", Stack(1));
        code.op("sta", self.ram.at_x(0)).ops(&["inx", "inx", "iny", "iny"]).branch("bra", &label("entry"));
        code.label(&label("data")).ops(&["pha"]).because("1,s is what to add, and 3,s where to stop");
        code.label(&label("stretch")).op("lda", AtY(0)).branch("beq", &label("end"));
        code.ops(&["tya", "clc"]).op("adc", AtY(0)).op("sta", Stack(3));
        code.ops(&["phx"]).op("lda", AtY(2)).ops(&["tax"]);
        code.op("lda", LongX(Value::Address(self.bundle.labels.fixed("ram_terms"), 0)));
        code.ops(&["plx"]).op("sta", Stack(1)).ops(&["iny", "iny", "iny", "iny", "clc"]);
        code.label(&label("value")).op("lda", AtY(0)).op("adc", Stack(1)).op("sta", self.ram.at_x(0));
        code.ops(&["inx", "inx", "iny", "iny", "tya"]).op("cmp", Stack(3));
        code.branch("bcc", &label("value"))
            .because("with the carry clear for the next")
            .branch("bra", &label("stretch"));
        code.label(&label("end")).ops(&["pla", "pla", "rtl"]);
    }

    /// Writes at X a table that sends a screen of rows, from the address in the accumulator.
    fn point_at_rows(&self, code: &mut Code, channel: &ExportedChannel) {
        let rest = self.bundle.compiled.scene.height() - LONGEST_REPEAT;
        code.op("sta", self.ram.at_x(2)).ops(&["clc"]);
        code.op("adc", Immediate16(Value::word(LONGEST_REPEAT * channel.compiled.target.unit_bytes())));
        code.op("sta", self.ram.at_x(5)).wide(false);
        for (offset, header) in [(1, 0x80 | LONGEST_REPEAT), (4, 0x80 | rest), (7, 0)] {
            code.op("lda", Immediate8(Value::byte(header as u8))).op("sta", self.ram.at_x(offset));
        }
    }

    fn slide(&self, code: &mut Code, channel: &ExportedChannel, slide: Slide) {
        let label = |step: &str| format!("{}_{step}", channel.label);
        self.load(code, Input::Scroll(slide.camera));
        clamp(code, (16 * slide.spare_rows).div_ceil(slide.ratio.0.into()), &label("camera"));
        if slide.ratio != Ratio::ONE {
            scale(code, slide.ratio);
            clamp(code, slide.spare_rows, &label("row"));
        }
        for _ in 0..channel.compiled.target.unit_bytes().ilog2() {
            code.op("asl", Accumulator);
        }
        code.ops(&["phy", "clc"]).op("adc", Stack(1)).ops(&["ply"]);
        self.point_at_rows(code, channel);
        code.ops(&["phb", "pla"]).op("sta", self.ram.at_x(0)).because("the rows stay in ROM").wide(true);
    }

    /// Mirrors the reaches at Y about the centre: upwards from it to row 0, then downwards to the last.
    fn place_shape(&self, code: &mut Code, channel: &ExportedChannel) {
        let label = |step: &str| format!("{}_{step}", channel.label);
        let rows = self.bundle.compiled.scene.height();
        let data = |offset: usize| self.ram.at_x((ROWS_TABLE_BYTES + offset) as u32);
        code.ops(&["txa", "clc"]).op("adc", Immediate16(Value::word(ROWS_TABLE_BYTES)));
        self.point_at_rows(code, channel);
        code.wide(true).op("lda", AtY(0)).ops(&["iny", "phy", "pha"]);
        self.load(code, Input::Centre(0));
        clamp(code, 255, &label("x"));
        code.ops(&["pha"]);
        self.load(code, Input::Centre(1));
        clamp(code, rows, &label("y"));
        code.ops(&["tay"])
            .op("lda", Immediate16(Value::word(rows)))
            .ops(&["phy", "sec"])
            .op("sbc", Stack(1))
            .ops(&["ply"]);
        code.ops(&["pha"]).because("rows below, centre X, rows of the shape, its address").wide(false);
        let row = |code: &mut Code, half: &str| {
            let [inside, right, left] = ["inside", "right", "left"].map(|step| label(&format!("{half}_{step}")));
            code.ops(&["tya"]).op("cmp", Stack(5)).branch("bcc", &inside);
            code.op("lda", Immediate8(Value::byte(0)))
                .op("sta", data(1))
                .op("lda", Immediate8(Value::byte(255)))
                .branch("bra", &left);
            code.label(&inside).op("lda", Stack(3)).op("adc", ViaStack(7)).branch("bcc", &right);
            code.op("lda", Immediate8(Value::byte(255))).label(&right).op("sta", data(1));
            code.op("lda", Stack(3))
                .ops(&["clc"])
                .op("sbc", ViaStack(7))
                .branch("bcs", &left)
                .op("lda", Immediate8(Value::byte(0)));
            code.label(&left).op("sta", data(0)).ops(&["inx", "inx"]);
        };
        code.label(&label("above")).ops(&["dey"]).branch("bmi", &label("below"));
        row(code, "above");
        code.branch("bra", &label("above"));
        code.label(&label("below")).ops(&["iny", "tya"]).op("cmp", Stack(1)).branch("bcs", &label("placed"));
        row(code, "below");
        code.branch("bra", &label("below")).label(&label("placed")).wide(true).ops(&["pla", "pla", "pla", "pla"]);
    }

    /// Shows the buffer that has been filled.
    pub(super) fn swap_buffers(&self, code: &mut Code) {
        for follower in &self.followers {
            let base = channel_address(follower.channel.compiled.number);
            self.back_buffer(code, follower);
            let is_in_rom = matches!(follower.follow, Follow::Slide(_));
            if is_in_rom {
                code.ops(&["tax"]);
            }
            code.op("inc", Accumulator).op("sta", Long(Value::long(base + 2)));
            code.because(format!("channel {}", follower.channel.compiled.number));
            if is_in_rom {
                code.wide(false).op("lda", self.ram.at_x(0)).op("sta", Long(Value::long(base + 7)));
            }
        }
        code.wide(true).op("lda", self.variable("ram_back")).op("eor", Immediate16(Value::word(self.buffer_bytes())));
        code.op("sta", self.variable("ram_back"));
    }

    pub(super) fn buffer_bytes(&self) -> usize {
        self.followers.iter().map(|follower| follower.bytes).sum()
    }
}
