//! The searchable list that every register picker opens, and the sets of choices that it shows.

use egui::{Button, Popup, PopupCloseBehavior, Ui, vec2};

use super::{Choice, SearchList};
use crate::hardware::{Console, Probe, Target};

/// Returns the palette entry that `search` names, or otherwise each screen's backdrop.
fn colours(console: Console, search: &str) -> Vec<Probe> {
    match Probe::named(console, search.trim()) {
        Some(colour @ Probe::Colour(_)) => vec![colour],
        _ => (0..console.screens()).map(|screen| Probe::Colour(console.backdrop(screen))).collect(),
    }
}

fn is_common(console: Console, probe: Option<Probe>) -> bool {
    match probe {
        Some(Probe::Register(register)) => console.is_common_target(register) || probe.is_some_and(Probe::is_colour),
        Some(colour) => colour.screen(console) == 0,
        None => false,
    }
}

/// Lists the colours and the registers that hold a value from line to line, on the first `screens` screens.
pub fn probe_choices(console: Console, screens: usize, search: &str) -> Vec<Choice<Probe>> {
    let registers = console.registers().iter().filter(|register| register.holds_state).map(Probe::Register);
    let probes = colours(console, search).into_iter().chain(registers).filter(|probe| probe.screen(console) < screens);
    let choice = |probe: Probe| Choice {
        value: probe,
        name: probe.name(),
        code: console
            .address_text(Target::of(console, probe).value_columns(console).last().map_or(0, |column| column.address)),
        help: probe.help().to_owned(),
        is_common: is_common(console, Some(probe)),
    };
    probes.map(choice).collect()
}

/// Lists a channel's possible targets: each register with its transfer pattern, and groups that one channel can write.
pub fn target_choices(console: Console, search: &str) -> Vec<Choice<Target>> {
    let mut targets = Target::choices(console);
    if let (true, [colour]) = (console.has_flat_tables(), &colours(console, search)[..]) {
        targets[0].0 = Target::of(console, *colour);
    }
    let choice = |(target, help): (Target, &'static str)| {
        let columns = target.value_columns(console);
        Choice {
            value: target,
            name: target.name(console),
            code: console.address_text(columns[0].address),
            help: help.to_owned(),
            is_common: columns.iter().any(|column| is_common(console, column.probe))
                && columns.iter().all(|column| column.probe.is_some())
                && (columns.len() > 1 || console.has_flat_tables() || !columns[0].probe.is_some_and(Probe::is_colour)),
        }
    };
    targets.into_iter().map(choice).collect()
}

/// Lists the DMA registers of every channel, in address order.
pub fn dma_choices(console: Console) -> Vec<Choice<u32>> {
    let mut choices = Vec::new();
    for register in console.dma_registers() {
        for channel in console.channels().take(if register.is_per_channel() { usize::MAX } else { 1 }) {
            let address = console.channel_address(register, channel);
            choices.push(Choice {
                value: address,
                name: console.name_at(address),
                code: console.address_text(address),
                help: register.help.to_owned(),
                is_common: !register.is_per_channel(),
            });
        }
    }
    choices.sort_by_key(|choice| choice.value);
    choices
}

/// Shows the list, and returns a register once one is chosen. `choices` receives the search text.
pub fn register_list<T: Copy + PartialEq>(
    ui: &mut Ui,
    current: Option<T>,
    choices: impl Fn(&str) -> Vec<Choice<T>>,
) -> Option<T> {
    let list = SearchList {
        name: "Register search",
        hint: "Search by name, address or meaning",
        nothing_found: "No register matches.",
        names_are_code: true,
    };
    list.show(ui, current, choices)
}

/// A button labelled `text` that opens [`register_list`].
pub fn register_picker<T: Copy + PartialEq>(
    ui: &mut Ui,
    name: &str,
    text: &str,
    current: Option<T>,
    choices: impl Fn(&str) -> Vec<Choice<T>>,
) -> Option<T> {
    let button = ui.add(Button::new(text).right_text("⏷").min_size(vec2(116.0, 0.0)).wrap()).accessible_name(name);
    let popup = Popup::from_toggle_button_response(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let chosen =
        popup.accessible_name("Registers to choose from").show(|ui| register_list(ui, current, choices))?.inner?;
    Popup::close_all(ui.ctx());
    Some(chosen)
}
