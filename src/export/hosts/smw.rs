//! The host for a Super Mario World level, under UberASM Tool.
//!
//! The game writes most video registers from copies in RAM, so the routines change those copies. The routines read the
//! game's camera directly, and leave the windows and colour math to a message box while one is open.

use super::{GameSide, Host, Mirror, plain};
use crate::asm::{Code, Label, Line, Operand, Value};
use crate::compile::{FrameValues, Plan, written};
use crate::effects::{Input, scroll_axis};
use crate::export::addresses::GameVariable;
use crate::export::bundle::Bundle;
use crate::export::inputs::Variable;
use crate::export::names::comment;
use crate::export::routines::{Entry, RUNNING, Routines, store_register};
use crate::files::text::quoted;
use crate::hardware::snes::{self, CGADD, CGDATA, math};
use crate::hardware::{Console, Layers, Probe, Register, RegisterBits, Role, Write};
use crate::project::Project;
use crate::project::binding::Binding;
use crate::project::facts::SourceVariable;
use crate::project::game::{LAYER_2, smw_level_registers};

const HDMAEN_COPY: u16 = 0x0D9F;
const FIXED_COLOUR_COPY: u16 = 0x0701;
/// Not zero while a message box is up.
const MESSAGE_BOX: u16 = 0x1426;
const SCREEN_SHAKE: u16 = 0x1888;
/// The address of the scroll variables: layer 1's X and Y, then layer 2's and layer 3's.
const SCROLLS: u16 = 0x1A;
const LAYER_1_Y: u16 = SCROLLS + 2;
/// For X and Y: the address of the player's top left corner on the screen, and the offset from there to the middle.
const PLAYER: [(u16, u16); 2] = [(0x7E, 8), (0x80, 16)];
/// Where custom sprites start to keep their tables.
const SPRITE_TABLES: u32 = 0x7F_AB10;
/// Layer 3, counted from 0.
const STATUS_BAR_LAYER: usize = 2;
/// The state word's value from `stop` until the next V-blank. A level calls `stop` in mid-frame and the tables run to
/// the end of that frame, so the registers that they write can only be restored in that V-blank.
const ENDING: u16 = RUNNING + 2;

/// The address of the game's RAM copy of a register.
#[derive(Clone, Copy)]
struct RegisterCopy(u16);

impl RegisterCopy {
    fn all() -> [(&'static Register, Self); 8] {
        let known = |name: &str| Console::Snes.known_register(name);
        [
            (known("BGMODE"), 0x3E),
            (math::operation(), 0x40),
            (known("W12SEL"), 0x41),
            (known("W34SEL"), 0x42),
            (known("WOBJSEL"), 0x43),
            (math::control(), 0x44),
            (known("TM"), 0x0D9D),
            (known("TS"), 0x0D9E),
        ]
        .map(|(register, address)| (register, Self(address)))
    }

    fn of(register: &Register) -> Option<Self> {
        Self::all().into_iter().find(|known| known.0 == register).map(|known| known.1)
    }

    /// The game stores its direct-page copies in every V-blank, and the others only as a level loads.
    fn is_stored_each_frame(self) -> bool {
        self.0 < 0x100
    }

    /// Changes some bits of the copy, and of the register itself if the game will not.
    fn change(self, code: &mut Code, RegisterBits { register, mask, value }: RegisterBits) {
        let [keep, set] = [!mask, value & mask].map(|bits| bits as u8);
        code.narrow();
        if keep == 0 {
            code.lda(Operand::immediate(set));
        } else {
            code.lda(low_ram(self.0));
            if keep | set != 0xFF {
                code.and(Operand::immediate(keep));
            }
            if set != 0 {
                code.ora(Operand::immediate(set));
            }
        }
        code.sta(low_ram(self.0)).comment(format!("the game's copy of {}", register.name));
        if !self.is_stored_each_frame() {
            code.sta(Operand::long(register.address));
        }
    }
}

/// The define that SA-1 Pack adds to a low RAM address. It is 0 without SA-1.
fn low_ram_base() -> Label {
    Label::new("!addr")
}

fn low_ram(address: u16) -> Operand {
    u8::try_from(address).map_or_else(|_| Operand::Long(Value::Remapped(address, low_ram_base())), Operand::Direct)
}

/// The register bits that must follow the scene. A level has layer 2 on the subscreen, which cannot stay there if the
/// design uses colour math for something else.
pub fn needs(project: &Project) -> Vec<(&'static Register, u32)> {
    if project.has_subscreen_layer() {
        return Vec::new();
    }
    vec![
        (Console::Snes.layer_switches(0), LAYER_2),
        (math::control(), math::uses_subscreen().mask()),
        (math::operation(), math::operation().max()),
    ]
}

pub struct Smw {
    /// Whether the level's sky, which is its fixed colour, must be shown as the backdrop instead.
    moves_sky: bool,
    /// Whether `init` saves the sky's colour for `stop` to restore.
    saves_sky: bool,
    /// The registers that the tables write and the game does not store in every V-blank, with the scene's values.
    left_by_tables: Vec<RegisterBits>,
}

impl Smw {
    pub fn new(bundle: &Bundle<'_>) -> Self {
        let adds_sky = bundle.plan.start_of(math::operation()).is_some_and(|bits| {
            math::layers().extract(bits.value) == Layers::BACKDROP && !math::subtracts().extract(bits.value)
        });
        let moves_sky = !bundle.compiled.project.has_subscreen_layer() && !adds_sky;
        let sky = math::fixed_colour().register;
        let changes_sky = bundle.plan.each_frame.iter().any(|changing| changing.register == sky);
        let saves_sky = moves_sky || changes_sky || bundle.plan.start_of(sky).is_some();
        let by_tables = bundle.plan.written();
        let left_by_tables =
            registers_to_restore(&bundle.plan).filter(|bits| by_tables.contains(&bits.register)).collect();
        Self { moves_sky, saves_sky, left_by_tables }
    }

