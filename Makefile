PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Compiling every module takes most of an install. Python compiles those that it imports instead.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable
unexport PYTHONDONTWRITEBYTECODE
export PATH := $(PATH):/usr/sbin
# Installs the Debian package of each COMMAND=PACKAGE that is missing, or says what to install.
REQUIRE := sh .ci/require
# The pages need Chromium, and the tables TeX; the network and fault tests need strace and ip.
NETWORK_TOOLS := strace ip=iproute2
TEST_TOOLS := $(NETWORK_TOOLS) git chromium pdftotext=poppler-utils \
	pdflatex=texlive-latex-base,texlive-latex-recommended
TRY_TEST_TOOLS := @$(REQUIRE) $(TEST_TOOLS) || echo "The tests that need them will skip or fail." >&2
DOWNLOADS := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/pso-sweep-tests

.PHONY: run test lint test-slow test-compose test-slurm test-arm test-windows faults benchmark
.PHONY: test-tools root

run: $(VENV)/.base
	$(BIN)/python -m sweep launch grid.toml

test: $(VENV)/.dev
	$(TRY_TEST_TOOLS)
	$(BIN)/python -m pytest -q -n 2 --dist loadfile --no-loadscope-reorder

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

test-slow: $(VENV)/.slow-tests
	$(TRY_TEST_TOOLS)
	$(BIN)/python -m pytest -q -m slow

test-compose: $(VENV)/.dev | root
	$(REQUIRE) debootstrap docker=docker.io
	docker compose version >/dev/null 2>&1 || $(REQUIRE) docker-compose
	@docker info >/dev/null || { echo "Start Docker's engine, and try again." >&2; exit 1; }
	$(BIN)/python -m pytest -q -m docker

test-slurm: $(VENV)/.dev $(DOWNLOADS)/slurm-24.11/.ready | root
	$(REQUIRE) slurmctld slurmd sbatch=slurm-client munged=munge ip=iproute2
	$(BIN)/python -m pytest -q -m slurm tests/slurm

test-arm: $(VENV)/.dev $(DOWNLOADS)/arm64/.ready
	$(REQUIRE) qemu-aarch64-static=qemu-user-static
	$(BIN)/python -m pytest -q -m arm tests/arm

test-windows: $(VENV)/.dev
	$(BIN)/python -m tests.windows

faults: $(VENV)/.dev
	$(REQUIRE) $(NETWORK_TOOLS)
	$(BIN)/python -m tests.faults.campaign

benchmark: $(VENV)/.benchmarks
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.swarms

test-tools:
	$(REQUIRE) $(TEST_TOOLS)

root:
	@[ "$$(id -u)" = 0 ] || { echo "This target needs root, for debootstrap." >&2; exit 1; }

$(DOWNLOADS)/slurm-24.11/.ready: | root
	$(REQUIRE) debootstrap
	rm -rf --one-file-system $(@D) && mkdir -p $(@D)
	debootstrap --variant=minbase --include=slurmctld,slurmd,slurm-client,munge,iproute2 trixie $(@D)
	touch $@

# The packages are only unpacked, so the kernel need not know how to run ARM's programs.
$(DOWNLOADS)/arm64/.ready:
	@$(MAKE) --no-print-directory root
	$(REQUIRE) debootstrap
	rm -rf --one-file-system $(@D) && mkdir -p $(@D)
	debootstrap --foreign --arch=arm64 --variant=minbase --include=python3,libstdc++6,libgomp1 bookworm $(@D)
	set -e; for package in $(@D)/var/cache/apt/archives/*.deb; do \
		dpkg-deb --fsys-tarfile $$package | tar -x --keep-directory-symlink -C $(@D); done
	touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import ensurepip' || \
		{ echo "This needs Python 3 with venv. On Debian: apt-get install python3-venv" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.dev $(VENV)/.slow-tests $(VENV)/.benchmarks: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
