//! Sets up a scene so that hand-made tables have a visible effect. Settings that the scene already has are kept.

use crate::art::Surface;
use crate::files::hex::Hex;
use crate::files::library::PictureSource;
use crate::hardware::arm::Shown;
use crate::hardware::snes::math::{self, Area};
use crate::hardware::snes::windows::{self, Side, WindowLayer};
use crate::hardware::{Colour, Console, Layers, Register, RegisterBits, RegisterValues, Role, Space, Target, snes};
use crate::project::scene::Scene;
use crate::project::{Project, SceneChange};

const HALF_GREY: Colour = Colour(0x294A);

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
            Console::Snes => {
                set_up.snes_colour_math();
                set_up.snes_windows();
            }
            Console::Gba | Console::Nds => set_up.handheld_windows_and_blending(),
        }
    }
}

/// Sets up the scene for one new table. Returns every change that the table needs, including any that were already made
/// for other tables.
pub fn set_up_scene_for(project: &mut Project, target: Target) -> Vec<SceneChange> {
    let changes_to = |project: &mut Project| {
        let before = project.scene.clone();
        set_up_scene(project, &[target]);
        SceneChange::between(&before, &project.scene)
    };
    let made_by_others: Vec<SceneChange> =
        project.tables.iter().flat_map(|table| table.scene_changes.iter().cloned()).collect();
    let mut bare = project.clone();
    for change in &made_by_others {
        change.revert(&mut bare.scene, bare.console);
    }
    let shared = changes_to(&mut bare).into_iter().filter(|change| made_by_others.contains(change));
    shared.chain(changes_to(project)).collect()
}