    /// In the V-blank after `stop`, restores the registers that still hold the tables' last values.
    fn finish_stopping(&self, routines: &Routines<'_>, code: &mut Code, state: &Label) {
        let given_back = routines.inner_label(Entry::Vblank, "given_back");
        code.wide()
            .lda(state)
            .cmp(Operand::immediate(ENDING))
            .bne(&given_back)
            .comment("skip unless the effect has just stopped");
        code.store_word(state, 0_u16);
        for &RegisterBits { register, value, .. } in &self.left_by_tables {
            match RegisterCopy::of(register) {
                Some(copy) => {
                    code.narrow().lda(low_ram(copy.0)).comment(format!("the game's copy of {}", register.name));
                    code.sta(Operand::long(register.address));
                }
                None => store_register(code, register, value),
            }
        }
        code.wide().bind(&given_back);
    }

    /// Shows the level's sky as the backdrop, and black in the V-blank after `stop`.
    fn show_sky(routines: &Routines<'_>, code: &mut Code, sky: &Label, state: &Label) {
        let shown = routines.inner_label(Entry::Vblank, "sky_shown");
        code.wide().lda(state).sec().sbc(Operand::immediate(RUNNING)).cmp(Operand::immediate(ENDING - RUNNING + 1));
        code.bcs(&shown).comment("skip if the effect has stopped");
        code.store_byte(Operand::long(CGADD), 0_u8).comment("show the sky colour as the backdrop");
        for byte in 0..2 {
            code.lda(sky.at(byte)).sta(Operand::long(CGDATA));
        }
        code.wide().bind(&shown);
    }
}

/// A register's value in a level without the effect, if it is known.
fn usual_value(project: &Project, register: &'static Register) -> Option<u32> {
    if project.origin.is_some() {
        return Some(project.scene.value(register));
    }
    let of_level = smw_level_registers().into_iter().find(|bits| bits.register == register).map(|bits| bits.value);
    of_level.or((register.role == Role::WindowUse).then_some(0))
}

/// The registers that the effect changes and that the game will not store again by itself, with the scene's values.
fn registers_to_restore(plan: &Plan) -> impl Iterator<Item = RegisterBits> {
    plan.stop.iter().map(|restored| restored.bits).filter(|bits| match RegisterCopy::of(bits.register) {
        Some(copy) => !copy.is_stored_each_frame(),
        None => bits.register.role == Role::WindowUse || bits.register == Console::Snes.known_register("MOSAIC"),
    })
}

/// The game's variable for an input: the one that the user has named, or else the camera or the player's position.
fn game_binding(variable: &Variable) -> Option<Binding> {
    match (variable.bound, variable.camera, variable.input) {
        (Some(bound), ..) => Some(bound),
        (None, Some(register), _) => {
            let index = 2 * register.role.layer().unwrap_or_default() + scroll_axis(register);
            Some(Binding::word_at(u32::from(SCROLLS) + 2 * index as u32))
        }
        (None, None, Input::Centre { axis, .. }) => {
            let (address, to_middle) = PLAYER[axis];
            Some(SourceVariable { offset: to_middle.cast_signed(), ..SourceVariable::word_at(address.into()) }.into())
        }
        (None, None, Input::Declared(_) | Input::Scroll(_)) => None,
    }
}

fn add_channels(code: &mut Code, mask: u8) {
    if mask != 0 {
        code.narrow().lda(low_ram(HDMAEN_COPY)).ora(Operand::immediate(mask));
        code.sta(low_ram(HDMAEN_COPY)).comment("the game's copy of HDMAEN");
    }
}

impl Host for Smw {
    fn usage(&self, routines: &Routines<'_>) -> Vec<String> {
        let mut usage = vec![
            "A level file for UberASM Tool 2, with or without SA-1.".to_owned(),
            format!("JSL {} to end the effect.", routines.label(Entry::Stop)),
            "Other code in the level must do no DMA on the effect's channels.".to_owned(),
        ];
        for Variable { name, meaning, design_value, .. } in self.declared_inputs(routines.bundle) {
            let address = routines.ram.address(name).unwrap_or_default();
            usage.push(format!(
                "{name} (${address:06X}, 16 bits) starts at {design_value}. The level's code sets it to {meaning}."
            ));
        }
        usage.extend(plain::play_once_usage(&routines.ram));
        usage
    }

