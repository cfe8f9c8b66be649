//! Descriptions of the block types that a model file can use.

use devs_core::Interface;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::{Router, Server, Sink, Source};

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
    name: &'static str,
    description: &'static str,
    keys: &'static [BlockKey],
    interface: fn() -> Interface,
}

/// A key in a block's table in a model file.
#[derive(Debug, Serialize)]
pub struct BlockKey {
    name: &'static str,
    default: Option<&'static str>,
    description: &'static str,
}

const fn key(
    name: &'static str,
    default: Option<&'static str>,
    description: &'static str,
) -> BlockKey {
    BlockKey { name, default, description }
}

static TYPES: &[BlockType] = &[
    BlockType {
        name: "source",
        description: "Creates jobs, at random intervals or by a timetable.",
        keys: &[
            key("interarrival", None, "The time between jobs. The first comes after one."),
            key("at", None, "A list of arrival times, in place of `interarrival`."),
            key("limit", Some("inf"), "The most jobs to create."),
            key("priority", Some("0"), "Each job's priority. The lowest number is served first."),
        ],
        interface: || Interface::of(&Source::every(1.0)),
    },
    BlockType {
        name: "server",
        description: "A waiting room in front of one or more identical servers.",
        keys: &[
            key("service", None, "The time that a service takes."),
            key("servers", Some("1"), "How many jobs are served at once."),
            key("schedule", None, "A list of [time, servers], in place of `servers`."),
            key("queue_capacity", Some("inf"), "The number of waiting places."),
            key("discipline", Some("fifo"), "Who is served next: fifo, lifo or priority."),
        ],
        interface: || Interface::of(&Server::new(1.0)),
    },
    BlockType {
        name: "router",
        description: "Sends each job on at once, by an output chosen at random.",
        keys: &[key("weights", None, "A list with the relative chance of out1, out2 and so on.")],
        interface: || Interface::of(&Router::with_cumulative([0.5, 1.0].into())),
    },
    BlockType {
        name: "sink",
        description: "Takes jobs out of the system, and measures how long they were in it.",
        keys: &[],
        interface: || Interface::of(&Sink::new()),
    },
];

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
