package cell

// A Handle holds a key, or plaintext, where reflection cannot reach it. That keeps it
// out of fmt, which calls no method of a value in an unexported field, and follows
// nested pointers under a verb that does not fit.
//
// The key types of package ace are defined as handles. Other packages of this module
// convert a pointer to one of them to reach the key behind it.
type Handle[T any] struct{ get func() T }

// Hide returns a handle to v.
func Hide[T any](v T) Handle[T] { return Handle[T]{func() T { return v }} }

// Get returns the value, or its type's zero value if h is nil or empty.
func (h *Handle[T]) Get() (v T) {
	if h == nil || h.get == nil {
		return v
	}
	return h.get()
}