    fn warnings(&self, routines: &Routines<'_>) -> Vec<String> {
        let mut warnings = Vec::new();
        if routines.ram.chosen_range().is_some_and(|ram| ram.contains(&SPRITE_TABLES)) {
            warnings.push(format!(
                "The routines' RAM reaches ${SPRITE_TABLES:06X}, where custom sprites keep their tables. Give them \
                 other RAM."
            ));
        }
        for channel in routines.bundle.channels.iter().map(|channel| &channel.compiled) {
            if written(Console::Snes, [channel]).iter().any(|register| register.role.layer() == Some(STATUS_BAR_LAYER))
            {
                warnings.push(format!(
                    "{} acts on layer 3, which also holds the status bar. It will move or garble the status bar, and \
                     the game's interrupt below that resets layer 3's scroll. Use layer 1 or 2, or remove the status \
                     bar.",
                    quoted(&channel.name)
                ));
            }
        }
        warnings
    }

    /// UberASM Tool calls `nmi` before the game's own handler has stored anything.
    fn game_side(&self, routines: &Routines<'_>) -> GameSide {
        let (bundle, fixed_colour) = (routines.bundle, math::fixed_colour().register);
        let value = |probe: Probe| bundle.game.map_or(0, |game| game.video.value(Console::Snes, probe)) as u16;
        let copies = RegisterCopy::all();
        let mut start = Vec::from(
            copies.map(|(register, copy)| Write::byte(copy.0.into(), value(Probe::Register(register)) as u8)),
        );
        // Where the design shows its sky as the backdrop, a level has that colour as its sky, and a black backdrop.
        let has_sky_as_backdrop = self.moves_sky && bundle.compiled.project.origin.is_none();
        let sky = value(if has_sky_as_backdrop { Probe::Colour(0) } else { Probe::Register(fixed_colour) });
        start.extend(Probe::Colour(0).writes(Console::Snes, 0).into_iter().filter(|_| has_sky_as_backdrop));
        start.extend([(FIXED_COLOUR_COPY, sky), (SCREEN_SHAKE, 0)].map(|(at, word)| Write::halfword(at.into(), word)));
        start.extend(
            [(HDMAEN_COPY, routines.plan.game_channels), (MESSAGE_BOX, 0)]
                .map(|(at, byte)| Write::byte(at.into(), byte)),
        );
        let stored = copies
            .into_iter()
            .filter(|(_, copy)| copy.is_stored_each_frame())
            .map(|(register, copy)| (register, copy.0));
        let stored = stored.chain([(fixed_colour, FIXED_COLOUR_COPY), (snes::hdmaen(), HDMAEN_COPY)]);
        let plain = plain::game_side(routines);
        let inputs = bundle.variables.iter().zip(&plain.inputs).map(|(variable, &own)| game_binding(variable).or(own));
        GameSide {
            start,
            mirrors: stored.map(|(register, copy)| Mirror { copy: copy.into(), register }).collect(),
            mirrors_after_vblank: true,
            inputs: inputs.collect(),
            ..plain
        }
    }

