// Package residue finds what is left in memory that should have been wiped.
package residue

import (
	"reflect"
	"slices"
)

// Find returns the path of every nonzero value that can be reached from *p, to the
// capacity of each slice. It skips fields whose names are public, and the keys of maps.
// So a field that is added later fails a test until it is wiped or declared public.
func Find[T any](p *T, public ...string) []string {
	return find(reflect.TypeFor[T]().Name(), reflect.ValueOf(p), public)
}

func find(path string, v reflect.Value, public []string) (found []string) {
	switch v.Kind() {
	case reflect.Invalid:
	case reflect.Pointer, reflect.Interface:
		return find(path, v.Elem(), public)
	case reflect.Struct:
		for i := range v.NumField() {
			if name := v.Type().Field(i).Name; !slices.Contains(public, name) {
				found = append(found, find(path+"."+name, v.Field(i), public)...)
			}
		}
	case reflect.Map:
		for _, entry := range v.Seq2() {
			found = append(found, find(path, entry, public)...)
		}
	case reflect.Slice:
		v = v.Slice(0, v.Cap())
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			found = append(found, find(path, v.Index(i), public)...)
		}
	default:
		if !v.IsZero() {
			return []string{path}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(found)))
}
