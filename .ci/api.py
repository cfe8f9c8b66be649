"""Checks that everything in the released public API is still there, with the same signature.

`released-api.txt` has one line for each fact that a user's program may rely on. This lists the
same facts for the code as it is, from rustdoc's JSON, and fails if a released line is missing.
`--print` writes the listing, which replaces that file at a release.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Json = Any

RELEASED = Path(__file__).with_name("released-api.txt")
# Stable Rust cannot name these, so no program relies on them.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


def tagged(value: Json) -> tuple[str, Json]:
    """The variant and the contents of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


def path_text(path: Json) -> str:
    # Only the last name, since the modules on the way to it are private and may move.
    name = str(path["path"]).rsplit("::", 1)[-1]
    kind, arguments = tagged(path["args"] or "none")
    if kind == "parenthesized":
        return name + call_text(arguments["inputs"], arguments["output"])
    if kind != "angle_bracketed":
        return name
    parts = [type_text(each["type"]) for each in arguments["args"] if "type" in each]
    for constraint in arguments["constraints"]:
        how, binding = tagged(constraint["binding"])
        value = type_text(binding["type"]) if how == "equality" else bounds_text(binding)
        parts.append(f"{constraint['name']} = {value}")
    return name + angled(parts)


def call_text(inputs: Iterable[Json], output: Json) -> str:
    result = f" -> {type_text(output)}" if output else ""
    return f"({', '.join(map(type_text, inputs))}){result}"


def bounds_text(bounds: Json) -> str:
    parts = []
    for kind, bound in map(tagged, bounds):
        if kind == "trait_bound":
            parts.append(("?" if bound["modifier"] == "maybe" else "") + path_text(bound["trait"]))
        elif bound == "'static":
            parts.append(bound)
    return " + ".join(sorted(parts))


def type_text(type_: Json) -> str:
    kind, inner = tagged(type_)
    match kind:
        case "resolved_path":
            return path_text(inner)
        case "generic" | "primitive":
            return str(inner)
        case "tuple":
            return f"({', '.join(map(type_text, inner))})"
        case "slice":
            return f"[{type_text(inner)}]"
        case "array":
            return f"[{type_text(inner['type'])}; {inner['len']}]"
        case "borrowed_ref":
            lifetime = "'static " if inner["lifetime"] == "'static" else ""
            return f"&{lifetime}{'mut ' if inner['is_mutable'] else ''}{type_text(inner['type'])}"
        case "impl_trait":
            return f"impl {bounds_text(inner)}"
        case "dyn_trait":
            return "dyn " + " + ".join(sorted(path_text(each["trait"]) for each in inner["traits"]))
        case "function_pointer":
            return "fn" + call_text(
                (each for _, each in inner["sig"]["inputs"]), inner["sig"]["output"]
            )
        case "qualified_path":
            return f"{type_text(inner['self_type'])}::{inner['name']}"
    raise SystemExit(f"error: {__file__} cannot write a type of the kind `{kind}`: add it")


def generics_text(generics: Json) -> str:
    parts = []
    for parameter in generics["params"]:
        kind, inner = tagged(parameter["kind"])
        if kind == "type" and not inner["is_synthetic"]:
            parts.append(f"{parameter['name']}: {bounds_text(inner['bounds'])}".rstrip(": "))
        elif kind == "const":
            parts.append(f"const {parameter['name']}")
    for kind, inner in map(tagged, generics["where_predicates"]):
        if kind == "bound_predicate":
            parts.append(f"where {type_text(inner['type'])}: {bounds_text(inner['bounds'])}")
    return angled(parts)


