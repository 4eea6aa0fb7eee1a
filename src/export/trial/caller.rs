//! Calls an export's routines in a game that was built without them, at the points where the file's header tells a
//! programmer to: `vblank` after the game's own stores in V-blank, and `update` once the game has finished a frame's
//! work and is waiting.

use std::ops::RangeInclusive;

use super::design::TrialInput;
use super::monitor::Monitor;
use super::{Design, Survey};
use crate::export::assembly::Program;
use crate::export::routines::Entry;
use crate::game::Run;
use crate::hardware::snes::cpu::{Activity, Cpu};
use crate::hardware::snes::{HDMAEN, MDMAEN, System};

/// After an interrupt ends a wait, the game leaves its waiting loop within this many instructions.
const STEPS_TO_LEAVE_LOOP: u32 = 16;
/// The waiting loop is widened by this many bytes, since V-blank never finds the CPU at some of its instructions.
const LOOP_MARGIN: u32 = 8;
/// If the game's stores run into this many last lines of V-blank, `vblank` is called before them.
const LINES_FOR_VBLANK: u16 = 3;

#[derive(Clone)]
pub struct Caller {
    entries: [u32; 4],
    /// The inputs that the game would store in the routines' own variables.
    inputs: Vec<TrialInput>,
    waiting_loop: Option<RangeInclusive<u32>>,
    is_before_stores: bool,
    /// The game's saved CPU registers, for each call that has not yet returned.
    calls: Vec<Cpu>,
    has_called_init: bool,
    is_in_init: bool,
    /// The number of the game's V-blank stores after which `vblank` is due. `None` once it has been called.
    vblank_after: Option<usize>,
    is_update_due: bool,
    steps_in_frame: u32,
    steps_in_loop: u32,
}

impl Caller {
    /// The program's code starts at `start`.
    pub fn new(program: &Program, start: u32, design: &Design<'_>, survey: &Survey) -> Self {
        let widened =
            |waiting: &RangeInclusive<u32>| waiting.start().saturating_sub(LOOP_MARGIN)..=waiting.end() + LOOP_MARGIN;
        Self {
            entries: program.entry_addresses(start),
            inputs: design.inputs.iter().filter(|input| input.own_address.is_some()).cloned().collect(),
            waiting_loop: survey.waiting_loop.as_ref().map(widened),
            is_before_stores: program.game_side.mirrors_after_vblank,
            calls: Vec::new(),
            has_called_init: false,
            is_in_init: false,
            vblank_after: None,
            is_update_due: false,
            steps_in_frame: 0,
            steps_in_loop: 0,
        }
    }

    pub fn is_started(&self) -> bool {
        self.has_called_init && !self.is_in_init
    }

    /// Runs a copy of the game through the coming frame, to find its last store in V-blank.
    pub fn begin_frame(&mut self, run: &Run) {
        let mut ahead = Monitor::default();
        ahead.caller = Some(self.silenced());
        _ = run.clone().next_frame(&mut ahead);
        let is_in_time = |&(_, line): &(u32, u16)| line + LINES_FOR_VBLANK < run.system.timing().lines;
        // Between other stores, a call could cut a write of two bytes in half.
        let ends_a_job = |store: &(u32, u16)| matches!(store.0, MDMAEN | HDMAEN) && is_in_time(store);
        let stores = ahead.log.vblank_stores;
        self.vblank_after = Some(match stores.last() {
            _ if self.is_before_stores => 0,
            Some(last) if is_in_time(last) => stores.len(),
            _ => stores.iter().rposition(ends_a_job).map_or(0, |index| index + 1),
        });
        self.steps_in_frame = 0;
    }

    /// A copy that lets its pending calls return, but makes no new ones.
    pub fn silenced(&self) -> Self {
        Self { vblank_after: None, is_update_due: false, ..self.clone() }
    }

    #[inline]
    pub fn before_step(&mut self, system: &mut System, vblank_stores: usize) {
        let cpu = &mut system.cpu;
        // A game that resets its stack never returns to a call that it has interrupted.
        if let Some(game) = self.calls.pop_if(|game| cpu.stack >= game.stack)
            && cpu.program_address() == game.program_address()
        {
            *cpu = game;
        }
        self.is_in_init &= !self.calls.is_empty();
        let is_in_loop = self.waiting_loop.as_ref().is_some_and(|waiting| waiting.contains(&cpu.program_address()));
        self.steps_in_loop = if is_in_loop { self.steps_in_loop + 1 } else { 0 };
        self.steps_in_frame += 1;
        // The first step of a frame takes the NMI.
        if self.steps_in_frame > 1 && self.vblank_after.take_if(|stores| vblank_stores >= *stores).is_some() {
            let entry = if std::mem::replace(&mut self.has_called_init, true) { Entry::Vblank } else { Entry::Init };
            self.is_in_init |= entry == Entry::Init;
            self.call(system, entry);
            // The call pushed last runs first. A game with no waiting loop offers no better place for `update`.
            match self.waiting_loop {
                Some(_) => self.is_update_due = true,
                None if entry == Entry::Vblank && self.calls.len() == 1 => self.call(system, Entry::Update),
                None => {}
            }
        } else if self.is_update_due && self.vblank_after.is_none() && self.calls.is_empty() {
            let is_resting = cpu.activity == Activity::Waiting;
            if is_resting || self.steps_in_loop > STEPS_TO_LEAVE_LOOP {
                // The call belongs before the WAI.
                (cpu.pc, cpu.activity) = (cpu.pc.wrapping_sub(is_resting.into()), Activity::Running);
                self.is_update_due = false;
                self.call(system, Entry::Update);
            }
        }
    }

    fn call(&mut self, system: &mut System, entry: Entry) {
        for input in self.inputs.iter().filter(|_| entry != Entry::Vblank) {
            let bytes = (input.read(system) as u16).to_le_bytes();
            (input.own_address.unwrap_or_default()..).zip(bytes).for_each(|(address, byte)| system.poke(address, byte));
        }
        self.calls.push(system.cpu);
        system.begin_call(self.entries[entry as usize]);
    }
}
