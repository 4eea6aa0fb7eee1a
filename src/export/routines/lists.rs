//! Plays precomputed tables from their lists. A list has a row for each step, which holds the address of each changing
//! channel's table and then the bytes of the changing registers. The loop's frame and the inputs choose the step.

use super::ChannelRegister::{DataBank, Table, TableBank};
use super::Routines;
use super::arithmetic::{add, clamp, multiply, shift_right};
use crate::asm::{Code, Label, Line, Operand};
use crate::effects::Input;
use crate::export::bundle::{Bundle, List};
use crate::export::channel::ExportedChannel;

const ADDRESS_BYTES: usize = 3;

/// Describes a step of a list, such as "hour 6, frame 2".
fn step_name(bundle: &Bundle<'_>, List { clocks, .. }: &List, step: usize) -> String {
    let inputs = &bundle.compiled.project.inputs;
    let dials = clocks
        .strides()
        .map(|(dial, stride)| format!("{} {}", inputs[dial.input].name, dial.value_of(step / stride % dial.steps)));
    dials.chain((clocks.frames > 1).then(|| format!("frame {}", step % clocks.frames))).collect::<Vec<_>>().join(", ")
}

pub fn list_lines(bundle: &Bundle<'_>, list: &List) -> Vec<Line> {
    let each = if list.clocks.dials.is_empty() { "frame" } else { "step" };
    let about = format!("One row for each {each}: the addresses of its tables, then its register values.");
    let mut lines = vec![Line::Blank, Line::Comment(about), Line::Label(list.label.clone())];
    for step in 0..list.clocks.steps() {
        let name = step_name(bundle, list, step);
        for table in bundle.channels_in(list).map(|channel| channel.label_on(step)) {
            lines.extend([Line::Word(table.low(), String::new()), Line::Byte(table.bank(), name.clone())]);
        }
        let writes = bundle.registers_in(list).flat_map(|changing| changing.register.writes(changing.values[step]));
        let values: Vec<u8> = writes.map(|write| write.value as u8).collect();
        lines.extend((!values.is_empty()).then_some(Line::Bytes(values, name)));
    }
    lines
}

impl Routines<'_> {
    /// The low word and the bank of a changing channel's table, in the row at X.
    pub(super) fn table_in_step(&self, list: &List, channel: &ExportedChannel) -> [Operand; 2] {
        let before = self.bundle.channels_in(list).take_while(|other| other.label != channel.label).count();
        [0, 2].map(|byte| list.label.at_x(ADDRESS_BYTES * before + byte))
    }

    /// Loads the accumulator with the offset of the row that the inputs and the frame choose. `name` is the prefix for
    /// the labels that this needs.
    pub(super) fn find_step(&self, code: &mut Code, list: &List, name: &Label) {
        let mut sum = None;
        for (index, (dial, stride)) in list.clocks.strides().enumerate() {
            if index == 1 {
                sum = Some(code.pha());
            }
            self.load(code, Input::Declared(dial.input));
            add(code, -dial.first);
            if dial.wraps {
                code.and(Operand::immediate((dial.steps << dial.shift) - 1)).comment("wrap around");
            } else {
                clamp(code, (dial.steps - 1) << dial.shift, &name.inner(&format!("dial{}", index + 1)));
            }
            shift_right(code, dial.shift);
            multiply(code, stride * self.bundle.step_bytes(list));
            if let Some(sum) = sum {
                code.clc().adc(sum).sta(sum);
            }
        }
        if sum.is_some() {
            code.pla();
        }
        match self.ram.counters.iter().find(|(index, _)| self.bundle.lists[*index].label == list.label) {
            Some((_, counter)) if list.clocks.dials.is_empty() => code.wide().lda(counter),
            Some((_, counter)) => code.clc().adc(counter),
            None => code,
        };
    }

    /// Moves one of the bundle's lists on to the next frame, and leaves the offset of the frame before in X.
    pub(super) fn advance(&self, code: &mut Code, index: usize) {
        let Some((_, counter)) = self.ram.counters.iter().find(|(own, _)| *own == index) else { return };
        let list = &self.bundle.lists[index];
        let (step_bytes, next) = (self.bundle.step_bytes(list), list.label.inner("next"));
        code.wide().lda(counter).tax().clc().adc(Operand::immediate(step_bytes));
        code.cmp(Operand::immediate(step_bytes * list.clocks.frames)).bcc(&next);
        match &self.ram.done {
            Some(done) => code.store_word(done, 1_u16).txa().comment("stay on the last frame"),
            None => code.lda(Operand::immediate(0_u16)),
        };
        code.bind(&next).sta(counter);
    }

    /// Copies the row at X to the registers.
    pub(super) fn write_step(&self, code: &mut Code, list: &List) {
        let bundle = self.bundle;
        let baked = || bundle.channels_in(list).filter(|channel| channel.method.is_none());
        for channel in baked() {
            let [low, _] = self.table_in_step(list, channel);
            code.wide().lda(low).sta(channel.register(Table)).comment(format!("channel {}", channel.compiled.number));
        }
        for channel in baked() {
            let [_, bank] = self.table_in_step(list, channel);
            code.narrow().lda(bank).sta(channel.register(TableBank));
            if channel.has_data() {
                code.sta(channel.register(DataBank));
            }
        }
        let mut offset = ADDRESS_BYTES * bundle.channels_in(list).count();
        for changing in bundle.registers_in(list) {
            let count = changing.register.writes(0).len();
            let bytes: Vec<Operand> = (offset..offset + count).map(|byte| list.label.at_x(byte)).collect();
            self.host.set_for_frame(self, code, changing, &bytes);
            offset += count;
        }
    }
}
