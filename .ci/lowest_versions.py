"""Print pip constraints that pin each dependency to the lowest version that pyproject.toml allows."""

import re
import tomllib

from check_types import CONFIG

project = tomllib.loads(CONFIG.read_text())["project"]
for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in requirements:
        if bound := re.match(r"([\w-]+)(?:\[.*\])?>=([\w.]+)", requirement):
            print(f"{bound[1]}=={bound[2]}")
