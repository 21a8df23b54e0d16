"""What a release lets users store and call. Run under a release, it writes that release's samples:

    python tests/release_samples.py tests/stored/release-0.2

It uses only the public interface, so the same code then reads them with today's package.
"""

import importlib
import inspect
import json
import pickle
import pkgutil
import sys
import tempfile
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import shapely
import typer

import binpack2d
from binpack2d.cli import app

SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="99mm" height="99mm" viewBox="0 0 99 99">
<rect id="plate" width="40" height="30"/><path id="arch" d="M50 0h30v20a15 15 0 0 1 -30 0z"/></svg>"""


def drawn_instances():
    import ezdxf

    drawing = ezdxf.new(units=ezdxf.units.MM)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0, 0), (40, 0, 0.5), (40, 30, 0), (0, 30, 0)], "xyb", close=True)
    space.add_circle((20, 15), 5)
    space.add_lwpolyline([(60, 0), (90, 0), (60, 20)], close=True)
    with tempfile.TemporaryDirectory() as folder:
        drawing.saveas(Path(folder, "parts.dxf"))
        Path(folder, "parts.svg").write_text(SVG)
        return [binpack2d.read_instance(Path(folder, f"parts.{kind}"), sheet=(100, 80)) for kind in ("dxf", "svg")]


def workshop_instances():
    """Jobs with stock, materials, marks, texts and a garment's pieces. The files are the project's own."""
    cases = Path(__file__).resolve().parents[2] / "shared" / "cases"
    offcut = shapely.Polygon([(0, 0), (90, 0), (90, 40), (50, 70), (0, 70)], [[(20, 20), (25, 20), (25, 25)]])
    stock = [binpack2d.Sheet(offcut, "offcut", 0, 1), binpack2d.Sheet((120, 80), "full", 5, material="oak")]
    pieces = [binpack2d.Piece(shapely.box(0, 0, 30 + 4 * size, 25), material="oak") for size in range(8)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {
            "job-stock": binpack2d.Instance(pieces, stock=stock, spacing=1, margin=2),
            "job-garment": binpack2d.read_instance(cases / "shop" / "pair-notches.dxf", roll=1500),
            "job-marks": binpack2d.read_instance(cases / "files" / "e_filled_artwork.svg", sheet=(600, 400)),
            "job-pocket": binpack2d.read_instance(cases / "files" / "d_counterbore.dxf", sheet=(2000, 1000)),
            "job-curves": binpack2d.read_instance(cases / "shop" / "corel.svg", sheet=(300, 200)),
        }


def solver_samples():
    """What came with the solver. Its layouts may get better, so only the stored ones are compared."""
    job = binpack2d.Instance.from_polygons([[(0, 0), (4, 0), (3, 2), (0, 3)], [(0, 0), (2, 0), (0, 2)]] * 4, (9, 7))
    env = gym.make("BinPacking2DExtended-v1", instances=[job]).unwrapped
    env.reset(seed=0)
    env.step(4)
    samples = {name.replace("job", "layout"): binpack2d.pack(each) for name, each in workshop_instances().items()}
    return samples | {
        "env-jobs": env,
        "env-jobs-unstarted": gym.make("BinPacking2DExtended-v1", instances=[job]).unwrapped,
        "agent-pretrained-ehh": binpack2d.pretrained("ehh")[0],
        "agent-pretrained-ppo": binpack2d.pretrained("ppo")[0],
        "record-preset": binpack2d.pretrained("fast")[0],
        "record-settings": binpack2d.EvolutionSettings(seed=3),
        "record-setup": binpack2d.Setup("BinPacking2DExtended-v1"),
        "record-heuristics": binpack2d.EXTENDED_HEURISTICS,
        "record-generated": binpack2d.load_instances("generated:jobs"),
        "record-problem": binpack2d.EHHProblem([binpack2d.generate_instance("A", 0)]),
        "record-scores": binpack2d.Evaluator([job], workers=1).run([binpack2d.SingleHeuristic("BFD+CAD")]),
        "record-error": binpack2d.StockError("not enough stock"),
    }


def make_samples():
    instance, (from_dxf, from_svg) = binpack2d.generate_instance("V", 0), drawn_instances()
    samples = {
        "instance": instance,
        "instance-dxf": from_dxf,
        "instance-svg": from_svg,
        "layout": binpack2d.pack(instance, "BFD+CAD"),
        "agent-ehh": binpack2d.EHH(np.random.default_rng(0).random((5, 10)) / 2, [0, 7, 13, 31, 39]),
        "agent-single": binpack2d.SingleHeuristic("FFD+CA"),
        "agent-extended": binpack2d.SingleHeuristic("FILL8"),
        "agent-random": binpack2d.RandomAgent(3),
        "evaluator": binpack2d.Evaluator([instance], djd_max_group=3, workers=1),
        "env-unstarted": gym.make("BinPacking2D-v0", instances=[instance], heuristics=[1, 8, 32]).unwrapped,
    }
    for name, env, actions in (
        ("env", gym.make("BinPacking2D-v0", instances=[instance]), (31, 39, 0)),
        ("env-generated", gym.make("BinPacking2D-v0", time_weight=0.1).unwrapped, (5, 6)),
        ("env-extended", gym.make("BinPacking2DExtended-v0", instances=[instance]).unwrapped, (48, 40, 46)),
        ("env-mo", gym.make("MO-BinPacking2D-v0", instances=[instance], disable_env_checker=True).unwrapped, (7,)),
        ("env-vector", gym.make_vec("BinPacking2D-v0", 2, instances=[instance]), ([3, 12], [31, 0])),
    ):
        env.reset(seed=0)
        for action in actions:
            env.step(action)
        samples[name] = env
    return samples | solver_samples()


def behaviour(name, sample):
    """What a sample does from here on, as a list of numbers."""
    instance = binpack2d.generate_instance("V", 1)
    if name == "evaluator":
        return sample.run([binpack2d.SingleHeuristic("DJD+CAD")]).waste.ravel().tolist()
    if name.startswith("record"):
        return []  # it only has to open
    if name.startswith("env-jobs"):
        if name.endswith("unstarted"):
            sample.reset(seed=1)
        observation, reward, *_ = sample.step(2)
        return [*observation.tolist(), reward]
    if name.startswith("env"):
        if name == "env-unstarted":
            sample.reset(seed=1)
        steps = [sample.step(np.array([action] * 2) if "vector" in name else action)[:3] for action in (2, 1, 0)]
        values = [*(value for step in steps for value in step), sample.reset()[0]]
        return np.concatenate([np.ravel(value) for value in values]).tolist()
    if name.startswith("agent"):
        sample = binpack2d.pack(instance, sample)
    elif name.startswith("instance"):
        sample = binpack2d.pack(sample, "BFD+CAD")
    binpack2d.verify_layout(sample)
    return [sample.waste, *(float(value) for spots in sample.bins for spot in spots for value in spot)]


def parameters(function):
    """Each parameter's name, kind and whether it is needed."""
    listed = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, each.default is each.empty] for each in listed if each.name != "self"]


