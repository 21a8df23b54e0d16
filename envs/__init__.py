"""The learning problem: the Gymnasium classes, their actions, observations, rewards and ids."""
