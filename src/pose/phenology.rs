//! A species' year: the dates of its leaves, flowers and fruit, and the state of any one of them on any day.

use glam::{FloatExt, Vec3};

use super::calendar::YEAR;
use crate::colour::{Colour, gradient};
use crate::random::Key;
use crate::schema::{POSITIVE, SHARE, record};

/// The name of the look of a fallen petal. No species file can give an organ this name.
pub const PETAL: &str = "fallen petal";
const DAY: std::ops::RangeInclusive<f64> = 0.0..=366.0;
/// In days: how long a leaf takes to darken once it is open, to turn, and to brown once it is dead.
const DARKENING: f32 = 35.0;
const TURNING: f32 = 24.0;
const BROWNING: f32 = 30.0;
/// The organs of one shoot differ by up to so many days either way.
const OWN_DAYS: f32 = 2.5;
/// The most days that a leaf, a flower and a fruit lie on the ground.
const LITTER_DAYS: [f32; 3] = [160.0, 14.0, 30.0];
/// A dead leaf that hangs on lets go within so many days before the new ones come.
const SPRING_SHEDDING: [f32; 2] = [12.0, 45.0];
/// It browns only this far, since it stays dry.
const HANGING_BROWN: f32 = 0.75;
/// In days: a flower's bud swells for the first before it opens, which takes the second.
const BUDDING: f32 = 12.0;
const OPENING: f32 = 4.0;
/// The size of a full bud, over that of the flower.
const BUD_SIZE: f32 = 0.45;
const NEEDLE_YEARS: u32 = 5;
/// Ripe fruit drops over so many days either side of its date.
const FRUIT_SPREAD: f32 = 10.0;
/// Linear: dead leaves, at their darkest and their palest.
const LITTER: [Vec3; 2] = [Vec3::new(0.045, 0.028, 0.016), Vec3::new(0.125, 0.08, 0.04)];

record! {
    /// A species' [year](motion.md#seasons), which shows in a scene that has a `season`. Dates are days of the year.
    #[derive(Clone, Debug)]
    pub struct Seasons {
        /// When its buds break.
        #[field(default = "112", range = DAY)]
        pub leafing: f32,
        /// How long a leaf takes to reach its size.
        #[field(default = "22", range = 1.0..=120.0, unit = "days")]
        pub unfolding: f32,
        /// When its leaves are half turned.
        #[field(default = "286", range = DAY)]
        pub colouring: f32,
        /// When half of them have fallen.
        #[field(default = "308", range = DAY)]
        pub fall: f32,
        /// How much earlier or later than these two dates a part of the crown may be.
        #[field(default = "12", range = 0.0..=40.0, unit = "days")]
        pub spread: f32,
        /// The colour of a new leaf. By default it is a pale green.
        #[field(default = "\"#6b8230\"")]
        pub spring: Colour,
        /// A gradient of autumn colours, from which each patch of the crown picks. By default they are yellows.
        #[field(default = "[\"#8e7523\", \"#9e7c25\", \"#875920\"]", min_items = 1)]
        pub autumn: Vec<Colour>,
        /// The years that a leaf lives. With more than 1 it is evergreen, and only the oldest turn and fall.
        #[field(left_out = "5 for needles, else 1", count = 1..=50, unit = "years")]
        pub leaf_years: Option<u32>,
        /// The share of its dead leaves that hang on until spring, as a beech's or a grass's do.
        #[field(default = "0", range = SHARE)]
        pub hangs_on: f32,
        /// Its flowers, which have the look of the organ named `"Flower"`.
        #[field(left_out = "None, and a model's own flowers ignore the season")]
        pub blossom: Option<Blossom>,
        /// Its fruit. An organ named `"Fruit"` replaces the shape that Arbora makes.
        #[field(left_out = "None")]
        pub fruit: Option<Fruit>,
    }

