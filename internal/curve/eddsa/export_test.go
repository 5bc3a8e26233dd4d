package eddsa

// MaxKeys and TablePrice let the tests reach the limits of a verifier.
const MaxKeys = maxKeys

var TablePrice = tablePrice

// Tables returns how many keys v remembers, and how many of them have a table.
func (v *Verifier) Tables() (keys, built int) {
	for _, r := range v.tables.recent {
		if r.point != nil {
			built++
		}
	}
	return len(v.tables.recent), built
}
