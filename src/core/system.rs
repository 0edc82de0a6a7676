//! The Scheme systems that a program can be run on or written for.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum, serde::Serialize, serde::Deserialize))]
pub enum System {
    Chez,
    Racket,
    Guile,
    #[cfg_attr(feature = "cli", value(name = "builtin"))]
    Engine,
    /// Any system that has R7RS.
    #[cfg_attr(feature = "cli", value(skip))]
    Standard,
}

impl System {
    pub fn title(self) -> &'static str {
        match self {
            System::Chez => "Chez",
            System::Racket => "Racket",
            System::Guile => "Guile",
            System::Engine => "the built-in engine",
            System::Standard => "an R7RS system",
        }
    }
}