    /// Flowers that open and drop by date. Any that the growth model draws do so too.
    #[derive(Clone, Debug)]
    pub struct Blossom {
        /// When they open.
        #[field(default = "108", range = DAY)]
        pub opens: f32,
        /// How long one lasts.
        #[field(default = "14", range = 1.0..=300.0, unit = "days")]
        pub lasts: f32,
        /// How many are added at the base of each leaf.
        #[field(left_out = "1 on a tree, else 0", range = 0.0..=8.0)]
        pub count: Option<f32>,
        /// The diameter of one that is added.
        #[field(default = "0.03", range = POSITIVE, unit = "m")]
        pub size: f32,
    }

    /// Fruit that swells, ripens and drops by date.
    #[derive(Clone, Debug)]
    pub struct Fruit {
        /// When it sets.
        #[field(default = "125", range = DAY)]
        pub sets: f32,
        /// When it is ripe.
        #[field(default = "190", range = DAY)]
        pub ripe: f32,
        /// When half of it has dropped.
        #[field(default = "215", range = DAY)]
        pub drops: f32,
        /// How many there are for each leaf.
        #[field(default = "0.15", range = 0.0..=8.0)]
        pub count: f32,
        /// The length of one, with its stalk.
        #[field(default = "0.05", range = POSITIVE, unit = "m")]
        pub size: f32,
        /// The share of that which is stalk.
        #[field(default = "0.62", range = 0.0..=0.95)]
        pub stalk: f32,
        /// Its width over its length, without the stalk.
        #[field(default = "1", range = 0.05..=4.0)]
        pub width: f32,
        /// A gradient, from when it sets to when it is ripe. By default it goes from green to dark red.
        #[field(default = "[\"#6f8f35\", \"#7f9a38\", \"#c9a03a\", \"#8c1016\"]", min_items = 1)]
        pub colours: Vec<Colour>,
    }
}

/// What the leaves of one part of a crown have in common.
#[derive(Clone, Copy)]
pub struct Patch {
    /// The days by which it turns late.
    pub lateness: f32,
    /// From 0 to 1: its place among the autumn colours.
    pub tone: f32,
}

impl Patch {
    pub const TYPICAL: Self = Self { lateness: 0.0, tone: 0.5 };
}

/// An organ on one day.
#[derive(Clone, Copy)]
pub struct State {
    /// The share of its full size that it has.
    pub size: f32,
    pub opening: f32,
    pub colour: Vec3,
    pub fallen: Option<Fallen>,
}

/// An organ that has let go.
#[derive(Clone, Copy)]
pub struct Fallen {
    /// The days since it did, and those after which nothing is left of it.
    pub days: f32,
    pub lasts: f32,
}

