//! Lays out the routines' variables in RAM.

use std::ops::Range;

use super::buffers::BufferLayout;
use crate::asm::{Label, Line, Value};
use crate::export::bundle::Bundle;
use crate::export::hosts::Host;
use crate::export::records::Form;
use crate::hardware::snes::channel_address;
use crate::project::settings::DEFAULT_RAM;

/// The offset of `$43x5` and `$43x6`, which a direct channel does not use.
const SPARE_REGISTERS: u32 = 5;

/// Who chooses the variables' addresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RamPlace {
    /// The user chooses, and the default is [`DEFAULT_RAM`].
    Chosen,
    /// The linker chooses, because a C file declares the variables.
    Linked,
}

#[derive(Debug, Clone)]
pub struct Field {
    pub label: Label,
    pub address: u32,
    pub bytes: usize,
}

/// One of the game's colours, which `init` saves for `stop`.
#[derive(Debug, Clone)]
pub struct KeptColour {
    pub entry: u8,
    pub label: Label,
    /// The index of the channel whose spare registers hold the colour, or `None` if it is in RAM.
    pub in_channel: Option<usize>,
}

/// The routines' variables. A variable is `None` if this effect does not need it.
pub struct Ram {
    place: RamPlace,
    start: u32,
    pub fields: Vec<Field>,
    /// Definitions of the variables that live in a channel's spare registers, and not in `fields`.
    pub in_registers: Vec<Line>,
    /// Whether the effect is running: see [`super::RUNNING`].
    pub state: Option<Label>,
    /// The next frame's offset in the list of frames.
    pub frame: Option<Label>,
    /// For each list that depends on time: its index in the bundle, and the variable that holds the next frame's offset
    /// in it. The first variable is `frame`.
    pub counters: Vec<(usize, Label)>,
    /// Becomes 1 when an animation that plays once has ended.
    pub done: Option<Label>,
    /// Words for the host's own use.
    pub host_words: Vec<Label>,
    /// The offset in `buffers` of the buffer that is being filled.
    pub back: Option<Label>,
    pub colours: Vec<KeptColour>,
    /// The scroll amounts that a routine chooses among. Like `buffers`, this takes no RAM unless a channel follows the
    /// game.
    pub terms: Label,
    pub buffers: Label,
    pub layout: BufferLayout,
}

impl Ram {
    pub fn new(bundle: &Bundle<'_>, host: &dyn Host) -> Self {
        let (plan, name) = (&bundle.plan, |name: &str| bundle.labels.fixed(name));
        let start = bundle.settings.ram.map_or(DEFAULT_RAM, |ram| ram.0);
        let mut fields: Vec<Field> = Vec::new();
        let mut add = |label: Label, bytes: usize| {
            let address = fields.last().map_or(start, |last| last.address.saturating_add(last.bytes as u32));
            fields.extend((bytes > 0).then(|| Field { label: label.clone(), address, bytes }));
            label
        };
        let colours = kept_colours(bundle, host);
        let in_ram = || colours.iter().filter(|colour| colour.in_channel.is_none());
        let has_state = plan.runs_each_frame() || host.has_update_work() || in_ram().next().is_some();
        // Games write the inputs by address, so the words before them must keep this order from release to release.
        let frame = (plan.frames > 1 || plan.follows_game()).then(|| add(name("frame"), 2));
        let done = plan.plays_once.then(|| add(name("done"), 2));
        let host_words = host.own_words().iter().map(|word| add(name(word), 2)).collect();
        let back = plan.follows_game().then(|| add(name("ram_back"), 2));
        let state = has_state.then(|| add(name("ram_state"), 2));
        let inputs = host.declared_inputs(bundle).into_iter().map(|input| &input.name);
        for label in inputs.chain(in_ram().map(|colour| &colour.label)) {
            add(label.clone(), 2);
        }
        let forms = bundle.channels.iter().filter_map(|channel| Some(&channel.method.as_ref()?.form));
        let term_counts = forms.map(|form| match form {
            Form::Rows(form) if form.chooses_terms() => form.terms.len(),
            Form::Rows(_) | Form::Shape(..) => 0,
        });
        let terms = add(name("ram_terms"), 2 * term_counts.max().unwrap_or_default());
        let layout = BufferLayout::new(bundle);
        let buffers = add(name("ram_buffers"), 2 * layout.bytes);
        let mut counters = Vec::new();
        for (index, _) in bundle.lists.iter().enumerate().filter(|(_, list)| list.clocks.frames > 1) {
            let first = frame.clone().filter(|_| counters.is_empty());
            counters.push((index, first.unwrap_or_else(|| add(name(&format!("ram_frame_{index}")), 2))));
        }
        let borrow = |colour: &KeptColour| {
            let registers = channel_address(bundle.channels[colour.in_channel?].compiled.number);
            let why = "The game's colour is saved in two registers that a direct channel does not use.";
            Some([Line::Comment(why.to_owned()), Line::Define(colour.label.clone(), registers + SPARE_REGISTERS)])
        };
        let in_registers = colours.iter().filter_map(borrow).flatten().collect();
        let place = host.ram_place();
        Self {
            place,
            start,
            fields,
            in_registers,
            state,
            frame,
            counters,
            done,
            host_words,
            back,
            colours,
            terms,
            buffers,
            layout,
        }
    }

