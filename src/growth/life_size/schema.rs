//! A life-size tree's parameters, as species files give them.

use crate::colour::Colour;
use crate::schema::{SHARE, choice, record};

record! {
    /// A [life-size tree](trees.md). Its sizes are keys `[(age, metres), ..]` for a tree in the open. They start
    /// from nothing at age 0, and hold after the last key.
    #[derive(Clone, Debug)]
    pub struct Habit as "LifeSize" {
        /// The years that it grows for, one for each unit of age.
        #[field(default = "120", count = 1..=1000, unit = "years")]
        pub years: u32,
        /// Its height by age.
        #[field(default = "[(1, 0.25), (5, 2.6), (10, 6), (20, 11), (40, 17), (60, 20), (120, 24)]", range = 0.0..=1000.0, unit = "m", min_items = 1)]
        pub height: Vec<[f32; 2]>,
        /// The radius of its crown by age.
        #[field(default = "[(1, 0.05), (5, 0.9), (10, 2.2), (20, 4), (40, 6.3), (60, 7.7), (120, 10)]", range = 0.0..=1000.0, unit = "m", min_items = 1)]
        pub crown_radius: Vec<[f32; 2]>,
        /// The height by age below which its trunk is bare.
        #[field(default = "[(3, 0.2), (10, 1.3), (30, 2.5)]", range = 0.0..=1000.0, unit = "m", min_items = 1)]
        pub bole: Vec<[f32; 2]>,
        /// The diameter of its trunk by age: at breast height, or at a quarter of its height while that is lower.
        #[field(default = "[(1, 0.0035), (5, 0.035), (10, 0.12), (20, 0.26), (60, 0.64), (120, 1)]", range = 0.0..=1000.0, unit = "m", min_items = 1)]
        pub dbh: Vec<[f32; 2]>,
        /// The outline of its crown.
        #[field(default = "()")]
        pub crown: CrownShape,
        /// How its limbs grow and branch.
        #[field(default = "()")]
        pub limbs: Limbs,
        /// Its twigs, and how its leaves stand on them.
        #[field(default = "()")]
        pub sprays: Sprays,
        /// How leaves, twigs and buds stand round a stem.
        #[field(default = "Spiral")]
        pub phyllotaxis: Phyllotaxis,
        /// The share of full light below which its sprays die. A species that bears shade has a lower one, and a denser crown.
        #[field(default = "0.12", range = SHARE)]
        pub least_light: f32,
        /// How much faster it gains height in a [closed stand](forests.md#stands) than in the open, as a share.
        #[field(default = "0.3", range = 0.0..=2.0)]
        pub drawn_up: f32,
        /// In a closed stand, the cross-section that its trunk gains in a year for each square metre of its leaf area, weighted by light.
        #[field(default = "0.45", range = 0.0..=100.0, unit = "square centimetres")]
        pub thickening: f32,
        /// With `competition: Light`, it starves if its leaf area, weighted by light, is less than this share of the
        /// square of its height. A larger one leaves fewer stems in a stand.
        #[field(default = "0.025", range = SHARE)]
        pub upkeep: f32,
        /// How long a tree of 15 m that has starved takes to stand, fall and rot away. A smaller one takes less.
        #[field(default = "16", range = 0.0..=1000.0, unit = "years")]
        pub rots_in: f64,
        /// The seed that it starts from.
        #[field(default = "()")]
        pub seed: SeedLook,
    }

    /// The envelope that a crown grows out to.
    #[derive(Clone, Debug)]
    pub struct CrownShape {
        /// Where it is widest, as a share of the way from the bole to the top.
        #[field(default = "0.35", range = 0.01..=0.99)]
        pub widest: f32,
        /// The shape above that, when the tree is young and from 50 years on: 1 is a cone, 2 a dome and 3 nearly a drum.
        #[field(default = "(1.5, 2.1)", range = 0.5..=6.0)]
        pub fullness: [f32; 2],
        /// How deep its lobes and bays are, as a share of its size.
        #[field(default = "0.15", range = 0.0..=0.5)]
        pub lobes: f32,
    }

