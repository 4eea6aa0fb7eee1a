//! The Line tab: every step of the trace on the cursor's line, the channels' registers, and buttons to step through
//! them.

use egui::{Grid, Label, RichText, ScrollArea, Sense, Ui};

use super::{List, narrate, strip};
use crate::compile::CompiledChannel;
use crate::hardware::{ChannelState, Phase, Step, StepKind};
use crate::ui::editor::{Command, Editor, FrameView, Marks};
use crate::ui::{theme, widgets};

/// The width of the table of channel registers.
const STATE_WIDTH: f32 = 520.0;

pub fn show(ui: &mut Ui, editor: &mut Editor, view: &FrameView, reveal: bool) {
    let trace = view.trace();
    let steps = view.steps_of_row(editor.selection.cursor);
    let current = editor.selection.step.filter(|step| steps.contains(step));
    // If the transfers and the channel registers do not both fit, a button switches between them.
    let is_wide = ui.available_width() >= 2.0 * STATE_WIDTH;
    let toggle_id = ui.make_persistent_id("shows channels");
    let mut shows_channels = !is_wide && ui.data(|data| data.get_temp(toggle_id)).unwrap_or_default();
    ui.horizontal_wrapped(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let buttons = [
            (Command::PreviousLine, "⏮ Line"),
            (Command::PreviousTransfer, "⏴ Transfer"),
            (Command::NextTransfer, "Transfer ⏵"),
            (Command::NextLine, "Line ⏭"),
        ];
        for (command, text) in buttons {
            let button = ui.button(text).accessible_name(command.label());
            command.attach(ui, button, &mut editor.queue);
        }
        ui.checkbox(&mut editor.selection.stepping, "Picture so far")
            .on_hover_text("Hide the rows that have not been drawn yet.");
        if !is_wide {
            ui.toggle_value(&mut shows_channels, "Channel state");
        }
        if let Some(index) = current {
            table_bytes(ui, view, &trace.steps[index]);
        }
    });
    ui.data_mut(|data| data.insert_temp(toggle_id, shows_channels));
    match current {
        Some(index) => drop(
            ui.add(Label::new(RichText::new(narrate::sentence(view.console(), &trace.steps[index])).strong()).wrap()),
        ),
        None => costs_by_channel(ui, editor, view),
    }

    let after = current.or(steps.end.checked_sub(1));
    let state = |index: Option<usize>| index.and_then(|index| trace.channel_history.get(index));
    let now = state(after).unwrap_or(&trace.channels);
    let before = state(current.unwrap_or(steps.start).checked_sub(1));
    let rest = ui.available_rect_before_wrap();
    let (transfers, states) =
        rest.split_left_right_at_x(if is_wide { rest.right() - STATE_WIDTH } else { rest.right() });
    if is_wide || shows_channels {
        let ui = &mut widgets::pane(ui, if is_wide { states } else { rest }, "channels");
        ScrollArea::both().auto_shrink(false).show(ui, |ui| channels(ui, view, now, before.unwrap_or(now)));
    }
    if shows_channels {
        return;
    }

    // Row 0's list starts with the V-blank writes, which cost nothing, so scroll to its end instead.
    let in_view = if editor.selection.cursor == 0 { steps.clone().last() } else { steps.clone().next() };
    let mut clicked = None;
    let list = List {
        name: "steps",
        min_width: 0.0,
        // The longest sentences need two lines of a narrow list.
        row_height: if transfers.width() < 680.0 { 32.0 } else { theme::ROW_HEIGHT },
        count: steps.len(),
        reveal: current.or(in_view).filter(|_| reveal).map(|step| step - steps.start),
    };
    list.show(&mut widgets::pane(ui, transfers, "transfers"), |ui, row, rect| {
        let Some(index) = row.map(|row| steps.start + row) else {
            strip(ui, rect, "heading").label(RichText::new("  At Cost").monospace().weak());
            return;
        };
        let (step, response) =
            (&trace.steps[index], ui.interact(rect, ui.make_persistent_id(("step", index)), Sense::CLICK));
        let sentence = narrate::sentence(view.console(), step);
        widgets::row_background(
            ui,
            rect,
            &response,
            current == Some(index),
            &format!("Step {}", index - steps.start + 1),
        );
        let ui = &mut strip(ui, rect, index);
        let time = if step.phase == Phase::VBlank { format!("V{:3}", step.line) } else { format!("{:4}", step.clock) };
        ui.label(RichText::new(format!("{time} {:4}", step.cycles)).monospace().weak());
        let colour = if matches!(step.kind, StepKind::Data | StepKind::Dma | StepKind::CpuWrite) {
            theme::readable(ui, theme::channel(view, step.channel))
        } else {
            ui.visuals().weak_text_color()
        };
        widgets::paint_label(ui, Label::new(RichText::new(&sentence).color(colour)).wrap());
        clicked = clicked.or(response.clicked().then_some(index));
    });
    if let Some(index) = clicked {
        editor.go_to_step(index);
    }
}

