//! Drawings of the conformance models, the built-ins and random hierarchies.

mod geometry;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use devs_core::{Experiment, Model, TraceFormat, Tracer};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

use super::Diagram;
use super::scene::Scene;

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

fn draw(model: &Model, experiment: &Experiment) -> Diagram {
    Diagram::new(model.prepare(experiment).unwrap().structure())
}

fn conformance_models() -> Vec<Model> {
    let folder = Path::new(CHECKOUT).join("devs-models/tests/conformance");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = paths.filter(|path| path.extension().is_some_and(|e| e == "toml"));
    let models: Vec<Model> = files.map(|path| devs_models::open("", path).unwrap()).collect();
    assert_eq!(models.len(), 24);
    models
}

struct Random(TestRng);

impl Random {
    fn new(seed: u8) -> Random {
        Random(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    fn name(&mut self, number: usize) -> String {
        let stems = ["a", "queue", "待ち行列の窓口", "очередь", "</script>", &"long".repeat(30)];
        format!("{}{number}", stems[self.below(stems.len())])
    }

    /// Adds a component as a trace's header would. Couplings form cycles, repeat and leave gaps.
    fn component(
        &mut self,
        all: &mut Vec<Value>,
        parent: Option<usize>,
        widths: &[usize],
    ) -> usize {
        let index = all.len();
        let [inputs, outputs] =
            [(); 2].map(|()| (0..self.below(4)).map(|port| self.name(port)).collect::<Vec<_>>());
        all.push(json!({
            "name": self.name(index), "type": "part", "parent": parent,
            "inputs": inputs, "outputs": outputs,
        }));
        let Some((&width, below)) = widths.split_first() else { return index };
        let count = width - self.below(width.min(5) + 1);
        let mut child = |_| {
            let levels = self.below(below.len() + 1);
            self.component(all, Some(index), &below[..levels])
        };
        let children: Vec<usize> = (0..count).map(&mut child).collect();
        let ends = |own: &'static str, theirs: &'static str| -> Vec<Value> {
            let sides = children.iter().map(|&child| (child, theirs)).chain([(index, own)]);
            let ports = |(at, side): (usize, &str)| {
                all[at][side].as_array().unwrap().iter().map(move |port| json!([at, port]))
            };
            sides.flat_map(ports).collect()
        };
        let (sources, targets) = (ends("inputs", "outputs"), ends("outputs", "inputs"));
        let mut couplings = Vec::new();
        for _ in 0..self.below(3 * sources.len().min(targets.len()) + 1) {
            let (from, to) =
                (&sources[self.below(sources.len())], &targets[self.below(targets.len())]);
            if from[0] != to[0] {
                couplings.push(json!({"from": from, "to": to, "translated": self.below(8) == 0}));
            }
        }
        all[index]["couplings"] = couplings.into();
        index
    }

    fn diagram(&mut self, widths: &[usize]) -> Diagram {
        let mut all = Vec::new();
        self.component(&mut all, None, widths);
        Diagram::from_trace(&all.into()).unwrap()
    }

    /// Folds some boxes as the viewer does, with no new layout.
    fn fold(&mut self, mut diagram: Diagram) -> Diagram {
        for node in diagram.nodes.iter_mut().skip(1).filter(|node| node.table.is_some()) {
            node.folded = self.below(2) == 0;
        }
        diagram
    }
}

fn random_diagrams(count: u8) -> impl Iterator<Item = Diagram> {
    let shapes: [&[usize]; 4] = [&[5], &[6, 5, 5], &[14, 4], &[30]];
    (0..count).flat_map(move |seed| {
        let mut random = Random::new(seed);
        let diagram = random.diagram(shapes[usize::from(seed) % shapes.len()]);
        [random.fold(diagram.clone()), diagram]
    })
}

#[test]
fn real_models_are_drawn_cleanly_at_every_depth() {
    for model in conformance_models().into_iter().chain(devs_models::builtins()) {
        let diagram = draw(&model, &Experiment::new());
        assert_eq!(diagram.hidden(), 0);
        geometry::check(&diagram);
        (0..4).for_each(|depth| geometry::check(&diagram.clone().with_depth(depth)));
    }
    let devstone = devs_models::builtin("devstone").unwrap();
    for kind in ["HI", "HO", "HOmod"] {
        let experiment = Experiment::new().with_parameter("kind", kind).with_parameter("depth", 3);
        geometry::check(&draw(&devstone, &experiment));
    }
}

#[test]
fn random_hierarchies_are_drawn_cleanly_however_they_are_folded() {
    random_diagrams(250).for_each(|diagram| geometry::check(&diagram));
    (0..4).for_each(|seed| geometry::check(&Random::new(seed).diagram(&[200])));
}

#[test]
fn a_model_always_gives_the_same_picture() {
    assert!(random_diagrams(24).zip(random_diagrams(24)).all(|(a, b)| a.to_svg() == b.to_svg()));
}

#[test]
fn every_component_and_coupling_is_drawn_from_a_model_and_from_its_trace() {
    for model in conformance_models() {
        let mut root = model.start(&Experiment::new()).unwrap();
        let diagram = Diagram::new(root.structure());
        let (scene, components) = (Scene::of(&diagram.nodes), || root.structure().components());
        assert_eq!(scene.frames.iter().flatten().count(), components().len());
        assert_eq!(scene.paths.len(), components().flat_map(|c| c.couplings()).count());

        let mut trace = Vec::new();
        Tracer::new(TraceFormat::Jsonl).write(&mut root, &mut trace).unwrap();
        let header = trace.split(|&byte| byte == b'\n').next().unwrap();
        let header: Value = serde_json::from_slice(header).unwrap();
        assert_eq!(Diagram::from_trace(&header["structure"]).unwrap().to_svg(), diagram.to_svg());
    }
}

#[test]
fn a_long_chain_wraps_to_the_shape_of_a_screen() {
    let ring = devs_models::builtin("ring").unwrap();
    let diagram = draw(&ring, &Experiment::new().with_parameter("stations", 200));
    let [width, height] = Scene::of(&diagram.nodes).frames[0].as_ref().unwrap().size;
    assert!(height < width && width < 3 * height, "{width} × {height}");
}

#[test]
fn a_damaged_structure_is_refused() {
    let part = |parent: Value| json!({"name": "p", "type": "t", "parent": parent, "inputs": ["in"], "outputs": ["out"]});
    let root = |from: Value, to: Value| {
        let mut root = part(Value::Null);
        root["couplings"] = json!([{"from": from, "to": to}]);
        root
    };
    let sound = root(json!([0, "in"]), json!([1, "in"]));
    assert!(Diagram::from_trace(&json!([sound, part(json!(0))])).is_ok());
    for structure in [
        json!(null),
        json!([]),
        json!([part(json!(0))]),
        json!([sound]),
        json!([sound, part(json!(1))]),
        json!([sound, part(json!(0)), part(json!(1))]),
        json!([root(json!([0, "out"]), json!([1, "in"])), part(json!(0))]),
        json!([root(json!([0, "in"]), json!([9, "in"])), part(json!(0))]),
    ] {
        let error = Diagram::from_trace(&structure).unwrap_err();
        assert!(error.to_string().contains("damaged"), "{error}");
    }
}

#[test]
#[ignore = "needs Node"]
fn the_viewer_places_everything_where_the_picture_does() {
    const SCRIPT: &str = r#"
        import { readFileSync } from "node:fs";
        import { diagramScene } from "./viewer/src/diagram/scene.js";
        console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(({ nodes }) => {
          const { frames, paths } = diagramScene(nodes, nodes.map((node) => node.folded));
          return [frames, [...paths.values()].map(({ points, mark }) => [points, mark])];
        })));"#;
    let diagrams: Vec<Diagram> = random_diagrams(40).collect();
    let mut node = Command::new("node");
    node.current_dir(CHECKOUT).args(["--input-type=module", "--eval", SCRIPT]);
    let mut node = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    node.stdin.take().unwrap().write_all(&serde_json::to_vec(&diagrams).unwrap()).unwrap();
    let theirs: Value = serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap();
    for (at, diagram) in diagrams.iter().enumerate() {
        let Scene { frames, paths } = Scene::of(&diagram.nodes);
        let paths: Vec<_> = paths.iter().map(|path| (&path.points, path.mark)).collect();
        assert_eq!(theirs[at], json!([frames, paths]));
    }
}
