//! Species files. A bare model stands for a species with every default.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::model::Additions;
use super::organs::{self, OrganField};
use super::props::optics;
use super::{climber, close_up, model, preformed, tree};
use crate::ecology::Ecology;
use crate::error::{Result, Source};
use crate::growth::climber::{self as climbing, Climber};
use crate::growth::custom::Maker;
use crate::growth::tree::{Habit, Tree};
use crate::growth::{LSystem, Model};
use crate::import::Reader;
use crate::light::Estimator;
use crate::limits;
use crate::lsystem::Interpreter;
use crate::mesh::Mesher;
use crate::scene::file_kind::FileKind;
use crate::scene::ron::document::{Document, Field};
use crate::sim::Species;
use crate::skeleton::{CloseUp, LeafLook, Looks, OrganLook, StemLook};

#[derive(Deserialize)]
#[serde(rename = "Species", deny_unknown_fields)]
struct SpeciesFile {
    #[serde(default, rename = "version")]
    _version: u32,
    growth: GrowthField,
    stems: Option<StemLook>,
    #[serde(default)]
    organs: BTreeMap<String, OrganField>,
    #[serde(default)]
    ecology: Ecology,
    probes: Option<ProbesField>,
    leaves: Option<LeavesField>,
    close_up: Option<CloseUp>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
enum ProbesField {
    Sphere { radius: f32 },
    Nearest { rays: f64 },
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LeavesField {
    reflectance: Option<f32>,
    transmittance: Option<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
enum GrowthField {
    LSystem {
        file: String,
        #[serde(default)]
        constants: BTreeMap<String, f64>,
        steps: Option<f64>,
        view: Option<String>,
        colours: Option<String>,
    },
    Preformed(Unread),
    Tree(Box<Habit>),
    Climber(Box<climbing::Habit>),
    /// A model that the program has brought.
    Custom {
        name: String,
    },
    /// The growth and the looks of another species.
    Like {
        file: String,
    },
}

/// Fields that are read afterward, by their form.
#[derive(Deserialize)]
struct Unread {}

/// The growth models that a program has brought, by name.
pub type CustomModels = BTreeMap<String, Maker>;

/// A species as it is read, before it has a name in a scene.
pub struct Loaded {
    model: Box<dyn Model>,
    climbing: Option<climbing::Climbing>,
    pub interpreter: Option<Arc<Interpreter>>,
    ecology: Ecology,
    estimator: Option<Estimator>,
    close_up: Option<CloseUp>,
}

impl Loaded {
    fn of_grammar(
        interpreter: Arc<Interpreter>,
        ecology: Ecology,
        estimator: Option<Estimator>,
        close_up: Option<CloseUp>,
    ) -> Self {
        Self {
            model: Box::new(LSystem(interpreter.clone())),
            climbing: None,
            interpreter: Some(interpreter),
            ecology,
            estimator,
            close_up,
        }
    }

    /// `close_up` is the scene's, for a species that has none of its own.
    pub fn named(self, name: &str, close_up: Option<&CloseUp>) -> Arc<Species> {
        let model = self.model;
        let mesher = Mesher::new(&Looks {
            close_up: self.close_up.or(close_up.cloned()),
            ..model.looks().clone()
        });
        Arc::new(Species {
            name: name.to_owned(),
            model,
            climbing: self.climbing,
            mesher,
            ecology: self.ecology,
            estimator: self.estimator,
        })
    }
}

/// `view` takes the place of a cpfg model's view file.
pub fn load(
    source: Arc<Source>,
    view: Option<&Path>,
    models: &CustomModels,
    reader: &mut Reader,
) -> Result<Loaded> {
    load_within(source, view, models, false, reader)
}

fn load_within(
    source: Arc<Source>,
    view: Option<&Path>,
    models: &CustomModels,
    is_borrowed: bool,
    reader: &mut Reader,
) -> Result<Loaded> {
    let given_view = view.map(|path| (path.to_owned(), None));
    if FileKind::of(&source) == FileKind::Model {
        let interpreter =
            model::load(&source, Additions { view: given_view, ..Additions::default() }, reader)?;
        return Ok(Loaded::of_grammar(interpreter, Ecology::default(), None, None));
    }
    let (document, file): (_, SpeciesFile) = Document::parse(source)?;
    let root = document.root();
    check_ecology(&root.at("ecology"), &file.ecology);
    let estimator = file.probes.map(|probes| match probes {
        ProbesField::Sphere { radius } => {
            Estimator::Sphere(root.at("probes").at("radius").positive(radius) as f32)
        }
        ProbesField::Nearest { rays } => {
            Estimator::Nearest(root.at("probes").at("rays").count(rays, 2..=limits::NEAREST_RAYS))
        }
    });
    let close_up = file.close_up.map(|look| close_up::load(&root.at("close_up"), look, reader));
    if let GrowthField::Like { file: other } = &file.growth {
        let field = root.at("growth").at("file");
        if is_borrowed {
            field.refuse(
                "this species is named by a `Like`, and is one itself",
                "name the species that has the growth model",
            );
        } else if file.stems.is_some() || !file.organs.is_empty() || file.leaves.is_some() {
            field.refuse(
                "`Like` takes the looks along with the growth",
                "leave out `stems`, `organs` and `leaves`",
            );
        }
        document.checked()?;
        let other = load_within(
            reader.text(&document.source.sibling(other), Some(&field.place()))?,
            view,
            models,
            true,
            reader,
        )?;
        return Ok(Loaded {
            ecology: file.ecology,
            estimator: estimator.or(other.estimator),
            close_up: close_up.or(other.close_up),
            ..other
        });
    }
    let (stems, leaves) = (file.stems.unwrap_or_default(), file.leaves.unwrap_or_default());
    root.at("stems").at("sides").count(stems.sides, 3..=128);
    let mut looks = Looks { stems, ..Looks::default() };
    looks.leaf_optics =
        optics(&root.at("leaves"), leaves.reflectance, leaves.transmittance, looks.leaf_optics);
    if let (GrowthField::Tree(habit), OrganLook::Leaf(leaf)) =
        (&file.growth, &mut looks.organs[0].1)
    {
        leaf.size = 0.7 * habit.internode;
    }
    looks.stems.steady_segments = match file.growth {
        GrowthField::Tree(_) => 4,
        GrowthField::Climber(_) => 6,
        _ => 1,
    };
    if let GrowthField::Climber(habit) = &file.growth {
        for (_, look) in &mut looks.organs {
            match look {
                OrganLook::Leaf(leaf) => *leaf = LeafLook::climbing(3.5 * habit.length),
                OrganLook::Flower(flower) => flower.size = 2.0 * habit.length,
                OrganLook::Mesh(_) => {}
            }
        }
    }
    organs::bind(&root.at("organs"), file.organs, &mut looks, reader);

    let growth = root.at("growth");
    let GrowthField::LSystem { file: model, constants, steps, view, colours } = file.growth else {
        let mut climbing = None;
        let model: Box<dyn Model> = match file.growth {
            GrowthField::Tree(habit) => {
                tree::check(&growth, &habit);
                Box::new(Tree::new(*habit, looks, growth.place()))
            }
            GrowthField::Climber(habit) => {
                climber::check(&growth, &habit);
                let climber = Climber::new(*habit, looks, growth.place());
                climbing = Some(climber.climbing());
                Box::new(climber)
            }
            GrowthField::Custom { name } => {
                let unknown =
                    growth.at("name").place().error(format!("there is no growth model `{name}`"));
                let help =
                    "a `Custom` model is Rust code, which a program gives to `SceneBuilder::model`";
                models.get(&name).ok_or(unknown.help(help))?(looks, growth.place())
            }
            _ => {
                document.checked()?;
                Box::new(preformed::load(&growth.value(), looks, reader)?)
            }
        };
        document.checked()?;
        return Ok(Loaded {
            model,
            climbing,
            interpreter: None,
            ecology: file.ecology,
            estimator,
            close_up,
        });
    };
    let constant = |(name, value): (String, f64)| {
        let field = growth.at("constants").at(&name);
        (name, field.finite(value), field.place())
    };
    let named = |field: &str, file: Option<String>| {
        Some((document.source.sibling(&file?), Some(growth.at(field).place())))
    };
    let (view, colours) = (given_view.or(named("view", view)), named("colours", colours));
    let steps = steps.map(|steps| {
        (growth.at("steps").count(steps, 0..=limits::STEPS), growth.at("steps").place())
    });
    let additions = Additions {
        looks,
        constants: constants.into_iter().map(constant).collect(),
        steps,
        view,
        colours,
    };
    document.checked()?;
    let model = reader.text(&document.source.sibling(&model), Some(&growth.at("file").place()))?;
    Ok(Loaded::of_grammar(
        model::load(&model, additions, reader)?,
        file.ecology,
        estimator,
        close_up,
    ))
}

fn check_ecology(field: &Field, ecology: &Ecology) {
    field.at("radius_growth").not_negative(ecology.radius_growth);
    field.at("max_radius").not_negative(ecology.max_radius);
    field.at("shade_survival").share(ecology.shade_survival);
    field.at("shade_vigour").share(ecology.shade_vigour);
    field.at("vigour_spread").share(ecology.vigour_spread);
    field.at("light_need").not_negative(ecology.light_need);
    field.at("wither_time").not_negative(ecology.wither_time);
    field.at("shade_below").not_negative(ecology.shade_below);
    field.at("old_age_survival").share(ecology.old_age_survival);
    field.at("seed_rate").number(ecology.seed_rate, 0.0..=1e4);
    field.at("maturity").not_negative(ecology.maturity);
    field.at("seed_range").number(ecology.seed_range, 0.0..=1e5);
    for (name, [low, high]) in [("slope", ecology.slope), ("altitude", ecology.altitude)] {
        let low = field.at(name).item(0).finite(low);
        field.at(name).item(1).number(high, low..=limits::EXTENT);
    }
}
