//! The shapes of the handles on the picture. A shape shows which way its handle moves and what it sets.

use egui::{Color32, CursorIcon, Painter, Pos2, Shape, Stroke, Vec2, vec2};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Grip {
    /// A gradient's stop: a disc of its colour.
    Swatch(Color32),
    /// A point that moves freely: a disc with a cross.
    Point,
    /// A value that is dragged sideways, or up and down: a double arrow.
    Across,
    UpDown,
    /// The first or last line of a range: a tab that points into the range.
    Top,
    Bottom,
    /// The line where a fade ends or starts: a wedge that is widest at full strength.
    FadeIn,
    FadeOut,
}

impl Grip {
    pub fn cursor(self) -> CursorIcon {
        match self {
            Self::Point => CursorIcon::Move,
            Self::Across => CursorIcon::ResizeHorizontal,
            _ => CursorIcon::ResizeVertical,
        }
    }

    /// Returns the shape as clockwise convex polygons, in points from the handle's centre.
    fn polygons(self) -> Vec<Vec<Vec2>> {
        let rotated = |polygon: Vec<Vec2>, quarters: usize| {
            (0..quarters).fold(polygon, |polygon, _| polygon.into_iter().map(Vec2::rot90).collect())
        };
        let arrowhead = || vec![vec2(1.5, -5.5), vec2(9.5, 0.0), vec2(1.5, 5.5)];
        let tab = || vec![vec2(-7.0, -4.0), vec2(7.0, -4.0), vec2(7.0, 1.0), vec2(0.0, 7.0), vec2(-7.0, 1.0)];
        match self {
            Self::Swatch(_) | Self::Point => {
                vec![(0..20).map(|step| 6.0 * Vec2::angled(step as f32 * std::f32::consts::TAU / 20.0)).collect()]
            }
            Self::Across => vec![arrowhead(), rotated(arrowhead(), 2)],
            Self::UpDown => vec![rotated(arrowhead(), 1), rotated(arrowhead(), 3)],
            Self::Top => vec![tab()],
            Self::Bottom => vec![rotated(tab(), 2)],
            Self::FadeIn => vec![vec![vec2(5.0, -9.0), vec2(5.0, 4.0), vec2(-6.0, 4.0)]],
            Self::FadeOut => vec![vec![vec2(-6.0, -4.0), vec2(5.0, -4.0), vec2(5.0, 9.0)]],
        }
    }

    /// Paints the grip with a light outline over a dark one, so that it shows on any picture.
    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32, edge: Color32, scale: f32) {
        let fill = if let Self::Swatch(swatch) = self { swatch } else { colour };
        let polygons = self.polygons();
        for (fill, stroke) in
            [(Color32::TRANSPARENT, Stroke::new(4.0, Color32::from_black_alpha(150))), (fill, Stroke::new(1.5, edge))]
        {
            for polygon in &polygons {
                painter.add(Shape::convex_polygon(
                    polygon.iter().map(|&point| centre + scale * point).collect(),
                    fill,
                    stroke,
                ));
            }
        }
        if self == Self::Point {
            for arm in [Vec2::X, Vec2::Y] {
                painter.line_segment([centre - 3.5 * arm, centre + 3.5 * arm], Stroke::new(1.5, Color32::BLACK));
            }
        }
    }
}
