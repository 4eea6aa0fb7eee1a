//! The host for a game that we know nothing about. The game calls the routines, and they write the registers directly.

use super::{FrameCounter, GameSide, Host, Mirror};
use crate::asm::{Code, Operand};
use crate::compile::{Restored, RestoredValue};
use crate::export::bundle::Bundle;
use crate::export::header;
use crate::export::inputs::Variable;
use crate::export::names::comment;
use crate::export::routines::{ChannelRegister, Entry, Ram, Routines, store_register};
use crate::hardware::snes::{self, CGADD, CGDATA, CGDATA_READ, HDMAEN, HVBJOY};
use crate::hardware::{Register, Write};
use crate::project::binding::Binding;
use crate::project::facts::SourceVariable;

pub struct Plain;

impl Host for Plain {
    fn usage(&self, routines: &Routines<'_>) -> Vec<String> {
        let (bundle, ram) = (routines.bundle, &routines.ram);
        let [init, update, vblank, stop] =
            [Entry::Init, Entry::Update, Entry::Vblank, Entry::Stop].map(|entry| routines.label(entry));
        let after =
            if routines.plan.sets_up_every_frame { ", after the game's own register writes and DMA" } else { "" };
        let after_inputs = match bundle.variables.is_empty() {
            true => ", outside V-blank",
            false => ", after the camera and the other inputs have moved",
        };
        let mut usage = vec![
            format!("JSL {init} in V-blank or forced blank to start the effect. {}", hdmaen_usage(bundle)),
            format!("JSL {update} every frame{after_inputs}."),
            format!("JSL {vblank} in every V-blank{after}."),
            format!("JSL {stop} in V-blank or forced blank to end the effect."),
            "Each routine changes A, X and Y, and works with any data bank and register widths.".to_owned(),
        ];
        usage.extend(rules(routines));
        let placed =
            self.declared_inputs(bundle).into_iter().filter_map(|input| Some((input, ram.address(&input.name)?)));
        for (variable @ Variable { name, meaning, design_value, .. }, address) in placed {
            if let Some(Binding { variable: in_game, .. }) = variable.in_game() {
                usage.push(format!("The routines read {meaning} from {in_game}."));
                continue;
            }
            if variable.is_fixed() {
                usage.push(format!(
                    "{init} sets {name} (${address:06X}) to {design_value}, since the game was not seen to scroll."
                ));
                usage.push(format!("If the game does scroll, set {name} before each update to {meaning}."));
                continue;
            }
            if variable.has_default() {
                usage.push(format!("{init} sets {name} (${address:06X}, 16 bits) to {design_value}."));
                usage.push(format!("After that, set {name} to {meaning}."));
                continue;
            }
            usage.push(format!("Before {init} and each update, set {name} (${address:06X}) to {meaning}."));
            usage.push(format!("{name} has 16 bits, and is {design_value} in the design."));
        }
        if bundle.variables.iter().any(|variable| variable.bound.is_none() && variable.in_game().is_some()) {
            usage.push("If a later build of the game moves its variables, open a new save state.".to_owned());
        }
        usage.extend(play_once_usage(ram));
        usage
    }
}

/// The header's line on how the game can tell that the animation has ended, if it plays once.
pub fn play_once_usage(ram: &Ram) -> Option<String> {
    let done = ram.done.as_ref()?;
    Some(format!("The effect plays once and holds its last frame. {done}, at ${:06X}, is then 1.", ram.address(done)?))
}

/// The header's sentence on how the routines enable their channels.
pub fn hdmaen_usage(bundle: &Bundle<'_>) -> String {
    match (bundle.settings.hdmaen, bundle.plan.game_channels) {
        (Some(copy), _) => format!("It adds its channels to the copy of HDMAEN at ${:06X}.", copy.0),
        (None, 0) => "It writes HDMAEN.".to_owned(),
        (None, mask) => format!("It writes HDMAEN, with the game's own channels (${mask:02X}) on."),
    }
}

