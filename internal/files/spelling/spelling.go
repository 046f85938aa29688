// Package spelling finds the name that a user probably meant.
package spelling

import (
	"math"
	"strings"
)

// maxWordBytes is how much of a word is compared. It bounds the time that a huge one can take.
const maxWordBytes = 100

// Nearest returns the first of the names that are the fewest edits from word, or "" if there are no
// names. They must be in lower case. Leaving out the start or the end of a name, as in "length_km"
// or "route.length" for "route.length_km", counts as one edit.
func Nearest(word string, names []string) string {
	word = strings.ToLower(word[:min(len(word), maxWordBytes)])

	nearest := ""
	fewestEdits := math.MaxInt
	for _, name := range names {
		edits := editDistance(word, name)
		isAbbreviation := strings.HasSuffix(name, "."+word) || strings.HasPrefix(name, word+"_")
		if isAbbreviation {
			edits = 1
		}
		if edits < fewestEdits {
			nearest = name
			fewestEdits = edits
		}
	}
	return nearest
}

// editDistance returns the Levenshtein distance from a to b: the fewest bytes that must be inserted,
// deleted or replaced.
//
// It uses the Wagner–Fischer algorithm, which fills a table of the distance from each prefix of a to
// each prefix of b. Each entry needs only its own line of the table and the one before, so one line
// is kept, and overwritten from left to right.
func editDistance(a, b string) int {
	distances := make([]int, len(b)+1)
	for j := range distances {
		distances[j] = j // from the empty prefix of a
	}

	for i := range len(a) {
		diagonal := distances[0] // from a[:i] to b[:j]
		distances[0] = i + 1
		for j := range len(b) {
			byReplacing := diagonal
			if a[i] != b[j] {
				byReplacing++
			}
			byInserting := distances[j] + 1
			byDeleting := distances[j+1] + 1

			diagonal = distances[j+1]
			distances[j+1] = min(byReplacing, byInserting, byDeleting)
		}
	}
	return distances[len(b)]
}
