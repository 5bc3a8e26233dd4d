// Package tracecheck tests that the compiled Encrypt, Sanitize and Decrypt run the same
// instructions whatever their secrets are. It has only tests. docs/constant-time.md says
// what they show, and where traces may differ.
//
// The tests build the program in subject for each architecture, and add to the binary a
// mirror: a second copy of its machine code. The mirror records the outcome of each
// conditional branch, each call, each computed target, and the length of each copy,
// clearing and new slice. That takes in the kernels, bigmod, Go's cryptography, and the
// runtime's comparisons and software division. On amd64 it also records the low 24 bits of
// each division's operands, and of each address outside the kernels that asmcheck covers.
//
// The program forks once for each set of secrets, so all runs start from one heap, with one
// thread and no garbage collector. They go in step, and their records must be equal. A
// failure names the function and line where two runs part.
//
// Three sets of secrets are compared, each with keys of its own:
//
//	rights            message  coins           slots given to Sanitize
//	all               random   random          well formed
//	none              zeros    1 at each draw  gates out of range
//	every other slot  ones     random          gates and loads that are N, no point, or zeros
//
// Calls are compared among inputs with one outcome: a message, not for this receiver,
// invalid, damaged, or rejected. The function shapes says which systems run on which CPU.
// Paillier takes seconds a slot under emulation, so it gets fewer. CPUs other than the host's
// need Linux and qemu-user-static, and skip without them unless ACE_REQUIRE_TOOLS=1.
package tracecheck
