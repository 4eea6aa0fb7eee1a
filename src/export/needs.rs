//! The fields of the scene that tables depend on, which an export sets so that they work in any game.

use crate::compile::{Compiled, CompiledChannel};
use crate::effects::{EffectKind, Patch, SceneState};
use crate::hardware::{Console, Probe, Register, Role};
use crate::project::Part;

/// The registers that choose windows, with two layers each. The colour window is the sixth layer.
const SELECTS: [&str; 3] = ["W12SEL", "W34SEL", "WOBJSEL"];
const COLOUR_WINDOW: usize = 5;
/// In CGWSEL: where the screen is black, and where colour math is prevented.
const CLIPPING: u32 = 0xF0;
/// In DISPCNT.
pub const WINDOW_SWITCHES: u32 = 0x6000;

struct Needs<'a> {
    scene: &'a SceneState,
    screen: usize,
    patches: Vec<Patch>,
}

/// The registers that channels write.
pub fn written<'a>(
    console: Console,
    channels: impl IntoIterator<Item = &'a CompiledChannel>,
) -> Vec<&'static Register> {
    let addresses = channels.into_iter().flat_map(|channel| channel.target.addresses());
    let mut registers: Vec<_> = addresses.filter_map(|address| console.register_at(address)).collect();
    registers.dedup();
    registers
}

pub fn needs(compiled: &Compiled, channels: &[&CompiledChannel]) -> Vec<Patch> {
    let console = compiled.project.console;
    let mut needs = Needs { scene: &compiled.scene, screen: 0, patches: Vec::new() };
    for &channel in channels {
        // Gradients and window shapes say for themselves what they need.
        let mut is_told = true;
        for part in &channel.parts {
            let effect = if let Part::Effect(index) = part { compiled.project.effects.get(*index) } else { None };
            is_told &=
                effect.is_some_and(|effect| matches!(effect.kind, EffectKind::Gradient(_) | EffectKind::Window(_)));
            for patch in effect.into_iter().flat_map(|effect| compiled.scene.needs_of(effect)) {
                needs.add_told(patch);
            }
        }
        for register in written(console, [channel]).into_iter().filter(|_| !is_told) {
            needs.screen = register.screen;
            if console == Console::Snes { needs.snes(register) } else { needs.handheld(register) }
        }
    }
    let written = written(console, channels.iter().copied());
    // A table gives these a value from row 0 on.
    needs.patches.retain(|patch| {
        !(written.contains(&patch.register)
            && matches!(patch.register.role, Role::WindowEdges { .. } | Role::Matrix { .. }))
    });
    needs.patches
}

