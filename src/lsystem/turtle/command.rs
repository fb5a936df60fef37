//! What each module tells the turtle to do.

use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Nothing,
    /// The start of a longer command, in a dialect whose modules are single characters.
    Prefix,
    /// Moves forward. It may draw a segment, and may mark a point of the open polygon or tube.
    Move {
        draws: bool,
        marks: bool,
    },
    /// Turns about this axis of the turtle, which heads along +Y with its left on -X and up on -Z.
    Turn(DVec3),
    TurnAround,
    /// Rolls until the left vector is horizontal.
    Level,
    Push,
    Pop,
    /// Sets the width. Without a parameter, steps it in this direction.
    Width(f64),
    /// Sets the colour. Without a parameter, steps its index in this direction.
    Colour(f64),
    /// 0 sets the scale. Any other number multiplies it by that power of the multiplier.
    Scale(i32),
    /// Moves to a given position.
    Jump,
    /// Sets the heading, and perhaps the up vector.
    Aim,
    Elasticity,
    /// Changes the elasticity of a numbered tropism: 0 sets it, and 1 or -1 steps it.
    Susceptibility(f64),
    /// Removes any roll since the last segment.
    Untwist,
    /// Keeps the present roll when tropisms next remove the twist.
    KeepTwist,
    /// Opens a polygon, or with a parameter a generalized cylinder.
    OpenShape,
    /// Marks a corner of the open polygon, or a control point of the open cylinder.
    MarkPoint,
    CloseShape,
    StartTube,
    ContinueTube,
    EndTube,
    /// Sets the lengths of a generalized cylinder's tangents.
    Tangents,
    /// Sets how fast a generalized cylinder's radius changes at a control point.
    Slopes,
    /// Chooses the cross-section of stems.
    Contour,
    Sides,
    ClearPatch,
    PatchPoint,
    DrawPatch,
    /// Draws a leaf, flower or mesh, by its index among the looks.
    Organ(u16),
    Sphere,
    Disc,
    Ring,
    Query(Query),
    /// Asks for the light at the turtle.
    Probe,
    /// Asks for the distance from the turtle to the nearest solid.
    Feel,
    Cut,
    Detach,
    /// The `F(length, base width, tip width)` of a `.sys` file.
    Taper,
    Hide,
    EnterSystem,
    LeaveSystem,
    /// A cpfg command that does nothing here, with the message that says so.
    Unsupported(&'static str),
}

/// What a query module, such as `?P`, reads from the turtle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Query {
    Position,
    Axis(DVec3),
    Rotation,
}

impl Command {
    /// In a `.sys` file each pair of turns goes right, then left, about the turtle's z, x and y.
    pub fn of_sys(letter: &str) -> Self {
        match letter {
            "F" => Self::Taper,
            "<" => Self::Turn(DVec3::NEG_Z),
            ">" => Self::Turn(DVec3::Z),
            "&" => Self::Turn(DVec3::NEG_X),
            "@" => Self::Turn(DVec3::X),
            "%" => Self::Turn(DVec3::NEG_Y),
            "#" => Self::Turn(DVec3::Y),
            "[" | "]" => Self::of(letter, 0),
            _ => Self::Nothing,
        }
    }