    /// The wood that a tree stores. The lists go by branch order, from the trunk, and their last value holds for the rest.
    #[derive(Clone, Debug)]
    pub struct Limbs {
        /// The length of a segment in a tree of 15 m. A smaller tree has shorter ones.
        #[field(default = "0.3", range = 0.02..=5.0, unit = "m")]
        pub segment: f32,
        /// How far apart branches keep in a tree of 15 m. A smaller one gives more wood and leaves, until `buds` or the light run short.
        #[field(default = "0.7", range = 0.02..=20.0, unit = "m")]
        pub spacing: f32,
        /// The most that a shoot grows in a year. The leader follows `height` instead.
        #[field(default = "[0.9, 0.8, 0.5, 0.4]", range = 0.0..=20.0, unit = "m", min_items = 1)]
        pub shoot: Vec<f32>,
        /// About the most that a branch grows in all. 0 ends the branching.
        #[field(default = "[100, 20, 3.5, 1.5, 0.8, 0]", range = 0.0..=1000.0, unit = "m", min_items = 1)]
        pub reach: Vec<f32>,
        /// The side buds along a branch.
        #[field(default = "[2.5]", range = 0.0..=100.0, unit = "a metre", min_items = 1)]
        pub buds: Vec<f32>,
        /// The buds in a ring at the end of each year's leader, as a conifer has them.
        #[field(default = "0", range = 0.0..=12.0)]
        pub whorl: f32,
        /// The angle between a branch and its side shoots.
        #[field(default = "[55, 50]", range = 0.0..=180.0, unit = "degrees", min_items = 1)]
        pub angle: Vec<f32>,
        /// How nearly a level branch's side shoots lie in a level plane.
        #[field(default = "0.3", range = SHARE)]
        pub flatness: f32,
        /// How often a branch forks into two of its own order, where there is room.
        #[field(default = "[0.4, 0.3, 0]", range = 0.0..=10.0, unit = "a metre", min_items = 1)]
        pub forks: Vec<f32>,
        /// The angle between the two arms of a fork.
        #[field(default = "50", range = 0.0..=120.0, unit = "degrees")]
        pub fork_angle: f32,
        /// The trunk does not fork below this height.
        #[field(default = "3", range = 0.0..=1000.0, unit = "m")]
        pub first_fork: f32,
        /// The chance that a well-lit branch which has grown its `reach` goes on as one of the order before.
        #[field(default = "0.5", range = SHARE)]
        pub reiteration: f32,
        /// A branch dies if it earns less from its leaves, for the square of its length, than this share of what
        /// the tree earns for its silhouette.
        /// A larger one leaves fewer and heavier limbs, with gaps between them.
        #[field(default = "0.05", range = SHARE)]
        pub self_pruning: f32,
        /// How much thicker limbs are than the pipe model makes them, for the same trunk and twigs.
        #[field(default = "0.15", range = -0.3..=0.3)]
        pub stoutness: f32,
        /// How fast a branch turns upward. Below 0 it turns down.
        #[field(default = "[0.3, 0.08, 0.1]", range = -20.0..=20.0, unit = "radians a metre", min_items = 1)]
        pub rise: Vec<f32>,
        /// How fast it turns away from the foot of the crown.
        #[field(default = "[0.2, 0.3]", range = 0.0..=20.0, unit = "radians a metre", min_items = 1)]
        pub outward: Vec<f32>,
        /// How fast it turns level.
        #[field(default = "[0]", range = 0.0..=20.0, unit = "radians a metre", min_items = 1)]
        pub level: Vec<f32>,
        /// How fast it turns to the light.
        #[field(default = "0.1", range = 0.0..=20.0, unit = "radians a metre")]
        pub light_pull: f32,
        /// How far it winds to either side of its course.
        #[field(default = "[8, 14]", range = 0.0..=60.0, unit = "degrees", min_items = 1)]
        pub winding: Vec<f32>,
        /// How often it kinks, as where a side bud takes over from the tip.
        #[field(default = "[0]", range = 0.0..=10.0, unit = "a metre", min_items = 1)]
        pub kinks: Vec<f32>,
        /// How far a level branch settles under its load over its life, for each metre of it.
        #[field(default = "[0, 3]", range = 0.0..=180.0, unit = "degrees", min_items = 1)]
        pub settling: Vec<f32>,
    }

