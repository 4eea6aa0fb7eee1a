//! Classifies registers by purpose, in terms that apply to every console.

use strum::EnumIter;

/// The purpose of a register.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The video mode, or any other setting for the whole screen.
    Screen,
    /// Turns layers on.
    LayerSwitches,
    /// The addresses of tiles, maps or sprites. Holds the layer if the register affects only one.
    Memory(Option<usize>),
    Scroll {
        layer: usize,
        vertical: bool,
    },
    Matrix {
        layer: usize,
        term: Term,
    },
    /// Where a window starts or ends on a line.
    WindowEdges {
        window: usize,
        edges: Edges,
    },
    /// Any other window setting.
    WindowUse,
    ColourMath,
    /// Controls DMA. `per_channel` means that each channel has its own copy of the register.
    Dma {
        per_channel: bool,
    },
}

/// The part of a Mode 7 or affine transformation that a register holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Term {
    A,
    B,
    C,
    D,
    X,
    Y,
    /// Flips and wrapping.
    Settings,
}

/// The edges of a window that a register holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edges {
    Left,
    Right,
    Both,
}

/// The headings that registers are listed under.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumIter)]
pub enum Group {
    Screen,
    Scroll,
    Windows,
    ColourMath,
    Matrix,
    Memory,
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::Screen => "Screen and mode",
            Self::Scroll => "Scroll",
            Self::Windows => "Windows",
            Self::ColourMath => "Colour math",
            Self::Matrix => "Matrix",
            Self::Memory => "Tiles, maps and sprites",
        }
    }
}

impl Role {
    pub fn group(self) -> Group {
        match self {
            Self::Screen | Self::LayerSwitches => Group::Screen,
            Self::Scroll { .. } => Group::Scroll,
            Self::WindowEdges { .. } | Self::WindowUse => Group::Windows,
            Self::ColourMath => Group::ColourMath,
            Self::Matrix { .. } => Group::Matrix,
            Self::Memory(_) | Self::Dma { .. } => Group::Memory,
        }
    }

    /// The layer that the register affects, if it affects only one.
    pub fn layer(self) -> Option<usize> {
        match self {
            Self::Scroll { layer, .. } | Self::Matrix { layer, .. } => Some(layer),
            Self::Memory(layer) => layer,
            _ => None,
        }
    }
}
