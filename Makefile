# Every target installs what it needs: system packages with apt or Homebrew, the rest into .venv and node_modules.

export PYTHON := $(CURDIR)/.venv/bin/python
LIBRARY := so
ifeq ($(shell uname),Darwin)
LIBRARY := dylib
# Homebrew does not put it on the PATH.
export CHROMIUM ?= /Applications/Chromium.app/Contents/MacOS/Chromium
endif

.PHONY: demo release cluster wheel test test-cluster test-wheel lint paper bench bench-cluster fuzz sweep models tools cluster-tools

# Checks a bolted bracket for stress, and writes the results to bracket.results/.
demo: release
	target/release/qfiga run models/bracket_stress.toml --out bracket.results

release: tools
	cargo build --release --locked

# The same for jobs under mpirun.
cluster: cluster-tools
	cargo build --release --locked --features petsc

# Writes the Python package, with OpenCASCADE inside, to target/dist/.
wheel: tools .venv/wheel.installed
	rm -rf target/dist
	$(PYTHON) -m pip wheel --no-deps --wheel-dir target/dist .

# The crate and the Python module are chosen together, so that they share one build of the library.
TESTED := --locked --workspace --exclude qfiga-fuzz
test: tools .venv/test.installed node_modules
	cargo build $(TESTED) --lib --tests
	cargo test $(TESTED)
	install -m 755 target/debug/lib_native.$(LIBRARY) python/qfiga/_native.abi3.so
	PYTHONPATH=$(CURDIR)/python $(PYTHON) -m pytest --quiet
	npm test

# Runs jobs of two to four ranks on this machine.
test-cluster: cluster-tools .venv/test.installed
	cargo test --release --locked --features petsc --test cluster

# Runs the package's tests on the wheel, in one new environment for build123d and one for CadQuery.
test-wheel: wheel
	python3 -m venv --clear target/wheel-venv
	target/wheel-venv/bin/pip install --quiet target/dist/*.whl build123d pytest pyvista scipy
	target/wheel-venv/bin/pytest --quiet
	python3 -m venv --clear target/wheel-venv
	target/wheel-venv/bin/pip install --quiet target/dist/*.whl cadquery pytest
	target/wheel-venv/bin/pytest --quiet python/tests/test_cadquery.py

lint: cluster-tools .venv/test.installed node_modules
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --all-targets --no-default-features -- -D warnings
	cargo clippy --locked --features petsc --lib --bins --test cluster -- -D warnings
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy
	npm run lint

# Recomputes the tables and plots of docs/validation.md.
paper: release .venv/paper.installed
	cargo build --release --locked --example masses
	$(PYTHON) docs/validation/generate.py target/release
	$(PYTHON) docs/validation/concentrations.py target/release/qfiga

# Measures speed and memory, also against NGSolve, and writes docs/performance.md. SECTIONS=assemblies does just that one.
bench: release wheel .venv/bench.installed
	$(PYTHON) benches/performance.py $(SECTIONS)

# Measures jobs of up to 16 ranks, and writes the figures of docs/cluster.md.
bench-cluster: cluster .venv/test.installed
	$(PYTHON) benches/cluster.py

# Fuzzes each of our parsers for SECONDS. What it finds, and the inputs that it keeps, go to target/fuzz/.
SECONDS ?= 60
fuzz: tools
	fuzz/run $(SECONDS)

# Solves every CAD file in the folder PARTS, turned, shifted and scaled, and holds the results to the true ones.
PARTS ?= models
sweep: release .venv/models.installed
	$(PYTHON) scripts/sweep.py target/release/qfiga $(PARTS)

# Writes the STEP files in models/ and tests/fixtures/ again.
models: .venv/models.installed
	$(PYTHON) models/make_models.py
	$(PYTHON) models/make_assemblies.py
	$(PYTHON) models/make_fixtures.py
	$(PYTHON) models/make_assembly_fixtures.py
	$(PYTHON) models/make_study_fixtures.py

tools:
	@scripts/install.sh build

cluster-tools: tools
	@scripts/install.sh cluster

# One group of the Python packages in pyproject.toml.
.venv/%.installed: pyproject.toml
	@scripts/install.sh python
	python3 -m venv .venv
	$(PYTHON) -m pip install --quiet 'pip>=25.1'
	$(PYTHON) -m pip install --quiet --no-compile --group $*
	@touch $@

node_modules: package-lock.json
	@scripts/install.sh pages
	npm ci --no-audit --no-fund
	@touch $@
