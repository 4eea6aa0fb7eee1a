//! What a level of Super Mario World needs: its copies of registers, its camera and its message box.

use super::code::Operand::{self, Direct, Immediate8, Immediate16, Long};
use super::code::{Code, Value};
use super::routines::Routines;
use crate::effects::Patch;
use crate::export::needs::written;
use crate::export::variables::{Input, Variable};
use crate::hardware::snes::{CGADD, CGDATA};
use crate::hardware::{Console, Register, Role};
use crate::project::game::LEVEL_SET_UP;

const HDMAEN_COPY: u32 = 0x0D9F;
const FIXED_COLOUR_COPY: u32 = 0x0701;
/// Not zero while a message box is up.
const MESSAGE_BOX: u32 = 0x1426;
const SCREEN_SHAKE: u32 = 0x1888;
/// The top left corner of the player on the screen, and how far from that the middle is.
const PLAYER: [(u32, usize); 2] = [(0x7E, 8), (0x80, 16)];
/// Where custom sprites start to keep their tables.
pub const SPRITE_TABLES: u32 = 0x7F_AB10;

/// Low RAM, which SA-1 Pack moves.
fn low(address: u32) -> Operand {
    if address < 0x100 {
        Direct(Value::byte(address as u8))
    } else {
        Long(Value::Text(format!("${address:04X}|!addr")))
    }
}

/// The game's copy of a register, and whether it stores that in every V-blank.
fn copy_of(register: &Register) -> Option<(u32, bool)> {
    let copies = [
        ("BGMODE", 0x3E),
        ("CGADSUB", 0x40),
        ("W12SEL", 0x41),
        ("W34SEL", 0x42),
        ("WOBJSEL", 0x43),
        ("CGWSEL", 0x44),
        ("TM", 0x0D9D),
        ("TS", 0x0D9E),
    ];
    copies
        .into_iter()
        .find(|copy| Console::Snes.known(copy.0) == register)
        .map(|(_, address)| (address, address < 0x100))
}

/// Into a wide accumulator.
pub fn load(code: &mut Code, variable: &Variable) {
    let named = variable.address.map(|address| match Console::Snes.without_mirrors(address).checked_sub(0x7E_0000) {
        Some(address @ ..0x2000) => low(address),
        _ => Long(Value::long(address)),
    });
    let (own, added) = match variable.input {
        Input::Scroll(Register { role: Role::Scroll { layer, vertical }, .. }) => {
            (0x1A + 4 * *layer as u32 + 2 * u32::from(*vertical), (*layer == 0 && *vertical).then(|| low(SCREEN_SHAKE)))
        }
        Input::Scroll(_) => (0x1A, None),
        Input::Centre(axis) => (PLAYER[axis].0, Some(Immediate16(Value::word(PLAYER[axis].1)))),
    };
    let added = added.filter(|_| named.is_none());
    code.op("lda", named.unwrap_or_else(|| low(own))).because(variable.meaning());
    if let Some(added) = added {
        code.ops(&["clc"]).op("adc", added);
    }
}

/// Changes some bits of a register that the game keeps a copy of. Says whether it does keep one.
fn change_copy(code: &mut Code, register: &Register, mask: u32, value: u32) -> bool {
    let Some((address, is_stored)) = copy_of(register) else { return false };
    let [keep, set] = [!mask, value & mask].map(|bits| bits as u8);
    code.wide(false);
    if keep == 0 {
        code.op("lda", Immediate8(Value::byte(set)));
    } else {
        code.op("lda", low(address));
        if keep | set != 0xFF {
            code.op("and", Immediate8(Value::byte(keep)));
        }
        if set != 0 {
            code.op("ora", Immediate8(Value::byte(set)));
        }
    }
    code.op("sta", low(address)).because(format!("the game's copy of {}", register.name));
    if !is_stored {
        code.op("sta", Long(Value::long(register.address)));
    }
    true
}

