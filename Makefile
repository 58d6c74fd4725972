PYTHON ?= python3
# QGIS's bindings, and a Python that can load SpatiaLite, come with the system.
SYSTEM_PYTHON ?= /usr/bin/python3

VENV := .venv
QGIS_VENV := .venv-qgis
ENGINE := $(VENV)/bin
WITH_ENGINE := DNDP_ENGINE_PYTHON="$(CURDIR)/$(ENGINE)/python"
LOCK := lock/requirements.txt
SOLVER_TESTS := tests/engine/assignment tests/engine/design
# The make that comes with macOS is too old for this flag.
WHOLE_OUTPUT := $(if $(filter output-sync,$(.FEATURES)),--output-sync)
# The Debian suite that carries each QGIS.
SUITE_3.40 := trixie
SUITE_3.44 := forky

.PHONY: demo test lint test-engine test-plugin test-peer test-install test-wheels test-mac-libraries
.PHONY: kernels test-journeys test-solver test-studies lock plugin release sample screenshots bench clean
.PRECIOUS: build/qgis-%/.unpacked

demo: $(VENV)/.engine
	$(ENGINE)/dndp design sample_project/study.toml --out results

# The suites run side by side. The kernels are compiled before, and so only once.
test: lint kernels $(QGIS_VENV)/.ready .venv-peer/.ready
	$(MAKE) --jobs=4 $(WHOLE_OUTPUT) test-solver test-plugin test-studies test-peer

kernels: $(VENV)/.engine
	$(ENGINE)/python -c 'from dndp_core.jobs import warm_up as w; w.warm_up_ties(); w.warm_up_design()'

lint: $(VENV)/.tools
	$(ENGINE)/ruff check .
	$(ENGINE)/ruff format --check .
	$(ENGINE)/mypy
	$(ENGINE)/lint-imports

test-engine: test-solver test-studies

test-solver: $(VENV)/.tools
	$(ENGINE)/python -m pytest $(SOLVER_TESTS)

test-studies: $(VENV)/.tools
	$(ENGINE)/python -m pytest tests/engine $(addprefix --ignore=,$(SOLVER_TESTS))

test-plugin: $(VENV)/.tools $(QGIS_VENV)/.ready
	QT_QPA_PLATFORM=offscreen $(WITH_ENGINE) $(QGIS_VENV)/bin/python -m pytest tests/plugin

test-peer: $(VENV)/.engine .venv-peer/.ready
	$(WITH_ENGINE) .venv-peer/bin/python -m pytest tests/peer

# The next five take minutes, download much or compile the kernels anew, so are no part of `test`.
test-journeys: $(VENV)/.tools $(QGIS_VENV)/.ready
	QT_QPA_PLATFORM=offscreen $(WITH_ENGINE) $(QGIS_VENV)/bin/python -m pytest tests/plugin -m long

test-install: $(VENV)/.tools $(QGIS_VENV)/.ready
	$(ENGINE)/python -m pytest tests/install

test-wheels: $(VENV)/.tools
	$(ENGINE)/python scripts/lock_engine.py

# The versions that an Intel Mac gets, which are the oldest, and no AequilibraE.
test-mac-libraries: $(VENV)/.tools
	$(PYTHON) -m venv --clear .venv-mac
	$(ENGINE)/python scripts/lock_engine.py --list darwin-x86_64 >.venv-mac/libraries.txt
	.venv-mac/bin/python -m pip install --quiet --requirement .venv-mac/libraries.txt hypothesis pytest
	.venv-mac/bin/python -m pip install --quiet --no-deps --editable .
	NUMBA_CACHE_DIR="$(CURDIR)/.venv-mac" .venv-mac/bin/python -m pytest tests/engine

# test-qgis-3.40 and test-qgis-3.44. The engine too is made from that suite's Python.
test-qgis-%: build/qgis-%/.unpacked
	sh scripts/in_unpacked_qgis.sh build/qgis-$* $* make test-plugin PYTHON=/usr/bin/python3 \
		VENV=build/qgis-$*/engine QGIS_VENV=build/qgis-$*/bindings

lock: $(VENV)/.tools
	$(ENGINE)/python scripts/lock_engine.py --update

plugin: $(VENV)/.tools
	$(ENGINE)/python scripts/build_plugin.py

# The three come in the environment, which keeps the shell from reading them.
release: $(VENV)/.tools
	$(ENGINE)/python -m scripts.release_plugin \
		--repository "$$REPOSITORY" --tracker "$$TRACKER" --email "$$EMAIL"

sample: .venv-peer/.ready
	.venv-peer/bin/python -m scripts.sample_city

screenshots: $(VENV)/.tools $(QGIS_VENV)/.ready
	DNDP_SCREENSHOTS="$(CURDIR)/docs/images" QT_QPA_PLATFORM=offscreen $(WITH_ENGINE) \
		$(QGIS_VENV)/bin/python -m pytest tests/plugin -m long -k pictures

bench: $(VENV)/.tools
	$(ENGINE)/python -m benchmarks

clean:
	rm -rf .venv .venv-qgis .venv-peer .venv-mac build dist results

$(VENV)/.engine: pyproject.toml $(LOCK)
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))' || \
		{ echo "The locked libraries need Python 3.11 to 3.14: try make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(ENGINE)/python -m pip install --quiet --constraint $(LOCK) --editable .
	touch $@

$(VENV)/.tools: $(VENV)/.engine
	$(ENGINE)/python -m pip install --quiet --constraint $(LOCK) --editable '.[dev]'
	touch $@

$(QGIS_VENV)/.ready: requirements-qgis.txt scripts/install_qgis.sh
	sh scripts/install_qgis.sh
	$(SYSTEM_PYTHON) -m venv --system-site-packages $(QGIS_VENV)
	$(QGIS_VENV)/bin/python -m pip install --quiet --requirement requirements-qgis.txt
	touch $@

.venv-peer/.ready: pyproject.toml $(LOCK) scripts/install_qgis.sh
	sh scripts/install_qgis.sh
	$(SYSTEM_PYTHON) -m venv .venv-peer
	.venv-peer/bin/python -m pip install --quiet --constraint $(LOCK) --editable . pytest
	touch $@

build/qgis-%/.unpacked: scripts/unpack_qgis.sh
	sh scripts/unpack_qgis.sh "$(or $(SUITE_$*),$(error No Debian suite is known for QGIS $*))" $(@D)
	touch $@
