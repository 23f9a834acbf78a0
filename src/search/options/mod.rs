//! Strategy options. [`table`] has a row for each; its fields, defaults, parsing and listing all come
//! from that row.

mod listing;
mod range;
mod table;
#[cfg(test)]
mod tests;

pub use listing::listing;
pub use range::{Between, OneOf, OptionRange};
pub use table::{
    EmatchOptions, ExchangeOptions, InstantiationOptions, MbqiOptions, PreparationOptions, SaturationOptions,
    StrategyOptions,
};

/// The options of one part of the prover. An engine takes those of some groups.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OptionGroup {
    Preparation,
    Saturation,
    Instantiation,
    Exchange,
    Ematch,
    Mbqi,
}

/// One row of the table.
pub struct OptionRow {
    pub group: OptionGroup,
    pub name: &'static str,
    /// Earlier names, which are accepted and not listed.
    aliases: &'static [&'static str],
    help: &'static str,
    pub range: fn() -> String,
    /// `None` if the text is outside the range.
    pub set: fn(&mut StrategyOptions, &str) -> Option<()>,
    get: fn(&StrategyOptions) -> String,
}

impl OptionRow {
    pub fn named(name: &str) -> Option<&'static OptionRow> {
        table::ROWS.iter().find(|row| row.name == name || row.aliases.contains(&name))
    }
}

/// Makes a struct for each group with a field for each row, [`StrategyOptions`], and `ROWS`.
macro_rules! option_table {
    ($($(#[$doc:meta])* $part:ident: $Options:ident, $group:ident {
        $($name:literal $(| $alias:literal)* => $field:ident: $type:ty = $default:expr, $range:expr, $help:literal;)*
    })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, PartialEq, Eq, Debug)]
            pub struct $Options {
                $(#[doc = $help] pub $field: $type,)*
            }

            impl Default for $Options {
                fn default() -> $Options {
                    $Options { $($field: $default,)* }
                }
            }
        )*

        /// A value for every option.
        #[derive(Clone, Default, PartialEq, Eq, Debug)]
        pub struct StrategyOptions {
            $(pub $part: $Options,)*
        }

        pub const ROWS: &[OptionRow] = &[$($(OptionRow {
            group: OptionGroup::$group,
            name: $name,
            aliases: &[$($alias),*],
            help: $help,
            range: || OptionRange::<$type>::describe(&$range),
            set: |options, text| $range.read(text).map(|value| options.$part.$field = value),
            get: |options| $range.write(options.$part.$field),
        },)*)*];
    };
}
use option_table;
