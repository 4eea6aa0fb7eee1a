//! What a register is for, in terms that hold on every console.

use strum::EnumIter;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The mode, and anything else about the whole screen.
    Screen,
    /// Turns layers on.
    LayerSwitches,
    /// Where the tiles, maps and sprites are. With the layer, if it is about one alone.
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
    /// Anything else about windows.
    WindowUse,
    ColourMath,
    /// Drives DMA. Each channel may have a copy of its own.
    Dma {
        per_channel: bool,
    },
}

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

    /// The one layer that the register is about.
    pub fn layer(self) -> Option<usize> {
        match self {
            Self::Scroll { layer, .. } | Self::Matrix { layer, .. } => Some(layer),
            Self::Memory(layer) => layer,
            _ => None,
        }
    }
}
