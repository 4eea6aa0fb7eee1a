//! Effects that undo what another one needs, or the game.

use super::Compiled;
use crate::effects::{Effect, EffectKind, LineValues, SceneState};
use crate::files::text::quoted;
use crate::hardware::{Probe, RegisterBits, Role};
use crate::project::Part;

/// `winner` sets `probe` so that `loser` does not get what it needs. Both count effects.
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

/// What one effect does to the registers by itself, on frame 0.
struct Claims {
    effect: usize,
    /// Set before any line is painted.
    patches: Vec<RegisterBits>,
    painted: Vec<Probe>,
    /// Those of `painted` whose earlier value shows on no line.
    replaced: Vec<Probe>,
}

impl Claims {
    fn of(index: usize, effect: &Effect, scene: &SceneState) -> Option<Self> {
        let patches = scene.needs_of(effect);
        let mut lines = LineValues::new(scene, 0);
        lines.paint(index, effect, false).ok()?;
        let painted: Vec<Probe> = lines.painted().map(|(probe, _)| probe).collect();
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
        Some(Self { effect: index, patches, painted, replaced: same.map(|((probe, _), _)| probe).collect() })
    }

    fn lost_to(&self, other: &Self) -> Option<Probe> {
        let is_earlier = self.effect < other.effect;
        let is_undone = |ours: &&RegisterBits| {
            let clashes = |theirs: &RegisterBits| {
                theirs.register == ours.register && ours.mask & theirs.mask & (ours.value ^ theirs.value) != 0
            };
            (is_earlier && other.patches.iter().any(clashes))
                || (ours.mask == ours.register.max() && other.replaced.contains(&Probe::Register(ours.register)))
        };
        let patched = self.patches.iter().find(is_undone).map(|patch| Probe::Register(patch.register));
        patched.or_else(|| self.painted.iter().copied().find(|probe| is_earlier && other.replaced.contains(probe)))
    }
}

impl Compiled {
    fn claims(&self) -> Vec<Claims> {
        let effects = self.project.effects.iter().enumerate().filter(|(_, effect)| effect.enabled);
        effects.filter_map(|(index, effect)| Claims::of(index, effect, &self.scene)).collect()
    }

    /// Each effect that takes colour math, a window or a register that a save state's game is using, and what it takes.
    pub fn taken_from_game(&self) -> Vec<(usize, Probe)> {
        let project = &self.project;
        if project.origin.is_none() {
            return Vec::new();
        }
        let undoes = |patch: &&RegisterBits| {
            let own = project.scene.value(patch.register) & patch.mask;
            own != 0 && own != patch.value & patch.mask && project.game_uses(patch.register.role)
        };
        let is_in_use = |&probe: &Probe| {
            let role = if let Probe::Register(register) = probe { Some(register.role) } else { None };
            project.game_table_writes(probe)
                || role.is_some_and(|role| matches!(role, Role::WindowEdges { .. }) && project.game_uses(role))
        };
        let taken = |claims: Claims| {
            let patched = claims.patches.iter().find(undoes).map(|patch| Probe::Register(patch.register));
            Some((claims.effect, patched.or_else(|| claims.painted.iter().copied().find(is_in_use))?))
        };
        self.claims().into_iter().filter_map(taken).collect()
    }

    /// Each effect that is set to follow the game and cannot, since another effect shares its channel.
    pub fn lost_follows(&self) -> Vec<LostFollow> {
        let wants_routine = |effect: &Effect| match &effect.kind {
            EffectKind::Window(window) => window.follow_centre,
            EffectKind::Gradient(gradient) => {
                effect.level.is_none() && gradient.slide(&self.scene, effect.screen).is_some()
            }
            // A scroll goes on following under any other effect.
            _ => false,
        };
        let lost = |(index, effect): (usize, &Effect)| {
            let mut own = self.channels.iter().filter(|channel| channel.parts.contains(&Part::Effect(index)));
            let shared = own.find(|channel| channel.routine.is_none()).filter(|_| wants_routine(effect))?;
            let other = *shared.parts.iter().rfind(|&&part| part != Part::Effect(index))?;
            let message = format!(
                "{} will not follow the game, since {} writes the same register. Give one of them another register, or \
                 switch it off.",
                quoted(&effect.name),
                quoted(&self.project.name_of(other))
            );
            Some(LostFollow { effect: index, channel: shared.number, message })
        };
        self.project.effects.iter().enumerate().filter_map(lost).collect()
    }

    /// For each effect that loses something, the last effect that takes it.
    pub fn overrides(&self) -> Vec<Override> {
        let mut all = self.claims();
        if self.project.console.has_flat_tables() {
            // Two windows share what lies outside both, and each only takes from it.
            for claims in &mut all {
                claims.patches.retain(|patch| patch.register.role != Role::WindowUse);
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
