//! Loads a species file. A bare model stands for a species with every default.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::model::{self, Additions};
use super::{life_size, looks, optics, preformed};
use crate::ecology::Ecology;
use crate::error::{Result, Source};
use crate::growth::climber::{self, Climber};
use crate::growth::custom::Maker;
use crate::growth::life_size::LifeSizeTree;
use crate::growth::tree::Tree;
use crate::growth::{LSystem, Model, Sagging};
use crate::import::Reader;
use crate::light::Estimator;
use crate::lsystem::Interpreter;
use crate::mesh::Mesher;
use crate::pose::{Collision, Foot, Seasons, Wood, YEAR};
use crate::scene::file_kind::FileKind;
use crate::scene::ron::{Document, FieldPath, Value};
use crate::scene::schema::species::{GrowthField, LSystemField, ProbesField, SpeciesFile};
use crate::schema::{Range, defaults};
use crate::sim::Species;
use crate::skeleton::{CloseUp, LeafLook, Looks, OrganLook};

/// The length of a tree's plain leaf, in internodes.
const TREE_LEAF: f32 = 0.7;
/// The length, in metres, and the width over that of a life-size tree's plain leaf or needle.
const BROAD_LEAF: [f32; 2] = [0.1, 0.55];
const NEEDLE: [f32; 2] = [0.025, 0.06];
/// The sizes of a climber's plain leaf and flower, in lengths of its first segment.
const CLIMBER_LEAF: f32 = 3.5;
const CLIMBER_FLOWER: f32 = 2.0;
/// The surface roots of a life-size tree, unless its `foot` says otherwise.
const TREE_ROOTS: u32 = 7;
/// The segments that one repeat of bark spans, unless `close_up` says otherwise.
const TREE_BARK_SEGMENTS: u32 = 4;
const CLIMBER_BARK_SEGMENTS: u32 = 6;

/// The growth models that a program has brought, by name.
pub type CustomModels = BTreeMap<String, Maker>;

/// A species as it is read, before it has a name in a scene.
pub struct UnnamedSpecies {
    model: Box<dyn Model>,
    climbing: Option<climber::Climbing>,
    pub interpreter: Option<Arc<Interpreter>>,
    ecology: Ecology,
    estimator: Option<Estimator>,
    close_up: Option<CloseUp>,
    wood: Wood,
    seasons: Option<Seasons>,
    kind: Kind,
    collides: Option<bool>,
    foot: Foot,
    rots_in: Option<f64>,
    yield_table: Vec<[f64; 3]>,
}

/// What a species' `wood` and `seasons` take their defaults from.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Broadleaf,
    Conifer,
    Other,
}

impl UnnamedSpecies {
    fn new(model: Box<dyn Model>) -> Self {
        Self {
            model,
            climbing: None,
            interpreter: None,
            ecology: Ecology::default(),
            estimator: None,
            close_up: None,
            wood: defaults(),
            seasons: None,
            kind: Kind::Other,
            collides: None,
            foot: defaults(),
            rots_in: None,
            yield_table: Vec::new(),
        }
    }

    fn of_lsystem(interpreter: Arc<Interpreter>) -> Self {
        Self { interpreter: Some(interpreter.clone()), ..Self::new(Box::new(LSystem(interpreter))) }
    }