/// From 0 at `start` to 1 so many days later, with no kink at either end.
pub fn eased(days: f32, start: f32, length: f32) -> f32 {
    let share = ((days - start) / length).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The days from the last `date` to `day`.
#[inline]
fn since(date: f32, day: f32) -> f32 {
    let days = day - date + 2.0 * YEAR;
    days - YEAR * (days / YEAR) as i32 as f32
}

fn own_days(unit: f32) -> f32 {
    OWN_DAYS * (2.0 * unit - 1.0)
}

impl State {
    /// Lets go of it if it is more days old than it `lives`. It is gone before its successor comes.
    fn dropped(mut self, age: f32, lives: f32, litter_days: f32, tone: f32) -> Self {
        if age >= lives {
            let fallen = Fallen { days: age - lives, lasts: litter_days.min(YEAR - lives) };
            let browned = eased(fallen.days, 0.0, BROWNING.min(litter_days));
            self.colour = self.colour.lerp(LITTER[0].lerp(LITTER[1], tone), browned);
            self.fallen = Some(fallen);
        }
        self
    }
}

impl Seasons {
    /// With a tree's values for what is left out.
    pub fn of_tree(mut self, has_needles: bool) -> Self {
        self.leaf_years = self.leaf_years.or(has_needles.then_some(NEEDLE_YEARS));
        if let Some(blossom) = &mut self.blossom {
            blossom.count = blossom.count.or(Some(1.0));
        }
        self
    }

    /// The share of its leaves that it renews each year.
    pub fn renewed(&self) -> f32 {
        (self.leaf_years.unwrap_or(1) as f32).recip()
    }

    /// How far a leaf that is so many days old has turned.
    fn turned(&self, age: f32, lateness: f32) -> f32 {
        eased(age, since(self.leafing, self.colouring) + lateness - TURNING / 2.0, TURNING)
    }

    /// A leaf that comes and goes within the year, and is `green` in summer.
    #[inline]
    pub fn leaf(&self, day: f32, green: Vec3, patch: Patch, key: Key) -> State {
        let [opening, falling, tone] = key.three_units();
        let age = since(self.leafing + own_days(opening), day);
        let mut colour = self.spring.0.lerp(green, eased(age, self.unfolding / 2.0, DARKENING));
        let turned = self.turned(age, patch.lateness);
        let mut lives = since(self.leafing, self.fall) + self.spread * (falling + tone - 1.0) * 1.5;
        if turned > 0.0 {
            colour = colour.lerp(gradient(&self.autumn, patch.tone + 0.3 * (tone - 0.5)), turned);
            if (key.with(1).unit() as f32) < self.hangs_on {
                colour = colour
                    .lerp(LITTER[1], HANGING_BROWN * eased(age, lives - BROWNING / 2.0, BROWNING));
                lives = lives.max(YEAR - SPRING_SHEDDING[0].lerp(SPRING_SHEDDING[1], falling));
            }
        }
        let size = eased(age, 0.0, self.unfolding);
        let lives = lives.clamp(self.unfolding, YEAR - 1.0);
        State { size, opening: size, colour, fallen: None }.dropped(
            age,
            lives,
            LITTER_DAYS[0],
            tone,
        )
    }

    /// The colour of the newest needles, which flush pale.
    pub fn new_needles(&self, day: f32, green: Vec3) -> Vec3 {
        let age = since(self.leafing, day);
        green.lerp(
            self.spring.0,
            eased(age, 0.0, self.unfolding) - eased(age, self.unfolding, 2.0 * DARKENING),
        )
    }

    /// The factor that takes the leaves of a typical patch to the colour of this one.
    pub fn tint(&self, day: f32, green: Vec3, patch: Patch) -> Vec3 {
        let age = since(self.leafing, day);
        let colour = |patch: Patch| {
            green.lerp(gradient(&self.autumn, patch.tone), self.turned(age, patch.lateness))
        };
        let tint = (colour(patch) + 1e-3) / (colour(Patch::TYPICAL) + 1e-3);
        // It is over by the time that the next leaves come.
        tint.lerp(Vec3::ONE, eased(age, since(self.leafing, self.fall) + self.spread, BROWNING))
    }
}

impl Blossom {
    pub fn flower(&self, day: f32, colour: Vec3, key: Key) -> State {
        let [opening, lasting, tone] = key.three_units();
        let age = since(self.opens - BUDDING + own_days(opening), day);
        let opening = eased(age, BUDDING - OPENING / 2.0, OPENING);
        let size = eased(age, 0.0, BUDDING) * BUD_SIZE.lerp(1.0, opening);
        let lives = (BUDDING + self.lasts * (0.65 + 0.7 * lasting)).min(YEAR - 1.0);
        State { size, opening, colour, fallen: None }.dropped(age, lives, LITTER_DAYS[1], tone)
    }
}

impl Fruit {
    pub fn fruit(&self, day: f32, key: Key) -> State {
        let [setting, dropping, tone] = key.three_units();
        let age = since(self.sets + own_days(setting), day);
        let ripening = since(self.sets, self.ripe).max(1.0);
        let colour = gradient(&self.colours, (age / ripening).min(1.0));
        let lives = (since(self.sets, self.drops) + FRUIT_SPREAD * (2.0 * dropping - 1.0))
            .clamp(1.0, YEAR - 1.0);
        let size = eased(age, 0.0, 0.8 * ripening).sqrt();
        State { size, opening: 1.0, colour, fallen: None }.dropped(age, lives, LITTER_DAYS[2], tone)
    }
}
