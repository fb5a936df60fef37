//! Feeding a word to the turtle: what each command does, and the drawing that results.

use std::sync::Arc;

use glam::DVec3;

use super::command::{Command, Query};
use super::interpreter::Solid;
use super::pen::Pen;
use super::probe::ProbeRequest;
use super::state::Turtle;
use crate::colour::Colour;
use crate::error::Result;
use crate::limits::{self, grouped};
use crate::lsystem::grammar::Rule;
use crate::lsystem::style::stem_sides;
use crate::lsystem::word::Modules;
use crate::skeleton::Skeleton;

/// A native `!` without a value multiplies the width by this, so that two such branches together
/// have their parent's cross-section.
const THINNING: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// The height, in pixels, of the picture that widths in pixels refer to.
const PICTURE_HEIGHT: f32 = 500.0;
/// How many organs the saved pen of a detached piece counts as, toward the limit on organs.
const DETACHED_COST: usize = 4;

/// What the turtle makes of a word.
#[derive(Debug, Default)]
pub struct Drawing {
    pub skeleton: Skeleton,
    /// The word's unanswered `I(?)` and `R(?, ?)`.
    pub probes: Vec<ProbeRequest>,
    /// And each `?S`, which is answered afresh in every step.
    pub feelers: Vec<ProbeRequest>,
}

/// Where a module that the turtle is given comes from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// The word itself, where the module's values start at this index.
    Word(usize),
    /// The successor of this rule of the homomorphism.
    Rule(&'a Rule),
}

