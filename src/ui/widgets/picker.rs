//! The one list from which a register is chosen, whatever it is wanted for.

use egui::{Align2, Button, Key, Modifiers, Popup, PopupCloseBehavior, ScrollArea, Sense, TextEdit, Ui, vec2};

use super::{fitted_text, row_background};
use crate::hardware::{Console, Probe, Target};
use crate::ui::theme;

pub const PICKER_WIDTH: f32 = 560.0;

pub struct Choice<T> {
    value: T,
    name: String,
    address: String,
    help: &'static str,
    is_common: bool,
}

/// What has been typed, the choice that Enter takes, and the pass in which the list was last drawn.
#[derive(Clone, Default)]
struct Search {
    text: String,
    marked: usize,
    pass: u64,
}

/// The backdrops, or else the palette entry that a search names.
fn colours(console: Console, search: &str) -> Vec<Probe> {
    match Probe::named(console, search.trim()) {
        Some(colour @ Probe::Colour(_)) => vec![colour],
        _ => (0..console.screens()).map(|screen| Probe::Colour(console.backdrop(screen))).collect(),
    }
}

fn is_common(console: Console, probe: Option<Probe>) -> bool {
    match probe {
        Some(Probe::Register(register)) => console.is_common(register) || probe.is_some_and(Probe::is_colour),
        Some(colour) => colour.screen(console) == 0,
        None => false,
    }
}

/// Whatever keeps a value from line to line, on the first `screens` screens.
pub fn probe_choices(console: Console, screens: usize, search: &str) -> Vec<Choice<Probe>> {
    let registers = console.registers().iter().filter(|register| register.holds_state).map(Probe::Register);
    let probes = colours(console, search).into_iter().chain(registers).filter(|probe| probe.screen(console) < screens);
    let choice = |probe: Probe| Choice {
        value: probe,
        name: probe.name(),
        address: console
            .address_text(Target::of(console, probe).value_columns(console).last().map_or(0, |column| column.address)),
        help: probe.help(),
        is_common: is_common(console, Some(probe)),
    };
    probes.map(choice).collect()
}

/// Each register with the pattern that suits it, and the groups that share a channel.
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
            address: console.address_text(columns[0].address),
            help,
            is_common: columns.iter().any(|column| is_common(console, column.probe))
                && columns.iter().all(|column| column.probe.is_some())
                && (columns.len() > 1 || console.has_flat_tables() || !columns[0].probe.is_some_and(Probe::is_colour)),
        }
    };
    targets.into_iter().map(choice).collect()
}

/// Every channel's copy of each DMA register, by its address.
pub fn dma_choices(console: Console) -> Vec<Choice<u32>> {
    let mut choices = Vec::new();
    for register in console.dma_registers() {
        for channel in console.channels().take(if register.is_per_channel() { usize::MAX } else { 1 }) {
            let address = console.channel_address(register, channel);
            choices.push(Choice {
                value: address,
                name: console.name_at(address),
                address: console.address_text(address),
                help: register.help,
                is_common: !register.is_per_channel(),
            });
        }
    }
    choices.sort_by_key(|choice| choice.value);
    choices
}

impl<T> Choice<T> {
    /// The lower the better. `search` is in lower case.
    fn rank(&self, search: &str) -> Option<(u8, bool)> {
        let name = self.name.to_lowercase();
        let digits = search.trim_start_matches('$').trim_start_matches("0x");
        let help = self.help.to_lowercase();
        let tests = [
            search.is_empty() || name == search,
            name.starts_with(search),
            name.contains(search),
            self.address.to_lowercase().contains(digits),
            search.split_whitespace().all(|word| help.contains(word) || name.contains(word)),
        ];
        Some((tests.iter().position(|&passes| passes)? as u8, !self.is_common))
    }
}

/// A search field over a list, both worked by the keyboard. `choices` is given what has been typed.
pub fn register_list<T: Copy + PartialEq>(
    ui: &mut Ui,
    current: Option<T>,
    choices: impl Fn(&str) -> Vec<Choice<T>>,
) -> Option<T> {
    let id = ui.make_persistent_id("register search");
    let pass = ui.ctx().cumulative_pass_nr();
    let mut search =
        ui.data(|data| data.get_temp::<Search>(id)).filter(|search| search.pass + 2 >= pass).unwrap_or_default();
    let [up, down, entered] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
        .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
    ui.set_width(PICKER_WIDTH);
    let field = TextEdit::singleline(&mut search.text)
        .hint_text("Search by name, address or meaning")
        .desired_width(f32::INFINITY);
    let field = ui.add(field).accessible_name("Register search");
    if !field.has_focus() && !ui.input(|input| input.key_pressed(Key::Escape)) {
        field.request_focus();
    }
    let wanted = search.text.trim().to_lowercase();
    let mut found: Vec<_> =
        choices(&wanted).into_iter().filter_map(|choice| Some((choice.rank(&wanted)?, choice))).collect();
    found.sort_by_key(|(rank, _)| *rank);
    let marked = if field.changed() { 0 } else { (search.marked + usize::from(down)).saturating_sub(up.into()) };
    search.marked = marked.min(found.len().saturating_sub(1));
    let mut chosen = found.get(search.marked).filter(|_| entered).map(|(_, choice)| choice.value);
    ScrollArea::vertical().max_height(340.0).min_scrolled_height(340.0).auto_shrink(false).animated(false).show(
        ui,
        |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, (rank, choice)) in found.iter().enumerate() {
                if wanted.is_empty() && (index == 0 || found[index - 1].0 != *rank) {
                    ui.add_space(4.0);
                    ui.weak(if choice.is_common { "Common" } else { "All the others" });
                }
                let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW), Sense::CLICK);
                row_background(ui, rect, &response, index == search.marked, &choice.name);
                if index == search.marked && (up || down || field.changed()) {
                    ui.scroll_to_rect(rect, None);
                }
                if response.clicked() {
                    chosen = Some(choice.value);
                }
                paint_choice(ui, rect.shrink2(vec2(6.0, 0.0)), choice, current == Some(choice.value));
                response.on_hover_text(choice.help);
            }
            if found.is_empty() {
                ui.weak("No register matches.");
            }
        },
    );
    ui.data_mut(|data| data.insert_temp(id, Search { pass, ..search }));
    chosen
}

fn paint_choice<T>(ui: &Ui, rect: egui::Rect, choice: &Choice<T>, is_current: bool) {
    let visuals = ui.visuals();
    let ink = if is_current { theme::ink(ui, super::KEY_COLOUR) } else { visuals.strong_text_color() };
    let weak = visuals.weak_text_color();
    let address = ui.painter().text(rect.left_center(), Align2::LEFT_CENTER, &choice.address, theme::numbers(), weak);
    let name = ui.painter().text(
        address.right_center() + vec2(10.0, 0.0),
        Align2::LEFT_CENTER,
        &choice.name,
        theme::numbers(),
        ink,
    );
    let summary = choice.help.split(". ").next().unwrap_or_default().trim_end_matches('.');
    fitted_text(
        ui.painter(),
        rect.with_min_x(name.right() + 10.0),
        Align2::RIGHT_CENTER,
        &[summary],
        &theme::small_words(),
        weak,
    );
}

/// A button that says `text`, and opens [`register_list`].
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
