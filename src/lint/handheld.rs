//! Finds mistakes with H-blank DMA on the GBA and DS.

use super::{Code, Peek, Problems, Severity, first_row, of_kind};
use crate::hardware::arm::{AddressStep, Area, Control, Controller, SOUND_FIFO, Start, channel_address};
use crate::hardware::{Phase, Probe, Step, StepKind, Trace, Width};

pub fn check(trace: &Trace, peek: Peek<'_>, problems: &mut Problems) {
    for channel in trace.console.channels() {
        let control = Control(trace.channels[usize::from(channel)].words()[2]);
        check_start(trace, channel, control, problems);
        let armed = check_controls(trace, channel, problems);
        let sent: Vec<&Step> =
            of_kind(&trace.steps, StepKind::Data).filter(|step| step.channel == Some(channel)).collect();
        let Some(&first) = sent.first() else { continue };
        if control.start(Controller::of(trace.console, channel)) != Start::HBlank {
            continue;
        }
        if control.repeats() {
            check_rewind(trace, channel, control, first, problems);
            check_destination(trace, channel, control, first, problems);
            if matches!(control.destination_step(), AddressStep::Reload | AddressStep::Fixed) {
                first_row::check(trace, &sent, armed, peek, problems);
            }
        // A channel that is started in mid-picture is meant for that one line, so it needs no repeat bit.
        } else if armed.is_none_or(|store| store.phase != Phase::Picture) {
            problems.warning(Code::HblankWithoutRepeat, first, || {
                "Without the repeat bit the channel turns itself off after one H-blank, so only one row is sent. Set bit 9 of its control halfword.".to_owned()
            });
        }
    }
    check_overrun(trace, problems);
    check_oam(trace, problems);
    (0..trace.console.screens()).for_each(|screen| check_late_layers(trace, screen, problems));
}

/// Checks the stores to a channel's control halfword. Returns the last store that starts the channel for H-blank.
fn check_controls<'a>(trace: &'a Trace, channel: u8, problems: &mut Problems) -> Option<&'a Step> {
    let controller = Controller::of(trace.console, channel);
    let mut armed = None;
    let mut taken_over = None;
    let mut left_off = None;
    let mut is_started = false;
    for step in of_kind(trace.all_steps(), StepKind::CpuWrite) {
        let Some(offset) = (channel_address(channel) + 10).checked_sub(step.address) else { continue };
        if offset + 2 > step.bytes {
            continue;
        }
        let control = Control(step.value >> (8 * offset) << 16);
        let on_channel = Step { channel: Some(channel), ..*step };
        is_started |= control.is_enabled();
        match (control.is_enabled(), control.start(controller) == Start::HBlank) {
            (true, true) => {
                armed = Some(step);
                taken_over = None;
            }
            (true, false) if armed.is_some() => taken_over = taken_over.or(Some(on_channel)),
            (false, true) => left_off = Some(on_channel),
            _ => {}
        }
    }
    if let Some(step) = taken_over {
        problems.warning(Code::DmaOnHdmaChannel, &step, || {
            "A copy uses this channel after it has been started for H-blank, and replaces that set-up. Copy on another channel, or start the table last.".to_owned()
        });
    }
    if let Some(step) = left_off.filter(|_| armed.is_none()) {
        problems.warning(Code::ChannelNotEnabled, &step, || {
            "The channel is set up for H-blank without its enable bit, so it sends nothing. Set bit 15 of its control halfword.".to_owned()
        });
    } else if !is_started {
        check_unstarted(trace, channel, problems);
    }
    armed
}

/// Finds a channel that is pointed at a video register or a palette entry, but is never enabled.
fn check_unstarted(trace: &Trace, channel: u8, problems: &mut Problems) {
    let store_to = |offset: u32| {
        of_kind(trace.all_steps(), StepKind::CpuWrite)
            .filter(|step| step.address == channel_address(channel) + offset)
            .last()
    };
    let Some(low) = store_to(4).filter(|_| store_to(0).is_some()) else { return };
    let destination = low.value | store_to(6).map_or(0, |high| high.value << 16);
    if Probe::at(trace.console, destination).is_some() {
        problems.warning(Code::ChannelNotEnabled, &Step { channel: Some(channel), ..*low }, || {
            format!(
                "The channel is pointed at {} and never started, so it sends nothing. Its control halfword needs the enable, repeat and H-blank bits: ${:04X} for halfwords.",
                trace.console.name_at(destination),
                Control::hblank(Controller::of(trace.console, channel), Width::Halfword, 1).0 >> 16
            )
        });
    }
}

