//! Polygons, and Bezier patches whose control points the turtle sets.

use glam::Vec3;

use super::command::Command;
use super::state::{PATCH_POINTS, Turtle};
use crate::geometry::bezier_patch;
use crate::lsystem::style::patch_spans;
use crate::skeleton::{Corner, Form, Organ, OrganKind, Sheet};

impl Turtle<'_> {
    fn new_sheet(&self) -> Organ {
        self.new_organ(OrganKind::Other, Form::Sheet(Sheet::default()))
    }

    pub(super) fn open_polygon(&mut self) {
        self.shapes.polygons.push((self.new_sheet(), Vec::new()));
    }

    pub(super) fn add_corner(&mut self) {
        if self.makes_organs
            && let Some((_, corners)) = self.shapes.polygons.last_mut()
        {
            corners.push(Corner { id: self.id, at: self.pen.transform.position.as_vec3() });
            self.shapes.corners += 1;
        }
    }

    pub(super) fn close_polygon(&mut self) {
        if let Some((organ, corners)) = self.shapes.polygons.pop() {
            self.push_sheet(organ, &corners, 0);
        }
    }

    /// Adds a grid of corners with this many `columns`, or a polygon if that is 0.
    fn push_sheet(&mut self, mut organ: Organ, corners: &[Corner], columns: u16) {
        organ.colour = self.pen.colour.unwrap_or(self.interpreter.looks.foliage());
        if !corners.is_empty() && self.makes_organs && !self.pen.is_hidden {
            self.skeleton.fit_sheet(&mut organ, corners, columns);
            self.push(organ);
        }
    }

    /// `@PS(id)`, `@PC(id, row, column)` and `@PD(id, rows, columns)`.
    pub(super) fn patch_command(&mut self, command: Command, values: &[f64]) {
        let patch = self.shapes.patches.entry(values[0] as i64).or_default();
        match command {
            Command::ClearPatch => *patch = [Vec3::ZERO; PATCH_POINTS],
            Command::PatchPoint => {
                let row = (values[1] as usize).min(3);
                let column = (values[2] as usize).min(3);
                patch[4 * row + column] = self.pen.transform.position.as_vec3();
            }
            _ => {
                let rows = patch_spans(values.get(1));
                let columns = patch_spans(values.get(2));
                let corners: Vec<Corner> = bezier_patch(*patch, rows, columns)
                    .zip(0..)
                    .map(|(at, id)| Corner { id, at })
                    .collect();
                self.shapes.corners += corners.len();
                // The resolution is part of the id, because grids of two sizes cannot be in-betweened.
                let mut organ = self.new_sheet();
                organ.id ^= (rows << 8 | columns) as u64;
                self.push_sheet(organ, &corners, columns as u16 + 1);
            }
        }
    }
}
