# Each target makes its own virtual environment, and installs again only when pyproject.toml has changed.
PYTHON ?= python3
PYTEST_ARGS ?= -n 2
QUICK = -m "not slow"
# The kernel is compiled first, or each test process would compile it for itself.
# The solver is compiled beside it, on another core.
KERNEL = -c "import binpack2d as b; b.pack(b.generate_instance('A', 0), time_limit=1)"
SOLVER = -c "import binpack2d as b; b.pack(b.generate_job(0), 'fast')"
compile = $(1) $(KERNEL) & $(1) $(SOLVER) && wait $$!

.PHONY: run test quick bounds lowest lint clean

# Evolve a front on generated instances. It goes to run/demo, where it replaces the last one.
run: .venv/installed
	.venv/bin/binpack2d evolve --out run/demo --overwrite $(ARGS)

test: .venv-test/installed
	$(call compile,.venv-test/bin/python)
	OMP_NUM_THREADS=1 .venv-test/bin/python -m pytest $(PYTEST_ARGS)

# All but the tests that are marked slow.
quick: .venv-test/installed
	$(call compile,.venv-test/bin/python)
	OMP_NUM_THREADS=1 .venv-test/bin/python -m pytest $(QUICK) $(PYTEST_ARGS)

# The tests of compiled code, with every index checked. That code is kept apart from the usual one.
bounds: .venv-test/installed
	NUMBA_BOUNDSCHECK=1 .venv-test/bin/python -m pytest tests/kernel tests/search/test_actions.py tests/solver/test_layouts.py $(QUICK)

# The quick tests on the lowest versions that pyproject.toml allows. Those that need PyTorch are skipped.
lowest: .venv-lowest/installed
	$(call compile,BINPACK2D_CACHE=$(CURDIR)/.venv-lowest/cache .venv-lowest/bin/python)
	BINPACK2D_CACHE=$(CURDIR)/.venv-lowest/cache OMP_NUM_THREADS=1 .venv-lowest/bin/python -m pytest $(QUICK) $(PYTEST_ARGS)

lint: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/python .ci/check_layers.py
	.venv-test/bin/python .ci/check_types.py

clean:
	rm -rf .venv .venv-test .venv-lowest build dist

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --editable .
	touch $@

# PyTorch is pinned, and installed first, because the tests of learning are seeded.
.venv-test/installed: pyproject.toml
	$(PYTHON) -m venv .venv-test
	.venv-test/bin/python -m pip install torch==2.13.0
	.venv-test/bin/python -m pip install --editable ".[dev]"
	touch $@

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv .venv-lowest
	$(PYTHON) .ci/lowest_versions.py > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --no-compile --constraint .venv-lowest/lowest.txt --editable ".[cad,web,cluster,test]"
	touch $@