/// Shows each channel's cycles on the cursor's line, highest first.
fn costs_by_channel(ui: &mut Ui, editor: &mut Editor, view: &FrameView) {
    let row = editor.selection.cursor;
    let cost = view.trace().cost_of_row(row).copied().unwrap_or_default();
    let cycles_of = |channel: &CompiledChannel| cost.by_channel[usize::from(channel.number)];
    let mut channels: Vec<&CompiledChannel> =
        view.compiled.channels.iter().filter(|channel| cycles_of(channel) > 0).collect();
    channels.sort_by_key(|channel| std::cmp::Reverse(cycles_of(channel)));
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(14.0, 0.0);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.label(summary(view, row));
        for channel in channels {
            let text = RichText::new(format!("{} {}", channel.name, cycles_of(channel)));
            if ui
                .link(text.color(theme::readable(ui, theme::colour(channel.colour))))
                .on_hover_text("Select this channel.")
                .clicked()
            {
                editor.select_channel(channel.number);
            }
        }
    });
}

fn summary(view: &FrameView, row: usize) -> String {
    let trace = view.trace();
    match trace.timing.line_of_row(row).zip(trace.cost_of_row(row)) {
        Some((0, cost)) if !view.console().has_flat_tables() => {
            format!("Line 0 costs {} cycles. Every channel must send here.", cost.total())
        }
        Some((line, cost)) => format!("Line {line} sets row {row}, and costs {} cycles.", cost.total()),
        None => "Row 0 is set by the CPU, in V-blank.".to_owned(),
    }
}

/// Shows the table bytes around the ones that `step` reads.
fn table_bytes(ui: &mut Ui, view: &FrameView, step: &Step) {
    const AROUND: usize = 4;
    let Some((_, table, place)) = step.channel.and_then(|channel| view.table_on(channel)) else { return };
    let linked = table.linked(&place.blocks);
    let areas = [(place.table, &linked[..])]
        .into_iter()
        .chain(place.blocks.iter().copied().zip(table.blocks.iter().map(|block| &block.bytes[..])));
    let Some((at, bytes)) = areas
        .map(|(start, bytes)| (step.source.wrapping_sub(start) as usize, bytes))
        .find(|(at, bytes)| *at < bytes.len() && step.bytes > 0)
    else {
        return;
    };
    ui.label(RichText::new(view.console().address_text(step.source)).monospace().weak());
    for (index, byte) in bytes.iter().enumerate().skip(at.saturating_sub(AROUND)).take(2 * AROUND + 1) {
        let text = RichText::new(format!("{byte:02X}")).monospace();
        ui.label(if (at..at + step.bytes as usize).contains(&index) {
            text.strong().background_color(ui.visuals().selection.bg_fill)
        } else {
            text.weak()
        });
    }
}

fn channels(ui: &mut Ui, view: &FrameView, now: &[ChannelState], before: &[ChannelState]) {
    let console = view.console();
    let is_used = |channel: &u8| {
        view.marks[usize::from(*channel)].iter().any(|marks| *marks != Marks::empty())
            || view.trace().vblank.by_channel[usize::from(*channel)] > 0
    };
    Grid::new("state").spacing([6.0, 0.0]).min_col_width(0.0).min_row_height(16.0).show(ui, |ui| {
        ui.label("");
        for (name, _) in console.describe_channel(0, now[0]) {
            let help = console.dma_register(name);
            ui.label(RichText::new(name).small().weak()).on_hover_text(
                help.map_or("The channel's running state, which the CPU cannot read.", |register| register.help),
            );
        }
        ui.end_row();
        for channel in console.channels().filter(is_used) {
            let [now, before] =
                [now, before].map(|states| console.describe_channel(channel, states[usize::from(channel)]));
            ui.label(
                RichText::new(channel.to_string())
                    .monospace()
                    .color(theme::readable(ui, theme::channel(view, Some(channel)))),
            );
            for ((_, value), (_, old)) in now.into_iter().zip(before) {
                let text = RichText::new(&value).monospace();
                ui.label(if value == old {
                    text
                } else {
                    text.strong().background_color(theme::channel(view, Some(channel)).gamma_multiply(0.35))
                });
            }
            ui.end_row();
        }
    });
}