def interface():
    """The parameters of every public function, class and method. Other public names have None."""
    found = {}
    for name in binpack2d.__all__:
        value = getattr(binpack2d, name)
        is_error = isinstance(value, type) and issubclass(value, Exception)
        found[name] = parameters(value) if callable(value) and not is_error else None
        for key, member in inspect.getmembers(value) if isinstance(value, type) else ():
            if not key.startswith("_"):
                is_method = inspect.isfunction(member) or inspect.ismethod(member)
                found[f"{name}.{key}"] = parameters(member) if is_method else None
    return found


def flags(command=None, path="binpack2d"):
    """The flags of every command."""
    command = command or typer.main.get_command(app)
    names = [name for each in command.params for name in (*each.opts, *each.secondary_opts) if name.startswith("-")]
    found = {path: sorted(names)}
    for name, child in getattr(command, "commands", {}).items():
        found |= flags(child, f"{path} {name}")
    return found


def modules():
    """The path of every module below `binpack2d`. Its folders are mapped one by one, so they are listed too."""
    found = []
    for name in ("agents", "cli", "envs", "packing", "training", "web"):
        package = importlib.import_module(f"binpack2d.{name}")
        found += [name, *(module.name for module in pkgutil.walk_packages(package.__path__, f"binpack2d.{name}."))]
    return sorted(name.removeprefix("binpack2d.") for name in found)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    stored = {name: pickle.dumps(sample) for name, sample in make_samples().items()}
    for name, content in stored.items():
        (folder / f"{name}.pickle").write_bytes(content)
    (folder / "modules.txt").write_text("\n".join(modules()) + "\n")
    tables = {
        "behaviour": {name: behaviour(name, pickle.loads(content)) for name, content in stored.items()},
        "interface": interface(),
        "flags": flags(),
        "environments": dict.fromkeys(name for name in gym.registry if "BinPacking2D" in name),
    }
    for title, table in tables.items():
        rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        (folder / f"{title}.json").write_text(f"{{\n{rows}\n}}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
