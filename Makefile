# Each target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
KERNEL := $(wildcard src/acrefoot/*/*.pyx src/acrefoot/*/*.pxd)
# Each worker has a core, so threads of linear algebra would only wait on one another.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile
KERNEL_TESTS := tests/rules tests/coupling/test_mesa.py $(addprefix tests/land/test_,aquifers.py farmers.py root_zone.py) \
	tests/hydrology/test_synthetic.py tests/wetlands \
	$(addprefix tests/test_,balance.py california.py causality.py properties.py)

.PHONY: run test test-checked test-kernel lint bench bench-ensembles docs clean

run: .venv/built
	$(BIN)/acrefoot run

test: .venv/tools
	$(PYTEST)

# The tests that reach the most of the kernel, on one built with bounds checks.
test-checked: .venv/tools
	ACREFOOT_CHECKED=1 $(BIN)/python setup.py --quiet build --build-lib build/checked/lib
	PYTHONPATH=build/checked/lib $(MAKE) test-kernel

test-kernel: .venv/tools
	$(PYTEST) $(KERNEL_TESTS)

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(KERNEL)
	$(BIN)/lint-imports
	$(BIN)/mypy

bench: .venv/built .venv-pywr/ready
	@$(BIN)/python benchmarks/speed.py .venv-pywr/bin/python
	@$(BIN)/python benchmarks/coupling.py
	@$(BIN)/python benchmarks/land.py
	@$(BIN)/python benchmarks/planning.py

bench-ensembles: .venv/built
	@$(BIN)/python benchmarks/ensembles.py

docs: .venv/built
	$(BIN)/python docs/write_reference.py

clean:
	rm -rf .venv .venv-pywr build dist src/*.egg-info src/acrefoot/*.so src/acrefoot/*/*.so

.venv/built: pyproject.toml setup.py $(KERNEL)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/tools: .venv/built requirements-dev.txt
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.txt
	touch $@

.venv-pywr/ready:
	$(PYTHON) -m venv .venv-pywr
	.venv-pywr/bin/python -m pip install --quiet pywr
	touch $@