impl Turtle<'_> {
    /// Obeys one module. If it is a query, returns the answer.
    pub fn feed(&mut self, module: Modules, origin: Origin) -> Result<Option<[f64; 4]>> {
        let is_unanswered = || module.values.iter().any(|value| value.is_nan());
        match self.interpreter.decode(&mut self.prefix, module.symbols[0]) {
            Command::Nothing | Command::Prefix | Command::Unsupported(_) => {}
            Command::Query(query) => return Ok(Some(self.answer(query))),
            sense @ (Command::Probe | Command::Feel) => {
                if let Origin::Word(first) = origin
                    && (sense == Command::Feel || is_unanswered())
                {
                    let request = ProbeRequest {
                        position: self.pen.transform.position.as_vec3(),
                        frame: self.pen.transform.frame,
                        values: first..first + module.values.len(),
                        stem: self.pen.parent,
                        stem_radius: 0.0,
                        is_feeler: sense == Command::Feel,
                    };
                    self.probes.push(request);
                }
            }
            // A species may bind `I` or `R` to an organ. Its `?` is then never answered.
            _ if is_unanswered() => {}
            Command::Cut | Command::Detach if matches!(origin, Origin::Rule(_)) => {}
            command => {
                self.id = module.first_id();
                self.obey(command, module.values);
                self.check_limits(origin)?;
            }
        }
        Ok(None)
    }

    fn answer(&self, query: Query) -> [f64; 4] {
        let frame = self.pen.transform.frame;
        match query {
            Query::Position => self.pen.transform.position.extend(0.0).into(),
            Query::Axis(axis) => (frame * axis).extend(0.0).into(),
            Query::Rotation => [frame.w, frame.x, frame.y, frame.z],
        }
    }

    fn check_limits(&self, origin: Origin) -> Result<()> {
        let fail = |message: String, help: &str| {
            let place = match origin {
                Origin::Rule(rule) => &rule.place,
                Origin::Word(_) => &self.interpreter.grammar.length_place,
            };
            Err(place.error(message).help(help).into())
        };
        let organs =
            self.skeleton.organs.len() + self.shapes.cost() + DETACHED_COST * self.detached.len();
        if organs > limits::ORGANS {
            let message =
                format!("the plant grows past the limit of {} organs", grouped(limits::ORGANS));
            return fail(message, "derive fewer steps, or give the rules conditions that end them");
        }
        if self.stack.len() > limits::BRANCH_DEPTH {
            let message =
                format!("branches nest past the limit of {}", grouped(limits::BRANCH_DEPTH));
            return fail(message, "check that each `[` has a `]`");
        }
        if self.extent > limits::EXTENT || !self.pen.transform.frame.is_finite() {
            let limit = grouped(limits::EXTENT as usize);
            let message = format!("the plant reaches past the limit of {limit} metres");
            return fail(message, "look for a length, width or scale that grows without end");
        }
        Ok(())
    }

    fn obey(&mut self, command: Command, values: &[f64]) {
        use Command::*;
        if !matches!(command, Turn(_) | TurnAround | Width(_) | Colour(_) | Elasticity) {
            self.finish_segment();
        }
        let is_cpfg = self.is_cpfg();
        let style = self.style;
        let pen = &mut self.pen;
        let value = values.first().copied();
        match command {
            Move { draws, marks } => self.advance(value.unwrap_or(1.0), draws, marks),
            Turn(axis) => {
                pen.transform.turn(axis, (value.unwrap_or(style.angle) % 360.0).to_radians())
            }
            TurnAround => pen.transform.turn(DVec3::Z, std::f64::consts::PI),
            Level => pen.transform.level(),
            Push => {
                self.stack.push(pen.clone());
                pen.continues = false;
                if let Some(tube) = &mut pen.tube {
                    Arc::make_mut(tube).continues = false;
                }
            }
            Pop => {
                if let Some(saved) = self.stack.pop() {
                    *pen = saved;
                }
            }
            Width(direction) => match (value, &mut pen.width) {
                (Some(width), _) => pen.width = Some(width * pen.scale),
                (None, Some(width)) if is_cpfg => {
                    *width += direction * style.width_increment * pen.scale
                }
                (None, Some(width)) => *width *= THINNING.powf(-direction),
                (None, None) => pen.thinning *= THINNING.powf(-direction),
            },
            Colour(direction) => self.set_colour(values, direction),
            Scale(0) => pen.scale = values[0],
            Scale(steps) => pen.scale *= value.unwrap_or(style.scale_multiplier).powi(steps),
            Jump => {
                let z = values.get(2).copied().unwrap_or(pen.transform.position.z);
                pen.transform.position = DVec3::new(values[0], values[1], z);
                pen.continues = false;
            }
            Aim => self.aim(values),
            Elasticity if is_cpfg => {
                pen.old_elasticity =
                    value.unwrap_or(pen.old_elasticity + style.old_tropism.increment)
            }
            Elasticity => pen.elasticities[0] = value.unwrap_or(style.tropisms[0].elasticity),
            Susceptibility(direction) => self.set_susceptibility(values, direction),
            Untwist => pen.transform.untwist(pen.recorded),
            KeepTwist => pen.recorded = pen.transform.frame,
            Contour => {
                let wanted = value.map(f64::trunc);
                let index = style.contours.iter().position(|&(number, _)| Some(number) == wanted);
                pen.contour = index.map_or(0, |index| index as u8 + 1);
            }
            Sides => pen.sides = stem_sides(values[0]),
            Cut => pen.is_hidden |= !style.draws_past_cut,
            Detach => self.detach(),
            Taper => {
                pen.width = values.get(1).copied().or(pen.width);
                self.advance(value.unwrap_or(1.0), true, false);
                self.pen.width = values.get(2).copied().or(self.pen.width);
            }
            Hide => pen.is_hidden |= value == Some(1.0),
            EnterSystem => {
                self.outer_scales.push(pen.scale);
                pen.scale *= values.get(1).copied().unwrap_or(1.0);
            }
            LeaveSystem => pen.scale = self.outer_scales.pop().unwrap_or(pen.scale),
            OpenShape if value.is_some_and(|kind| kind >= 1.0) => self.open_tube(values),
            OpenShape => self.open_polygon(),
            CloseShape => match value {
                Some(kind) if kind >= 1.0 => self.close_tube(),
                None if !self.shapes.has_open_polygon() => self.close_tube(),
                _ => self.close_polygon(),
            },
            MarkPoint => self.mark_point(),
            StartTube | ContinueTube | EndTube | Tangents | Slopes => {
                self.tube_command(command, values)
            }
            ClearPatch | PatchPoint | DrawPatch => self.patch_command(command, values),
            Organ(look) => self.organ(look, values),
            Sphere => self.solid(Solid::Sphere, value),
            Disc => self.solid(Solid::Disc, value),
            Ring => self.solid(Solid::Ring, value),
            Nothing | Prefix | Unsupported(_) | Query(_) | Probe | Feel => {}
        }
        self.record_extent(self.pen.transform.position.abs().element_sum());
    }

    /// `;(index)`, a step of the index in `direction`, or in a native model `;(red, green, blue)`.
    fn set_colour(&mut self, values: &[f64], direction: f64) {
        if !self.is_cpfg()
            && let &[red, green, blue] = values
        {
            self.pen.colour = Some(Colour::from_srgb(DVec3::new(red, green, blue).as_vec3()).0);
            return;
        }
        let stepped = self.pen.colour_index + direction * self.style.colour_increment;
        self.pen.colour_index = values.first().copied().unwrap_or(stepped);
        self.pen.colour = self.style.colour_at(self.pen.colour_index);
    }

    /// `@Ts(tropism, elasticity)`, `@Ti` or `@Td`. Tropisms are numbered from 1.
    fn set_susceptibility(&mut self, values: &[f64], direction: f64) {
        let Some(index) = (values[0] as usize).checked_sub(1) else { return };
        let Some(tropism) = self.style.tropisms.get(index) else { return };
        let amount = values.get(1).copied().unwrap_or(tropism.increment);
        if direction == 0.0 {
            self.pen.elasticities[index] = amount;
        } else {
            self.pen.elasticities[index] += direction * amount;
        }
    }

    /// `%(x)`. A piece that came off in an earlier step is drawn with the pen that it had then. A new
    /// piece saves the present pen, without its ties to the plant.
    fn detach(&mut self) {
        let saved = match self.detached_earlier.get(&self.id) {
            Some(saved) => {
                self.pen = Pen::clone(saved);
                saved.clone()
            }
            None => {
                Arc::new(Pen { parent: None, continues: false, tube: None, ..self.pen.clone() })
            }
        };
        self.detached.insert(self.id, saved);
    }

    /// Settles the stems' widths, once the whole word has been fed.
    pub fn finish(mut self) -> Result<Drawing> {
        self.finish_segment();
        self.check_limits(Origin::Word(0))?;
        let mut skeleton = self.skeleton;
        if let Some(exponent) = self.style.pipe_exponent {
            skeleton.thicken(exponent);
        }
        if self.style.widths_in_pixels {
            skeleton.scale_stem_widths(1.0 / PICTURE_HEIGHT);
        }
        let on_stem = |request: ProbeRequest| ProbeRequest {
            stem_radius: request.stem.map_or(0.0, |stem| skeleton.organs[stem as usize].radii[1]),
            ..request
        };
        let (feelers, probes) = self.probes.into_iter().map(on_stem).partition(|it| it.is_feeler);
        Ok(Drawing { skeleton, probes, feelers })
    }
}