impl Routines<'_> {
    fn is_fixed_colour(patch: &Patch) -> bool {
        patch.register == Console::Snes.known("FIXED_COLOUR")
    }

    /// Whether the level's sky, which is its fixed colour, must be shown as the backdrop instead.
    pub(super) fn moves_sky(&self) -> bool {
        let adds_sky = |patch: &Patch| {
            patch.register == Console::Snes.known("CGADSUB") && patch.value & 0xA0 == 0x20 && patch.value & 0x1F == 0
        };
        self.is_level
            && !self.bundle.compiled.project.has_subscreen_layer()
            && !self.bundle.patches.iter().any(adds_sky)
    }

    pub(super) fn keeps_sky(&self) -> bool {
        self.moves_sky() || (self.is_level && self.bundle.patches.iter().any(Self::is_fixed_colour))
    }

    pub(super) fn start_level(&self, code: &mut Code) {
        if self.keeps_sky() {
            code.wide(true).op("lda", low(FIXED_COLOUR_COPY)).op("sta", self.variable("ram_sky"));
        }
        for patch in &self.bundle.patches {
            match copy_of(patch.register) {
                _ if Self::is_fixed_colour(patch) => {
                    code.store_word(low(FIXED_COLOUR_COPY), Value::word(patch.value as usize))
                        .because("the game's copy of the fixed colour");
                }
                // The end of every frame sets these.
                Some((_, true)) => {}
                Some((_, false)) => drop(change_copy(code, patch.register, patch.mask, patch.value)),
                None => self.store_register(code, patch.register, patch.value),
            }
        }
    }

    /// A message box clears the game's copies, and has the windows to itself while it is up.
    pub(super) fn keep_level_set_up(&self, code: &mut Code) {
        let patches = self.bundle.patches.iter().filter(|patch| matches!(copy_of(patch.register), Some((_, true))));
        let is_window = |register: &&Register| matches!(register.role, Role::WindowEdges { .. } | Role::WindowUse);
        let on_windows = self
            .bundle
            .channels
            .iter()
            .filter(|channel| written(Console::Snes, [&channel.compiled]).iter().any(is_window));
        let window_mask = on_windows.fold(0, |mask, channel| mask | 1 << channel.compiled.number) & self.bundle.mask();
        let enable = |code: &mut Code, mask: u8| {
            code.wide(false).op("lda", low(HDMAEN_COPY)).op("ora", Immediate8(Value::byte(mask)));
            code.op("sta", low(HDMAEN_COPY)).because("the game's copy of HDMAEN");
        };
        if self.bundle.mask() != window_mask {
            enable(code, self.bundle.mask() & !window_mask);
        }
        if patches.clone().next().is_none() && window_mask == 0 {
            return;
        }
        let [boxed, set] = ["boxed", "set"].map(|step| self.bundle.labels.fixed(&format!("update_{step}")));
        code.wide(false).op("lda", low(MESSAGE_BOX)).because("is a message box up?").branch("bne", &boxed);
        for patch in patches {
            change_copy(code, patch.register, patch.mask, patch.value);
        }
        if window_mask != 0 {
            enable(code, window_mask);
        }
        if !self.moves_sky() {
            code.label(&boxed);
            return;
        }
        code.branch("bra", &set).label(&boxed);
        change_copy(code, Console::Snes.known("CGADSUB"), 0xFF, 0);
        code.label(&set);
    }

    pub(super) fn show_sky(&self, code: &mut Code) {
        code.store(CGADD, Value::byte(0)).because("the sky, as the backdrop");
        for byte in 0..2 {
            code.op("lda", Long(Value::Address(self.bundle.labels.fixed("ram_sky"), byte)))
                .op("sta", Long(Value::long(CGDATA)));
        }
    }

    pub(super) fn stop_level(&self, code: &mut Code) {
        code.wide(false).op("lda", low(HDMAEN_COPY)).op("and", Immediate8(Value::byte(!self.bundle.all_channels())));
        code.op("sta", low(HDMAEN_COPY)).because("the game's copy of HDMAEN");
        let layers = self.bundle.patches.iter().filter(|patch| patch.register.role == Role::LayerSwitches);
        for (register, mask) in
            self.bundle.switches().into_iter().chain(layers.map(|patch| (patch.register, patch.mask)))
        {
            let usual =
                LEVEL_SET_UP.iter().find(|usual| Console::Snes.known(usual.0) == register).map_or(0, |usual| usual.1);
            if !change_copy(code, register, mask, usual) {
                self.store_register(code, register, 0);
            }
        }
        for (register, value) in self.bundle.left_over() {
            match copy_of(register) {
                Some((address, false)) => {
                    code.wide(false).op("lda", low(address)).op("sta", Long(Value::long(register.address)));
                }
                None if register == Console::Snes.known("MOSAIC") => self.store_register(code, register, value),
                // The game writes the rest in every V-blank.
                Some((_, true)) | None => {}
            }
        }
        if self.keeps_sky() {
            code.wide(true).op("lda", self.variable("ram_sky")).op("sta", low(FIXED_COLOUR_COPY));
        }
        if self.moves_sky() {
            code.store_word(self.variable("ram_sky"), Value::word(0))
                .because("the next V-blank makes the backdrop black");
        }
    }
}
