from .agents.base import Agent as Agent
from .agents.loading import load_agents as load_agents
from .agents.packing import pack as pack
from .agents.random_agent import RandomAgent as RandomAgent
from .agents.rules import EHH as EHH
from .agents.rules import SingleHeuristic as SingleHeuristic
from .envs.datasets.generator import generate_instance as generate_instance
from .envs.datasets.sources import load_instances as load_instances
from .envs.errors import BinPackError as BinPackError
from .envs.errors import InputError as InputError
from .envs.formats.layout_json import read_layout as read_layout
from .envs.formats.reading import read_instance as read_instance
from .envs.heuristics import HEURISTICS as HEURISTICS
from .envs.heuristics import Heuristic as Heuristic
from .envs.instance import Instance as Instance
from .envs.layout import Layout as Layout
from .envs.layout import Placement as Placement
from .envs.piece import Piece as Piece
from .envs.verify import verify_layout as verify_layout
from .training.comparison import compare as compare
from .training.evaluation import Evaluator as Evaluator
from .training.evolution.problem import EHHProblem as EHHProblem
from .training.evolution.run import evolve as evolve
from .training.evolution.settings import EvolutionSettings as EvolutionSettings
from .training.rl.run import train as train
from .training.study.run import run_study as run_study

__version__: str