    fn bytes(&self) -> usize {
        self.fields.iter().map(|field| field.bytes).sum()
    }

    /// The addresses that the variables take, unless there are none or the linker places them.
    pub fn chosen_range(&self) -> Option<Range<u32>> {
        Some(self.range()).filter(|_| self.place == RamPlace::Chosen && !self.fields.is_empty())
    }

    /// The variables' addresses. With [`RamPlace::Linked`] they are placeholders for the linker's.
    pub fn range(&self) -> Range<u32> {
        self.start..self.start.saturating_add(self.bytes() as u32)
    }

    pub fn address(&self, variable: &Label) -> Option<u32> {
        self.fields.iter().find(|field| field.label == *variable).map(|field| field.address)
    }

    /// The low word of the address `offset` bytes into the buffers. A fixed address is given as a number, because
    /// WLA-DX cannot take the low word of a defined symbol.
    pub fn buffers_low(&self, offset: usize) -> Value {
        match self.address(&self.buffers).filter(|_| self.place == RamPlace::Chosen) {
            Some(address) => ((address as usize + offset) as u16).into(),
            None => Value::Low(self.buffers.clone(), offset),
        }
    }

    pub fn buffers_bank(&self) -> Value {
        match self.place {
            RamPlace::Chosen => ((self.start >> 16) as u8).into(),
            RamPlace::Linked => self.buffers.bank(),
        }
    }

    /// Defines each field's address. With [`RamPlace::Linked`] the addresses are placeholders for the linker's.
    pub fn definitions(&self) -> Vec<Line> {
        self.fields.iter().map(|field| Line::Define(field.label.clone(), field.address)).collect()
    }

    pub fn describe(&self) -> String {
        match (self.bytes(), self.place) {
            (0, _) => "none".to_owned(),
            (bytes, RamPlace::Chosen) => format!("{bytes} bytes from ${:06X}", self.start),
            (bytes, RamPlace::Linked) => format!("{bytes} bytes of C variables"),
        }
    }
}

/// Chooses where to save each colour. The first goes in its channel's spare registers, so that a still gradient needs
/// no RAM, unless the game overwrites the channels on every frame.
fn kept_colours(bundle: &Bundle<'_>, host: &dyn Host) -> Vec<KeptColour> {
    let plan = &bundle.plan;
    let colours = plan.kept_colours.iter().enumerate().filter(|_| host.restores_colours());
    let kept = colours.map(|(index, colour)| {
        let is_direct = !plan.channels[colour.channel].compiled.target.is_indirect();
        KeptColour {
            entry: colour.entry as u8,
            label: bundle.labels.fixed(&format!("ram_colour_{}", colour.entry)),
            in_channel: (index == 0 && is_direct && !plan.sets_up_every_frame).then_some(colour.channel),
        }
    });
    kept.collect()
}