    fn entry_label(&self, entry: Entry) -> Option<Label> {
        match entry {
            Entry::Init => Some(Label::new("init")),
            // `main` runs before the camera moves.
            Entry::Update => Some(Label::new("end")),
            Entry::Vblank => Some(Label::new("nmi")),
            Entry::Stop => None,
        }
    }

    fn symbols(&self) -> Vec<Line> {
        vec![Line::Define(low_ram_base(), 0)]
    }

    fn game_variables(&self) -> Vec<GameVariable> {
        let copies = RegisterCopy::all().map(|(_, copy)| (copy.0, 1, "the game's copy of a register"));
        let others = [
            (HDMAEN_COPY, 1, "the game's copy of HDMAEN"),
            (FIXED_COLOUR_COPY, 2, "the game's sky colour"),
            (MESSAGE_BOX, 1, "the game's message box"),
            (SCREEN_SHAKE, 2, "the game's screen shake"),
            (SCROLLS, 12, "the game's camera"),
            (PLAYER[0].0, 4, "the player's position"),
        ];
        let variable =
            |(address, bytes, purpose): (u16, u32, _)| GameVariable { address: address.into(), bytes, purpose };
        copies.into_iter().chain(others).map(variable).collect()
    }

    /// The word holds the level's sky colour from before the effect started.
    fn own_words(&self) -> &'static [&'static str] {
        if self.saves_sky { &["ram_sky"] } else { &[] }
    }

    /// A level calls `stop` in mid-frame, when the palette cannot be written.
    fn restores_colours(&self) -> bool {
        false
    }

    fn declared_inputs<'a>(&self, bundle: &'a Bundle<'_>) -> Vec<&'a Variable> {
        bundle.variables.iter().filter(|variable| game_binding(variable).is_none()).collect()
    }

    fn load_input(&self, code: &mut Code, variable: &Variable) {
        let Some(Binding { variable: SourceVariable { address, offset, is_byte: false, shift: 0, .. }, minus: None }) =
            game_binding(variable)
        else {
            return plain::load_input(code, variable);
        };
        let place = match Console::Snes.without_mirrors(address.0).checked_sub(0x7E_0000) {
            Some(low @ ..0x2000) => low_ram(low as u16),
            _ => Operand::long(address.0),
        };
        let is_shaken = variable.bound.is_none() && address.0 == u32::from(LAYER_1_Y);
        let added = if is_shaken {
            Some(low_ram(SCREEN_SHAKE))
        } else {
            (offset != 0).then(|| Operand::immediate(offset as u16))
        };
        code.lda(place).comment(comment(&variable.meaning));
        if let Some(added) = added {
            code.clc().adc(added);
        }
    }

    fn save_game_state(&self, routines: &Routines<'_>, code: &mut Code) {
        if let Some(sky) = routines.ram.host_words.first() {
            code.wide().lda(low_ram(FIXED_COLOUR_COPY)).sta(sky);
        }
    }

    /// The tool calls `nmi` before the game stores its copies, so a value that goes only to the register is lost.
    fn set_for_frame(&self, routines: &Routines<'_>, code: &mut Code, changing: &FrameValues, bytes: &[Operand]) {
        let FrameValues { register, mask, .. } = *changing;
        match (RegisterCopy::of(register), bytes) {
            (_, [red, green, blue]) if register == math::fixed_colour().register => {
                code.wide().lda(blue.clone()).comment("pack blue, green and red into a word");
                for lower in [green, red] {
                    code.asl()
                        .asl()
                        .asl()
                        .asl()
                        .asl()
                        .eor(lower.clone())
                        .and(Operand::immediate(!31_u16))
                        .eor(lower.clone());
                }
                code.and(Operand::immediate(0x7FFF_u16)).sta(low_ram(FIXED_COLOUR_COPY));
                code.comment("the game's copy of the fixed colour");
            }
            (Some(copy), [value]) => {
                let boxed = routines.inner_label(Entry::Vblank, &format!("{}_set", register.name.to_lowercase()));
                code.narrow().lda(low_ram(MESSAGE_BOX)).comment("skip while a message box is open").bne(&boxed);
                code.lda(value.clone()).eor(low_ram(copy.0)).and(Operand::immediate(mask as u8)).eor(low_ram(copy.0));
                code.sta(low_ram(copy.0)).comment(format!("the game's copy of {}", register.name));
                if !copy.is_stored_each_frame() {
                    code.sta(Operand::long(register.address));
                }
                code.bind(&boxed);
            }
            _ => plain::set_for_frame(code, register, bytes),
        }
    }