class Crate:
    """The facts of one crate's public API."""

    def __init__(self, file: Path) -> None:
        document = json.loads(file.read_text(encoding="utf-8"))
        self.index: dict[str, Json] = document["index"]
        self.root: Json = self.index[str(document["root"])]

    def items(self, ids: Iterable[int | None]) -> list[Json]:
        return [self.index[str(id_)] for id_ in ids if str(id_) in self.index]

    def facts(self, item: Json, path: str) -> Iterator[str]:
        kind, inner = tagged(item["inner"])
        match kind:
            case "module":
                yield f"{path}: module"
                yield from self.members(inner["items"], path)
            case "function":
                signature = inner["sig"]
                call = call_text((each for _, each in signature["inputs"]), signature["output"])
                unsafe = "unsafe " if inner["header"]["is_unsafe"] else ""
                yield f"{path}: {unsafe}fn{generics_text(inner['generics'])}{call}"
                if inner["header"]["is_const"]:
                    yield f"{path}: const fn"
            case "struct" | "enum":
                yield f"{path}: {kind}{generics_text(inner['generics'])}"
                yield from self.contents(item, path)
                yield from self.implementations(inner["impls"], path)
            case "variant":
                yield f"{path}: variant"
                yield from self.contents(item, path)
            case "struct_field":
                yield f"{path}: field {type_text(inner)}"
            case "trait":
                yield from self.trait(inner, path)
            case "constant" | "assoc_const" | "static" | "type_alias" | "assoc_type":
                bounds = bounds_text(inner.get("bounds", []))
                yield f"{path}: {kind} {type_text(inner['type']) if inner['type'] else bounds}".strip()
            case _:
                yield f"{path}: {kind}"

    def members(self, ids: Iterable[int | None], path: str) -> Iterator[str]:
        for item in self.items(ids):
            kind, inner = tagged(item["inner"])
            if kind != "use":
                yield from self.facts(item, f"{path}::{item['name']}")
            elif not (targets := self.items([inner["id"]])):
                yield f"{path}::{'*' if inner['is_glob'] else inner['name']}: from {inner['source'].split('::')[0]}"
            elif inner["is_glob"]:
                yield from self.members(targets[0]["inner"]["module"]["items"], path)
            else:
                yield from self.facts(targets[0], f"{path}::{inner['name']}")

    def contents(self, item: Json, path: str) -> Iterator[str]:
        """Fields or variants. If a program can spell out all of them, none may be added."""
        kind, inner = tagged(item["inner"])
        shape, parts = ("enum", inner) if kind == "enum" else tagged(inner["kind"])
        if shape == "tuple":
            ids, is_partly_hidden = parts, None in parts
        else:
            parts = parts or {}
            ids = parts.get("fields") or parts.get("variants") or []
            is_partly_hidden = any(
                parts.get(f"has_stripped_{each}") for each in ("fields", "variants")
            )
        yield from self.members(ids, path)
        variants = self.items(ids) if shape == "enum" else []
        if all(each["inner"]["variant"]["kind"] == "plain" for each in variants):
            # `as usize` and a derived order both show a variant's place.
            yield from (
                f"{path}::{each['name']}: at {place}" for place, each in enumerate(variants)
            )
        if not is_partly_hidden and "non_exhaustive" not in item["attrs"]:
            names = sorted(part["name"] for part in self.items(ids))
            yield f"{path}: exhaustive {shape} {{{', '.join(names)}}}"

    def trait(self, trait: Json, path: str) -> Iterator[str]:
        yield f"{path}: trait{generics_text(trait['generics'])}({bounds_text(trait['bounds'])})"
        yield from self.members(trait["items"], path)
        required = [item["name"] for item in self.items(trait["items"]) if is_required(item)]
        yield f"{path}: requires {{{', '.join(sorted(required))}}}"
        if trait["is_dyn_compatible"]:
            yield f"{path}: dyn compatible"
        yield from self.implementations(trait["implementations"], path)

    def implementations(self, ids: Iterable[int], path: str) -> Iterator[str]:
        for block in (item["inner"]["impl"] for item in self.items(ids)):
            generics, target = generics_text(block["generics"]), type_text(block["for"])
            if block["trait"] is None:
                scope = f"{path} [impl{generics} {target}]" if "<" in target else path
                yield from self.members(block["items"], scope)
            elif not block["blanket_impl"] and not block["is_negative"]:
                name = path_text(block["trait"])
                if name in UNSTABLE_TRAITS:
                    continue
                if block["is_synthetic"]:
                    # The compiler's conditions on these name private types.
                    yield f"{path}: is {name}"
                    continue
                items = self.items(block["items"])
                types = [each for each in items if "assoc_type" in each["inner"]]
                given = [
                    f" {each['name']} = {type_text(each['inner']['assoc_type']['type'])}"
                    for each in types
                ]
                yield f"{path}: impl{generics} {name} for {target}{','.join(given)}"


def is_required(item: Json) -> bool:
    kind, inner = tagged(item["inner"])
    default = {"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]
    return not inner[default]


def cargo(*arguments: str, **variables: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    environment = os.environ | variables
    return subprocess.run(
        command, env=environment, check=True, text=True, stdout=subprocess.PIPE
    ).stdout


def present_api() -> set[str]:
    workspace = json.loads(cargo("metadata", "--no-deps", "--format-version", "1"))
    # JSON is an unstable output of rustdoc. Naming the crates keeps the rest from being rebuilt.
    names = ["devs_core", "devs_models", "devs_opt", "devs"]
    flags = "-Z unstable-options --output-format json"
    cargo(
        "doc",
        "--workspace",
        "--no-deps",
        "--lib",
        RUSTC_BOOTSTRAP=",".join(names),
        RUSTDOCFLAGS=flags,
    )
    facts = {
        f"{package['name']}: feature {feature}"
        for package in workspace["packages"]
        for feature in package["features"]
    }
    for name in names:
        crate = Crate(Path(workspace["target_directory"], "doc", f"{name}.json"))
        facts.update(crate.facts(crate.root, name))
    return facts


def main() -> None:
    present = present_api()
    if sys.argv[1:] == ["--print"]:
        print("\n".join(sorted(present)))
        return
    released = set(RELEASED.read_text(encoding="utf-8").splitlines())
    lost = sorted(released - present)
    for fact in lost:
        print(f"was  {fact}")
        subject = fact.split(": ")[0] + ": "
        for other in sorted(other for other in present - released if other.startswith(subject)):
            print(f"now  {other}")
    if lost:
        raise SystemExit(f"error: {len(lost)} facts of the released API no longer hold")
    print(f"All {len(released)} facts of the released API hold.")


if __name__ == "__main__":
    main()
