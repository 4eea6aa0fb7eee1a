//! Finds RAM bytes that tell one screen of a game from others, so that a patch can show its effects on that screen
//! only.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::run::Follower;
use super::{Game, Obstacle};
use crate::files::hex::Hex;
use crate::hardware::snes::{self, Buttons, Observer, Stepped, System, WRAM, WRAM_BYTES};
use crate::project::binding::Condition;

/// The buttons held, and the frame count, for each play of the screen that is to be recognised.
const OWN_PLAYS: [(Buttons, u32); 3] = [(Buttons::empty(), 90), (Buttons::RIGHT, 120), (Buttons::LEFT, 120)];
/// The other screens are played with no button held, since a direction might leave them.
const OTHER_PLAYS: [(Buttons, u32); 1] = [(Buttons::empty(), 60)];
/// The bytes below the lowest stack pointer seen that may be left over from deeper calls. The stack's top is taken to
/// be just below a multiple of this.
const STACK_MARGIN: u16 = 0x40;
/// Values below this are preferred, since a game numbers its modes and levels from zero.
const SMALL_VALUE_LIMIT: u8 = 0x40;
const MAX_SIGNS: usize = 8;

/// A byte that keeps one value on this screen, and keeps another on each of the others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ScreenSign {
    pub condition: Condition,
    /// The byte's value on each of the other screens.
    pub elsewhere: Vec<u8>,
    /// Whether the game read the byte on this screen, as it would read its mode variable.
    pub is_read: bool,
}

/// What a game did with each byte of WRAM on one screen.
struct Usage {
    values: Vec<u8>,
    is_changed: Vec<bool>,
    is_read: Vec<bool>,
    stack: RangeInclusive<u16>,
}

impl Observer for Usage {
    #[inline]
    fn read(&mut self, address: u32) {
        snes::wram_offset(address).into_iter().for_each(|offset| self.is_read[offset] = true);
    }

    #[inline]
    fn write(&mut self, address: u32, value: u8) {
        snes::wram_offset(address)
            .into_iter()
            .for_each(|offset| self.is_changed[offset] |= self.values[offset] != value);
    }
}

impl Follower for Usage {
    #[inline]
    fn stepped(&mut self, system: &System, _: Stepped) {
        self.stack = system.cpu.stack.min(*self.stack.start())..=system.cpu.stack.max(*self.stack.end());
    }
}

impl Usage {
    fn of(game: &Game, plays: &[(Buttons, u32)]) -> Result<Self, Obstacle> {
        let start = game.start()?;
        let (values, unused, stack) = (start.system.wram(), vec![false; WRAM_BYTES], start.system.cpu.stack);
        let mut usage = Self { values, is_changed: unused.clone(), is_read: unused, stack: stack..=stack };
        for &(buttons, frames) in plays {
            let (mut run, before) = (start.holding(buttons), usage.is_changed.clone());
            while run.frames < frames && run.next_frame(&mut usage).is_ok() {}
            // DMA writes RAM too.
            let changed = run.system.wram().into_iter().zip(&usage.values).map(|(now, &first)| now != first);
            usage.is_changed.iter_mut().zip(changed).for_each(|(is_changed, now)| *is_changed |= now);
            // If walking ended in forced blank, the game is loading another screen, so this play's changes are
            // discarded.
            if run.system.is_forced_blank() && !start.system.is_forced_blank() && !buttons.is_empty() {
                usage.is_changed = before;
            }
        }
        Ok(usage)
    }

    /// Whether a byte never changed, and lies outside the stack.
    fn is_steady(&self, offset: usize) -> bool {
        let (lowest, highest) =
            (self.stack.start().saturating_sub(STACK_MARGIN), *self.stack.end() | (STACK_MARGIN - 1));
        !self.is_changed[offset] && !(usize::from(lowest)..=usize::from(highest)).contains(&offset)
    }
}

impl Game {
    /// Returns the bytes that tell this screen from `others`, the likeliest first. Each byte must also have this
    /// screen's value in every game of `alike`, such as states from later in the same level.
    pub fn find_screen_signs(&self, others: &[Self], alike: &[Self]) -> Result<Vec<ScreenSign>, Obstacle> {
        let own = Usage::of(self, &OWN_PLAYS)?;
        let usages =
            |games: &[Self]| games.iter().map(|game| Usage::of(game, &OTHER_PLAYS)).collect::<Result<Vec<_>, _>>();
        let (others, alike) = (usages(others)?, usages(alike)?);
        let tells_apart = |&offset: &usize| {
            let holds = |screen: &Usage, is_same: bool| {
                screen.is_steady(offset) && (screen.values[offset] == own.values[offset]) == is_same
            };
            own.is_steady(offset)
                && others.iter().all(|other| holds(other, false))
                && alike.iter().all(|same| holds(same, true))
        };
        let mut offsets: Vec<usize> = (0..WRAM_BYTES).filter(tells_apart).collect();
        offsets.sort_by_key(|&offset| {
            let readers = others.iter().filter(|other| other.is_read[offset]).count();
            let is_small = others.iter().chain([&own]).all(|screen| screen.values[offset] < SMALL_VALUE_LIMIT);
            // RAM that has just been cleared would pass for a value of zero.
            Reverse((own.is_read[offset], readers, is_small, own.values[offset] != 0))
        });
        let sign = |offset: usize| ScreenSign {
            condition: Condition {
                address: Hex(WRAM + offset as u32),
                value: own.values[offset].into(),
                is_word: false,
            },
            elsewhere: others.iter().map(|other| other.values[offset]).collect(),
            is_read: own.is_read[offset],
        };
        Ok(offsets.into_iter().take(MAX_SIGNS).map(sign).collect())
    }
}
