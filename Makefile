PYTHON ?= python3
# QGIS's bindings, and a Python that can load SpatiaLite, come with the system.
SYSTEM_PYTHON ?= /usr/bin/python3

ENGINE := .venv/bin
WITH_ENGINE := DNDP_ENGINE_PYTHON="$(CURDIR)/$(ENGINE)/python"

.PHONY: demo test lint test-engine test-plugin test-peer test-install plugin sample screenshots bench clean

demo: .venv/.engine
	$(ENGINE)/dndp design sample_project/study.toml --out results

test: lint test-engine test-plugin test-peer

lint: .venv/.tools
	$(ENGINE)/ruff check .
	$(ENGINE)/ruff format --check .
	$(ENGINE)/mypy
	$(ENGINE)/lint-imports

test-engine: .venv/.tools
	$(ENGINE)/python -m pytest tests/engine

test-plugin: .venv/.tools .venv-qgis/.ready
	QT_QPA_PLATFORM=offscreen $(WITH_ENGINE) .venv-qgis/bin/python -m pytest tests/plugin

test-peer: .venv/.engine .venv-peer/.ready
	$(WITH_ENGINE) .venv-peer/bin/python -m pytest tests/peer

# Downloads the engine's libraries and compiles its kernels, so it is no part of `test`.
test-install: .venv-qgis/.ready
	.venv-qgis/bin/python -m pytest -p no:pytest_qgis tests/install

plugin: .venv/.tools
	$(ENGINE)/python scripts/build_plugin.py

sample: .venv-peer/.ready
	.venv-peer/bin/python -m scripts.sample_city

screenshots: .venv/.tools .venv-qgis/.ready
	DNDP_SCREENSHOTS="$(CURDIR)/docs/images" QT_QPA_PLATFORM=offscreen $(WITH_ENGINE) \
		.venv-qgis/bin/python -m pytest tests/plugin/test_desktop.py -k the_dock

bench: .venv/.tools
	$(ENGINE)/python -m benchmarks

clean:
	rm -rf .venv .venv-qgis .venv-peer build dist results

.venv/.engine: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "The engine needs Python 3.11 or later: try make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv
	$(ENGINE)/python -m pip install --quiet --editable .
	touch $@

.venv/.tools: .venv/.engine
	$(ENGINE)/python -m pip install --quiet --editable '.[dev]'
	touch $@

.venv-qgis/.ready: requirements-qgis.txt scripts/install_qgis.sh
	sh scripts/install_qgis.sh
	$(SYSTEM_PYTHON) -m venv --system-site-packages .venv-qgis
	.venv-qgis/bin/python -m pip install --quiet --requirement requirements-qgis.txt
	touch $@

.venv-peer/.ready: pyproject.toml scripts/install_qgis.sh
	sh scripts/install_qgis.sh
	$(SYSTEM_PYTHON) -m venv .venv-peer
	.venv-peer/bin/python -m pip install --quiet --editable . pytest
	touch $@
