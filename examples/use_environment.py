"""Step the environment: with a rule of your own, with both objectives apart, and many episodes at once."""

import gymnasium as gym
import numpy as np

import binpack2d  # the import registers the environments

ACTIONS = {heuristic.name: heuristic.action for heuristic in binpack2d.HEURISTICS}
instance = binpack2d.generate_instance("H", seed=100)  # or binpack2d.read_instance(path)

# One episode: place with care until a fifth of the pieces is left, and then quickly.
env = gym.make("BinPacking2D-v0", time_weight=0.02)
observation, info = env.reset(seed=0, options={"instance": instance})
total = 0.0
terminated = False
while not terminated:
    action = ACTIONS["BFD+CAD" if observation[9] > 0.2 else "BFD+BLI"]
    observation, reward, terminated, truncated, info = env.step(action)
    total += reward
print(f"return {total:.4f}: waste {info['waste']:.4f}, time score {info['time_score']:.4f}, {info['bins']} bins")
env.unwrapped.layout.save("layout.svg")

# The multi-objective twin pays a vector, whose sum over an episode is (−waste, −time score).
env = gym.make("MO-BinPacking2D-v0")
env.reset(seed=0, options={"instance": instance})
totals = np.zeros(2)
terminated = False
while not terminated:
    _, reward, terminated, _, _ = env.step(ACTIONS["DJD+CAD"])
    totals += reward
print(f"DJD+CAD: waste {-totals[0]:.4f}, time score {-totals[1]:.4f}")

# Sixteen environments step in one compiled call, and each starts a new instance when it is done.
envs = gym.make_vec("BinPacking2D-v0", num_envs=16)
observations, _ = envs.reset(seed=0)
agent = binpack2d.RandomAgent(seed=0)
wastes = []
while len(wastes) < 32:
    observations, _, ended, _, infos = envs.step(agent.predict(observations)[0])
    wastes += infos["waste"][ended].tolist()
print(f"random: mean waste {np.mean(wastes):.4f} over {len(wastes)} episodes")
