//! Mistakes with H-blank DMA on the GBA and DS.

use super::{Code, Problems, Severity, of_kind};
use crate::hardware::arm::{AddressStep, Area, Control, Controller, Start, channel_address};
use crate::hardware::{Phase, Probe, Step, StepKind, Trace};

pub fn check(trace: &Trace, problems: &mut Problems) {
    for channel in trace.console.channels() {
        let control = Control(trace.channels[usize::from(channel)].words()[2]);
        check_start(trace, channel, control, problems);
        let sent: Vec<&Step> =
            of_kind(&trace.steps, StepKind::Data).filter(|step| step.channel == Some(channel)).collect();
        if control.start(Controller::of(trace.console, channel)) == Start::HBlank
            && control.repeats()
            && !sent.is_empty()
        {
            check_rewind(trace, channel, control, sent[0], problems);
            check_first_line(trace, control, &sent, problems);
        }
    }
    check_overrun(trace, problems);
    check_oam(trace, problems);
}

fn check_start(trace: &Trace, channel: u8, control: Control, problems: &mut Problems) {
    let controller = Controller::of(trace.console, channel);
    let start = control.start(controller);
    let meant_for_lines = control.repeats() && control.destination_step() == AddressStep::Reload;
    // The ARM9's H-blank bits read as V-blank on the ARM7, and the GBA's as the card.
    if matches!(controller, Controller::Arm7(_))
        && control.is_enabled()
        && meant_for_lines
        && matches!(start, Start::VBlank | Start::Card)
    {
        problems.add(Code::HblankOnArm7, Severity::Error, Some(channel), None, || {
            format!(
                "The ARM7 has no H-blank start, and reads these bits as {}. Use one of the ARM9's channels.",
                start.name()
            )
        });
    } else if control.is_enabled() && !start.is_simulated() {
        let severity = if start == Start::Invalid { Severity::Warning } else { Severity::Info };
        problems.add(Code::StartNotSimulated, severity, Some(channel), None, || {
            format!("The start mode is {}. {}", start.name(), start.help())
        });
    }
}

fn check_rewind(trace: &Trace, channel: u8, control: Control, first: &Step, problems: &mut Problems) {
    let enable_byte = channel_address(channel) + 11;
    let stops = |step: &Step| {
        enable_byte
            .checked_sub(step.address)
            .is_some_and(|byte| byte < step.bytes && step.value >> (8 * byte) & 0x80 == 0)
    };
    if control.source_step() != AddressStep::Fixed && !of_kind(&trace.steps, StepKind::CpuWrite).any(stops) {
        problems.error(Code::SourceNotRewound, first, || {
            "The source address never reloads, so from the second frame on the channel reads past its table. In every V-blank, turn the channel off and on again.".to_owned()
        });
    }
}

fn check_first_line(trace: &Trace, control: Control, sent: &[&Step], problems: &mut Problems) {
    if !matches!(control.destination_step(), AddressStep::Reload | AddressStep::Fixed) {
        return;
    }
    let before: Vec<&Step> = trace.steps.iter().take_while(|step| step.phase == Phase::VBlank).collect();
    let is_set = |address: u32| {
        before.iter().any(|step| (step.address..step.address.saturating_add(step.bytes)).contains(&address))
    };
    let varies = |first: &Step| sent.iter().any(|step| step.address == first.address && step.value != first.value);
    let mut first_row = sent.iter().take_while(|step| step.line == sent[0].line);
    if let Some(step) =
        first_row.find(|step| step.probe(trace.console).is_some() && !is_set(step.address) && varies(step))
    {
        problems.warning(Code::FirstLineNotSet, step, || {
            let name = trace.console.name_at(step.address);
            format!("H-blank comes after a line, so row 0 keeps the last frame's {name} and the table shows a line late. Write row 0 in V-blank, and start DMA from row 1.")
        });
    }
}

fn check_overrun(trace: &Trace, problems: &mut Problems) {
    let budget = trace.timing.hblank_budget;
    let Some((line, cost)) = (0..).zip(&trace.lines).find(|(_, cost)| cost.hblank() > budget) else { return };
    let heaviest = (0..8).max_by_key(|&channel| cost.by_channel[usize::from(channel)]);
    if let Some(step) =
        of_kind(&trace.steps[trace.steps_on(line)], StepKind::Data).find(|step| step.channel == heaviest)
    {
        problems.error(Code::HblankOverrun, step, || {
            format!("The line's transfers take {} cycles and H-blank has {budget}, so registers change in the middle of the next line. Send less, or from faster memory.", cost.hblank())
        });
    }
}

fn check_oam(trace: &Trace, problems: &mut Problems) {
    let console = trace.console;
    let is_free = |step: &Step| {
        let display = console.known_on(console.screen_at(step.address), "DISPCNT");
        let value = trace.rows.get(usize::from(step.line)).map(|row| row.value(console, Probe::Register(display)));
        value.is_none_or(|value| ["H-blank free", "blank"].iter().any(|field| display.known(field).get(value) != 0))
    };
    if let Some(step) = of_kind(&trace.steps, StepKind::Data)
        .find(|step| Area::at(console, step.address) == Area::Oam && !is_free(step))
    {
        problems.error(Code::OamNotFree, step, || {
            "Sprites are still being drawn in H-blank, so OAM is not free. Set H-Blank Interval Free in DISPCNT."
                .to_owned()
        });
    }
}