impl SetUp<'_> {
    fn register(&self, name: &str) -> &'static Register {
        self.console.known_register_on(self.screen, name)
    }

    fn writes(&self, registers: &[&Register]) -> bool {
        registers.iter().any(|register| self.written.contains(register))
    }

    fn writes_edges(&self, wanted: usize) -> bool {
        self.written
            .iter()
            .any(|register| matches!(register.role, Role::WindowEdges { window, .. } if window == wanted))
    }

    fn get(&self, name: &str) -> u32 {
        self.scene.value(self.register(name))
    }

    /// Sets bits only if they change, so that the scene lists no register needlessly.
    fn set(&mut self, bits: RegisterBits) {
        let old = self.scene.value(bits.register);
        if bits.over(old) != old {
            self.scene.set_bits(bits);
        }
    }

    fn set_mode(&mut self, register: &str, mode: u32) {
        self.set(RegisterBits { register: self.register(register), mask: 7, value: mode });
    }

    fn set_if_zero(&mut self, bits: RegisterBits) {
        if self.scene.value(bits.register) == 0 {
            self.set(bits);
        }
    }

    fn set_value_if_zero(&mut self, register: &'static Register, value: u32) {
        self.set_if_zero(RegisterBits::whole(register, value));
    }

    /// Adds built-in art to an empty surface. A scene with its own memory is from a game, so it gets none, as the art
    /// would overwrite that memory.
    fn add_art_if_missing(&mut self, surface: Surface, picture: &str) {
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
                self.add_art_if_missing(Surface::Layer(layer), "grid");
                if is_snes && layer >= snes::layer_depths(self.get("BGMODE") as u8 & 7).len() {
                    self.set_mode("BGMODE", u32::from(layer < 3));
                }
            }
            if !is_snes || self.get("TS") >> layer & 1 == 0 {
                let switches = self.console.layer_switches(self.screen);
                let on = switches.known_field(&self.console.layer_name(layer)).with(self.scene.value(switches), 1);
                self.scene.set(switches, on);
            }
        }
    }

    fn plane(&mut self) {
        self.add_art_if_missing(Surface::Plane, "fields");
        match self.console {
            // A table that sets the mode decides for itself where the plane shows.
            Console::Snes => {
                if !self.writes(&[self.register("BGMODE")]) {
                    self.set_mode("BGMODE", 7);
                }
                // The centre has no effect unless the plane is scaled or rotated.
                let moves_centre = self.writes(&["M7X", "M7Y"].map(|name| self.register(name)));
                let scale = if moves_centre && !self.writes(&[self.register("M7A")]) { 0x180 } else { 0x100 };
                for (name, value) in [("M7A", scale), ("M7D", scale), ("M7X", 128), ("M7Y", 112)] {
                    self.set_value_if_zero(self.register(name), value);
                }
            }
            _ if self.get("DISPCNT") & 7 != 0 => {}
            Console::Gba => self.set_mode("DISPCNT", 1),
            Console::Nds => self.set_mode("DISPCNT", 2),
        }
    }

    fn snes_colour_math(&mut self) {
        let colour_window = WindowLayer::ColourMath;
        let writes_colour = self.writes(&[math::colour_port()]);
        if writes_colour && self.scene.get(math::layers()).is_empty() {
            self.set(math::add(Layers::BACKDROP));
            self.scene.palette.insert(0, Hex(0));
        }
        if self.writes(&[self.register("TS"), windows::mask_enable_registers()[1]]) {
            self.set_if_zero(math::uses_subscreen().to(true));
            self.set_if_zero(math::average(Layers::all()));
            self.set_value_if_zero(self.register("TS"), Layers::background(1).bits().into());
        }
        let (select, logic) = (colour_window.select_register(), colour_window.logic().register);
        let mut needs_math = self.writes(&[math::operation(), math::control(), select, logic]);
        for window in 0..2 {
            if (self.writes_edges(window) && !windows::is_used(self.scene, window)) || self.writes(&[logic]) {
                let side = colour_window.side(window);
                let is_inverted = matches!(self.scene.get(side), Side::OffInverted | Side::Outside);
                self.set(side.to(if is_inverted { Side::Outside } else { Side::Inside }));
                needs_math = true;
            }
        }
        let prevented = self.scene.get(math::prevented());
        let is_idle = colour_window.has_either_window(self.scene) && self.scene.get(math::black()) == Area::Nowhere;
        if is_idle && (prevented == Area::Nowhere || self.scene.value(math::operation()) == 0) {
            needs_math |= self.writes_edges(0) || self.writes_edges(1);
        }
        if (needs_math || writes_colour) && prevented == Area::Everywhere {
            self.set(math::prevented().to(Area::Nowhere));
        }
        if !needs_math {
            return;
        }
        if !writes_colour {
            self.set_if_zero(math::fixed_colour().to(HALF_GREY));
        }
        self.set_if_zero(math::subtract(Layers::all()));
        if self.writes(&[math::control()]) {
            self.set_if_zero(colour_window.side(0).to(Side::Inside));
        }
        if colour_window.has_either_window(self.scene) || self.writes(&[select]) {
            self.set_if_zero(math::prevented().to(Area::InsideWindow));
        }
    }

    fn snes_windows(&mut self) {
        let [main_hiding, sub_hiding] = windows::mask_enable_registers();
        let [first_select, second_select] = [WindowLayer::Bg1, WindowLayer::Bg3].map(WindowLayer::select_register);
        let [layer_logic, other_logic] = [WindowLayer::Bg1, WindowLayer::Sprites].map(|user| user.logic().register);
        let is_selected = |layer: &WindowLayer| self.scene.value(layer.select_register()) & layer.select_mask() != 0;
        let masks_layers = WindowLayer::LAYERS.iter().any(is_selected);
        let has_edges = self.writes_edges(0) || self.writes_edges(1);
        if self.writes(&[first_select, second_select, layer_logic])
            || (has_edges && masks_layers && self.scene.value(sub_hiding) == 0)
        {
            self.set_value_if_zero(main_hiding, (Layers::all() - Layers::BACKDROP).bits().into());
        }
        if self.writes(&[layer_logic, main_hiding, sub_hiding]) {
            let used = if self.writes(&[layer_logic]) { 0..2 } else { 0..1 };
            let sides = used.flat_map(|window| {
                [WindowLayer::Bg1, WindowLayer::Bg2].map(|layer| layer.side(window).to(Side::Inside))
            });
            self.set_value_if_zero(first_select, sides.fold(0, |value, side| side.over(value)));
        }
        let uses_first =
            self.written.iter().any(|register| register.role == Role::WindowUse) || self.writes(&[math::control()]);
        let uses_second = self.writes(&[layer_logic, other_logic]);
        for (window, is_used, columns) in [(0, uses_first, [64, 191]), (1, uses_second, [96, 223])] {
            let edges = windows::edges(window);
            if (is_used || self.writes_edges(window)) && edges.iter().all(|edge| self.scene.value(edge) == 0) {
                for (edge, column) in edges.into_iter().zip(columns) {
                    self.set_value_if_zero(edge, column);
                }
            }
        }
    }

    fn handheld_windows_and_blending(&mut self) {
        const COLUMNS_64_TO_176: u32 = 0x40B0;
        let blending = self.console.blending(self.screen);
        let (inside, outside) = (blending.inside(0).register, blending.outside().register);
        let mut has_window = false;
        for window in 0..2 {
            let (columns, rows) = (blending.window_columns(window), blending.window_rows(window));
            if self.writes(&[columns, rows]) || (window == 0 && self.writes(&[inside, outside])) {
                let unblended = |window: usize| blending.inside(window).to(Shown::all() - Shown::BLENDING).value;
                self.set(blending.window_switch(window).to(true));
                self.set_value_if_zero(columns, COLUMNS_64_TO_176);
                self.set_value_if_zero(rows, self.console.screen_size().1 as u32);
                self.set_value_if_zero(inside, unblended(0) | unblended(1));
                self.set_if_zero(blending.outside().to(Shown::all()));
                has_window = true;
            }
        }
        if self.writes(&[blending.weights()]) {
            self.set_if_zero(blending.mix_first_layer());
        } else if has_window || self.writes(&[blending.fade(), blending.control()]) {
            self.set_if_zero(blending.darken_all());
            if !self.writes(&[blending.fade()]) {
                self.set_value_if_zero(blending.fade(), 8);
            }
        }
        let brightness = self.console.brightness(self.screen).0;
        if self.console == Console::Nds && self.writes(&[brightness]) {
            self.set_value_if_zero(brightness, brightness.known_field("toward").with(0, 2));
        }
        let mosaics = ["BG0CNT", "BG1CNT", "BG2CNT"].map(|name| {
            let register = self.register(name);
            let mask = register.known_field("mosaic").mask();
            RegisterBits { register, mask, value: mask }
        });
        let is_off = |bits: &RegisterBits| self.scene.value(bits.register) & bits.mask == 0;
        if self.writes(&[self.register("MOSAIC")]) && mosaics.iter().all(is_off) {
            for bits in mosaics {
                self.set(bits);
            }
        }
    }
}
