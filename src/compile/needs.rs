//! Finds the register fields of the scene that tables depend on. An export sets them, so that its tables work in any
//! game.

use strum::IntoEnumIterator;

use super::{Compiled, CompiledChannel};
use crate::effects::{EffectKind, SceneState};
use crate::hardware::arm::Blend;
use crate::hardware::snes::math::{self, Area};
use crate::hardware::snes::windows::{self, WindowLayer};
use crate::hardware::{Console, Group, Register, RegisterBits, RegisterValues, Role, Setting, SettingValue};
use crate::project::Part;

/// Collects the bits that are needed, each with the scene's value.
struct Needs<'a> {
    scene: &'a SceneState,
    bits: Vec<RegisterBits>,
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

/// The registers whose values channels change. Writes to the SNES's COLDATA port change the fixed colour.
pub(super) fn state_written(console: Console, channels: &[&CompiledChannel]) -> Vec<&'static Register> {
    let registers = written(console, channels.iter().copied()).into_iter().map(|register| match register {
        port if port == math::colour_port() => math::fixed_colour().register,
        register => register,
    });
    registers.filter(|register| register.holds_state).collect()
}

/// Adds `bits` to a list that holds each register once. A listed register keeps its value, and its mask grows.
pub(super) fn add_bits(list: &mut Vec<RegisterBits>, bits: RegisterBits) {
    match list.iter_mut().find(|known| known.register == bits.register) {
        Some(known) => known.mask |= bits.mask,
        None => list.push(bits),
    }
}

impl CompiledChannel {
    /// Whether the channel's table moves a window, or changes which layers a window applies to.
    pub fn writes_window(&self, console: Console) -> bool {
        written(console, [self]).iter().any(|register| register.role.group() == Group::Windows)
    }
}

impl Compiled {
    /// Whether the channel holds only gradients and window shapes, which set every register that they need. Any other
    /// channel relies on the scene's settings.
    pub(super) fn sets_itself_up(&self, channel: &CompiledChannel) -> bool {
        channel.parts.iter().all(|part| match part {
            Part::Effect(index) => {
                matches!(self.project.effects[*index].kind, EffectKind::Gradient(_) | EffectKind::Window(_))
            }
            Part::Scene | Part::Table(_) | Part::Action(_) => false,
        })
    }

    /// The bits of the scene that `channels` depend on. Each comes with the value of its whole register.
    pub(super) fn needs(&self, channels: &[&CompiledChannel]) -> Vec<RegisterBits> {
        let console = self.project.console;
        let mut needs = Needs { scene: &self.scene, bits: Vec::new() };
        for &channel in channels {
            for part in &channel.parts {
                let Part::Effect(index) = part else { continue };
                for bits in self.scene.needs_of(&self.project.effects[*index]) {
                    needs.add_for_effect(bits);
                }
            }
            for register in written(console, [channel]).into_iter().filter(|_| !self.sets_itself_up(channel)) {
                if console == Console::Snes { needs.snes(register) } else { needs.handheld(register) }
            }
        }
        let written = written(console, channels.iter().copied());
        // Window edges and matrix terms need no starting value if a table sets them from row 0.
        needs.bits.retain(|bits| {
            !(written.contains(&bits.register)
                && matches!(bits.register.role, Role::WindowEdges { .. } | Role::Matrix { .. }))
        });
        needs.bits
    }
}

