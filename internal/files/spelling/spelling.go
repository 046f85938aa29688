// Package spelling finds the name that a user probably meant.
package spelling

import "strings"

// Nearest returns the name that is the fewest edits from word. Leaving out the start or
// the end of a name, as in "length_km" for "route.length_km", counts as one edit.
func Nearest(word string, names []string) string {
	const longest = 100
	word = strings.ToLower(word[:min(len(word), longest)])
	best, least := "", int(^uint(0)>>1)
	for _, name := range names {
		edits := distance(word, name)
		if strings.HasSuffix(name, "."+word) || strings.HasPrefix(name, word+"_") {
			edits = 1
		}
		if edits < least {
			best, least = name, edits
		}
	}
	return best
}

// distance is Levenshtein's.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
