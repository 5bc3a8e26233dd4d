package rolename

// Suggest returns `; did you mean "NAME"?` for the known name that is nearest
// to a mistyped one, or nothing if none is near.
func Suggest(typed string, known []string) string {
	if len(typed) > MaxLen {
		return ""
	}
	a := []rune(Fold(typed))
	suggestion, bound := "", min(max(len(a)/3, 2)+1, len(a))
	for _, name := range known {
		b := []rune(Fold(name))
		if max(len(a)-len(b), len(b)-len(a)) >= bound {
			continue
		}
		if d := distance(a, b); d < bound {
			suggestion, bound = "; did you mean "+Quote(name)+"?", d
		}
	}
	return suggestion
}

// distance counts the runes to insert, delete, replace or swap with a neighbour
// to turn a into b. It keeps three rows of the usual table.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			switch {
			case a[i] == b[j]:
				row[j+1] = old[j]
			case i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j]:
				row[j+1] = 1 + min(older[j-1], old[j], old[j+1], row[j])
			default:
				row[j+1] = 1 + min(old[j], old[j+1], row[j])
			}
		}
	}
	return row[len(b)]
}