impl Needs<'_> {
    fn add_mask(&mut self, register: &'static Register, mask: u32) {
        add_bits(&mut self.bits, RegisterBits { register, mask, value: self.scene.value_of(register) });
    }

    fn add<T: SettingValue>(&mut self, setting: Setting<T>) {
        self.add_mask(setting.register, setting.mask());
    }

    fn add_whole(&mut self, registers: impl IntoIterator<Item = &'static Register>) {
        for register in registers {
            self.add_mask(register, register.max());
        }
    }

    /// Adds an effect's bits, and the related fields that the effect assumes to be zero. They are zero in the
    /// simulator, but may not be in a game.
    fn add_for_effect(&mut self, RegisterBits { register, mask, .. }: RegisterBits) {
        self.add_mask(register, mask);
        if register == math::operation() {
            self.add_mask(math::control(), math::areas_mask());
        }
        for user in WindowLayer::iter() {
            if user.select_register() == register && mask & user.select_mask() != 0 {
                self.add_mask(register, user.select_mask());
            }
        }
    }

    /// Adds the settings that a table needs in order to take effect when it writes `register`.
    fn snes(&mut self, register: &'static Register) {
        let known = |name: &str| Console::Snes.known_register(name);
        match register.role {
            Role::ColourMath => self.snes_math(),
            Role::WindowEdges { window, .. } => {
                for user in WindowLayer::iter() {
                    if user.has_window(self.scene, window) {
                        self.snes_window(user);
                    }
                }
            }
            Role::WindowUse => {
                for user in WindowLayer::iter() {
                    self.snes_window(user);
                }
                self.add_whole((0..2).flat_map(windows::edges));
            }
            Role::Matrix { .. } => {
                self.add_whole(["M7SEL", "M7A", "M7B", "M7C", "M7D", "M7X", "M7Y"].map(known));
                let mode = known("BGMODE").known_field("mode");
                if mode.get(self.scene.value_of(known("BGMODE"))) == 7 {
                    self.add_mask(known("BGMODE"), mode.mask());
                }
            }
            _ if register == known("VMDATA") => self.add_whole([known("VMAIN")]),
            _ => {}
        }
    }

    fn snes_math(&mut self) {
        self.add_whole([math::operation(), math::fixed_colour().register]);
        self.add_mask(math::control(), math::areas_mask() | math::uses_subscreen().mask());
        if [math::black(), math::prevented()].into_iter().any(|area| self.scene.get(area).depends_on_window()) {
            self.snes_select(WindowLayer::ColourMath);
        }
    }

    fn snes_window(&mut self, user: WindowLayer) {
        self.snes_select(user);
        if user != WindowLayer::ColourMath {
            for hiding in user.mask_enables() {
                self.add(hiding);
            }
        } else if !self.scene.get(math::layers()).is_empty() && self.scene.get(math::black()) == Area::Nowhere {
            self.snes_math();
        } else {
            self.add_mask(math::control(), math::areas_mask());
        }
    }

    fn snes_select(&mut self, user: WindowLayer) {
        self.add_mask(user.select_register(), user.select_mask());
        let used: Vec<usize> = (0..2).filter(|&window| user.has_window(self.scene, window)).collect();
        self.add_whole(used.iter().copied().flat_map(windows::edges));
        if used.len() == 2 {
            self.add(user.logic());
        }
    }

    /// Like [`Self::snes`], for the GBA and DS.
    fn handheld(&mut self, register: &'static Register) {
        let console = self.scene.console;
        let known = |name: &str| console.known_register_on(register.screen, name);
        let blending = console.blending(register.screen);
        match register.role {
            Role::WindowEdges { .. } | Role::WindowUse => {
                let switches = blending.no_windows();
                self.add_mask(switches.register, switches.mask & self.scene.value_of(switches.register));
                self.add(blending.outside());
                for window in 0..2 {
                    if self.scene.get(blending.window_switch(window)) {
                        self.add_whole([blending.window_columns(window), blending.window_rows(window)]);
                        self.add(blending.inside(window));
                    }
                }
                self.handheld_blending(register.screen);
            }
            Role::ColourMath => {
                self.handheld_blending(register.screen);
                if register == blending.control() {
                    self.add_whole([blending.weights(), blending.fade()]);
                }
            }
            Role::Matrix { layer, .. } => {
                let is_of_layer = |other: &&Register| {
                    other.screen == register.screen
                        && matches!(other.role, Role::Matrix { layer: own, .. } if own == layer)
                };
                self.add_whole(console.registers().iter().filter(is_of_layer));
            }
            _ if register == known("MOSAIC") => {
                for control in ["BG0CNT", "BG1CNT", "BG2CNT", "BG3CNT"].map(known) {
                    let mosaic = control.known_field("mosaic").mask();
                    if self.scene.value_of(control) & mosaic != 0 {
                        self.add_mask(control, mosaic);
                    }
                }
            }
            _ => {}
        }
    }

    fn handheld_blending(&mut self, screen: usize) {
        let blending = self.scene.console.blending(screen);
        match self.scene.get(blending.kind()) {
            Blend::Off => {}
            Blend::Mix => self.add_whole([blending.control(), blending.weights()]),
            Blend::Brighten | Blend::Darken => self.add_whole([blending.control(), blending.fade()]),
        }
    }
}
