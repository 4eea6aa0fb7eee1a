//! Sets a scene up so that hand-made tables have something to act on. What the scene has chosen already is kept.

use crate::art::Surface;
use crate::files::hex::Hex;
use crate::files::library::PictureSource;
use crate::hardware::{Console, Register, Role, Space, Target, snes};
use crate::project::Project;
use crate::project::scene::Scene;

const HALF_GREY: u32 = 0x294A;

struct SetUp<'a> {
    console: Console,
    screen: usize,
    scene: &'a mut Scene,
    written: Vec<&'static Register>,
}

pub fn set_up_scene(project: &mut Project, targets: &[Target]) {
    let console = project.console;
    let addresses = targets.iter().flat_map(|target| target.addresses());
    let all: Vec<&Register> = addresses.filter_map(|address| console.register_at(address)).collect();
    for screen in 0..console.screens() {
        let written = all.iter().copied().filter(|register| register.screen == screen).collect();
        let mut set_up = SetUp { console, screen, scene: &mut project.scene, written };
        set_up.layers();
        match console {
            Console::Snes => set_up.snes_windows_and_math(),
            Console::Gba | Console::Nds => set_up.handheld_windows_and_blending(),
        }
    }
}

impl SetUp<'_> {
    fn writes(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.written.contains(&self.console.known_on(self.screen, name)))
    }

    fn writes_edges(&self, wanted: usize) -> bool {
        self.written
            .iter()
            .any(|register| matches!(register.role, Role::WindowEdges { window, .. } if window == wanted))
    }

    fn get(&self, name: &str) -> u32 {
        self.scene.value(self.console.known_on(self.screen, name))
    }

    fn set(&mut self, name: &str, mask: u32, value: u32) {
        let value = self.get(name) & !mask | value;
        if value != self.get(name) {
            self.scene.set(self.console.known_on(self.screen, name), value);
        }
    }

    /// Sets a register that is still zero.
    fn wish(&mut self, name: &str, value: u32) {
        if self.get(name) == 0 {
            self.set(name, 0, value);
        }
    }

    /// A scene with memory of its own is a game's, and art would lie on top of that.
    fn wish_art(&mut self, surface: Surface, picture: &str) {
        if self.scene.art_at(self.screen, surface).is_none()
            && self.scene.memory.iter().all(|memory| memory.space == Space::Oam)
        {
            self.scene.set_art(self.screen, surface, vec![PictureSource::built_in(picture)]);
        }
    }

    fn layers(&mut self) {
        let is_snes = self.console == Console::Snes;
        for register in self.written.clone() {
            let Some(layer) = register.role.layer() else { continue };
            if matches!(register.role, Role::Matrix { .. }) {
                self.plane();
            } else if !is_snes || self.get("BGMODE") & 7 != 7 {
                self.wish_art(Surface::Layer(layer), "grid");
                if is_snes && layer >= snes::layer_depths(self.get("BGMODE") as u8 & 7).len() {
                    self.set("BGMODE", 7, u32::from(layer < 3));
                }
            }
            if !is_snes || self.get("TS") >> layer & 1 == 0 {
                let switches = self.console.layer_switches(self.screen);
                let on = switches.known(&self.console.layer_name(layer)).with(self.scene.value(switches), 1);
                self.scene.set(switches, on);
            }
        }
    }

    fn plane(&mut self) {
        self.wish_art(Surface::Plane, "fields");
        match self.console {
            // A table that sets the mode decides for itself where the plane shows.
            Console::Snes => {
                if !self.writes(&["BGMODE"]) {
                    self.set("BGMODE", 7, 7);
                }
                // The centre means nothing to a plane that is neither scaled nor turned.
                let scale = if self.writes(&["M7X", "M7Y"]) && !self.writes(&["M7A"]) { 0x180 } else { 0x100 };
                for (name, value) in [("M7A", scale), ("M7D", scale), ("M7X", 128), ("M7Y", 112)] {
                    self.wish(name, value);
                }
            }
            _ if self.get("DISPCNT") & 7 != 0 => {}
            Console::Gba => self.set("DISPCNT", 7, 1),
            Console::Nds => self.set("DISPCNT", 7, 2),
        }
    }

    fn snes_windows_and_math(&mut self) {
        if self.writes(&["COLDATA"]) && self.get("CGADSUB") & 0x3F == 0 {
            self.set("CGADSUB", 0xFF, 0x20);
            self.scene.palette.insert(0, Hex(0));
        }
        if self.writes(&["TS", "TSW"]) {
            self.wish("CGWSEL", 2);
            self.wish("CGADSUB", 0x7F);
            self.wish("TS", 2);
        }
        let mut needs_math = self.writes(&["CGADSUB", "CGWSEL", "WOBJSEL", "WOBJLOG"]);
        for window in 0..2 {
            let enable = 2 << (2 * window);
            let is_applied = ["W12SEL", "W34SEL", "WOBJSEL"].iter().any(|name| self.get(name) & (enable * 0x11) != 0);
            if (self.writes_edges(window) && !is_applied) || self.writes(&["WOBJLOG"]) {
                self.set("WOBJSEL", 0, enable << 4);
                needs_math = true;
            }
        }
        let is_idle = self.get("WOBJSEL") & 0xA0 != 0 && self.get("CGWSEL") & 0xC0 == 0;
        if is_idle && (self.get("CGWSEL") & 0x30 == 0 || self.get("CGADSUB") == 0) {
            needs_math |= self.writes_edges(0) || self.writes_edges(1);
        }
        if (needs_math || self.writes(&["COLDATA"])) && self.get("CGWSEL") & 0x30 == 0x30 {
            self.set("CGWSEL", 0x30, 0);
        }
        if needs_math {
            if !self.writes(&["COLDATA"]) {
                self.wish("FIXED_COLOUR", HALF_GREY);
            }
            self.wish("CGADSUB", 0xBF);
            if self.writes(&["CGWSEL"]) {
                self.wish("WOBJSEL", 0x20);
            }
            if self.get("WOBJSEL") & 0xA0 != 0 || self.writes(&["WOBJSEL"]) {
                self.wish("CGWSEL", 0x20);
            }
        }
        let masks_layers = self.get("W12SEL") | self.get("W34SEL") | self.get("WOBJSEL") & 0xF != 0;
        let has_edges = self.writes_edges(0) || self.writes_edges(1);
        if self.writes(&["W12SEL", "W34SEL", "WBGLOG"]) || (has_edges && masks_layers && self.get("TSW") == 0) {
            self.wish("TMW", 0x1F);
        }
        if self.writes(&["WBGLOG", "TMW", "TSW"]) {
            self.wish("W12SEL", if self.writes(&["WBGLOG"]) { 0xAA } else { 0x22 });
        }
        let uses_windows =
            self.written.iter().any(|register| register.role == Role::WindowUse) || self.writes(&["CGWSEL"]);
        let uses_both = self.writes(&["WBGLOG", "WOBJLOG"]);
        for (edges, is_used, [left, right]) in [
            (["WH0", "WH1"], uses_windows || self.writes_edges(0), [64, 191]),
            (["WH2", "WH3"], uses_both || self.writes_edges(1), [96, 223]),
        ] {
            if is_used && edges.iter().all(|edge| self.get(edge) == 0) {
                self.wish(edges[0], left);
                self.wish(edges[1], right);
            }
        }
    }

    fn handheld_windows_and_blending(&mut self) {
        let mut has_window = false;
        for (window, [across, down]) in [["WIN0H", "WIN0V"], ["WIN1H", "WIN1V"]].into_iter().enumerate() {
            if self.writes(&[across, down]) || (window == 0 && self.writes(&["WININ", "WINOUT"])) {
                self.set("DISPCNT", 0, 0x2000 << window);
                self.wish(across, 0x40B0);
                self.wish(down, self.console.screen_size().1 as u32);
                self.wish("WININ", 0x1F1F);
                self.wish("WINOUT", 0x3F);
                has_window = true;
            }
        }
        if self.writes(&["BLDALPHA"]) {
            self.wish("BLDCNT", 0x3E41);
        } else if has_window || self.writes(&["BLDY", "BLDCNT"]) {
            self.wish("BLDCNT", 0xFF);
            if !self.writes(&["BLDY"]) {
                self.wish("BLDY", 8);
            }
        }
        if self.console == Console::Nds && self.writes(&["MASTER_BRIGHT"]) {
            self.wish("MASTER_BRIGHT", 0x8000);
        }
        let controls = ["BG0CNT", "BG1CNT", "BG2CNT"];
        if self.writes(&["MOSAIC"]) && controls.iter().all(|control| self.get(control) & 0x40 == 0) {
            for control in controls {
                self.set(control, 0, 0x40);
            }
        }
    }
}
