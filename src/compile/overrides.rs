//! Finds effects that overwrite register bits which another effect, or the game, depends on.

use super::Compiled;
use crate::effects::{Effect, EffectKind, LineValues, SceneState};
use crate::files::text::quoted;
use crate::hardware::{Probe, RegisterBits, Role};
use crate::project::Part;

/// A conflict: `winner` overwrites a value in `probe` that `loser` needs. Both are indices of effects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Override {
    pub loser: usize,
    pub winner: usize,
    pub probe: Probe,
}

/// An effect whose routine cannot run, since another effect shares its channel.
pub struct LostFollow {
    pub effect: usize,
    pub channel: u8,
    pub message: String,
}

/// The registers that one effect sets on frame 0, when it runs alone.
#[derive(Debug, Clone)]
pub(super) struct Claims {
    effect: usize,
    /// The bits that are set before any line is painted.
    required_bits: Vec<RegisterBits>,
    painted: Vec<Probe>,
    /// The members of `painted` that the effect replaces completely, so that their earlier value shows on no line.
    replaced: Vec<Probe>,
}

impl Claims {
    fn of(index: usize, effect: &Effect, scene: &SceneState) -> Option<Self> {
        let required_bits = scene.needs_of(effect);
        let mut lines = LineValues::new(scene, 0);
        lines.paint(index, effect, false).ok()?;
        let painted: Vec<Probe> = lines.painted().map(|(probe, _)| probe).collect();
        // Paint again over inverted starting values. A register that comes out the same was replaced completely.
        let mut inverted = scene.clone();
        for &probe in &painted {
            match probe {
                Probe::Register(register) => inverted.require(RegisterBits::whole(register, !scene.value(probe))),
                Probe::Colour(entry) => *inverted.state.palette.get_mut(usize::from(entry))? ^= 0x7FFF,
            }
        }
        let mut other = LineValues::new(&inverted, 0);
        other.paint(index, effect, false).ok()?;
        let same = lines.painted().zip(other.painted()).filter(|(ours, theirs)| ours == theirs);
        Some(Self { effect: index, required_bits, painted, replaced: same.map(|((probe, _), _)| probe).collect() })
    }

    /// The first register or palette entry in which `other` overwrites something that this effect needs.
    fn lost_to(&self, other: &Self) -> Option<Probe> {
        let is_earlier = self.effect < other.effect;
        let is_undone = |ours: &&RegisterBits| {
            let clashes = |theirs: &RegisterBits| {
                theirs.register == ours.register && ours.mask & theirs.mask & (ours.value ^ theirs.value) != 0
            };
            (is_earlier && other.required_bits.iter().any(clashes))
                || (ours.mask == ours.register.max() && other.replaced.contains(&Probe::Register(ours.register)))
        };
        let required = self.required_bits.iter().find(is_undone).map(|bits| Probe::Register(bits.register));
        required.or_else(|| self.painted.iter().copied().find(|probe| is_earlier && other.replaced.contains(probe)))
    }
}

impl Compiled {
    fn claims(&self) -> &[Claims] {
        self.claims.get_or_init(|| {
            let effects = self.project.effects.iter().enumerate().filter(|(_, effect)| effect.enabled);
            effects.filter_map(|(index, effect)| Claims::of(index, effect, &self.scene)).collect()
        })
    }

    /// Finds the effects that take over colour math, a window or a register that a save state's game is using. Returns
    /// each effect's index and the first register or palette entry that it takes.
    pub fn taken_from_game(&self) -> Vec<(usize, Probe)> {
        let project = &self.project;
        if project.origin.is_none() {
            return Vec::new();
        }
        let undoes = |bits: &&RegisterBits| {
            let own = project.scene.value(bits.register) & bits.mask;
            own != 0 && own != bits.value & bits.mask && project.game_uses(bits.register.role)
        };
        let is_in_use = |&probe: &Probe| {
            let role = if let Probe::Register(register) = probe { Some(register.role) } else { None };
            project.game_table_writes(probe)
                || role.is_some_and(|role| matches!(role, Role::WindowEdges { .. }) && project.game_uses(role))
        };
        let taken = |claims: &Claims| {
            let required = claims.required_bits.iter().find(undoes).map(|bits| Probe::Register(bits.register));
            Some((claims.effect, required.or_else(|| claims.painted.iter().copied().find(is_in_use))?))
        };
        self.claims().iter().filter_map(taken).collect()
    }

    /// Each effect that is set to follow the game and cannot, since another effect shares its channel.
    pub fn lost_follows(&self) -> Vec<LostFollow> {
        let wants_routine = |effect: &Effect| match &effect.kind {
            EffectKind::Window(window) => window.follow_centre,
            EffectKind::Gradient(gradient) => {
                effect.level.is_none() && gradient.slide(&self.scene, effect.screen).is_some()
            }
            // A scroll keeps following the camera even if another effect writes the same register.
            _ => false,
        };
        let lost = |(index, effect): (usize, &Effect)| {
            let mut own = self.channels.iter().filter(|channel| channel.parts.contains(&Part::Effect(index)));
            let shared = own.find(|channel| channel.routine.is_none()).filter(|_| wants_routine(effect))?;
            let other = *shared.parts.iter().rfind(|&&part| part != Part::Effect(index))?;
            let message = format!(
                "{} will not follow the game, since {} writes the same register. Give one of them another register, or \
                 disable one.",
                quoted(&effect.name),
                quoted(&self.project.name_of(other))
            );
            Some(LostFollow { effect: index, channel: shared.number, message })
        };
        self.project.effects.iter().enumerate().filter_map(lost).collect()
    }

    /// Returns one conflict for each overridden effect, which names the last effect to override it.
    pub fn overrides(&self) -> Vec<Override> {
        let mut all = self.claims().to_vec();
        if self.project.console.has_flat_tables() {
            // Windows share the setting for the area outside them, and each only clears bits, so they never conflict.
            for claims in &mut all {
                claims.required_bits.retain(|bits| bits.register.role != Role::WindowUse);
            }
        }
        let loss = |loser: &Claims| {
            let mut others = all.iter().rev().filter(|other| other.effect != loser.effect);
            others.find_map(|winner| {
                Some(Override { loser: loser.effect, winner: winner.effect, probe: loser.lost_to(winner)? })
            })
        };
        all.iter().filter_map(loss).collect()
    }
}