    /// `close_up` is the scene's, for a species that has none of its own.
    pub fn named(self, name: &str, close_up: Option<&CloseUp>) -> Arc<Species> {
        let (mut model, mut wood, mut seasons) = (self.model, self.wood, self.seasons);
        if self.kind != Kind::Other {
            wood = wood.of_tree();
            seasons = Some(seasons.unwrap_or_else(defaults).of_tree(self.kind == Kind::Conifer));
        }
        let mut looks =
            Looks { close_up: self.close_up.or(close_up.cloned()), ..model.looks().clone() };
        if let Some(seasons) = &seasons {
            seasons.add_looks(&mut looks);
        }
        if wood.sags {
            model = Box::new(Sagging { model, wood: Arc::new(wood.clone()) });
        }
        let collision = match (self.kind, self.collides) {
            _ if self.climbing.is_some() => Collision::Climbing,
            (_, Some(false)) | (Kind::Other, None) => Collision::Off,
            (Kind::Other, Some(true)) => Collision::Posed,
            _ => Collision::Steering,
        };
        Arc::new(Species {
            collision,
            foot: self.foot,
            rots_in: self.rots_in,
            yield_table: self.yield_table,
            name: name.to_owned(),
            model,
            climbing: self.climbing,
            mesher: Mesher::new(&looks),
            wood,
            seasons,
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
) -> Result<UnnamedSpecies> {
    SpeciesLoader { view, models, reader, is_within_like: false }.load(source)
}

struct SpeciesLoader<'a> {
    view: Option<&'a Path>,
    models: &'a CustomModels,
    reader: &'a mut Reader,
    /// Whether the species is named by another's `Like`.
    is_within_like: bool,
}

impl SpeciesLoader<'_> {
    fn load(&mut self, source: Arc<Source>) -> Result<UnnamedSpecies> {
        if FileKind::of(&source) == FileKind::Model {
            let view = self.view.map(|path| (path.to_owned(), None));
            let additions = Additions { view, ..Additions::default() };
            return model::load(&source, additions, self.reader).map(UnnamedSpecies::of_lsystem);
        }
        let (document, file): (_, SpeciesFile) = Document::parse(source)?;
        let root = document.root();
        let estimator = file.probes.map(|probes| match probes {
            ProbesField::Sphere { radius } => Estimator::Sphere(radius),
            ProbesField::Nearest { rays } => Estimator::Nearest(rays as usize),
        });
        let close_up =
            file.close_up.map(|look| looks::close_up(&root.at("close_up"), look, self.reader));

        let leaf_optics = optics::balanced(&root.at("leaves"), file.leaves.optics());
        looks::check_one_bark(&root);
        if let Some(given) = &file.seasons {
            check_dates(&root.at("seasons"), given);
        }
        looks::check_stems(&root.at("stems"), &file.stems, &file.growth);
        let mut looks = Looks { stems: file.stems, leaf_optics, ..Looks::default() };
        fit_to_growth(&mut looks, &file.growth);
        let has_looks =
            root.at("stems").is_given() || root.at("leaves").is_given() || !file.organs.is_empty();
        looks::add_organs(&root.at("organs"), file.organs, &mut looks, self.reader);

        let growth = root.at("growth");
        let species = match file.growth {
            GrowthField::LSystem(given) => self.lsystem(&growth, given, looks)?,
            GrowthField::Like { file } => self.like(&growth.at("file"), &file, has_looks)?,
            GrowthField::Tree(habit) => {
                document.checked()?;
                let tree = Tree::new(*habit, looks, growth.place());
                UnnamedSpecies { kind: Kind::Broadleaf, ..UnnamedSpecies::new(Box::new(tree)) }
            }
            GrowthField::LifeSize(habit) => {
                self.reader.warn(life_size::check(&root, &habit, &looks));
                document.checked()?;
                let kind = if habit.sprays.needles > 0 { Kind::Conifer } else { Kind::Broadleaf };
                let rots_in = Some(habit.rots_in);
                let tree = LifeSizeTree::new(*habit, looks, growth.place());
                let foot = Foot { roots: Some(TREE_ROOTS), ..defaults() };
                UnnamedSpecies { kind, foot, rots_in, ..UnnamedSpecies::new(Box::new(tree)) }
            }
            GrowthField::Climber(habit) => {
                check_tips(&growth, &habit);
                document.checked()?;
                let climber = Climber::new(*habit, looks, growth.place());
                UnnamedSpecies {
                    climbing: Some(climber.climbing()),
                    ..UnnamedSpecies::new(Box::new(climber))
                }
            }
            GrowthField::Preformed(_) => {
                document.checked()?;
                UnnamedSpecies::new(Box::new(preformed::load(
                    &Value::of(&growth),
                    looks,
                    self.reader,
                )?))
            }
            GrowthField::Custom { name } => self.custom(&growth, &name, looks)?,
        };
        if file.wood.sags && species.climbing.is_some() {
            root.at("wood")
                .at("sags")
                .refuse("a climber's supports bear its weight", "leave out `sags`");
        }
        if species.climbing.is_some() && file.collides == Some(false) {
            root.at("collides").refuse(
                "a climber grows on solids, so they always stop it",
                "leave out `collides`",
            );
        }
        if species.climbing.is_some() && root.at("foot").is_given() {
            root.at("foot")
                .refuse("a climber's foot lies as its supports let it", "leave out `foot`");
        }
        document.checked()?;
        let own_foot = Foot { roots: file.foot.roots.or(species.foot.roots), ..file.foot };
        Ok(UnnamedSpecies {
            yield_table: if file.yield_table.is_empty() {
                species.yield_table
            } else {
                file.yield_table
            },
            collides: file.collides.or(species.collides),
            foot: if root.at("foot").is_given() { own_foot } else { species.foot },
            wood: if root.at("wood").is_given() { file.wood } else { species.wood },
            seasons: file.seasons.or(species.seasons),
            ecology: file.ecology,
            estimator: estimator.or(species.estimator),
            close_up: close_up.or(species.close_up),
            ..species
        })
    }

    fn lsystem(
        &mut self,
        growth: &FieldPath,
        given: LSystemField,
        looks: Looks,
    ) -> Result<UnnamedSpecies> {
        growth.document.checked()?;
        let named =
            |field: &str, file: String| (growth.file(&file), Some(growth.at(field).place()));
        let constant = |(name, value): (String, f64)| {
            let place = growth.at("constants").at(&name).place();
            (name, value, place)
        };
        let view = match self.view {
            Some(path) => Some((path.to_owned(), None)),
            None => given.view.map(|file| named("view", file)),
        };
        let additions = Additions {
            looks,
            constants: given.constants.into_iter().map(constant).collect(),
            steps: given.steps.map(|steps| (steps as usize, growth.at("steps").place())),
            view,
            colours: given.colours.map(|file| named("colours", file)),
        };
        let source =
            self.reader.text(&growth.file(&given.file), Some(&growth.at("file").place()))?;
        model::load(&source, additions, self.reader).map(UnnamedSpecies::of_lsystem)
    }

    fn like(&mut self, field: &FieldPath, file: &str, has_looks: bool) -> Result<UnnamedSpecies> {
        if self.is_within_like {
            field.refuse(
                "this species is named by a `Like`, and is one itself",
                "name the species that has the growth model",
            );
        } else if has_looks {
            field.refuse(
                "`Like` takes the looks along with the growth",
                "leave out `stems`, `organs` and `leaves`",
            );
        }
        field.document.checked()?;
        self.is_within_like = true;
        let source = self.reader.text(&field.file(file), Some(&field.place()))?;
        self.load(source)
    }

    fn custom(&self, growth: &FieldPath, name: &str, looks: Looks) -> Result<UnnamedSpecies> {
        let Some(make) = self.models.get(name) else {
            let error =
                growth.at("name").place().error(format!("there is no growth model `{name}`"));
            let help =
                "a `Custom` model is Rust code, which a program gives to `SceneBuilder::model`";
            return Err(error.help(help).into());
        };
        growth.document.checked()?;
        Ok(UnnamedSpecies::new(make(looks, growth.place())))
    }
}

/// Sizes the plain leaf, the plain flower and the bark to suit a tree or a climber.
fn fit_to_growth(looks: &mut Looks, growth: &GrowthField) {
    match growth {
        GrowthField::Tree(habit) => {
            looks.stems.steady_segments = TREE_BARK_SEGMENTS;
            for (_, look) in &mut looks.organs {
                if let OrganLook::Leaf(leaf) = look {
                    leaf.size = TREE_LEAF * habit.internode;
                }
            }
        }
        GrowthField::LifeSize(habit) => {
            for (_, look) in &mut looks.organs {
                if let OrganLook::Leaf(leaf) = look {
                    [leaf.size, leaf.width] =
                        if habit.sprays.needles > 0 { NEEDLE } else { BROAD_LEAF };
                }
            }
        }
        GrowthField::Climber(habit) => {
            looks.stems.steady_segments = CLIMBER_BARK_SEGMENTS;
            for (_, look) in &mut looks.organs {
                match look {
                    OrganLook::Leaf(leaf) => {
                        *leaf = LeafLook::climbing(CLIMBER_LEAF * habit.length)
                    }
                    OrganLook::Flower(flower) => flower.size = CLIMBER_FLOWER * habit.length,
                    OrganLook::Mesh(_) => {}
                }
            }
        }
        _ => {}
    }
}

/// Dates run round the year, so any order would mean something. But one that is out of order is a slip.
fn check_dates(field: &FieldPath, seasons: &Seasons) {
    let mut runs = vec![(
        field.clone(),
        [("leafing", seasons.leafing), ("colouring", seasons.colouring), ("fall", seasons.fall)],
    )];
    if let Some(fruit) = &seasons.fruit {
        runs.push((
            field.at("fruit"),
            [("sets", fruit.sets), ("ripe", fruit.ripe), ("drops", fruit.drops)],
        ));
    }
    for (field, [(first, start), (second, middle), (third, end)]) in runs {
        if (middle - start).rem_euclid(YEAR) > (end - start).rem_euclid(YEAR) {
            let given =
                [third, second].into_iter().find(|name| field.at(name).is_given()).unwrap_or(first);
            field.at(given).refuse(
                format!("`{second}`, on day {middle}, does not come between `{first}`, on day {start}, and `{third}`, on day {end}"),
                "give all three days, in that order round the year",
            );
        }
    }
}

/// Every shoot at the root is a living tip, so `max_tips` must allow for them all.
fn check_tips(growth: &FieldPath, habit: &climber::Habit) {
    let declared = climber::Habit::RECORD.field("max_tips").range.unwrap_or(Range::FINITE);
    growth.held_to(
        "max_tips",
        habit.max_tips.into(),
        Range { min: habit.shoots.into(), ..declared },
    );
}
