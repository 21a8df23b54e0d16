# Each target makes its own virtual environment, and installs again only when pyproject.toml has changed.
PYTHON ?= python3
PYTEST_ARGS ?= -n 2

.PHONY: run test lint clean

# Evolve a front on generated instances. It goes to run/demo, where it replaces the last one.
run: .venv/installed
	.venv/bin/binpack2d evolve --out run/demo --overwrite $(ARGS)

# The kernel is compiled first, or each test process would compile it for itself.
test: .venv-test/installed
	.venv-test/bin/python -c "import binpack2d as b; b.pack(b.generate_instance('A', 0), 'best')"
	OMP_NUM_THREADS=1 .venv-test/bin/python -m pytest $(PYTEST_ARGS)

lint: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/python .ci/check_types.py

clean:
	rm -rf .venv .venv-test build dist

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
