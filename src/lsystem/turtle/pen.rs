//! The turtle's state, and what each command does to it.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DQuat, DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::command::{Command, Query};
use super::pose::Pose;
use super::shapes::Shapes;
use super::style::{MAX_TROPISMS, Style};
use super::tube::{Tube, TubeStyle};
use super::{Interpreter, Question};
use crate::colour::Colour;
use crate::error::Result;
use crate::limits::{self, grouped};
use crate::lsystem::derivation::{Drawing, Origin};
use crate::lsystem::word::Modules;
use crate::skeleton::Skeleton;

/// What a native `!` without a value multiplies the width by: two such branches have their parent's area.
const THINNING: f64 = std::f64::consts::FRAC_1_SQRT_2;
/// The height of the picture that widths in pixels refer to.
const PIXELS: f32 = 500.0;

/// The turtle of each detached piece, by the id of its `%`.
pub type Detached = HashMap<u64, Arc<Pen>>;

/// What `[` saves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pen {
    pub pose: Pose,
    /// The frame at the last segment, from which cpfg's tropisms remove the twist.
    recorded: DQuat,
    pub width: Option<f64>,
    /// What `!` and `#` have done to a width that is not set yet.
    pub thinning: f64,
    pub scale: f64,
    colour_index: f64,
    pub colour: Option<Vec3>,
    elasticities: [f64; MAX_TROPISMS],
    old_elasticity: f64,
    /// The last stem drawn on the way here, and whether the next one goes on from it.
    pub parent: Option<u32>,
    pub continues: bool,
    pub is_hidden: bool,
    /// 0 for a circle, else one more than the contour's index.
    pub contour: u8,
    pub sides: u8,
    pub tube_style: TubeStyle,
    pub tube: Option<Arc<Tube>>,
}

pub struct Turtle<'a> {
    pub(super) interpreter: &'a Interpreter,
    pub(super) style: &'a Style,
    pub(super) pen: Pen,
    pub(super) skeleton: Skeleton,
    pub(super) shapes: Shapes,
    pub(super) makes_organs: bool,
    /// The segment whose end width is not settled yet.
    pub(super) unfinished: Option<usize>,
    /// The id of the module being obeyed.
    pub(super) id: u64,
    /// The largest size or coordinate so far.
    pub(super) extent: f64,
    /// The pieces detached in earlier steps, and those met so far in this word.
    detached: (&'a Detached, Detached),
    stack: Vec<Pen>,
    outer_scales: Vec<f64>,
    prefix: String,
    /// Each with the stem that it sits on.
    questions: Vec<(Question, Option<u32>)>,
}

impl<'a> Turtle<'a> {
    pub(super) fn new(
        interpreter: &'a Interpreter,
        makes_organs: bool,
        detached: &'a Detached,
    ) -> Self {
        let style = &interpreter.grammar.style;
        let pen = Pen {
            pose: Pose::default(),
            recorded: DQuat::IDENTITY,
            width: style.width.map(|width| width * style.scale),
            thinning: 1.0,
            scale: style.scale,
            colour_index: style.colour,
            colour: style.colour_at(style.colour),
            elasticities: std::array::from_fn(|k| {
                style.tropisms.get(k).map_or(0.0, |tropism| tropism.elasticity)
            }),
            old_elasticity: style.old_tropism.elasticity,
            parent: None,
            continues: false,
            is_hidden: false,
            contour: 0,
            sides: style.sides,
            tube_style: TubeStyle::default(),
            tube: None,
        };
        Self {
            interpreter,
            style,
            pen,
            skeleton: Skeleton::default(),
            shapes: Shapes::default(),
            makes_organs,
            unfinished: None,
            id: 0,
            extent: 0.0,
            detached: (detached, Detached::new()),
            stack: Vec::new(),
            outer_scales: Vec::new(),
            prefix: String::new(),
            questions: Vec::new(),
        }
    }

    pub(super) fn is_cpfg(&self) -> bool {
        self.interpreter.grammar.dialect.cpfg_turtle
    }

    /// Obeys one module. If it is a query, gives the answer.
    pub fn feed(&mut self, module: Modules, origin: Origin) -> Result<Option<[f64; 4]>> {
        let pose = self.pen.pose;
        match self.interpreter.decode(&mut self.prefix, module.symbols[0]) {
            Command::Nothing | Command::Prefix | Command::Unsupported(_) => {}
            Command::Query(Query::Position) => return Ok(Some(pose.position.extend(0.0).into())),
            Command::Query(Query::Axis(axis)) => {
                return Ok(Some((pose.frame * axis).extend(0.0).into()));
            }
            Command::Query(Query::Rotation) => {
                return Ok(Some([pose.frame.w, pose.frame.x, pose.frame.y, pose.frame.z]));
            }
            Command::Probe => {
                if let (Origin::Word(at), true) =
                    (origin, module.values.iter().any(|value| value.is_nan()))
                {
                    let (position, frame) = (pose.position.as_vec3(), pose.frame);
                    let values = at..at + module.values.len();
                    self.questions.push((
                        Question { position, frame, values, stem_radius: 0.0 },
                        self.pen.parent,
                    ));
                }
            }
            // A species may bind `I` or `R`, whose values then wait for no answer that will come.
            _ if module.values.iter().any(|value| value.is_nan()) => {}
            Command::Cut | Command::Detach if matches!(origin, Origin::Rule(_)) => {}
            command => {
                self.id = module.first_id();
                self.obey(command, module.values);
                self.check(origin)?;
            }
        }
        Ok(None)
    }