    /// A spray is a twig with its side twigs and leaves. The lists go by order, from its main twig.
    #[derive(Clone, Debug)]
    pub struct Sprays {
        /// The sprays along thin wood. Each branch also ends in one.
        #[field(default = "2.5", range = 0.0..=1000.0, unit = "a metre")]
        pub density: f32,
        /// Wood of a greater diameter loses its sprays.
        #[field(default = "0.04", range = 0.001..=10.0, unit = "m")]
        pub thickest: f32,
        /// The length of the shortest spray's main twig, and of the longest's.
        #[field(default = "(0.35, 0.7)", range = 0.02..=10.0, unit = "m", rule = crate::schema::Rule::Ascending)]
        pub length: [f32; 2],
        /// How far a spray leans up from the side of its branch. Below 0 it leans down.
        #[field(default = "0.2", range = -10.0..=10.0)]
        pub lean: f32,
        /// The side twigs along a twig. The last order that is listed bears twigs without any.
        #[field(default = "[10, 4]", range = 0.0..=200.0, unit = "a metre", max_items = 3)]
        pub twigs: Vec<f32>,
        /// The length of a side twig, over that of the twig that bears it. A very short one is a spur.
        #[field(default = "0.45", range = 0.01..=1.0)]
        pub twig_length: f32,
        /// The angle between a twig and what bears it.
        #[field(default = "50", range = 0.0..=180.0, unit = "degrees")]
        pub twig_angle: f32,
        /// The diameter of the thinnest twigs.
        #[field(default = "0.0026", range = 0.0002..=0.1, unit = "m")]
        pub twig_width: f32,
        /// How far a twig turns to and fro at its nodes.
        #[field(default = "8", range = 0.0..=60.0, unit = "degrees")]
        pub zigzag: f32,
        /// How fast a twig turns down. Below 0 it turns up.
        #[field(default = "[0]", range = -100.0..=100.0, unit = "radians a metre", min_items = 1)]
        pub droop: Vec<f32>,
        /// How nearly a level twig's side twigs and leaves lie in a level plane.
        #[field(default = "0.4", range = SHARE)]
        pub flatness: f32,
        /// The length of the bud that ends each twig. With 0 there is none.
        #[field(default = "0.006", range = 0.0..=0.2, unit = "m")]
        pub bud: f32,
        /// The leaves, or the needles, along a twig.
        #[field(default = "25", range = 0.0..=100000.0, unit = "a metre")]
        pub leaves: f32,
        /// The share of a twig, from its tip, into which they are gathered.
        #[field(default = "[0.7]", range = 0.01..=1.0, min_items = 1)]
        pub leafy: Vec<f32>,
        /// How many needles start from one place: 1 for a spruce, 2 for a Scots pine. With 0 it has broad leaves.
        #[field(default = "0", count = 0..=8)]
        pub needles: u32,
        /// The angle between a leaf's stalk, or a needle, and its twig.
        #[field(default = "50", range = 0.0..=180.0, unit = "degrees")]
        pub leaf_angle: f32,
        /// How far a blade hangs below the level.
        #[field(default = "15", range = -90.0..=90.0, unit = "degrees")]
        pub leaf_hang: f32,
        /// How fully a blade turns its face to the light.
        #[field(default = "0.7", range = SHARE)]
        pub leaf_turning: f32,
    }

    /// A seed, which lies on the ground until the seedling has used it up. An organ named `"SeedLeaf"` gives the
    /// look of its seed leaves, and one named `"Seed"` or `"Bud"` replaces the shape that Arbora makes.
    #[derive(Clone, Debug)]
    pub struct SeedLook {
        /// Its length.
        #[field(default = "0.008", range = 0.0..=1.0, unit = "m")]
        pub length: f32,
        /// Its width over its length.
        #[field(default = "0.6", range = 0.05..=2.0)]
        pub width: f32,
        /// Its colour. By default it is brown.
        #[field(default = "\"#6e4a26\"")]
        pub colour: Colour,
        /// Whether it sits in a cup, as an acorn does.
        #[field(default = "false")]
        pub cup: bool,
        /// The length of its wing, if it has one as a maple's has.
        #[field(default = "0", range = 0.0..=1.0, unit = "m")]
        pub wing: f32,
        /// The seed leaves that it raises. An oak's stay in the acorn.
        #[field(default = "2", count = 0..=24)]
        pub leaves: u32,
    }
}

choice! {
    /// How organs stand round a stem.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum Phyllotaxis {
        /// One at a time, each at the golden angle from the last, as on an oak.
        Spiral,
        /// One at a time, to the left and the right in turn, as on a beech.
        TwoRanked,
        /// In pairs, each across the last, as on a maple.
        Opposite,
    }
}

/// The size that a list of keys gives at an age.
pub fn at_age(keys: &[[f32; 2]], age: f32) -> f32 {
    let mut before = [0.0, 0.0];
    for &[key_age, size] in keys {
        if age < key_age {
            return before[1] + (size - before[1]) * (age - before[0]) / (key_age - before[0]);
        }
        before = [key_age, size];
    }
    before[1]
}
