//! The macros that declare a type and its schema together.

/// Declares structs that files are read into. A field's doc comment is its help, and each option of
/// `#[field(..)]` is a method of [`Field`](super::Field).
///
/// ```text
/// record! {
///     /// A lamp.
///     #[derive(Clone)]
///     pub struct Lamp {
///         /// The power that it radiates.
///         #[field(default = "100", range = NOT_NEGATIVE, unit = "W")]
///         pub power: f32,
///     }
/// }
/// ```
///
/// - A field is required unless it has a `default`, or is an `Option` with `left_out`.
/// - After a type, `| None` lets a file write `None` for the default, and `Some(..)` round a value.
/// - `struct Lamp as "Light"` gives the name that a file may write before the parentheses.
/// - `unread { pub name: Type = value, }` after a struct adds fields that files do not have.
macro_rules! record {
    ($(
        $(#[doc = $help:literal])+
        $(#[derive($($derive:path),+)])?
        pub struct $name:ident $(as $written:literal)? {
            $(
                $(#[doc = $doc:literal])+
                $(#[field($($option:ident = $value:expr),+)])?
                $(#[expect($($lint:tt)+)])?
                pub $field:ident: $ty:ty $(| $none:ident)?,
            )+
        }
        $(unread {
            $($(#[doc = $unread_doc:literal])* pub $unread:ident: $unread_ty:ty = $initial:expr,)+
        })?
    )+) => {$(
        $(#[doc = $help])+
        $(#[derive($($derive),+)])?
        pub struct $name {
            $($(#[doc = $doc])+ $(#[expect($($lint)+)])? pub $field: $ty,)+
            $($($(#[doc = $unread_doc])* pub $unread: $unread_ty,)+)?
        }

        impl $name {
            pub const RECORD: &$crate::schema::Record = &$crate::schema::Record {
                name: [$($written,)? stringify!($name)][0],
                help: concat!($($help),+),
                fields: $crate::schema::fields![$(
                    $(#[doc = $doc])+
                    $(#[field($($option = $value),+)])?
                    $field: <$crate::schema::record!(@written $ty $(| $none)?) as $crate::schema::Schema>::TYPE,
                )+],
            };
        }

        impl $crate::schema::Schema for $name {
            const TYPE: $crate::schema::Type = $crate::schema::Type::Record(Self::RECORD);
        }

        const _: () = {
            use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};

            const NAMES: &[&str] = &[$(stringify!($field)),+];

            struct RecordVisitor;

            impl<'de> Visitor<'de> for RecordVisitor {
                type Value = $name;

                fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                    write!(out, "struct {}", $name::RECORD.name)
                }

                fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<$name, A::Error> {
                    $(let mut $field: Option<$crate::schema::record!(@written $ty $(| $none)?)> = None;)+
                    while let Some(name) = map.next_key_seed($crate::schema::read::FieldName(NAMES))? {
                        match name {
                            $(stringify!($field) if $field.is_none() => $field = Some(map.next_value()?),)+
                            _ => return Err(Error::duplicate_field(name)),
                        }
                    }
                    Ok($name {
                        $($field: $field
                            $(.unwrap_or($none))?
                            .or_else(|| $name::RECORD.field(stringify!($field)).default_value())
                            .ok_or_else(|| Error::missing_field(stringify!($field)))?,)+
                        $($($unread: $initial,)+)?
                    })
                }

                /// Checkpoints store the fields in order, without their names.
                fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<$name, A::Error> {
                    Ok($name {
                        $($field: seq.next_element()?.ok_or_else(|| Error::missing_field(stringify!($field)))?,)+
                        $($($unread: $initial,)+)?
                    })
                }
            }

            impl<'de> Deserialize<'de> for $name {
                fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                    deserializer.deserialize_struct(Self::RECORD.name, NAMES, RecordVisitor)
                }
            }
        };
    )+};
    (@written $ty:ty) => { $ty };
    (@written $ty:ty | None) => { Option<$ty> };
}

/// Declares enums that files are read into. `#[field(..)]` on a variant is for the values in it.
///
/// A variant whose fields have defaults holds a [`record!`]. A file writes that struct's fields
/// within the variant's own parentheses.
macro_rules! choice {
    ($(
        $(#[doc = $help:literal])+
        $(#[derive($($derive:path),+)])?
        pub enum $name:ident {
            $(
                $(#[doc = $doc:literal])+
                $(#[field($($option:ident = $value:expr),+)])?
                $variant:ident $(($($held:ty),+))? $({
                    $(
                        $(#[doc = $field_doc:literal])+
                        $(#[field($($field_option:ident = $field_value:expr),+)])?
                        $field:ident: $ty:ty,
                    )+
                })?,
            )+
        }
    )+) => {$(
        $(#[doc = $help])+
        #[derive(serde::Deserialize $($(, $derive)+)?)]
        #[serde(deny_unknown_fields)]
        pub enum $name {
            $($(#[doc = $doc])+ $variant $(($($held),+))? $({ $($(#[doc = $field_doc])+ $field: $ty,)+ })?,)+
        }

        impl $crate::schema::Schema for $name {
            const TYPE: $crate::schema::Type = $crate::schema::Type::Choice(&$crate::schema::Record {
                name: stringify!($name),
                help: concat!($($help),+),
                fields: $crate::schema::fields![$(
                    $(#[doc = $doc])+
                    $(#[field($($option = $value),+)])?
                    $variant: $crate::schema::Type::variant(&[
                        $($(<$held as $crate::schema::Schema>::TYPE),+)?
                        $($crate::schema::Type::Record(&$crate::schema::Record {
                            name: stringify!($variant),
                            help: "",
                            fields: $crate::schema::fields![$(
                                $(#[doc = $field_doc])+
                                $(#[field($($field_option = $field_value),+)])?
                                $field: <$ty as $crate::schema::Schema>::TYPE,
                            )+],
                        }.without_defaults()))?
                    ]),
                )+],
            });
        }
    )+};
}

/// Lists fields by their [`Type`](super::Type), for values that are read by their form and so have
/// no struct.
macro_rules! fields {
    ($(
        $(#[doc = $doc:literal])+
        $(#[field($($option:ident = $value:expr),+)])?
        $field:ident: $ty:expr,
    )+) => {
        &[$(
            $crate::schema::Field::new(stringify!($field), concat!($($doc),+), &$ty)
                $($(.$option($value))+)?,
        )+]
    };
}

pub(crate) use {choice, fields, record};