    fn check(&self, origin: Origin) -> Result<()> {
        let fewer = "derive fewer steps, or give the rules conditions that end them";
        let (message, help) = if self.skeleton.organs.len()
            + self.shapes.corners()
            + 4 * self.detached.1.len()
            > limits::ORGANS
        {
            (format!("the plant grows past the limit of {} organs", grouped(limits::ORGANS)), fewer)
        } else if self.stack.len() > limits::BRANCH_DEPTH {
            (
                format!("branches nest past the limit of {}", grouped(limits::BRANCH_DEPTH)),
                "check that each `[` has a `]`",
            )
        } else if self.extent > limits::EXTENT || !self.pen.pose.frame.is_finite() {
            let message = format!(
                "the plant reaches past the limit of {} metres",
                grouped(limits::EXTENT as usize)
            );
            (message, "look for a length, width or scale that grows without end")
        } else {
            return Ok(());
        };
        let place = if let Origin::Rule(rule) = origin {
            &rule.place
        } else {
            &self.interpreter.grammar.length_place
        };
        Err(place.error(message).help(help).into())
    }

    fn obey(&mut self, command: Command, values: &[f64]) {
        use Command::*;
        if !matches!(command, Turn(_) | TurnAround | Width(_) | Colour(_) | Elasticity) {
            self.finish_segment();
        }
        let (is_cpfg, style, pen, value) =
            (self.is_cpfg(), self.style, &mut self.pen, values.first().copied());
        match command {
            Move { draws, marks } => self.advance(value.unwrap_or(1.0), draws, marks),
            Turn(axis) => pen.pose.turn(axis, (value.unwrap_or(style.angle) % 360.0).to_radians()),
            TurnAround => pen.pose.turn(DVec3::Z, std::f64::consts::PI),
            Level => pen.pose.level(),
            Push => {
                self.stack.push(pen.clone());
                pen.continues = false;
                pen.tube.iter_mut().for_each(|tube| Arc::make_mut(tube).continues = false);
            }
            Pop => self.stack.pop().into_iter().for_each(|saved| *pen = saved),
            Width(direction) => match (value, &mut pen.width) {
                (Some(width), _) => pen.width = Some(width * pen.scale),
                (None, Some(width)) if is_cpfg => {
                    *width += direction * style.width_increment * pen.scale
                }
                (None, width) => {
                    *width.as_mut().unwrap_or(&mut pen.thinning) *= THINNING.powf(-direction)
                }
            },
            Colour(direction) => self.set_colour(values, direction),
            Scale(0) => pen.scale = values[0],
            Scale(steps) => pen.scale *= value.unwrap_or(style.scale_multiplier).powi(steps),
            Jump => {
                pen.pose.position = DVec3::new(
                    values[0],
                    values[1],
                    values.get(2).copied().unwrap_or(pen.pose.position.z),
                );
                pen.continues = false;
            }
            Aim => self.aim(values),
            Elasticity if is_cpfg => {
                pen.old_elasticity =
                    value.unwrap_or(pen.old_elasticity + style.old_tropism.increment)
            }
            Elasticity => pen.elasticities[0] = value.unwrap_or(style.tropisms[0].elasticity),
            Susceptibility(direction) => {
                let index = (values[0] as usize).wrapping_sub(1);
                if let Some(tropism) = style.tropisms.get(index) {
                    let (by, now) = (
                        values.get(1).copied().unwrap_or(tropism.increment),
                        &mut pen.elasticities[index],
                    );
                    *now = if direction == 0.0 { by } else { *now + direction * by };
                }
            }
            Untwist => pen.pose.untwist(pen.recorded),
            KeepTwist => pen.recorded = pen.pose.frame,
            Contour => {
                let index = style
                    .contours
                    .iter()
                    .position(|contour| Some(contour.0) == value.map(f64::trunc));
                pen.contour = index.map_or(0, |index| index as u8 + 1);
            }
            Sides => pen.sides = values[0].clamp(3.0, 128.0) as u8,
            Cut => pen.is_hidden |= !style.draws_past_cut,
            Detach => {
                let saved = self
                    .detached
                    .0
                    .get(&self.id)
                    .inspect(|saved| *pen = Pen::clone(saved))
                    .cloned();
                let loose =
                    || Arc::new(Pen { parent: None, continues: false, tube: None, ..pen.clone() });
                self.detached.1.insert(self.id, saved.unwrap_or_else(loose));
            }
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
            CloseShape if value.map_or(!self.shapes.is_open(), |kind| kind >= 1.0) => {
                self.close_tube()
            }
            OpenShape => self.open_polygon(),
            CloseShape => self.close_polygon(),
            Mark => self.mark(),
            StartTube | ContinueTube | EndTube | Tangents | Slopes => {
                self.tube_command(command, values)
            }
            ClearPatch | PatchPoint | DrawPatch => self.patch_command(command, values),
            Organ(look) => self.organ(look, values),
            Sphere => self.solid(0, value),
            Disc => self.solid(1, value),
            Ring => self.solid(2, value),
            Nothing | Prefix | Unsupported(_) | Query(_) | Probe => {}
        }
        self.reach(self.pen.pose.position.abs().element_sum());
    }