fn check_destination(trace: &Trace, channel: u8, control: Control, first: &Step, problems: &mut Problems) {
    // The other destination modes are meant for streaming into VRAM, OAM or the sound FIFO.
    if first.probe(trace.console).is_none() || first.address & !4 == SOUND_FIFO {
        return;
    }
    let name = || trace.console.name_at(first.address);
    let count = control.count(Controller::of(trace.console, channel));
    match control.destination_step() {
        AddressStep::Increment | AddressStep::Decrement => problems.warning(Code::DestinationMode, first, || {
            format!("The destination is never reloaded, so each line's values land further from {}. Use increment and reload (mode 3).", name())
        }),
        AddressStep::Fixed if count > 1 => problems.warning(Code::DestinationMode, first, || {
            format!("The destination is fixed, so all {count} values of a line land in {} and only the last shows. Use increment and reload (mode 3).", name())
        }),
        AddressStep::Fixed | AddressStep::Reload => {}
    }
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

/// Groups the transfers by the H-blank that started them, even if they run on into later lines.
fn bursts(trace: &Trace) -> Vec<Vec<&Step>> {
    let mut bursts: Vec<Vec<&Step>> = Vec::new();
    let mut started = 0_u8;
    for step in trace.steps.iter().filter(|step| matches!(step.kind, StepKind::Overhead | StepKind::Data)) {
        let bit = u8::from(step.kind == StepKind::Overhead) << step.channel.unwrap_or_default();
        let is_later_hblank = |burst: &[&Step]| step.line != burst[0].line && step.clock >= trace.timing.transfer_start;
        match bursts.last_mut().filter(|burst| bit == 0 || (started & bit == 0 && !is_later_hblank(burst))) {
            Some(burst) => burst.push(step),
            None => {
                bursts.push(vec![step]);
                started = 0;
            }
        }
        started |= bit;
    }
    bursts
}

fn check_overrun(trace: &Trace, problems: &mut Problems) {
    let budget = trace.timing.hblank_budget;
    let cycles = |burst: &[&Step], channel: Option<u8>| -> u32 {
        burst.iter().filter(|step| channel.is_none() || step.channel == channel).map(|step| step.cycles).sum()
    };
    let Some(burst) = bursts(trace).into_iter().find(|burst| cycles(burst, None) > budget) else { return };
    let heaviest = trace.console.channels().max_by_key(|&channel| cycles(&burst, Some(channel)));
    // A single long transfer spoils one line, and one that keeps coming spoils the picture.
    let persists = trace.lines.iter().any(|cost| cost.hblank() > budget);
    let severity = if persists { Severity::Error } else { Severity::Warning };
    let step = burst.iter().find(|step| step.kind == StepKind::Data && step.channel == heaviest);
    problems.add(Code::HblankOverrun, severity, heaviest, step.copied(), || {
        format!("The line's transfers take {} cycles and H-blank has {budget}, so registers change in the middle of the next line. Send less, or from faster memory.", cycles(&burst, None))
    });
}

fn check_oam(trace: &Trace, problems: &mut Problems) {
    let console = trace.console;
    let is_free = |step: &Step| {
        let display = console.known_register_on(console.screen_at(step.address), "DISPCNT");
        let value = trace.rows.get(usize::from(step.line)).map(|row| row.value(console, Probe::Register(display)));
        value.is_none_or(|value| {
            ["H-blank free", "blank"].iter().any(|field| display.known_field(field).get(value) != 0)
        })
    };
    if let Some(step) = of_kind(&trace.steps, StepKind::Data)
        .find(|step| Area::at(console, step.address) == Area::Oam && !is_free(step))
    {
        problems.add(Code::OamNotFree, Severity::Info, step.channel, Some(step), || {
            "The documentation asks for H-Blank Interval Free in DISPCNT before OAM is written in H-blank, though released demos do without it.".to_owned()
        });
    }
}

/// A background that is turned on in mid-picture is missing from its first lines, and emulators differ on how many.
fn check_late_layers(trace: &Trace, screen: usize, problems: &mut Problems) {
    let console = trace.console;
    let switches = console.layer_switches(screen);
    let backgrounds = [0, 1, 2, 3].map(|layer| switches.known_field(&console.layer_name(layer)));
    let is_store = |step: &&Step| matches!(step.kind, StepKind::Data | StepKind::CpuWrite);
    for step in trace.steps.iter().filter(|step| step.address == switches.address).filter(is_store) {
        let row = trace.row_of(step);
        let Some([before, after]) = row.checked_sub(1).and_then(|above| trace.rows.get(above..=row)) else { continue };
        let [before, after] = [before, after].map(|state| state.value(console, Probe::Register(switches)));
        if let Some(turned_on) = backgrounds.iter().find(|switch| switch.get(after) > switch.get(before)) {
            problems.add(Code::LayerAppearsLate, Severity::Info, step.channel, Some(step), || {
                format!(
                    "{} is turned on for line {row}, and a layer takes two or three more lines to appear. Emulators differ on the number. For an exact edge, leave the layer on and hide it with a window.",
                    turned_on.name
                )
            });
        }
    }
}
