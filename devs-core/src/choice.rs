//! Enums that users pick from by name.

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $what:literal {
        $($(#[$meta:meta])* $variant:ident = $text:literal),*
    }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$meta])* $variant),*
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $($name::$variant => $text),* })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> Result<$name, $crate::Error> {
                match text.trim().to_lowercase().as_str() {
                    $($text => Ok($name::$variant),)*
                    _ => Err($crate::Error::unknown($what, text, [$($text),*])),
                }
            }
        }
    };
}

pub(crate) use choice;