/// The header's lines on what the game must and must not do, besides calling the routines.
pub fn rules(routines: &Routines<'_>) -> Vec<String> {
    let [init, stop] = [Entry::Init, Entry::Stop].map(|entry| routines.label(entry));
    let mut rules = vec![
        format!("Call {stop} before loading a level or a palette, and {init} after it."),
        "HDMA keeps running in forced blank, and would corrupt the upload.".to_owned(),
    ];
    if !routines.ram.colours.is_empty() {
        rules.push(format!("Also call {stop} before a second {init}."));
        rules.push(format!("Otherwise {init} saves the effect's colours in place of the game's."));
    }
    rules.extend(header::rules(routines.bundle));
    rules
}

/// Warns if the routines' RAM starts at the game's free RAM and runs past its end.
pub fn ram_overflow_warning(routines: &Routines<'_>) -> Option<String> {
    let (free, ram) = (routines.bundle.learnt.addresses()?.free_ram.value, routines.ram.chosen_range()?);
    (ram.start == free.start.0 && ram.len() > free.bytes as usize).then(|| {
        format!(
            "The routines take {} bytes of RAM, and the game leaves only {} free from ${:06X}. Give them other RAM.",
            ram.len(),
            free.bytes,
            ram.start
        )
    })
}

pub fn game_side(routines: &Routines<'_>) -> GameSide {
    let (bundle, ram) = (routines.bundle, &routines.ram);
    let place = |variable: &Variable| variable.in_game().or(ram.address(&variable.name).map(Binding::word_at));
    let hdmaen = bundle.settings.hdmaen.map(|copy| Mirror { copy: copy.0, register: snes::hdmaen() });
    GameSide {
        start: hdmaen.iter().map(|mirror| Write::byte(mirror.copy, routines.plan.game_channels)).collect(),
        mirrors: hdmaen.into_iter().collect(),
        mirrors_after_vblank: false,
        inputs: bundle.variables.iter().map(place).collect(),
        ram: ram.range(),
        frame_counter: ram.counters.first().and_then(|(list, counter)| {
            let done = ram.done.as_ref().and_then(|done| ram.address(done));
            Some(FrameCounter { address: ram.address(counter)?, step: bundle.step_bytes(&bundle.lists[*list]), done })
        }),
    }
}

pub fn load_input(code: &mut Code, variable: &Variable) {
    let Some(Binding { variable: first, minus }) = variable.in_game() else {
        code.lda(&variable.name);
        return;
    };
    let subtracted = minus.map(|minus| load_variable(code, minus, "the variable to subtract").pha());
    load_variable(code, first, &comment(&variable.meaning));
    if let Some(slot) = subtracted {
        code.sec().sbc(slot).sta(slot).pla();
    }
    if first.offset != 0 {
        code.clc().adc(Operand::immediate(first.offset.cast_unsigned())).comment("add the binding's offset");
    }
}

/// Loads one of the game's variables, shifted but without its offset.
fn load_variable<'a>(code: &'a mut Code, variable: SourceVariable, meaning: &str) -> &'a mut Code {
    code.lda(Operand::long(variable.address.0)).comment(meaning);
    if variable.is_byte {
        code.and(Operand::immediate(0xFF_u16));
    }
    for _ in 0..variable.shift.min(SourceVariable::MAX_SHIFT) {
        code.lsr();
    }
    code
}

pub fn save_colours(routines: &Routines<'_>, code: &mut Code) {
    for colour in &routines.ram.colours {
        code.store_byte(Operand::long(CGADD), colour.entry).comment(format!("save the game's colour {}", colour.entry));
        code.lda(Operand::long(CGDATA_READ)).sta(colour.label.at(0));
        code.lda(Operand::long(CGDATA_READ)).and(Operand::immediate(0x7F_u8)).sta(colour.label.at(1));
    }
}

