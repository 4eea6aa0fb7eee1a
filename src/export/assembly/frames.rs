//! The list of an animation's frames. A row has the address of each moving channel's table, then the changing
//! registers' bytes.

use super::code::{Line, Operand, Value};
use crate::export::bundle::{Bundle, ExportedChannel};
use crate::hardware::Write;

#[derive(Default)]
pub struct FrameList {
    pub label: Option<String>,
    pub lines: Vec<Line>,
    pub bytes: usize,
}

pub fn register_writes(bundle: &Bundle<'_>, frame: usize) -> Vec<Write> {
    bundle.registers.iter().flat_map(|(register, values)| register.writes(values[frame])).collect()
}

pub fn row_bytes(bundle: &Bundle<'_>) -> usize {
    3 * bundle.channels.iter().filter(|channel| channel.moves()).count() + register_writes(bundle, 0).len()
}

/// A byte of the row at X.
pub fn in_row(bundle: &Bundle<'_>, offset: usize) -> Operand {
    Operand::LongX(Value::Address(bundle.labels.fixed("frames"), offset))
}

/// Where a moving channel's address is in a row.
pub fn column_of(bundle: &Bundle<'_>, channel: &ExportedChannel) -> usize {
    3 * bundle.channels.iter().filter(|other| other.moves() && other.compiled.number < channel.compiled.number).count()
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
        for channel in bundle.channels.iter().filter(|channel| channel.moves()) {
            let table = channel.label_on(frame).to_owned();
            lines.push(Line::Word(Value::Low(table.clone(), 0)));
            lines.push(Line::Bytes(vec![Value::Bank(table)], format!("frame {frame}")));
        }
        let values: Vec<Value> =
            register_writes(bundle, frame).iter().map(|write| Value::byte(write.value as u8)).collect();
        lines.extend((!values.is_empty()).then(|| Line::Bytes(values, format!("frame {frame}"))));
    }
    FrameList { label: Some(label), lines, bytes: bundle.frames * row_bytes(bundle) }
}
