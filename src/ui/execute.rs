//! From keys to commands, and from commands to what they do.

use std::cmp::Reverse;

use egui::{Event, Key, Modifiers};

use super::Session;
use super::command::{Command, RowCommand};
use super::dialogs::{self, Dialog, Purpose};
use super::opening::Next;
use super::state::{Document, Tab};
use super::tabs::rows;
use crate::hardware::{Cost, StepKind};
use crate::import::Material;
use crate::project::{Owner, Project};

impl Session {
    pub fn take_input(&mut self) {
        let context = self.context.clone();
        if self.dialog.is_some() {
            return;
        }
        if let Some(file) = context.input(|input| input.raw.dropped_files.first().cloned()) {
            self.open(file.path());
        }
        let typing = context.egui_wants_keyboard_input() || context.any_popup_open();
        for command in Command::ALL.into_iter().filter(|command| !typing || command.works_while_typing()) {
            let presses = command.shortcut().map_or(0, |keys| {
                context.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key))
            });
            self.queue.extend(std::iter::repeat_n(command, presses));
        }
        for event in context.input(|input| input.events.clone()).into_iter().filter(|_| !typing) {
            match event {
                Event::Copy => self.queue.push(Command::Rows(RowCommand::Copy)),
                Event::Cut => self.queue.push(Command::Rows(RowCommand::Cut)),
                Event::Paste(text) => self.paste(&text),
                Event::Key { key: Key::Y, pressed: true, modifiers: Modifiers { command: true, .. }, .. } => {
                    self.queue.push(Command::Redo)
                }
                Event::Key { key: Key::Enter, pressed: true, .. } => {
                    self.view.focus_row = self.preferences.tab == Tab::Table
                }
                Event::Key { key: key @ (Key::ArrowUp | Key::ArrowDown), pressed: true, modifiers, .. } => {
                    self.arrow(key == Key::ArrowDown, modifiers.shift)
                }
                _ => {}
            }
        }
    }

    fn arrow(&mut self, down: bool, extend: bool) {
        if self.preferences.tab == Tab::Table && self.open_table().is_some() {
            rows::move_selection(self, down, extend);
        } else {
            self.queue.push(if down { Command::NextLine } else { Command::PreviousLine });
        }
    }

    fn paste(&mut self, text: &str) {
        if !rows::paste(self, text) {
            let material = Material::from_text(crate::files::text::with_unix_line_ends(text), String::new());
            self.dialog = Some(dialogs::import::open("Pasted text", material, self.project().console));
        }
    }

    pub fn execute(&mut self, command: Command) {
        self.document.commit();
        match command {
            Command::New => self.execute(Command::NewFor(self.project().console)),
            Command::NewFor(console) => self.proceed(Next::Show(Box::new(Document::untitled(Project::new(console))))),
            Command::Gallery => self.dialog = Some(Dialog::Gallery(Default::default())),
            Command::Open => self.pick(Purpose::Open),
            Command::OpenByPath => self.ask_for_path(Purpose::Open),
            Command::Save => self.save(None),
            Command::SaveAs => self.pick(Purpose::SaveAs(None)),
            Command::Import => self.pick(Purpose::Import),
            Command::Export => self.dialog = Some(Dialog::Export(Box::default())),
            Command::ExportAgain => self.export_again(),
            Command::ExportRom => self.pick(Purpose::Rom),
            Command::ExportAnimation => self.pick(Purpose::Animation),
            Command::Quit => self.proceed(Next::Quit),
            Command::Undo => self.document.undo(),
            Command::Redo => self.document.redo(),
            Command::Rows(command) => rows::execute(self, command),
            Command::Optimise => dialogs::optimise::open(self),
            Command::ConvertToTable => self.convert_to_table(),
            Command::PlayPause => self.view.playing = !self.view.playing && self.project().loop_length > 1,
            Command::NextFrame => self.go_to_frame(self.view.frame + 1),
            Command::PreviousFrame => self.go_to_frame(self.view.frame + self.project().loop_length - 1),
            Command::NextLine => self.move_cursor(self.view.cursor + 1),
            Command::PreviousLine => self.move_cursor(self.view.cursor.saturating_sub(1)),
            Command::NextTransfer => self.step(true),
            Command::PreviousTransfer => self.step(false),
            Command::GoToPeak => self.go_to_peak(),
            Command::NextPeak => self.go_to_next_peak(),
            Command::Before => self.view.before ^= true,
            Command::Reference => self.dialog = Some(Dialog::Reference(String::new())),
            Command::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
        }
    }

    fn convert_to_table(&mut self) {
        let (Owner::Effect(index), Some(program)) = (self.view.selected, self.live.current_program()) else { return };
        let channel = self.open_channel();
        match program.with_effect_as_tables(index, self.view.frame, &mut self.live.resources) {
            Ok(project) => {
                let table = project.channels.iter().position(|table| Some(table.number) == channel);
                self.document.project = project;
                self.select(table.map_or(Owner::Scene, Owner::Table));
                (self.view.solo, self.preferences.tab) = (None, Tab::Table);
            }
            Err(fault) => self.complain(fault.message),
        }
    }

    fn step(&mut self, forward: bool) {
        let Some(shown) = self.live.shown.clone() else { return };
        let (steps, on_line) = (&shown.trace().steps, shown.steps_of_row(self.view.cursor));
        let is_stop = |index: &usize| !matches!(steps[*index].kind, StepKind::Overhead | StepKind::DmaOverhead);
        let next = match self.view.step.filter(|&step| step < steps.len()) {
            step if forward => (step.map_or(on_line.start, |step| step + 1)..steps.len()).find(is_stop),
            step => (0..step.unwrap_or(on_line.end)).rev().find(is_stop),
        };
        if let Some(index) = next {
            self.go_to_step(index);
        }
        (self.preferences.tab, self.view.stepping, self.view.playing) = (Tab::Line, true, false);
    }

    fn go_to_peak(&mut self) {
        if let Some(frame) = self.live.budget.as_ref().map(|budget| budget.worst_frame) {
            self.go_to_frame(frame);
            self.refresh();
        }
        self.go_to_costliest_under(u32::MAX);
    }

    fn go_to_next_peak(&mut self) {
        let here = self.live.shown.as_ref().and_then(|shown| shown.trace().cost_of_row(self.view.cursor));
        self.go_to_costliest_under(here.map_or(u32::MAX, Cost::total));
    }

    fn go_to_costliest_under(&mut self, limit: u32) {
        let Some(shown) = self.live.shown.clone() else { return };
        let cheaper = (0..).zip(shown.trace().lines.iter().map(Cost::total)).filter(|&(_, cost)| cost < limit);
        let Some((line, _)) = cheaper.min_by_key(|&(_, cost): &(u16, u32)| Reverse(cost)) else { return };
        let costs = shown.trace().lines[usize::from(line)].by_channel;
        self.select_at(
            shown.trace().timing.row_of_line(line),
            (0..8).max_by_key(|&channel| costs[usize::from(channel)]),
        );
        self.preferences.tab = Tab::Line;
    }
}
