# `make help` lists the targets. build, test and demo need only Go.

GO      ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS  = -s -w -X main.version=$(VERSION)

PLATFORMS ?= linux/amd64 linux/arm64 linux/arm darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

# The first Python that has the tools to build a wheel. Debian installs them for its own alone.
PYTHON ?= $(shell for p in python3 /usr/bin/python3; do $$p -c '$(WHEEL_TOOLS)' 2>/dev/null && echo $$p && exit; done; echo python3)
WHEEL_TOOLS = from build import ProjectBuilder; import setuptools, wheel

# The browser test is a module of its own, so that users do not inherit its driver.
MODULES = . sim/report/browser

# The linter is built outside go.mod, which would hand its modules to every user.
# Most of it never runs, so it is not worth optimising.
LINTER_VERSION = v2.15.0
LINTER        ?= bin/lint-$(LINTER_VERSION)/golangci-lint

.PHONY: build test demo lint linter check-generated test-shield test-cross test-browser test-manual wheel test-python lint-python paper bench explore dist clean help

build: ## build bin/parapet
	$(GO) build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/parapet

test: ## run the tests
	$(GO) test ./...

demo: build ## learn two shields from small logs, and set an adversary on them
	@sh examples/demo.sh bin/parapet build/demo

lint: $(LINTER) ## gofmt, go vet and golangci-lint, on code and tests
	@files=$$("$$($(GO) env GOROOT)/bin/gofmt" -l .) && test -z "$$files" || { echo "run gofmt on: $$files"; exit 1; }
	set -e; for module in $(MODULES); do \
		(cd $$module; $(GO) vet ./...; '$(abspath $(LINTER))' run --allow-parallel-runners ./...); \
	done

linter: $(LINTER)

bin/lint-$(LINTER_VERSION)/golangci-lint:
	GOBIN='$(CURDIR)/$(@D)' $(GO) install -gcflags='github.com/...=-N -l -dwarf=false' -ldflags '-s -w' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)

check-generated: ## regenerate the generated code, and fail if that changed it
	@sums() { find . -name '*.go' -o -name '*.s' | sort | xargs cksum; }; \
	before=$$(sums) && $(GO) generate ./... && \
	{ test "$$before" = "$$(sums)" || { echo 'generated code was out of date; commit the changes'; exit 1; }; }

test-shield: ## hold the runtime to full statement coverage, and run it under the race detector
	@mkdir -p build
	$(GO) test -coverprofile=build/shield.cover ./shield
	@! grep ' [1-9][0-9]* 0$$' build/shield.cover || { echo 'no test reaches the statements above'; exit 1; }
	$(GO) test -race ./shield

test-cross: ## test the runtime on other processors, and the exported C
	bash .ci/cross

test-browser: ## test the report in headless Chromium
	bash .ci/browser

test-manual: ## follow the README and the guides in a copy of the source, up to the demo of a release archive
	$(GO) test -count=1 ./cmd/parapet -run TestTheManualsCommands -clone

wheel: ## build the Python package in dist/; it needs a C compiler
	rm -f dist/parapet-*.whl
	export GO='$(GO)' PARAPET_VERSION='$(VERSION)'; \
	if $(PYTHON) -c '$(WHEEL_TOOLS)' 2>/dev/null; \
	then $(PYTHON) -m build --wheel --no-isolation --outdir dist python; \
	else $(PYTHON) -m pip wheel --no-deps --wheel-dir dist ./python; fi

test-python: wheel ## install the wheel under build/, and test it
	rm -rf build/python
	$(PYTHON) -m pip install --quiet --no-deps --no-index --target build/python dist/parapet-*.whl
	PYTHONPATH='$(CURDIR)/build/python'$${PYTHONPATH:+:$$PYTHONPATH} $(PYTHON) -m pytest -q -rs python/tests

lint-python: ## flake8 on all Python, and mypy on the package
	$(PYTHON) -m flake8
	cd python && $(PYTHON) -m mypy src

paper: ## rerun the paper's case studies
	$(GO) run ./cmd/internal/paper

bench: ## time each stage, beside the baselines; CASES='lp boost' picks some
	$(GO) run ./cmd/internal/bench $(CASES)

explore: build ## grow a shield by safe exploration
	@sh examples/explore/run.sh bin/parapet build/explore

dist: ## build release archives, with checksums, in dist/
	rm -f dist/parapet-*.tar.gz dist/parapet-*.zip
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*} arch=$${platform#*/}; name=parapet-$(VERSION)-$$os-$$arch; \
		GOOS=$$os GOARCH=$$arch GOARM=6 CGO_ENABLED=0 \
			$(GO) build -trimpath -ldflags '$(LDFLAGS)' -o dist/$$name/ ./cmd/parapet; \
		cp -R README.md CHANGELOG.md LICENSE docs examples dist/$$name/; \
		printf 'demo:\n\t@sh examples/demo.sh ./parapet build/demo\n' > dist/$$name/Makefile; \
		(cd dist; if [ $$os = windows ]; then zip -qr $$name.zip $$name; else tar -czf $$name.tar.gz $$name; fi); \
		rm -r dist/$$name; \
	done
	cd dist && $$(command -v sha256sum || echo shasum -a 256) $$(ls -p | grep '^parapet-.*[^/]$$') > SHA256SUMS

clean: ## remove what the other targets made
	rm -rf bin build dist python/build python/src/*.egg-info

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "%-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
