// Package paillier is Paillier's additively homomorphic encryption, in constant time.
//
// Call [GenerateKey], then [PublicKey.Encrypt] and [PrivateKey.Decrypt].
// [PublicKey.Add], [PublicKey.AddPlain] and [PublicKey.Scale] compute on
// ciphertexts, and [PublicKey.Rerandomize] hides how a result was made.
// [MultiExp] scales and masks many ciphertexts at once, under any mix of keys.
//
// Numbers are big-endian bytes. A value is below the modulus N, and is accepted
// with up to [PublicKey.Size] bytes and returned with exactly that many. A
// ciphertext is twice that size, below N² and coprime to N. Time depends on N,
// on the lengths of arguments and on whether they are valid, and on nothing else
// but the random candidates that are thrown away.
//
// Anyone can alter a ciphertext, and whoever sees what chosen ciphertexts decrypt
// to can read all others. To carry messages, use package ace.
//
// Keys are immutable and safe for concurrent use. Methods of a key that no
// function here has made return [ErrKey].
package paillier
