# Each target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# The tools are not byte-compiled when installed, so Python must be free to keep what it compiles.
unexport PYTHONDONTWRITEBYTECODE
RELEASE := d66b9ec
KERNEL := $(wildcard src/acrefoot/*.pxd src/acrefoot/*/*.pyx src/acrefoot/*/*.pxd)
# Each worker has a core, so threads of linear algebra would only wait on one another.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile
KERNEL_TESTS := tests/rules tests/coupling/test_mesa.py $(addprefix tests/land/test_,aquifers.py farmers.py root_zone.py) \
	tests/hydrology/test_synthetic.py \
	$(addprefix tests/wetlands/test_,community.py water.py ga_mampa.py::test_they_balance_with_any_numbers) \
	$(addprefix tests/test_,balance.py california.py causality.py network_properties.py properties.py)

# Two installs into one environment must not go on at once.
.NOTPARALLEL:
.PHONY: run dev test test-checked test-kernel lint bench bench-ensembles docs clean

run: .venv/built
	$(BIN)/acrefoot run

# The tools come first, so that in CI they download while another build has the cores.
dev: .venv/tools .venv/built

test: dev
	$(PYTEST)

# The tests that reach the most of the kernel, on one built with bounds checks.
test-checked: dev
	ACREFOOT_CHECKED=1 $(BIN)/python setup.py --quiet build --build-lib build/checked/lib
	PYTHONPATH=build/checked/lib $(MAKE) test-kernel

test-kernel: dev
	$(PYTEST) $(KERNEL_TESTS)

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(KERNEL)
	$(BIN)/lint-imports
	$(BIN)/python .ci/check_cimports.py
	$(BIN)/mypy

bench: .venv/built .venv/planner .venv-pywr/ready .venv-release/ready
	@$(BIN)/python benchmarks/release.py .venv-release/bin/python
	@$(BIN)/python benchmarks/speed.py .venv-pywr/bin/python
	@$(BIN)/python benchmarks/coupling.py
	@$(BIN)/python benchmarks/land.py
	@$(BIN)/python benchmarks/planning.py
	@$(BIN)/python benchmarks/changes.py

bench-ensembles: .venv/built
	@$(BIN)/python benchmarks/ensembles.py
	@$(BIN)/python benchmarks/report.py

docs: .venv/built
	$(BIN)/python docs/write_reference.py

clean:
	rm -rf .venv .venv-pywr .venv-release build dist src/*.egg-info src/acrefoot/*.so src/acrefoot/*/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml setup.py join_kernel.py $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/tools: requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --requirement requirements-dev.txt
	touch $@

# The `plan` extra, which installs without building the kernel again.
.venv/planner: requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint requirements-dev.txt casadi
	touch $@

.venv-pywr/ready:
	$(PYTHON) -m venv .venv-pywr
	.venv-pywr/bin/python -m pip install --quiet pywr
	touch $@

.venv-release/ready:
	$(PYTHON) -m venv .venv-release
	git archive --output .venv-release/source.tar $(RELEASE)
	.venv-release/bin/python -m pip install --quiet .venv-release/source.tar
	touch $@
