"""Train a policy of your own with plain stable-baselines3, and save it as my_policy.zip.

python examples/train_policy.py [TIMESTEPS]
"""

import sys

from stable_baselines3 import PPO

import binpack2d
from binpack2d.packing.datasets.sources import halve

TIMESTEPS = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
HEURISTICS = ["FFD+CAD", "NFD+BLI", "BFD+BLI", "BFD+CAD"]  # few actions are quicker to learn than 40

# The same halves as `evolve`, `train` and `compare` make by default. For your own, give load_instances their paths.
train, test = halve(binpack2d.load_instances("generated"), seed=0)
envs = binpack2d.make_sb3_env("BinPacking2D-v0", 8, instances=train, heuristics=HEURISTICS)

# Episodes are short and their return is not discounted, so γ is 1.
model = PPO("MlpPolicy", envs, gamma=1.0, gae_lambda=1.0, n_steps=256, batch_size=512, seed=0, device="cpu")
model.learn(TIMESTEPS)

# The agent reads from the model's environment which heuristics its actions stand for, and stores that in the file.
binpack2d.PolicyAgent(model).save("my_policy.zip")
agent = binpack2d.load_agents("my_policy.zip")[0]
print(binpack2d.pack(test[0], agent))
