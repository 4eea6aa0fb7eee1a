//! Generates the code that computes one channel's rows for a frame. The rows must match
//! [`Source::run`](crate::effects::Source::run).

use super::arrays::constant;
use super::code::{Block, Element, Expression, Kind, Statement};
use super::{ROWS, Work};
use crate::effects::perspective::PLANE_PIXELS;
use crate::effects::{Argument, FAR_OUTSIDE, Ratio, Routine, Scrolled, ShapeRoutine, Slide};
use crate::export::bundle::Bundle;
use crate::export::channel::ExportedChannel;
use crate::hardware::Register;

pub(super) struct ChannelRows<'a> {
    pub bundle: &'a Bundle<'a>,
    pub channel: &'a ExportedChannel,
    pub is_rotated: bool,
    pub work: &'a mut Work,
}

impl ChannelRows<'_> {
    pub fn write(mut self) -> Block {
        let mut block = Block::default();
        let rows = match (&self.channel.compiled.routine, self.channel.strips.as_deref()) {
            (None, None) => self.column(0),
            (None, Some([_])) => self.as_sent(&mut block, self.column(0)),
            (None, Some(_)) => self.join_strips(&mut block, 0.into(), &[]),
            (Some(Routine::Rows { slide, scrolled }), _) => {
                let first = slide.map_or(0.into(), |slide| block.declare("first", self.first_row(slide)));
                match scrolled.is_empty() {
                    true => self.as_sent(&mut block, self.column(0) + first * self.width()),
                    false => self.join_strips(&mut block, first, scrolled),
                }
            }
            (Some(Routine::Shape(shape)), _) => {
                let rows = self.draw_shape(&mut block, *shape);
                self.as_sent(&mut block, rows)
            }
            (Some(Routine::Floor { .. }), _) => self.draw_floor(&mut block),
        };
        block.declare(ROWS, Expression::Cast(Kind::ReadOnly(Element::Halfword), Box::new(rows)));
        block
    }

    /// The number of halfwords in a row.
    fn width(&self) -> usize {
        self.channel.compiled.target.unit_bytes() / 2
    }

    /// The address of one of the channel's strips, or of its table, on the current step.
    fn column(&self, index: usize) -> Expression {
        let (channel, label) = (self.channel, &self.channel.column_labels()[index]);
        match channel.has_several_tables() {
            true => {
                constant(&channel.list_label(label), Element::Address).at(self.bundle.step_expression(&channel.clocks))
            }
            false => constant(label, Element::Halfword),
        }
    }

    fn argument(&self, wanted: Argument) -> Expression {
        let channel = self.channel;
        if let Some(input) = channel.compiled.routine.as_ref().and_then(|routine| routine.input_for(wanted)) {
            return self.bundle.input_expression(input);
        }
        match channel.arguments.iter().find(|own| own.argument == wanted) {
            None => 0.into(),
            Some(own) if own.values.len() == 1 => own.values[0].into(),
            Some(own) => {
                constant(&channel.argument_label(wanted), Element::Signed).at(self.bundle.step_expression(&own.clocks))
            }
        }
    }

    fn camera(&self, register: &'static Register) -> Expression {
        self.bundle.input_expression(self.bundle.compiled.scene.camera_of(register))
    }

    fn first_row(&self, slide: Slide) -> Expression {
        (scaled(self.camera(slide.camera), slide.ratio) + slide.bias - self.argument(Argument::Level))
            .clamped(slide.spare_rows)
    }

    /// Allocates a buffer for a screen of rows plus one spare row. Butano gets two, which it uses in turn.
    fn buffer(&mut self, block: &mut Block) -> Expression {
        let halfwords = (self.bundle.plan.rows + 1) * self.width();
        let buffer =
            self.work.add_buffer(self.channel.label.inner("ram"), halfwords * (1 + usize::from(self.is_rotated)));
        match self.is_rotated {
            true => {
                block.declare("buffer", buffer + Expression::number(&self.bundle.labels.fixed("ram_back")) * halfwords)
            }
            false => buffer,
        }
    }

    /// The rows to send, once `buffer` has been filled.
    fn finish(&self, block: &mut Block, buffer: &Expression) -> Expression {
        if !self.is_rotated {
            return buffer.clone();
        }
        let after_last = self.bundle.plan.rows * self.width();
        block.push(Statement::Comment("Butano sends row 0 last."));
        block.count("index", [0.into(), self.width().into()], |body, index| {
            body.push(buffer.at(index + after_last).set(buffer.at(index)))
        });
        buffer + self.width()
    }

    /// Returns the address to send for rows that are already complete. Only Butano needs them copied, to rotate them.
    fn as_sent(&mut self, block: &mut Block, rows: Expression) -> Expression {
        if !self.is_rotated {
            return rows;
        }
        let (from, buffer) = (block.declare("from", rows), self.buffer(block));
        let halfwords = self.bundle.plan.rows * self.width();
        block.count("index", [0.into(), halfwords.into()], |body, index| {
            body.push(buffer.at(index).set(from.at(index)))
        });
        self.finish(block, &buffer)
    }

    /// Puts each row together from the strips, and adds the game's scroll.
    fn join_strips(&mut self, block: &mut Block, first: Expression, scrolled: &[Option<Scrolled>]) -> Expression {
        let (width, count) = (self.width(), self.channel.column_labels().len());
        let columns: Vec<Expression> =
            (0..count).map(|index| block.declare(&format!("column{index}"), self.column(index) + &first)).collect();
        let mut ratio_columns = columns[width..].iter();
        let mut addends = Vec::new();
        for (index, own) in (0..width).map(|index| (index, scrolled.get(index).and_then(Option::as_ref))) {
            addends.push(own.map(|Scrolled { register, ratios }| {
                let ratios = if ratios.len() > 1 { ratio_columns.next() } else { None };
                (block.declare(&format!("scroll{index}"), self.camera(register)), ratios)
            }));
        }
        let buffer = self.buffer(block);
        block.count("row", [0.into(), self.bundle.plan.rows.into()], |body, row| {
            for (index, addend) in addends.iter().enumerate() {
                let amount = match addend {
                    Some((scroll, Some(ratios))) => (scroll * ratios.at(row)) >> 4,
                    Some((scroll, None)) => scroll.clone(),
                    None => 0.into(),
                };
                body.push(buffer.at(row * width + index).set(columns[index].at(row) + amount));
            }
        });
        self.finish(block, &buffer)
    }

    /// Draws the shape in the middle of a buffer that has a screen of empty rows above and below. The centre's Y then
    /// only chooses the row at which the screen starts.
    fn draw_shape(&mut self, block: &mut Block, shape: ShapeRoutine) -> Expression {
        let (width, height) = self.bundle.plan.console.screen_size();
        let listed = self.channel.tables.iter().map(|(_, table)| (table.bytes.len() / 2).saturating_sub(1));
        let most_rows = shape.radius.map_or(listed.max().unwrap_or_default(), |(_, [_, most])| most as usize);
        let margin = most_rows + height;
        let buffer = self.work.add_buffer(self.channel.label.inner("shape"), 2 * margin + 2);
        let drawn = self.channel.label.inner("rows_drawn");
        self.work.variables.push(drawn.clone());
        let [mut x, mut y] = Argument::POSITION.map(|axis| self.argument(axis));
        if shape.keeps_centre_on_screen {
            (x, y) = (x.clamped(width - 1), y.clamped(height));
        }
        let (x, middle) = (block.name("x", x), block.declare("middle", &buffer + margin));
        let store = |body: &mut Block, row: &Expression, edges: &Expression| {
            body.push(middle.at(row).set(edges));
            body.push(middle.at(Expression::Number(-1) - row).set(edges));
        };
        // `half` is the number of pixels on either side of the centre.
        let edges = |half: Expression| {
            let left = (&x - &half).clamped(width);
            match width {
                // A right edge of 256 is written as 0, which cannot be told from empty if the left is 0 too.
                256 => (&left << 8) | ((&x + &half).clamped(half.less(&x) + 255) & 255),
                _ => (left << 8) | (&x + half).clamped(width),
            }
        };
        let rows = if shape.radius.is_some() {
            let radius = block.declare("radius", self.argument(Argument::Radius).clamped(most_rows));
            block.push(Statement::Comment(
                "Walk down one octant of the circle. The end of each column also gives a row of the next octant.",
            ));
            let (row, half) = (block.declare("row", 0), block.declare("half", &radius));
            let slack = block.declare("slack", (&radius - 1) >> 1);
            block.repeat_while(row.less(&half), |column| {
                let own = column.declare("edges", edges(half.clone()));
                column.repeat_while(slack.at_least(0), |body| {
                    store(body, &row, &own);
                    body.push(row.set(&row + 1));
                    body.push(slack.set(&slack - &row));
                });
                column.push(half.set(&half - 1));
                column.push(slack.set(&slack + &half));
                column.push(own.set(edges(row.clone())));
                store(column, &half, &own);
            });
            radius
        } else {
            let reaches = block.declare("reaches", self.column(0));
            let rows = block.declare("count", reaches.at(0));
            block.count("row", [0.into(), rows.clone()], |body, row| {
                let half = body.declare("half", reaches.at(row + 1) + 1);
                let own = body.declare("edges", edges(half));
                store(body, row, &own);
            });
            rows
        };
        let drawn = Expression::number(&drawn);
        block.push(Statement::Comment("Clear the rows that the shape no longer covers."));
        block.count("old", [rows.clone(), drawn.clone()], |body, row| store(body, row, &0.into()));
        block.push(drawn.set(rows));
        buffer + (Expression::from(margin) - y).clamped(margin + most_rows)
    }

    fn draw_floor(&mut self, block: &mut Block) -> Expression {
        let (width, height) = self.bundle.plan.console.screen_size();
        let [cos, sin, horizon, focal_length] =
            [Argument::Cos, Argument::Sin, Argument::Horizon, Argument::FocalLength]
                .map(|argument| block.name(argument.name(), self.argument(argument)));
        let [x, y] = Argument::POSITION.map(|axis| {
            let position = match self.argument(axis) {
                fixed @ Expression::Number(_) => fixed,
                position => position & usize::from(PLANE_PIXELS - 1),
            };
            block.name(axis.name(), position * 256)
        });
        let buffer = self.buffer(block);
        let words = Expression::Cast(Kind::Writable(Element::Word), Box::new(buffer.clone()));
        let store = |body: &mut Block, to: &Expression, row: [Expression; 4]| {
            row.into_iter().enumerate().for_each(|(index, value)| body.push(to.at(index).set(value)));
        };
        // The sky's rows never change while the horizon stays where it is.
        let is_sky_fixed = matches!(horizon, Expression::Number(_)) && !self.is_rotated;
        let sky = if is_sky_fixed { &mut self.work.once } else { &mut *block };
        sky.push(Statement::Comment("Rows above the horizon sample a point far outside the plane."));
        sky.count("row", [0.into(), horizon.clone()], |body, row| {
            let to = body.declare("to", &words + row * 4);
            store(body, &to, [0.into(), 0.into(), Expression::Hex(FAR_OUTSIDE), Expression::Hex(FAR_OUTSIDE)]);
        });
        let (scales, to) = (block.declare("scales", self.column(0)), block.declare("to", words + &horizon * 4));
        block.count("row", [0.into(), Expression::from(height) - horizon], |body, row| {
            let scale = body.declare("scale", scales.at(row));
            let [across, down] =
                [("across", cos), ("down", sin)].map(|(name, turn)| body.declare(name, (&scale * turn) >> 12));
            let [pa, pc] = [("pa", &across), ("pc", &down)].map(|(name, length)| body.declare(name, (length + 8) >> 4));
            let origin_x = x + ((down * &focal_length) >> 4) - &pa * (width / 2);
            let origin_y = y - ((across * focal_length) >> 4) - &pc * (width / 2);
            store(body, &to, [pa & Expression::Hex(0xFFFF), pc & Expression::Hex(0xFFFF), origin_x, origin_y]);
            body.push(to.set(&to + 4));
        });
        self.finish(block, &buffer)
    }
}

fn scaled(camera: Expression, ratio: Ratio) -> Expression {
    if ratio == Ratio::ONE { camera } else { (camera * usize::from(ratio.0)) >> 4 }
}
