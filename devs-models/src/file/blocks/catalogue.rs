//! Descriptions of the block types that a model file can use.

use devs_core::Interface;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::{Block, Keys, Links, Plan, TYPES};
use crate::FileError;

/// A type of block, as `devs describe` shows it.
///
/// It serialises with its `name`, `description`, `keys`, `inputs`, `outputs` and `measures`.
///
/// ```
/// let server = devs_models::BlockType::find("server").expect("it is a block type");
/// assert_eq!(server.keys()[0].name(), "service");
/// assert_eq!(server.interface().outputs()[1].name(), "balk");
/// ```
#[derive(Debug)]
pub struct BlockType {
    pub(super) name: &'static str,
    pub(super) description: &'static str,
    pub(super) keys: &'static [BlockKey],
    pub(super) interface: fn() -> Interface,
    pub(in crate::file) plan: fn(&Keys<'_>) -> Result<Plan, FileError>,
    pub(in crate::file) build: fn(&Keys<'_>, &Links<'_>) -> Result<Block, FileError>,
}

/// A key in a block's table in a model file.
#[derive(Debug, Serialize)]
pub struct BlockKey {
    name: &'static str,
    default: Option<&'static str>,
    description: &'static str,
}

pub(super) const fn key(
    name: &'static str,
    default: Option<&'static str>,
    description: &'static str,
) -> BlockKey {
    BlockKey { name, default, description }
}

impl BlockType {
    /// Every block type.
    pub fn all() -> &'static [BlockType] {
        TYPES
    }

    /// The block type with this name.
    pub fn find(name: &str) -> Option<&'static BlockType> {
        TYPES.iter().find(|block| block.name == name)
    }

    /// The name that a component's `type` gives.
    pub fn name(&self) -> &str {
        self.name
    }

    /// What the block does, in a sentence.
    pub fn description(&self) -> &str {
        self.description
    }

    /// The keys that the block takes besides `type`.
    pub fn keys(&self) -> &[BlockKey] {
        self.keys
    }

    /// The ports and measures. Where their number varies, as a router's outputs do, it shows two.
    pub fn interface(&self) -> Interface {
        (self.interface)()
    }
}

impl BlockKey {
    /// The key.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The value that applies if the key is left out, where there is one.
    pub fn default(&self) -> Option<&str> {
        self.default
    }

    /// What the key sets, in a sentence.
    pub fn description(&self) -> &str {
        self.description
    }
}

impl Serialize for BlockType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let interface = self.interface();
        let mut block = serializer.serialize_struct("BlockType", 6)?;
        block.serialize_field("name", self.name)?;
        block.serialize_field("description", self.description)?;
        block.serialize_field("keys", self.keys)?;
        block.serialize_field("inputs", interface.inputs())?;
        block.serialize_field("outputs", interface.outputs())?;
        block.serialize_field("measures", interface.measures())?;
        block.end()
    }
}
