MODULES := . asm peers gateway
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
FUZZTIME ?= 10m

.PHONY: test test-cross test-race lint generate api bench compare model mutants fuzz dist

# Needs only Go. A check that needs another tool skips without it, unless ACE_REQUIRE_TOOLS=1.
test:
	for m in $(MODULES); do go -C $$m test -count=1 -timeout 15m ./... || exit; done

# Needs qemu-user-static.
test-cross:
	.ci/cross

# Needs a C compiler.
test-race:
	CGO_ENABLED=1 go test -race -short ./ace ./ace/client ./group

# Needs golangci-lint. arm64 and purego compile files that amd64 does not.
lint:
	for m in $(MODULES); do (cd $$m && go vet ./... && golangci-lint run) || exit; done
	GOARCH=arm64 go vet ./internal/backend ./internal/curve/lanes ./internal/bignum/nsquare ./internal/hash/shalanes
	GOARCH=arm64 golangci-lint run ./internal/backend ./internal/curve/lanes ./internal/bignum/nsquare ./internal/hash/shalanes
	golangci-lint run --build-tags purego ./internal/backend ./internal/curve/lanes ./internal/bignum/nsquare ./internal/hash/shalanes

generate:
	go -C asm run ./curve
	go -C asm run ./hash
	go -C asm run ./paillier

# Adds new exported names to api.txt. It never removes one.
api:
	go test ./internal/check/release -run API -update

bench:
	go run ./cmd/acebench

compare:
	go -C peers run ./cmd/compare

# Needs LLVM 19.
model:
	go -C asm run ./model

# Plants faults, one at a time, and fails if the quick tests miss one.
mutants:
	go run ./internal/check/mutants

fuzz:
	for p in $$(grep -rl --include='*_test.go' '^func Fuzz' ace cmd internal | xargs dirname | sort -u); do \
		for f in $$(go test -list '^Fuzz' ./$$p | grep '^Fuzz'); do \
		go test ./$$p -run '^$$' -fuzz "^$$f\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1s || exit; done; done

dist:
	go run ./cmd/internal/dist $(VERSION) dist
