// Package ace is access control encryption: a policy limits who may read a
// message, and also who may write to whom.
//
// Call [Setup] with a policy, and derive a key for each party from the
// [MasterKey]. Then every message takes three steps:
//
//	sealed, err := senderKey.Encrypt(nil, message)
//	cells, rejected := sanitizerKey.Sanitize(nil, sealed)
//	message, err := receiverKey.Decrypt(nil, cells)
//
// The sanitizer stands between all senders and all receivers. It learns neither
// the message, nor the sender, nor the policy. Yet whatever a corrupt sender
// hands it, receivers that the sender may not write to see only noise.
//
// A message travels as cells of one fixed size. For messages of any size and for
// boards that mix many, use [SenderKey.NewWriter], [SanitizerKey.SanitizeStream]
// and [ReceiverKey.NewBoardReader]. A sanitizer that faces a network needs a
// [ReplayFilter]. [MasterKey.Update] changes the policy and revokes keys. Package
// [github.com/acecore/acecore/ace/client] moves files and lines through a gateway.
//
// Only its Unmarshal methods change what a key does, and keys are safe for concurrent
// use. They print no secret under fmt or log/slog, even inside a struct. Only
// MarshalText and MarshalBinary give the secret. encoding/json reads a key from
// its PEM text, but refuses to write one. Hold keys by pointer: encoders call no
// method of one that is held by value, and write it as empty.
//
// The package starts no goroutine, logs nothing and never panics on input.
//
// The scheme is that of Damgård, Haagh and Orlandi, "Access Control Encryption"
// (TCC 2016-B). Cells are this project's own design on top of it and have had no
// outside review: see docs/security.md in the repository.
package ace
