"""Train a masked agent, and compare it with the built-in policies on the same traffic.

Needs: pip install ".[rl]" sb3-contrib
Usage: python examples/train_agent.py [STEPS]
"""

import sys

import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.env_util import make_vec_env

from simulator import Scenario, compare
from simulator.rl import ChannelEnv, as_policy

torch.set_num_threads(1)
scenario = Scenario(nodes=6, channels=8, load=11, requests=2000)

# Seeds from 100 on, so that the agent never sees the traffic that it is judged on.
environments = make_vec_env(lambda: ChannelEnv(scenario), n_envs=16, seed=100)
model = MaskablePPO("MlpPolicy", environments, n_steps=256, batch_size=512, gamma=0.95, seed=100)
model.learn(int(float(sys.argv[1])) if len(sys.argv) > 1 else 2_000_000)


def agent(observation, mask):
    return model.predict(observation, action_masks=mask, deterministic=True)[0]


policies = {name: name for name in ("first-fit", "random-fit", "least-loss")}
print(compare(scenario.replace(requests=100_000), policies | {"agent": as_policy(agent)}))