    /// The command of a module that is bound to no organ or surface.
    pub fn of(letters: &str, arity: usize) -> Self {
        use Command::*;
        match (letters, arity) {
            ("F", _) => Move { draws: true, marks: true },
            ("G", _) => Move { draws: true, marks: false },
            ("f", _) => Move { draws: false, marks: true },
            ("g", _) => Move { draws: false, marks: false },
            ("+", _) => Turn(DVec3::Z),
            ("-", _) => Turn(DVec3::NEG_Z),
            ("&", _) => Turn(DVec3::NEG_X),
            ("^", _) => Turn(DVec3::X),
            ("/", _) => Turn(DVec3::NEG_Y),
            ("\\", _) => Turn(DVec3::Y),
            ("|", _) => TurnAround,
            ("$" | "@v", _) => Level,
            ("[", _) => Push,
            ("]", _) => Pop,
            ("#", _) => Width(1.0),
            ("!", _) => Width(-1.0),
            (";", _) => Colour(1.0),
            (",", _) => Colour(-1.0),
            ("@D", 1..) => Scale(0),
            ("@Di", _) => Scale(1),
            ("@Dd", _) => Scale(-1),
            ("@M", 2..) => Jump,
            ("@R", 3..) => Aim,
            ("_", _) => Elasticity,
            ("@Ts", 2..) => Susceptibility(0.0),
            ("@Ti", 1..) => Susceptibility(1.0),
            ("@Td", 1..) => Susceptibility(-1.0),
            ("@Tp", _) => Untwist,
            ("@Tf", _) => KeepTwist,
            ("{", _) => OpenShape,
            (".", _) => MarkPoint,
            ("}", _) => CloseShape,
            ("@Gs", _) => StartTube,
            ("@Gc", _) => ContinueTube,
            ("@Ge", _) => EndTube,
            ("@Gt", 2..) => Tangents,
            ("@Gr", _) => Slopes,
            ("@#", _) => Contour,
            ("@!", 1..) => Sides,
            ("@PS", 1..) => ClearPatch,
            ("@PC", 3..) => PatchPoint,
            ("@PD", 1..) => DrawPatch,
            ("@O", _) => Sphere,
            ("@c" | "@o", _) => Disc,
            ("@bc" | "@bo", _) => Ring,
            ("?P", _) => Query(self::Query::Position),
            ("?H", _) => Query(self::Query::Axis(DVec3::Y)),
            ("?L", _) => Query(self::Query::Axis(DVec3::NEG_X)),
            ("?U", _) => Query(self::Query::Axis(DVec3::NEG_Z)),
            ("?Q", _) => Query(self::Query::Rotation),
            ("I", 1) | ("R", 2) => Probe,
            ("?S", _) => Feel,
            ("%", 0) => Cut,
            ("@mc", _) => Hide,
            ("?", 1..) => EnterSystem,
            ("%", _) => Detach,
            ("?E", _) => Unsupported(
                "`?E` needs an external program, which is not run: its values never change",
            ),
            ("@S", _) => Unsupported("`@S` runs a shell command, which a model may not do"),
            ("@L", _) => Unsupported("`@L` writes a label, which a mesh cannot hold"),
            ("@Tx", _) => Unsupported("`@Tx` chooses a texture, which is not applied"),
            ("@;" | "@,", _) => Unsupported(
                "`@;` and `@,` colour the back of a surface, which takes the front's colour",
            ),
            ("@mo" | "@I" | "@J", _) => {
                Unsupported("`@mo`, `@I` and `@J` are hints for Rayshade, and do nothing")
            }
            ("@" | "?" | "~" | "@G" | "@T" | "@D" | "@P" | "@b" | "@m", 0) => Prefix,
            _ => Nothing,
        }
    }
}

/// How many characters the module at the start of `text` has, where `@Gc`, `?P` and `~l` are one.
pub fn compound_length(text: &str) -> usize {
    let ends = text.char_indices().map(|(index, c)| index + c.len_utf8());
    let is_whole = |end: &usize| {
        let letters = &text[..*end];
        let is_surface = letters.strip_prefix('~').is_some_and(|name| {
            name.chars().count() == 1 && name.starts_with(char::is_alphanumeric)
        });
        is_surface || letters == "?$" || !matches!(Command::of(letters, 3), Command::Nothing)
    };
    ends.rev().find(is_whole).map_or(1, |end| text[..end].chars().count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compound_modules_are_taken_whole() {
        let cases = [
            ("@Gc", 3),
            ("@O(", 2),
            ("@D(", 2),
            ("@Di", 3),
            ("?P(", 2),
            ("?(2", 1),
            ("~lF", 2),
            ("FF", 1),
        ];
        for (text, length) in cases {
            assert_eq!(compound_length(text), length, "{text}");
        }
    }
}
