//! Describes a step of the trace in one plain sentence.

use crate::files::text::counted;
use crate::hardware::{Console, Notes, Phase, Step, StepKind};

pub fn sentence(console: Console, step: &Step) -> String {
    let subject = step.channel.map_or("The CPU".to_owned(), |channel| console.channel_name(channel));
    let source = console.address_text(step.source);
    let target = console.name_at(step.address);
    let value = format!("${:01$X}", step.value, 2 * step.bytes.clamp(1, 4) as usize);
    let lines = |count: u32| counted(if count & 0x7F == 0 { 128 } else { count as usize & 0x7F }, "line");
    let (from, to) = if step.notes.contains(Notes::REVERSED) { (&target, &source) } else { (&source, &target) };
    let action = match step.kind {
        StepKind::Overhead if step.phase == Phase::Init => {
            "stops while the channels are set up for the frame".to_owned()
        }
        StepKind::Overhead | StepKind::DmaOverhead if step.channel.is_some() => "takes the bus".to_owned(),
        StepKind::Overhead => "stops for HDMA".to_owned(),
        StepKind::DmaOverhead => "stops for general DMA".to_owned(),
        StepKind::Count => format!("counts a line off, and has {} of its entry left", lines(step.value)),
        StepKind::Header if step.value == 0 => format!("reads $00 at {source}, and is finished for this frame"),
        StepKind::Header if step.value > 0x80 => {
            format!("reads {value} at {source}: a new value on each of {}", lines(step.value))
        }
        StepKind::Header => format!("reads {value} at {source}: one value, held for {}", lines(step.value)),
        StepKind::Pointer => format!("reads {value} at {source}, a byte of its data pointer"),
        StepKind::Data => format!("sends {value} from {from} to {to}"),
        StepKind::Dma => format!("copies {} from {from} to {to}", counted(step.bytes as usize, "byte")),
        StepKind::DmaCancelled => {
            format!("is needed for HDMA, which ends its general DMA with {} left", counted(step.bytes as usize, "byte"))
        }
        StepKind::CpuWrite => format!("writes {value} to {target}"),
    };
    let caveats = [
        (Notes::BLOCKED, ", but DMA cannot reach that address"),
        (Notes::VIDEO_MEMORY_BUSY, ", but that memory is closed"),
        (Notes::UNSET_MEMORY, ", though nothing has set that memory"),
    ];
    format!(
        "{subject} {action}{}.",
        caveats.iter().find(|(note, _)| step.notes.contains(*note)).map_or("", |caveat| caveat.1)
    )
}