impl Needs<'_> {
    fn get(&self, name: &str) -> u32 {
        self.scene.value(Probe::Register(self.scene.console.known_on(self.screen, name)))
    }

    fn is(&self, register: &Register, names: &[&str]) -> bool {
        names.iter().any(|name| register == self.scene.console.known_on(self.screen, name))
    }

    fn add(&mut self, name: &str, mask: u32) {
        self.add_bits(self.scene.console.known_on(self.screen, name), mask);
    }

    fn add_bits(&mut self, register: &'static Register, mask: u32) {
        let mask = mask & register.max();
        match self.patches.iter_mut().find(|patch| patch.register == register) {
            Some(patch) => patch.mask |= mask,
            None => self.patches.push(Patch { register, mask, value: self.scene.value(Probe::Register(register)) }),
        }
    }

    /// With the fields that an effect counts on being zero, as they are in the simulator and not in a game.
    fn add_told(&mut self, Patch { register, mask, .. }: Patch) {
        self.add_bits(register, mask);
        if self.scene.console != Console::Snes {
            return;
        }
        if self.is(register, &["CGADSUB"]) {
            self.add("CGWSEL", CLIPPING);
        } else if self.is(register, &SELECTS) {
            self.add_bits(register, [0x0F, 0xF0].into_iter().filter(|nibble| mask & nibble != 0).sum());
        }
    }

    fn snes(&mut self, register: &'static Register) {
        match register.role {
            Role::ColourMath => self.snes_math(),
            Role::LayerSwitches if self.is(register, &["TS"]) => self.snes_math(),
            Role::WindowEdges { window, .. } => {
                for layer in 0..=COLOUR_WINDOW {
                    if self.windows_of(layer) >> (2 * window) & 2 != 0 {
                        self.snes_window(layer);
                    }
                }
            }
            Role::WindowUse => {
                for layer in 0..=COLOUR_WINDOW {
                    self.snes_window(layer);
                }
                for edge in ["WH0", "WH1", "WH2", "WH3"] {
                    self.add(edge, 0xFF);
                }
            }
            Role::Matrix { .. } => {
                for name in ["M7SEL", "M7A", "M7B", "M7C", "M7D", "M7X", "M7Y"] {
                    self.add(name, u32::MAX);
                }
                if self.get("BGMODE") & 7 == 7 {
                    self.add("BGMODE", 7);
                }
            }
            _ if matches!(register.address, 0x2118 | 0x2119) => self.add("VMAIN", 0xFF),
            _ => {}
        }
    }

    fn windows_of(&self, layer: usize) -> u32 {
        self.get(SELECTS[layer / 2]) >> (4 * (layer % 2)) & 0xF
    }

    fn snes_math(&mut self) {
        self.add("CGADSUB", 0xFF);
        self.add("FIXED_COLOUR", u32::MAX);
        self.add("CGWSEL", CLIPPING | 2);
        let clipping = self.get("CGWSEL");
        if [clipping >> 6, clipping >> 4 & 3].iter().any(|&region| matches!(region, 1 | 2)) {
            self.snes_select(COLOUR_WINDOW);
        }
    }

    fn snes_window(&mut self, layer: usize) {
        self.snes_select(layer);
        if layer != COLOUR_WINDOW {
            self.add("TMW", 1 << layer);
            self.add("TSW", 1 << layer);
        } else if self.get("CGADSUB") & 0x3F != 0 && self.get("CGWSEL") & 0xC0 == 0 {
            self.snes_math();
        } else {
            self.add("CGWSEL", CLIPPING);
        }
    }

    fn snes_select(&mut self, layer: usize) {
        self.add(SELECTS[layer / 2], 0xF << (4 * (layer % 2)));
        let windows = self.windows_of(layer);
        for (enable, edges) in [(2, ["WH0", "WH1"]), (8, ["WH2", "WH3"])] {
            for edge in edges.into_iter().filter(|_| windows & enable != 0) {
                self.add(edge, 0xFF);
            }
        }
        if windows & 0xA == 0xA {
            self.add(if layer < 4 { "WBGLOG" } else { "WOBJLOG" }, 3 << (2 * (layer % 4)));
        }
    }

    fn handheld(&mut self, register: &'static Register) {
        match register.role {
            Role::WindowEdges { .. } | Role::WindowUse => {
                let switches = self.get("DISPCNT") & WINDOW_SWITCHES;
                self.add("DISPCNT", switches);
                self.add("WINOUT", 0x3F);
                for window in (0..2).filter(|window| switches >> (13 + window) & 1 != 0) {
                    self.add(&format!("WIN{window}H"), u32::MAX);
                    self.add(&format!("WIN{window}V"), u32::MAX);
                    self.add("WININ", 0x3F << (8 * window));
                }
                self.handheld_blending();
            }
            Role::ColourMath if self.is(register, &["BLDCNT", "BLDALPHA", "BLDY"]) => {
                self.handheld_blending();
                if self.is(register, &["BLDCNT"]) {
                    self.add("BLDALPHA", u32::MAX);
                    self.add("BLDY", u32::MAX);
                }
            }
            Role::Matrix { layer, .. } => {
                let is_of_layer = |other: &&Register| {
                    other.screen == register.screen
                        && matches!(other.role, Role::Matrix { layer: own, .. } if own == layer)
                };
                for other in self.scene.console.registers().iter().filter(is_of_layer) {
                    self.add_bits(other, u32::MAX);
                }
            }
            _ if self.is(register, &["MOSAIC"]) => {
                for control in ["BG0CNT", "BG1CNT", "BG2CNT", "BG3CNT"] {
                    if self.get(control) & 0x40 != 0 {
                        self.add(control, 0x40);
                    }
                }
            }
            _ => {}
        }
    }

    fn handheld_blending(&mut self) {
        let kind = self.get("BLDCNT") >> 6 & 3;
        if kind != 0 {
            self.add("BLDCNT", u32::MAX);
            self.add(if kind == 1 { "BLDALPHA" } else { "BLDY" }, u32::MAX);
        }
    }
}
