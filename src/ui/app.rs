//! One frame of the window.

use std::path::{Path, PathBuf};

use egui::{CentralPanel, Panel, ScrollArea, Ui, ViewportCommand};

use super::command::Command;
use super::{NAME, Session, dialogs, inspector, menu, outline, stage, status, tabs, theme};

/// The whole app, for an egui window of your own.
pub struct App {
    pub(super) session: Session,
    title: String,
}

impl App {
    /// With `file` open, or else the first preset. It keeps no preferences and no copy of unsaved work.
    pub fn new(context: &egui::Context, file: Option<&Path>) -> Self {
        Self::with_home(context, None, file)
    }

    /// `home` is where preferences and unsaved work are kept.
    pub(super) fn with_home(context: &egui::Context, home: Option<PathBuf>, file: Option<&Path>) -> Self {
        let mut session = Session::new(context, home);
        theme::install(context, &session.preferences);
        if let Some(path) = file {
            session.open(path);
        }
        if session.dialog.is_none() {
            session.offer_recovery();
        }
        Self { session, title: String::new() }
    }

    /// Runs one frame, in all of `ui`.
    pub fn show(&mut self, ui: &mut Ui) {
        let (session, context) = (&mut self.session, ui.ctx().clone());
        let remembered = (session.preferences.theme, session.preferences.recent.clone());
        session.take_input();
        session.advance_playback();
        session.refresh();
        Panel::top("menu").show(ui, |ui| menu::show(ui, session));
        Panel::bottom("status").show(ui, |ui| status::show(ui, session));
        let [left, right] = session.preferences.panel_widths;
        let outline = Panel::left("outline").default_size(left).size_range(170.0..=400.0).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| outline::show(ui, session));
        });
        let inspector = Panel::right("inspector").default_size(right).size_range(280.0..=520.0).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| inspector::show(ui, session));
        });
        session.preferences.panel_widths = [outline.response.rect.width(), inspector.response.rect.width()];
        CentralPanel::default().frame(theme::stage_frame(ui)).show(ui, |ui| {
            // What the side panels changed shows in this very frame.
            session.refresh();
            stage::show(ui, session);
            tabs::show(ui, session);
        });
        dialogs::show(&context, session);
        for command in std::mem::take(&mut session.queue) {
            session.execute(command);
            session.refresh();
            context.request_repaint();
        }
        session.end_frame();
        // Sizes change all the time and wait for the exit. These would be missed after a crash.
        if remembered != (session.preferences.theme, session.preferences.recent.clone()) {
            session.store_preferences();
        }
        self.mind_window(&context);
    }

    fn mind_window(&mut self, context: &egui::Context) {
        let session = &mut self.session;
        if context.input(|input| input.viewport().close_requested())
            && !session.may_close
            && session.document.is_dirty()
        {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            session.execute(Command::Quit);
        }
        let title =
            format!("{}{} - {NAME}", if session.document.is_dirty() { "*" } else { "" }, session.document.name());
        if self.title != title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        session.preferences.window_size = (context.content_rect().size() * context.zoom_factor()).into();
        session.preferences.ui_zoom = context.zoom_factor();
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.session.shut_down();
    }
}