/// Restores the saved colours. One that is saved in a channel's spare registers is restored only once, and only if the
/// channel is still as `init` left it. Otherwise a `stop` before any `init` would put junk in the palette.
fn restore_colours(routines: &Routines<'_>, code: &mut Code) {
    const RESTORED: u8 = 0x80;
    for colour in &routines.ram.colours {
        let channel = colour.in_channel.map(|index| &routines.bundle.channels[index]);
        let skip = routines.inner_label(Entry::Stop, "restored");
        if let Some(channel) = channel {
            code.wide().lda(channel.register(ChannelRegister::Pattern)).cmp(Operand::immediate(channel.pattern()));
            code.bne(&skip).comment("skip if init has not set the channel up").lda(&colour.label).bmi(&skip);
        }
        code.store_byte(Operand::long(CGADD), colour.entry)
            .comment(format!("restore the game's colour {}", colour.entry));
        for byte in 0..2 {
            code.lda(colour.label.at(byte)).sta(Operand::long(CGDATA));
        }
        if channel.is_some() {
            code.store_byte(colour.label.at(1), RESTORED).comment("mark the colour as restored").bind(&skip);
        }
    }
}

pub fn set_registers(routines: &Routines<'_>, code: &mut Code) {
    for bits in &routines.plan.start {
        store_register(code, bits.register, bits.value);
    }
}

pub fn set_for_frame(code: &mut Code, register: &Register, bytes: &[Operand]) {
    for (write, byte) in register.writes(0).into_iter().zip(bytes) {
        code.narrow().lda(byte.clone()).sta(Operand::long(write.address)).comment(&register.name);
    }
}

pub fn finish_init(routines: &Routines<'_>, code: &mut Code) {
    let vblank = routines.label(Entry::Vblank);
    if routines.plan.sets_up_every_frame {
        await_vblank(routines, code);
        code.jsl(&vblank);
        return;
    }
    if routines.plan.follows_game() {
        code.jsl(&vblank);
    }
    await_vblank(routines, code);
    switch_on(routines, code);
}

/// Waits for V-blank. The wait times out after more than a frame, since a game's NMI handler may use all of V-blank.
fn await_vblank(routines: &Routines<'_>, code: &mut Code) {
    const MOST_POLLS: u16 = 0x2000;
    let [wait, start] = ["wait", "start"].map(|step| routines.inner_label(Entry::Init, step));
    code.ldx(Operand::immediate(MOST_POLLS)).narrow().bind(&wait);
    code.lda(Operand::long(HVBJOY)).comment("wait for V-blank, since a channel started outside it sends junk");
    code.bmi(&start).dex().bne(&wait).bind(&start);
}

pub fn switch_on(routines: &Routines<'_>, code: &mut Code) {
    let own = routines.plan.enabled_mask();
    set_hdmaen(routines, code, own, |code| code.ora(Operand::immediate(own)));
}

/// Writes HDMAEN. If the game has a copy, `change` sets or clears our bits of it in the accumulator. Otherwise HDMAEN
/// becomes `own` plus the game's own channels.
fn set_hdmaen(routines: &Routines<'_>, code: &mut Code, own: u8, change: impl Fn(&mut Code) -> &mut Code) {
    code.narrow();
    match routines.bundle.settings.hdmaen {
        Some(copy) => change(code.lda(Operand::long(copy.0))).sta(Operand::long(copy.0)),
        None => code.lda(Operand::immediate(own | routines.plan.game_channels)),
    };
    code.sta(Operand::long(HDMAEN)).comment("HDMAEN");
}

pub fn restore_game_state(routines: &Routines<'_>, code: &mut Code) {
    let others = !routines.plan.channel_mask();
    set_hdmaen(routines, code, 0, |code| code.and(Operand::immediate(others)));
    restore_registers(routines, code);
}

/// Makes the plan's stopping writes, and restores the game's colours.
pub fn restore_registers(routines: &Routines<'_>, code: &mut Code) {
    for Restored { bits, value } in &routines.plan.stop {
        if let RestoredValue::Input(scroll) = *value {
            let port = Operand::long(bits.register.address);
            routines.load(code, scroll);
            code.narrow().sta(port.clone()).comment(&bits.register.name).xba().sta(port);
        } else {
            store_register(code, bits.register, bits.value);
        }
    }
    restore_colours(routines, code);
}
