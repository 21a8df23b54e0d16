"""What a release lets users store and call. Run under a release, it writes that release's samples:

    python tests/release_samples.py tests/stored/release-0.1

It uses only the public interface of the first release, so the same code then reads them with today's package.
"""

import inspect
import json
import pickle
import sys
import tempfile
from pathlib import Path

import gymnasium as gym
import numpy as np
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
    return samples


def behaviour(name, sample):
    """What a sample does from here on, as a list of numbers."""
    instance = binpack2d.generate_instance("V", 1)
    if name == "evaluator":
        return sample.run([binpack2d.SingleHeuristic("DJD+CAD")]).waste.ravel().tolist()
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


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    stored = {name: pickle.dumps(sample) for name, sample in make_samples().items()}
    for name, content in stored.items():
        (folder / f"{name}.pickle").write_bytes(content)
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