    /// Notes a size or coordinate. NaN counts as too large.
    pub(super) fn reach(&mut self, size: f64) {
        self.extent = if size.is_nan() { f64::INFINITY } else { self.extent.max(size.abs()) };
    }

    fn set_colour(&mut self, values: &[f64], direction: f64) {
        let pen = &mut self.pen;
        if let ([red, green, blue], false) = (values, self.interpreter.grammar.dialect.cpfg_turtle)
        {
            pen.colour = Some(Colour::from_srgb(DVec3::new(*red, *green, *blue).as_vec3()).0);
            return;
        }
        pen.colour_index = values
            .first()
            .copied()
            .unwrap_or(pen.colour_index + direction * self.style.colour_increment);
        pen.colour = self.style.colour_at(pen.colour_index);
    }

    fn aim(&mut self, values: &[f64]) {
        let (pose, Some(heading)) = (&mut self.pen.pose, DVec3::from_slice(values).try_normalize())
        else {
            return;
        };
        let up = values.get(3..6).and_then(|up| DVec3::from_slice(up).try_normalize());
        match up.filter(|up| up.dot(heading).abs() < 1e-9) {
            Some(up) => pose.face(heading, heading.cross(up)),
            None => pose.frame = DQuat::from_rotation_arc(pose.heading(), heading) * pose.frame,
        }
    }

    fn advance(&mut self, distance: f64, draws: bool, marks: bool) {
        if self.is_cpfg() {
            self.apply_tropisms();
        }
        let length = distance * self.pen.scale;
        if draws && !self.pen.tube.as_ref().is_some_and(|tube| tube.follows_moves) {
            self.segment(length);
            self.pen.recorded = self.pen.pose.frame;
        } else if length != 0.0 {
            self.pen.continues = false;
        }
        self.pen.pose.position += self.pen.pose.heading() * length;
        if !self.is_cpfg() {
            self.apply_tropisms();
        } else if self.pen.old_elasticity != 0.0 {
            self.pen.pose.lean(self.style.old_tropism.direction * self.pen.old_elasticity);
        }
        if marks {
            self.mark();
        }
    }

    fn apply_tropisms(&mut self) {
        let (discards_rolls, pen) = (self.is_cpfg(), &mut self.pen);
        let (mut bending, mut twisting) = (DVec3::ZERO, DVec3::ZERO);
        for (tropism, elasticity) in
            self.style.tropisms.iter().zip(pen.elasticities).filter(|pair| pair.1 != 0.0)
        {
            *(if tropism.is_torque { &mut twisting } else { &mut bending }) +=
                tropism.pull(pen.pose.heading(), elasticity);
        }
        if bending != DVec3::ZERO && pen.pose.bend(bending) && discards_rolls {
            pen.pose.untwist(pen.recorded);
        }
        if twisting != DVec3::ZERO {
            pen.pose.twist(twisting);
        }
    }

    fn mark(&mut self) {
        if self.shapes.is_open() {
            self.add_corner();
        } else if self.pen.tube.as_ref().is_some_and(|tube| tube.follows_moves) {
            self.add_control_point(None);
        }
    }

    pub fn into_detached(self) -> Detached {
        self.detached.1
    }

    pub fn finish(mut self) -> Result<Drawing> {
        self.finish_segment();
        self.check(Origin::Word(0))?;
        let mut skeleton = self.skeleton;
        if let Some(exponent) = self.style.pipe_exponent {
            skeleton.thicken(exponent);
        }
        if self.style.widths_in_pixels {
            skeleton.scale_stem_widths(1.0 / PIXELS);
        }
        let on_stem = |(question, stem): (Question, Option<u32>)| Question {
            stem_radius: stem.map_or(0.0, |stem| skeleton.organs[stem as usize].radii[1]),
            ..question
        };
        let questions = self.questions.into_iter().map(on_stem).collect();
        Ok(Drawing { skeleton, questions })
    }
}
