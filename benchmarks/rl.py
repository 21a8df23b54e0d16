"""The test return of RL policies beside that of the best single heuristic, at each time weight of the study.

    python benchmarks/rl.py [--out study] [--instances PATH...]

The paths hold the paper's 780 instances; without any, the fetched set `paper` is used.
It trains PPO, DQN and A2C with their default settings on the paper's experiment 5. These are the runs of
`binpack2d study --experiments 5 --rl`, stored in the same way, so either command uses what the other has finished.
The exit status is 1 unless, at each weight, the best policy is within 2% of the best single heuristic, or better.
"""

import argparse
import sys

import binpack2d
from binpack2d.envs.definition import SWEPT_TIME_WEIGHTS
from binpack2d.training.rl.scoring import score_table
from binpack2d.training.rl.settings import DEFAULT_TIMESTEPS
from binpack2d.training.study.tabulation import policy_scores

EXPERIMENT = 5
LEAST_LEAD = -0.02


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--instances", nargs="+", default=["paper"])
    parser.add_argument("--out", default="study")
    parser.add_argument("--timesteps", type=int, default=DEFAULT_TIMESTEPS)
    parser.add_argument("--workers", type=int)
    study = binpack2d.run_study(
        **vars(parser.parse_args()),
        experiments=[EXPERIMENT],
        paper=False,
        ablation=False,
        rl=True,
        report=False,
        callback=lambda finished, total: print(f"{finished} of {total} runs finished", file=sys.stderr),
    )
    scores = policy_scores(study.results, EXPERIMENT)
    print(score_table(scores, f"RL policies in experiment {EXPERIMENT}: {study.summary}").markdown())
    best = [max((s for s in scores if s.time_weight == weight), key=lambda s: s.lead) for weight in SWEPT_TIME_WEIGHTS]
    for score in best:
        verdict = "met" if score.lead >= LEAST_LEAD else "MISSED"
        print(f"weight {score.time_weight:g}: {score.policy} is {score.lead:+.1%} from {score.single}: {verdict}")
    return int(any(score.lead < LEAST_LEAD for score in best))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except binpack2d.BinPackError as error:
        sys.exit(f"error: {error}")