    fn set_registers(&self, routines: &Routines<'_>, code: &mut Code) {
        for &bits in &routines.plan.start {
            match RegisterCopy::of(bits.register) {
                _ if bits.register == math::fixed_colour().register => {
                    code.store_word(low_ram(FIXED_COLOUR_COPY), bits.value as u16);
                    code.comment("the game's copy of the fixed colour");
                }
                // `after_update` sets these copies on every frame.
                Some(copy) if copy.is_stored_each_frame() => {}
                Some(copy) => copy.change(code, bits),
                None => store_register(code, bits.register, bits.value),
            }
        }
    }

    /// The tool calls neither `end` nor `nmi` during the level's fade-in.
    fn finish_init(&self, routines: &Routines<'_>, code: &mut Code) {
        code.jsl(&routines.label(Entry::Update));
        if routines.plan.follows_game() || self.moves_sky {
            code.jsl(&routines.label(Entry::Vblank));
        }
    }

    /// Does nothing: the game writes HDMAEN from its copy, which [`Self::after_update`] maintains.
    fn switch_on(&self, _: &Routines<'_>, _: &mut Code) {}

    fn has_update_work(&self) -> bool {
        true
    }

    /// Sets the game's copies again on every frame, because a message box clears them. While a box is open, the copies
    /// and the window channels are left to it.
    fn after_update(&self, routines: &Routines<'_>, code: &mut Code) {
        let plan = routines.plan;
        let with_copy = |&bits: &RegisterBits| Some((RegisterCopy::of(bits.register)?, bits));
        let mut copies =
            plan.start.iter().filter_map(with_copy).filter(|(copy, _)| copy.is_stored_each_frame()).peekable();
        let channels = plan.channels.iter().map(|channel| &channel.compiled);
        let on_windows = channels.filter(|channel| channel.writes_window(Console::Snes));
        let window_mask = on_windows.fold(0, |mask, channel| mask | 1 << channel.number) & plan.enabled_mask();
        add_channels(code, plan.enabled_mask() & !window_mask);
        if copies.peek().is_none() && window_mask == 0 {
            return;
        }
        let [boxed, set] = ["boxed", "set"].map(|step| routines.inner_label(Entry::Update, step));
        code.narrow().lda(low_ram(MESSAGE_BOX)).comment("skip while a message box is open").bne(&boxed);
        for (copy, bits) in copies {
            copy.change(code, bits);
        }
        add_channels(code, window_mask);
        match RegisterCopy::of(math::operation()).filter(|_| self.moves_sky) {
            Some(copy) => {
                copy.change(code.bra(&set).bind(&boxed), RegisterBits::whole(math::operation(), 0));
                code.bind(&set)
            }
            None => code.bind(&boxed),
        };
    }

    fn has_vblank_work(&self) -> bool {
        self.moves_sky || !self.left_by_tables.is_empty()
    }

    fn before_vblank(&self, routines: &Routines<'_>, code: &mut Code) {
        let Some(state) = routines.ram.state.as_ref().filter(|_| self.has_vblank_work()) else { return };
        if let Some(sky) = routines.ram.host_words.first().filter(|_| self.moves_sky) {
            Self::show_sky(routines, code, sky, state);
        }
        self.finish_stopping(routines, code, state);
    }

    fn restore_game_state(&self, routines: &Routines<'_>, code: &mut Code) {
        let (plan, ram) = (routines.plan, &routines.ram);
        code.narrow().lda(low_ram(HDMAEN_COPY)).and(Operand::immediate(!plan.channel_mask()));
        code.sta(low_ram(HDMAEN_COPY)).comment("the game's copy of HDMAEN");
        for &set in &plan.start {
            let usual = usual_value(&routines.bundle.compiled.project, set.register);
            if let Some((copy, value)) = RegisterCopy::of(set.register).zip(usual) {
                copy.change(code, RegisterBits { value, ..set });
            }
        }
        for bits in registers_to_restore(plan) {
            if RegisterCopy::of(bits.register).is_none() && !self.left_by_tables.contains(&bits) {
                store_register(code, bits.register, bits.value);
            }
        }
        if let Some(sky) = ram.host_words.first() {
            code.wide().lda(sky).sta(low_ram(FIXED_COLOUR_COPY));
            if self.moves_sky {
                code.store_word(sky, 0_u16).comment("a level's backdrop is black");
            }
        }
        if let Some(state) = ram.state.as_ref().filter(|_| self.has_vblank_work()) {
            code.store_word(state, ENDING).comment("the next V-blank finishes stopping");
        }
    }
}
